"""`anneal`."""

import contextlib
import math
from collections.abc import Callable
from time import perf_counter
from typing import Any

from lamanneal._active import ActiveRun
from lamanneal._annealable import Annealable
from lamanneal._incremental import IncrementalProblem
from lamanneal._monitor import Monitor
from lamanneal._result import Result, RunResult, Snapshot
from lamanneal._schedules import Schedule
from lamanneal._seeds import Seed
from lamanneal._settings import Settings, check_settings


def anneal(
    problem: Annealable | IncrementalProblem[Any, Any],
    iterations: int | None = None,
    *,
    time_limit: float | None = None,
    schedule: Schedule | None = None,
    seed: Seed = None,
    start: Any = None,
    target_cost: float | None = None,
    callback: Callable[[Snapshot], object] | None = None,
    trace: int = 0,
    progress: bool = False,
    check: bool = False,
) -> Result:
    """Minimise `problem` by simulated annealing.

    Args:
        problem: One of `lamanneal.problems`, or a problem of your own.
        iterations: How many moves to propose. With no limit at all, a number that suits the size.
        time_limit: Seconds for the whole call. Alone, the schedule is fitted into them; with
            `iterations`, they only cut the run short.
        schedule: By default `SelfTuningLam()`, unless the problem names a better one.
        seed: An int, a `SeedSequence` or a `Generator`. `result.seed` repeats any call.
        start: A state to start from. The result is never worse.
        target_cost: Stop on reaching this cost.
        callback: Gets a `Snapshot` now and then, and stops the call by returning true.
        trace: How many evenly spaced samples to keep in `result.trace`.
        progress: Show a progress bar.
        check: Compare every move's difference with the whole cost, and name the first wrong one.

    An exception that ends the call, Ctrl-C included, has the best so far in `anneal_result`.
    """
    begun = perf_counter()
    settings = check_settings(
        problem, iterations, time_limit, schedule, seed, start, target_cost, trace, check
    )
    monitor = Monitor(settings, callback, progress, begun)
    active = None
    try:
        active = ActiveRun(settings, begun + settings.seconds)
        reason = active.begin()
        while reason is None:
            reason = active.run.advance(monitor.slice_seconds, monitor.slice_iterations)
            monitor.show(active)
            reason = reason or monitor.stop_reason(active)
        runs = [active.result(reason)]
    except BaseException as error:
        reason = "interrupted" if isinstance(error, KeyboardInterrupt) else "error"
        runs = [active.result(reason, salvage=True)] if active else []
        with contextlib.suppress(AttributeError):  # a frozen exception
            error.anneal_result = _result(runs, settings, begun)  # type: ignore[attr-defined]
        raise
    finally:
        monitor.close()
    result = _result(runs, settings, begun)
    if result is None:
        raise ValueError(f"no state had a finite cost, in {runs[0].iterations} iterations")
    return result


def _result(runs: list[RunResult], settings: Settings, begun: float) -> Result | None:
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
        elapsed=perf_counter() - begun,
        seed=settings.seed,
        schedule=settings.schedule,
        runs=tuple(runs),
    )
