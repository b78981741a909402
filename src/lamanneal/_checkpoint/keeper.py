"""Fills a board from its checkpoint, and saves it as the call goes on."""

import errno
import math
import os
from time import perf_counter
from typing import Any

from lamanneal._calls.board import Board
from lamanneal._calls.worker import WORK_PER_SAVE
from lamanneal._checkpoint import Checkpoint, file, records
from lamanneal._checkpoint.identity import identity
from lamanneal._checkpoint.loading import load
from lamanneal._checkpoint.values import State, encode
from lamanneal._warn import warn


class Keeper:
    def __init__(self, checkpoint: Checkpoint | str | os.PathLike[str], board: Board) -> None:
        options = checkpoint if isinstance(checkpoint, Checkpoint) else Checkpoint(checkpoint)
        self._options, self._board = options, board
        self._path = os.path.realpath(options.path)
        self._save_at = self._earlier_seconds = 0.0
        self._warned = False
        self._on_disk = self._progress()
        self._witness: list[Any] | None = None  # the first state seen, and its cost
        board.settings.saves, board.settings.allow_pickle = True, options.allow_pickle
        folder = os.path.dirname(self._path)
        if not os.path.isdir(folder):
            raise FileNotFoundError(errno.ENOENT, "the checkpoint's folder does not exist", folder)
        if not os.access(folder, os.W_OK):
            raise PermissionError(errno.EACCES, "the checkpoint's folder is not writable", folder)
        self._identity = identity(board)
        if os.path.exists(self._path):
            self._resume(file.read(self._path))

    def _resume(self, content: bytes) -> None:
        board = self._board
        stored = load(self._path, content, board, self._identity)
        self._witness, self._earlier_seconds = stored.witness, stored.seconds
        if self._identity["time_limit"] is not None:
            board.deadline -= self._earlier_seconds
        for outcome in stored.outcomes:
            board.finish(outcome)
        for report in stored.reports:
            board.update(report)
        self._on_disk = self._progress()

    def _progress(self) -> tuple[int, list[str]]:
        board = self._board
        return len(board.complete), [each.saved for each in board.open.values() if each.saved]

    def save_if_due(self) -> None:
        if perf_counter() >= self._save_at:
            self.save()

    def save(self) -> None:
        board, begun = self._board, perf_counter()
        if (progress := self._progress()) == self._on_disk:
            return
        # Ctrl-C can catch a job that is both complete and still open.
        reports = [
            report
            for key, report in board.open.items()
            if report.saved and key not in board.complete
        ]
        if self._witness is None and (best := board.best_state())[1] < math.inf:
            problem = board.settings.problem
            self._witness = [best[0], best[1] if problem._exact_caches else problem.cost(best[0])]
        content = {
            "identity": self._identity,
            "seconds": self._earlier_seconds + begun - board.begun,
            "witness": self._witness and [State(self._witness[0]), self._witness[1]],
            "complete": [records.outcome_record(each) for each in board.complete.values()],
            "open": [records.report_record(report) for report in reports],
        }
        try:
            file.write(self._path, encode(content, self._options.allow_pickle).encode())
            self._on_disk = progress
        except OSError as error:
            if not self._warned:
                self._warned = True
                warn(
                    f"cannot save the checkpoint {self._path}: {error}; the run goes on, and so "
                    "do the attempts",
                )
        now = perf_counter()
        self._save_at = now + max(self._options.interval, WORK_PER_SAVE * (now - begun))
