"""Carries out a call, and sees that nothing is lost if it fails. `Call.run` is the main flow."""

import contextlib
import dataclasses
import math
from collections.abc import Callable, Iterable

from lamanneal._checkpoint import CheckpointLike
from lamanneal._checkpoint.store import Store
from lamanneal._parallel import open_pool
from lamanneal._parallel.pool import Pool
from lamanneal._result import Result, Snapshot
from lamanneal._run.jobs import Jobs, Report, Settings, Task
from lamanneal._run.judge import Judge
from lamanneal._run.work import (
    SNAPSHOT_SECONDS,
    SNAPSHOTS_AT_LEAST,
    Channel,
    has_searched,
    heartbeat_for,
    reason_for,
)
from lamanneal._solve.arguments import Workers, check_workers, usable_cores
from lamanneal._solve.completion import completed_start
from lamanneal._solve.progress import ProgressBar
from lamanneal._solve.tally import Tally
from lamanneal._solve.warnings import warn_after, warn_before
from lamanneal._util import checks
from lamanneal._util.clock import perf_counter

# Jobs end by themselves at the time limit. Those that are this late are told to stop.
OVERDUE_SECONDS = 0.1
# A job that stops works out this many whole costs, which its pool has to wait for.
COSTS_TO_STOP = 4


