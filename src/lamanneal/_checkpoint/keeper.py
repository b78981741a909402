"""Fills a board from its checkpoint, and saves it as the call goes on."""

import errno
import math
import os
import warnings
from time import perf_counter
from typing import Any

from lamanneal._calls.board import Board
from lamanneal._calls.worker import WORK_PER_SAVE, Outcome, Report
from lamanneal._checkpoint import Checkpoint, file, records
from lamanneal._checkpoint.identity import has_cost, identity
from lamanneal._checkpoint.values import PickleRefusedError, State, decode, encode


class Keeper:
    def __init__(self, checkpoint: Checkpoint | str | os.PathLike[str], board: Board) -> None:
        options = checkpoint if isinstance(checkpoint, Checkpoint) else Checkpoint(checkpoint)
        self._options, self._board = options, board
        self._path = os.path.realpath(options.path)
        self._save_at = self._earlier_seconds = 0.0
        self._warned = False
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
        board, settings, allow_pickle = (
            self._board,
            self._board.settings,
            self._options.allow_pickle,
        )
        try:
            stored = decode(content, allow_pickle)
            outcomes = [records.outcome(record) for record in stored["complete"]]
            reports = [records.report(record) for record in stored["open"]]
            theirs, self._witness = dict(stored["identity"]), stored["witness"]
            self._earlier_seconds = float(stored["seconds"])
        except PickleRefusedError:
            raise file.refusal(
                self._path,
                "holds pickled states, which can run code: if you trust it, "
                "pass checkpoint=lamanneal.Checkpoint(path, allow_pickle=True)",
            ) from None
        except Exception as error:
            raise file.refusal(self._path, f"is corrupt: {error!r:.100}") from error
        if not settings.seed_given and isinstance(theirs.get("seed"), int):
            settings.seed = self._identity["seed"] = theirs["seed"]
        self._check_identity(theirs)
        self._check_costs(outcomes, reports)
        if not board.jobs.includes(
            [each.job for each in outcomes] + [each.job for each in reports]
        ):
            raise file.refusal(self._path, "is from other settings: its restarts differ")
        if self._identity["time_limit"] is not None:
            board.deadline -= self._earlier_seconds
        for outcome in outcomes:
            board.finish(outcome)
        for report in reports:
            board.update(report)

    def _check_identity(self, theirs: dict[str, Any]) -> None:
        for name, ours in self._identity.items():
            if theirs.get(name) == ours:
                continue
            if name == "problem":
                raise file.refusal(self._path, "is from another problem")
            shown = name not in ("schedule", "start")
            values = f" ({theirs.get(name)} there, {ours} here)" if shown else ""
            raise file.refusal(self._path, f"is from other settings: {name} differs{values}")

    def _check_costs(self, outcomes: list[Outcome], reports: list[Report]) -> None:
        known: list[Any] = [*(outcome.results[0] for outcome in outcomes[:1])]
        known += [report.snapshot for report in reports[:1]]
        for x, cost in filter(None, [self._witness, *((each.x, each.cost) for each in known)]):
            if cost < math.inf and not has_cost(self._board.settings.problem, x, cost):
                raise file.refusal(
                    self._path, f"is from another problem: a state in it no longer costs {cost}"
                )

    def save_if_due(self) -> None:
        if perf_counter() >= self._save_at:
            self.save()

    def save(self) -> None:
        board, begun = self._board, perf_counter()
        reports = [report for report in board.open.values() if report.saved]
        if not reports and not board.complete:
            return
        if self._witness is None and (best := board.best_state())[1] < math.inf:
            self._witness = list(best)
        content = {
            "identity": self._identity,
            "seconds": self._earlier_seconds + begun - board.begun,
            "witness": self._witness and [State(self._witness[0]), self._witness[1]],
            "complete": [records.outcome_record(each) for each in board.complete.values()],
            "open": [records.report_record(report) for report in reports],
        }
        try:
            file.write(self._path, encode(content, self._options.allow_pickle).encode())
        except OSError as error:
            if not self._warned:
                self._warned = True
                warnings.warn(
                    f"cannot save the checkpoint {self._path}: {error}; the run goes on, and so "
                    "do the attempts",
                    RuntimeWarning,
                    stacklevel=2,
                )
        now = perf_counter()
        self._save_at = now + max(self._options.interval, WORK_PER_SAVE * (now - begun))
