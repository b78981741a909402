"""What the caller's thread does between slices: the progress bar, callback and checkpoint."""

import dataclasses
from collections.abc import Callable
from time import perf_counter
from typing import TYPE_CHECKING

from lamanneal._calls.board import Board
from lamanneal._calls.progress import ProgressBar
from lamanneal._calls.worker import SNAPSHOT_SECONDS, SNAPSHOTS_AT_LEAST, Report
from lamanneal._result import Snapshot

if TYPE_CHECKING:
    from lamanneal._checkpoint.keeper import Keeper


class Monitor:
    """Also the channel of jobs that run on the caller's thread."""

    def __init__(
        self,
        board: Board,
        callback: Callable[[Snapshot], object] | None,
        progress: bool,
        keeper: "Keeper | None",
    ) -> None:
        self._board, self._callback, self._keeper = board, callback, keeper
        self._call_at = board.begun + SNAPSHOT_SECONDS
        self._call_fraction = 0.8 / SNAPSHOTS_AT_LEAST
        self._bar = ProgressBar() if progress else None

    def publish(self, report: Report) -> None:
        self._board.update(report)
        self.tick()

    def stop_reason(self) -> str | None:
        return self._board.stop_reason

    def tick(self) -> None:
        board = self._board
        if self._bar:
            self._bar.show(board.fraction(), board.best_cost())
        if self._keeper:
            self._keeper.save_if_due()
        if self._callback is None or board.latest is None or board.stop_reason:
            return
        now, fraction = perf_counter(), board.fraction()
        if now < self._call_at and fraction < self._call_fraction:
            return
        x, cost = board.best_state()
        snapshot = dataclasses.replace(
            board.latest,
            x=x.copy() if hasattr(x, "dtype") else x,
            cost=cost,
            iterations=board.iterations(),
            elapsed=now - board.begun,
            fraction=fraction,
        )
        board.latest = None
        if self._callback(snapshot):
            board.stop_reason = "callback"
        self._call_at = perf_counter() + 0.9 * SNAPSHOT_SECONDS
        self._call_fraction = fraction + 0.8 / SNAPSHOTS_AT_LEAST

    def close(self) -> None:
        try:
            if self._keeper:
                self._keeper.save()
        finally:
            if self._bar:
                self._bar.show(self._board.fraction(), self._board.best_cost())
                self._bar.close()
