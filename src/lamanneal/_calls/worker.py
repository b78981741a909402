"""Does one job, wherever that may be, and reports on the way."""

import contextlib
from dataclasses import dataclass
from time import perf_counter
from typing import NamedTuple, Protocol

from lamanneal import _checks
from lamanneal._calls.active import ActiveRun
from lamanneal._calls.jobs import Job
from lamanneal._calls.settings import Settings
from lamanneal._checkpoint.values import encode
from lamanneal._result import RunResult, Snapshot

SLICE_SECONDS = 0.02
SNAPSHOT_SECONDS = 0.1
SNAPSHOTS_AT_LEAST = 20
# A job works this many times as long as saving it took before it is saved again.
WORK_PER_SAVE = 400


class Task(NamedTuple):
    job: Job
    seconds: float
    saved: str | None


@dataclass(slots=True)
class Report:
    job: Job
    fraction: float
    iterations: int  # of all the job's runs
    best_cost: float
    snapshot: Snapshot | None = None
    saved: str | None = None


@dataclass(slots=True)
class Outcome:
    job: Job
    results: list[RunResult]
    complete: bool  # or else a later call may take the job up again
    report: Report | None
    error: BaseException | None = None


class Channel(Protocol):
    def publish(self, report: Report) -> None: ...
    def stop_reason(self) -> str | None: ...


class Reporter:
    def __init__(self, settings: Settings, task: Task, channel: Channel) -> None:
        self._settings, self._channel = settings, channel
        self.slice_seconds, self.slice_iterations = SLICE_SECONDS, _checks.MOST_ITERATIONS
        if settings.snapshots:
            self.slice_seconds = min(SLICE_SECONDS, task.seconds / SNAPSHOTS_AT_LEAST)
            if task.job.iterations:
                self.slice_iterations = max(task.job.iterations // SNAPSHOTS_AT_LEAST, 1)
        self._snapshot_at = self._snapshot_fraction = self._save_at = 0.0

    def report(self, active: ActiveRun, snapshot: bool, save: bool) -> Report:
        iterations = active.iterations * len(active.job.runs)
        report = Report(active.job, active.fraction, iterations, active.best_cost)
        begun = perf_counter()
        if snapshot or save:
            report.snapshot = active.snapshot()
            self._snapshot_at = perf_counter() + SNAPSHOT_SECONDS
            self._snapshot_fraction = report.fraction + 0.9 / SNAPSHOTS_AT_LEAST
        if save:
            report.saved = encode(active.save(), self._settings.allow_pickle)
            self._save_at = begun + WORK_PER_SAVE * (perf_counter() - begun)
        return report

    def look(self, active: ActiveRun) -> str | None:
        settings = self._settings
        if not (settings.snapshots or settings.saves or active.iterations):
            return None  # there is no news yet, and a short call should not pay for a report
        now = perf_counter()
        snapshot = settings.snapshots and (
            now >= self._snapshot_at or active.fraction >= self._snapshot_fraction
        )
        self._channel.publish(
            self.report(active, snapshot, settings.saves and now >= self._save_at)
        )
        return self._channel.stop_reason()


def reason_for(error: BaseException) -> str:
    return "interrupted" if isinstance(error, KeyboardInterrupt) else "error"


def work(settings: Settings, task: Task, channel: Channel) -> Outcome:
    """Never raises: an error comes back beside the best so far."""
    job, active = task.job, None
    reporter = Reporter(settings, task, channel)
    try:
        active = settings.runner(settings, job, perf_counter() + task.seconds, task.saved)
        reason = active.run_to_end(reporter)
        complete = reason in ("iterations", "target_cost", "no_moves") or (
            reason == "time_limit" and job.iterations is None
        )
        report = None
        if settings.snapshots or not complete:
            report = reporter.report(active, settings.snapshots, settings.saves and not complete)
        return Outcome(job, active.results(reason), complete, report)
    except BaseException as error:
        outcome = Outcome(job, [], False, None, error)
        if active:
            with contextlib.suppress(Exception):
                outcome.results = active.results(reason_for(error), salvage=True)
                # A run that failed within an iteration goes on from its last save instead.
                if settings.saves and active.between_iterations:
                    outcome.report = reporter.report(active, False, True)
        return outcome