class Call(Channel):
    """A job on the caller's own thread reports straight to the call, so that is a channel too."""

    def __init__(
        self,
        settings: Settings,
        begun: float,
        restarts: Iterable[int] | None,
        callback: Callable[[Snapshot], object] | None,
    ) -> None:
        if callback is not None:
            checks.function(callback, "callback")
            settings.snapshots = True
        self._settings, self._begun, self._callback = settings, begun, callback
        self._jobs, self._tally = Jobs(settings, restarts), Tally(settings.problem)
        self._deadline, self._started = begun + settings.seconds, 0
        self._call_at, self._call_fraction = begun + SNAPSHOT_SECONDS, 0.8 / SNAPSHOTS_AT_LEAST
        self._judge = Judge(settings.problem)
        self._news: Snapshot | None = None
        self._shown_rank = math.inf  # of the best state that the callback has seen
        self._stop_reason: str | None = None
        self._error: BaseException | None = None
        self._store: Store | None = None
        self._bar: ProgressBar | None = None

    def run(self, workers: Workers, progress: bool, checkpoint: CheckpointLike) -> Result:
        settings = self._settings
        workers = check_workers(workers)
        warn_before(settings)
        if checkpoint is not None:
            self._store = Store(checkpoint, settings, self._jobs, self._begun)
            for report in self._store.load():
                self._record(report)
            self._deadline -= self._store.time_limit_spent
        if isinstance(workers, int) and not self._jobs.restarting:
            if settings.may_spread():
                settings.walks = max(min(workers, usable_cores()) // self._jobs.count_a_length, 1)
            workers = min(workers, self._jobs.count_a_length)
        self._bar = ProgressBar(settings.problem._is_constrained(), progress) if progress else None
        try:
            try:
                settings.start = completed_start(settings)
                with heartbeat_for(settings):
                    self._use(open_pool(settings, workers, self, self._jobs.restarting))
            finally:
                self._show_and_save(last=True)
            if self._error:
                raise self._error
            self._drop_unsearched()
        except BaseException as error:
            self._fail(error)
            with contextlib.suppress(AttributeError):  # a frozen exception
                error.anneal_result = self._result()  # type: ignore[attr-defined]
            with contextlib.suppress(Warning):  # one that is made an error must not hide this one
                self._judge.warn_of_dissent()
            raise
        finally:
            self._error = None  # its traceback leads back here
        self._judge.warn_of_dissent()
        if result := self._result():
            warn_after(settings, result, self._begun)
            return result
        cause = settings.problem._why_none_was_found()
        raise ValueError(f"{cause}, in {self._tally.iterations()} iterations")

    def _use(self, pool: Pool) -> None:
        """Keeps the pool busy until the jobs or a stop end the call, and then winds it down."""
        try:
            try:
                while self._fill(pool) and not self._must_stop(pool):
                    for report in pool.collect():
                        self._record(report)
            except BaseException as error:
                self._fail(error)
            pool.stop(self._stop_reason or "time_limit")
            slowest = max((each.cost_seconds for each in self._tally.open.values()), default=0)
            grace = pool.grace_seconds + COSTS_TO_STOP * slowest if pool.stoppable else 0
            patience = perf_counter() + grace
            while len(pool) and perf_counter() < patience:
                for report in pool.collect():
                    self._record(report)
        finally:
            pool.close()

    def _fill(self, pool: Pool) -> bool:
        """Hands out jobs, each with its share of the time. Returns whether any is under way."""
        while len(pool) < pool.slots + pool.backlog and not self._stop_reason:
            left = self._deadline - perf_counter()
            job = None if left <= 0 and self._started else self._jobs.take()
            if job is None:
                break
            self._started += 1
            if job.key in self._tally.finished:
                continue
            earlier, share = self._tally.open.get(job.key), 1.0
            if job.iterations is None:
                rest = max(1 - earlier.fraction, 1e-9) if earlier else 1
                share = rest / (rest + (self._jobs.count_a_length - self._started) // pool.slots)
            pool.submit(Task(job, left * share, left, earlier.saved if earlier else None))
        return len(pool) > 0

    def _must_stop(self, pool: Pool) -> bool:
        self._tick()
        overdue = pool.stoppable and perf_counter() > self._deadline + OVERDUE_SECONDS
        return bool(self._stop_reason) or (overdue and self._tally.best_state()[1] < math.inf)

    def _record(self, report: Report) -> None:
        self._judge.review(report)
        if self._came_too_late(report):
            return
        self._news = report.snapshot or self._news
        self._tally.add(report)
        if self._meets_the_target(report):
            self._stop_reason = self._stop_reason or "target_cost"
        if report.error:
            self._fail(report.error)
            report.error = None

    def _meets_the_target(self, report: Report) -> bool:
        """The user's target ends the call. With no objective, a feasible state ends just its run,
        and the call ends once the other runs of that length have."""
        reached = [run for run in report.results if run.stop_reason == "target_cost"]
        if self._settings.target_cost > -math.inf:
            return bool(reached)
        if any(run.feasible for run in reached):
            self._jobs.end_with_the_length_of(report.job)
        return report.finished and self._jobs.finish(report.job)

    def _came_too_late(self, report: Report) -> bool:
        """Whether a job was over before it could search or show its start, and is not needed."""
        is_unheard_of = report.job.key not in self._tally.open
        if not (report.results and is_unheard_of) or report.error:
            return False
        return not has_searched(self._settings, report) and self._tally.best_rank() < math.inf

    def _drop_unsearched(self) -> None:
        """Leaves out runs that never got past their start, unless there is nothing else to return
        or nothing else as good as what the callback has seen."""
        reports = self._tally.open | self._tally.finished
        idle = {key for key, each in reports.items() if not has_searched(self._settings, each)}
        if not idle:
            return
        best = min((reports[key].best_rank for key in reports.keys() - idle), default=math.inf)
        if best == math.inf:
            return
        for key in idle:
            if not (best > self._shown_rank >= reports[key].best_rank):
                self._tally.open.pop(key, None)
                self._tally.finished.pop(key, None)

    def _fail(self, error: BaseException) -> None:
        self._error = self._error or error
        self._stop_reason = self._stop_reason or reason_for(error)

    def _result(self) -> Result | None:
        return self._tally.result(self._settings, self._begun, self._stop_reason or "time_limit")

    def publish(self, report: Report) -> None:
        self._record(report)
        self._tick()

    def stop_reason(self) -> str | None:
        return self._stop_reason

    def _fraction(self) -> float:
        seconds, jobs = self._settings.seconds, self._jobs
        of_time = 1 - (self._deadline - perf_counter()) / seconds if 0 < seconds < math.inf else 0
        if jobs.restarting:
            done = self._tally.iterations() / max(jobs.restart_iterations, 1)
        else:
            done = self._tally.jobs_done() / jobs.count_a_length
        return min(max(done, of_time), 1.0)

    def _show_and_save(self, *, last: bool = False) -> None:
        try:
            if self._store and (last or self._store.rate.due()):
                self._store.save(self._tally.open | self._tally.finished)
        finally:
            if self._bar:
                self._bar.show(self._fraction(), self._tally.best_rank(), last)

    def _tick(self) -> None:
        """What the caller's thread does between slices: the bar, the checkpoint, the callback."""
        self._show_and_save()
        if self._callback is None or self._news is None or self._stop_reason:
            return
        now, fraction = perf_counter(), self._fraction()
        if now < self._call_at and fraction < self._call_fraction:
            return
        x, cost, violations = self._tally.best_state()
        snapshot = dataclasses.replace(
            self._news,
            x=self._settings.problem._copy(x),
            cost=cost,
            violations=violations,
            iterations=self._tally.iterations(),
            elapsed=now - self._begun,
            fraction=fraction,
        )
        self._news, self._shown_rank = None, snapshot._rank
        if self._callback(snapshot):
            self._stop_reason = "callback"
        self._call_at = perf_counter() + 0.9 * SNAPSHOT_SECONDS
        self._call_fraction = fraction + 0.8 / SNAPSHOTS_AT_LEAST
