"""Does one job, wherever that may be, and reports on the way."""

import contextlib

from lamanneal._custom.bounded import BoundedFunction
from lamanneal._run.heartbeat import heartbeat
from lamanneal._run.jobs import Report, Settings, Task
from lamanneal._run.polish.runner import PolishingRunner
from lamanneal._run.ranked import RankedRunner, ranks_of
from lamanneal._run.runner import Runner
from lamanneal._util import checks
from lamanneal._util.clock import perf_counter
from lamanneal._util.pacing import SaveRate
from lamanneal._util.plain_data import encode

SLICE_SECONDS = 0.02
SNAPSHOT_SECONDS = 0.1
SNAPSHOTS_AT_LEAST = 20
# A job is saved more often than the file is written, so that the file is never far behind.
SAVES_PER_WRITE = 4


class Channel:
    """Where a job reports, and hears of a stop. This one leads nowhere."""

    def publish(self, report: Report) -> None:
        pass

    def stop_reason(self) -> str | None:
        return None


class Reporter:
    def __init__(self, settings: Settings, task: Task, channel: Channel) -> None:
        self._settings, self._channel = settings, channel
        self.slice_seconds, self.slice_iterations = SLICE_SECONDS, checks.MOST_ITERATIONS
        if settings.snapshots:
            self.slice_seconds = min(SLICE_SECONDS, task.seconds / SNAPSHOTS_AT_LEAST)
            if task.job.iterations:
                self.slice_iterations = max(task.job.iterations // SNAPSHOTS_AT_LEAST, 1)
        self._snapshot_at = self._snapshot_fraction = 0.0
        saves = settings.saves
        self._saves = saves and SaveRate(saves.interval / SAVES_PER_WRITE, saves.work_per_save)

    def report(self, runner: Runner | RankedRunner, *, save: bool) -> Report:
        iterations, begun = runner.iterations * len(runner.job.runs), perf_counter()
        report = Report(runner.job, runner.fraction, iterations, runner.best_cost)
        report.cost_seconds, report.first_costs = runner.cost_seconds, runner.first_costs
        if save and self._saves:
            report.saved = encode(runner.save(), self._settings.allow_pickle)
            self._saves.saved(begun)
        return report

    def look(self, runner: Runner | RankedRunner) -> str | None:
        if not (self._settings.snapshots or self._saves or runner.iterations):
            return None  # there is no news yet, and a short call should not pay for a report
        report = self.report(runner, save=bool(self._saves and self._saves.due()))
        due = perf_counter() >= self._snapshot_at or report.fraction >= self._snapshot_fraction
        if report.saved or (due and self._settings.snapshots):
            report.snapshot = runner.snapshot()
            self._snapshot_at = perf_counter() + SNAPSHOT_SECONDS
            self._snapshot_fraction = report.fraction + 0.9 / SNAPSHOTS_AT_LEAST
        self._channel.publish(report)
        return self._channel.stop_reason()


def reason_for(error: BaseException) -> str:
    return "interrupted" if isinstance(error, KeyboardInterrupt) else "error"


def runner_for(settings: Settings, task: Task) -> Runner | RankedRunner:
    if ranks_of(settings.problem):
        return RankedRunner(settings, task)
    polishing = isinstance(settings.problem, BoundedFunction)
    return (PolishingRunner if polishing else Runner)(settings, task)


def has_searched(settings: Settings, report: Report) -> bool:
    """Whether a job got past its start, or had no need to."""
    at_start = int(isinstance(settings.problem, BoundedFunction))  # its start counts as a call
    if not report.results:
        return report.iterations > at_start
    target = max(settings.target_cost, settings.problem._sufficient_cost())
    return any(
        run.iterations > at_start
        or run.stop_reason in ("iterations", "no_moves")
        or run._rank <= target
        for run in report.results
    )


def heartbeat_for(settings: Settings) -> contextlib.AbstractContextManager[None]:
    return heartbeat() if settings.problem._calls_compiled() else contextlib.nullcontext()


def work(settings: Settings, task: Task, channel: Channel) -> Report:
    """Never raises: an error comes back beside the best so far."""
    reporter, runner = Reporter(settings, task, channel), None
    try:
        runner = runner_for(settings, task)
        with heartbeat_for(settings):
            reason = runner.run_to_end(reporter)
        finished = reason in ("iterations", "target_cost", "no_moves") or (
            reason == "time_limit" and task.job.iterations is None
        )
        report = reporter.report(runner, save=not finished)
        report.results, report.finished = runner.results(reason), finished
        if settings.snapshots or report.saved:
            report.snapshot = runner.snapshot()
        return report
    except BaseException as error:
        report = Report(task.job)
        if runner:
            with contextlib.suppress(Exception):
                report.results = results = runner.results(reason_for(error), salvage=True)
                # A run that failed within an iteration goes on from its last save instead.
                if settings.saves and runner.between_iterations:
                    snapshot = runner.snapshot()
                    report = reporter.report(runner, save=True)
                    report.snapshot, report.results = snapshot, results
        report.error = error
        return report
