"""Has the problem itself judge each state that a job reports, before the user sees it.

This runs in the caller, so it covers every kind of worker, and what a checkpoint holds.
"""

import dataclasses
from typing import TypeVar

from lamanneal._annealable import Annealable
from lamanneal._result import RunResult, Snapshot
from lamanneal._run.jobs import Report
from lamanneal._run.ranked import ranks_of
from lamanneal._util.warn import warn

_Found = TypeVar("_Found", RunResult, Snapshot)


def described(cost: float, violations: dict[str, float]) -> str:
    broken = f"breaks {violations!r:.200}" if violations else "breaks nothing"
    return f"costs {cost!r} and {broken}"


class Judge:
    def __init__(self, problem: Annealable) -> None:
        self._problem = problem
        self._shown: dict[int, tuple[Snapshot, Snapshot]] = {}  # by job: as it came, and judged
        self._dissent = ""  # the first

    def warn_of_dissent(self) -> None:
        if self._dissent:
            warn(self._dissent)

    def review(self, report: Report) -> None:
        if not self._problem._has_statement:
            return
        report.results = [self._judged(run) for run in report.results]
        key, snapshot = report.job.key, report.snapshot
        if snapshot and report.finished and report.results:
            snapshot = _with_state_of(snapshot, min(report.results, key=lambda run: run._standing))
        elif snapshot:
            came, judged = self._shown.get(key, (None, None))
            if not (came and judged and self._have_one_state(came, snapshot)):
                came, judged = self._shown[key] = snapshot, self._judged(snapshot)
            snapshot = _with_state_of(snapshot, judged)
        report.snapshot = snapshot
        if report.finished:
            self._shown.pop(key, None)

    def _have_one_state(self, earlier: Snapshot, later: Snapshot) -> bool:
        """The best state changes only with its standing, unless there are later objectives."""
        return earlier._standing == later._standing and not ranks_of(self._problem)

    def _judged(self, found: _Found) -> _Found:
        if found.x is None:
            return found
        cost, violations, agrees = self._problem._verdict(found.x, found.cost, found.violations)
        if not agrees and not self._dissent:
            self._dissent = (
                "the search disagrees with the model as you wrote it: it believed that a state "
                f"{described(found.cost, found.violations)}, but it {described(cost, violations)}. "
                "The result has the true values, but a better state may have been missed. Either "
                "the model hangs on the last digit of a real, or this is a fault in lamanneal"
            )
        if cost == found.cost and violations == found.violations:
            return found
        return dataclasses.replace(found, cost=cost, violations=violations)


def _with_state_of(snapshot: Snapshot, judged: RunResult | Snapshot) -> Snapshot:
    return dataclasses.replace(snapshot, x=judged.x, cost=judged.cost, violations=judged.violations)
