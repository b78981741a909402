"""`anneal`."""

from collections.abc import Callable, Iterable
from time import perf_counter
from typing import Any

from lamanneal._annealable import Annealable
from lamanneal._checkpoint import CheckpointLike
from lamanneal._custom.incremental import IncrementalProblem
from lamanneal._result import Result, Snapshot
from lamanneal._schedules import Schedule
from lamanneal._solve.arguments import Workers, check_settings
from lamanneal._solve.call import Call
from lamanneal._util.seeds import Seed


def anneal(
    problem: Annealable | IncrementalProblem[Any, Any],
    iterations: int | None = None,
    *,
    time_limit: float | None = None,
    schedule: Schedule | None = None,
    seed: Seed = None,
    start: Any = None,
    target_cost: float | None = None,
    runs: int = 1,
    restarts: Iterable[int] | None = None,
    workers: Workers = 1,
    callback: Callable[[Snapshot], object] | None = None,
    trace: int = 0,
    progress: bool = False,
    checkpoint: CheckpointLike = None,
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
        runs: How many independent runs to make. They share `time_limit`.
        restarts: Run lengths to go through, such as `doubling(1000)`, until something stops the
            call. Each is run `runs` times, and `iterations` then caps their sum.
        workers: How many runs go at once: a count, -1 for every core, or an `Executor`.
        callback: Gets a `Snapshot` now and then, and stops the call by returning true.
        trace: How many evenly spaced samples to keep in `result.trace`.
        progress: Show a progress bar.
        checkpoint: A path that is saved to as the call goes on, and resumed from if it exists.
        check: Compare every move's difference with the whole cost, and name the first wrong one.

    An exception that ends the call, Ctrl-C included, has the best so far in `anneal_result`.
    """
    begun = perf_counter()
    settings = check_settings(
        problem,
        iterations=iterations,
        time_limit=time_limit,
        schedule=schedule,
        seed=seed,
        start=start,
        target_cost=target_cost,
        runs=runs,
        restarting=restarts is not None,
        trace=trace,
        check=check,
    )
    return Call(settings, begun, restarts, callback).run(workers, progress, checkpoint)
