"""Adds up the reports of a call's jobs."""

import math
from collections.abc import Sequence
from typing import Any, TypeVar

from lamanneal._annealable import Annealable
from lamanneal._result import Result, RunResult, Snapshot
from lamanneal._run.jobs import Report, Settings
from lamanneal._run.ranked import ranks_of
from lamanneal._solve.spread import are_far_apart
from lamanneal._util.clock import perf_counter

_Found = TypeVar("_Found", bound=RunResult | Snapshot)


def _is_hopeless(problem: Annealable, best: RunResult) -> bool:
    """Whether it is infeasible for a cause that more time would not cure."""
    return bool(
        best.violations and (problem._why_never_feasible() or problem._why_infeasible(best.x))
    )


class Tally:
    def __init__(self, problem: Annealable) -> None:
        self._ranks = ranks_of(problem)
        self.finished: dict[int, Report] = {}
        self.open: dict[int, Report] = {}  # jobs that may go on
        self._finished_iterations = 0
        self._best: RunResult | None = None

    def add(self, report: Report) -> None:
        key, earlier = report.job.key, self.open.get(report.job.key)
        if report.finished:
            report.snapshot = None
            self.finished[key] = report
            self.open.pop(key, None)
            self._finished_iterations += sum(run.iterations for run in report.results)
        elif report.results or not report.error:
            report.inherit(earlier)
            self.open[key] = report
        for run in report.results:
            self._best = self._best_of([self._best, run]) if self._best else run

    def _best_of(self, found: Sequence[_Found]) -> _Found | None:
        if self._ranks and len(found) > 1:
            return self._ranks.best(found)
        return min(found, key=lambda each: each._standing, default=None)

    def iterations(self) -> int:
        return self._finished_iterations + sum(each.iterations for each in self.open.values())

    def jobs_done(self) -> float:
        return len(self.finished) + sum(each.fraction for each in self.open.values())

    def best_rank(self) -> float:
        costs = [report.best_cost for report in self.open.values()]
        return min([*costs, self._best._rank if self._best else math.inf])

    def best_state(self) -> tuple[Any, float, dict[str, float]]:
        known: list[RunResult | Snapshot | None] = [self._best]
        known += [report.snapshot for report in self.open.values()]
        best = self._best_of([*filter(None, known)])
        return (best.x, best.cost, dict(best.violations)) if best else (None, math.inf, {})

    def runs(self, stop_reason: str) -> list[RunResult]:
        runs: list[RunResult] = []
        for _, report in sorted((self.open | self.finished).items()):
            runs += report.results
            # A job that never came back still has its last snapshot to show.
            if (last := report.snapshot) and not report.results:
                known = last.x, last.cost, report.iterations, stop_reason, None, None
                runs.append(RunResult(*known, last.violations))
        return runs

    def result(self, settings: Settings, begun: float, stop_reason: str) -> Result | None:
        runs = self.runs(stop_reason)
        best = self._best_of(runs)
        if best is None or best.cost == math.inf:
            return None
        result = Result(
            x=best.x,
            cost=best.cost,
            stop_reason=best.stop_reason,
            tuning=best.tuning,
            trace=best.trace,
            iterations=sum(run.iterations for run in runs),
            elapsed=perf_counter() - begun,
            seed=settings.seed,
            schedule=settings.schedule,
            runs=tuple(runs),
            violations=dict(best.violations),
        )
        firsts = [
            cost for each in (self.open | self.finished).values() for cost in each.first_costs
        ]
        if are_far_apart(runs, firsts) and not _is_hopeless(settings.problem, best):
            result._note_far_apart()
        return result
