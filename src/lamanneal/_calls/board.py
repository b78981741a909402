"""All that the caller's thread knows of a call's jobs."""

import math
from time import perf_counter
from typing import Any

from lamanneal._calls.jobs import Jobs
from lamanneal._calls.settings import Settings
from lamanneal._calls.worker import Outcome, Report, Task, reason_for
from lamanneal._result import Result, RunResult, Snapshot


class Board:
    def __init__(self, settings: Settings, jobs: Jobs, begun: float) -> None:
        self.settings, self.jobs, self.begun = settings, jobs, begun
        self.deadline = begun + settings.seconds
        self.complete: dict[int, Outcome] = {}
        self.open: dict[int, Report] = {}  # the latest of each part, for jobs that may go on
        self._cut_short: dict[int, list[RunResult]] = {}
        self.latest: Snapshot | None = None
        self.stop_reason: str | None = None
        self.error: BaseException | None = None
        self._started = self._complete_iterations = 0
        self._best: RunResult | None = None

    def next_task(self, slots: int) -> Task | None:
        while not self.stop_reason:
            left = self.deadline - perf_counter()
            job = None if left <= 0 and self._started else self.jobs.take()
            if job is None:
                break
            self._started += 1
            if job.key in self.complete:
                continue
            earlier = self.open.get(job.key)
            if job.iterations is None:
                later_rounds = (self.jobs.each_length - self._started) // slots
                share = max(1 - earlier.fraction, 1e-9) if earlier else 1
                left *= share / (share + later_rounds)
            return Task(job, max(left, 0), earlier.saved if earlier else None)
        return None

    def update(self, report: Report) -> None:
        if report.job.key in self.complete:
            return
        self.latest = report.snapshot or self.latest
        if earlier := self.open.get(report.job.key):
            report.snapshot = report.snapshot or earlier.snapshot
            report.saved = report.saved or earlier.saved
        self.open[report.job.key] = report

    def finish(self, outcome: Outcome) -> None:
        key = outcome.job.key
        if outcome.report:
            self.update(outcome.report)
        if outcome.complete:
            outcome.report = None
            self.complete[key] = outcome
            self.open.pop(key, None)
            self._complete_iterations += sum(run.iterations for run in outcome.results)
        elif outcome.results:
            self._cut_short[key] = outcome.results
        for run in outcome.results:
            if self._best is None or run.cost < self._best.cost:
                self._best = run
            if run.stop_reason == "target_cost":
                self.stop_reason = self.stop_reason or "target_cost"
        if outcome.error:
            self.fail(outcome.error)

    def fail(self, error: BaseException) -> None:
        self.error = self.error or error
        self.stop_reason = self.stop_reason or reason_for(error)

    def iterations(self) -> int:
        return self._complete_iterations + sum(report.iterations for report in self.open.values())

    def fraction(self) -> float:
        seconds = self.settings.seconds
        of_time = 1 - (self.deadline - perf_counter()) / seconds if 0 < seconds < math.inf else 0
        if self.jobs.restarting:
            done = self.iterations() / max(self.jobs.all_iterations, 1)
        else:
            parts = sum(report.fraction for report in self.open.values())
            done = (len(self.complete) + parts) / self.jobs.each_length
        return min(max(done, of_time), 1.0)

    def best_cost(self) -> float:
        costs = [report.best_cost for report in self.open.values()]
        return min([*costs, self._best.cost if self._best else math.inf])

    def best_state(self) -> tuple[Any, float]:
        known: list[RunResult | Snapshot | None] = [self._best]
        known += [report.snapshot for report in self.open.values()]
        pairs = [(each.x, each.cost) for each in known if each]
        return min(pairs, key=lambda pair: pair[1], default=(None, math.inf))

    def runs(self) -> list[RunResult]:
        results = {key: outcome.results for key, outcome in self.complete.items()}
        for key, report in self.open.items():
            # A job that never came back still has its last snapshot to show.
            if (last := report.snapshot) and key not in self._cut_short:
                reason = self.stop_reason or "time_limit"
                results[key] = [RunResult(last.x, last.cost, report.iterations, reason, None, None)]
        results |= self._cut_short
        return [run for key in sorted(results) for run in results[key]]

    def result(self) -> Result | None:
        runs = self.runs()
        best = min(runs, key=lambda run: run.cost, default=None)
        if best is None or best.cost == math.inf:
            return None
        return Result(
            x=best.x,
            cost=best.cost,
            stop_reason=best.stop_reason,
            tuning=best.tuning,
            trace=best.trace,
            iterations=sum(run.iterations for run in runs),
            elapsed=perf_counter() - self.begun,
            seed=self.settings.seed,
            schedule=self.settings.schedule,
            runs=tuple(runs),
        )
