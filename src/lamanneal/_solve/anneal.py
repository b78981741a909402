"""`anneal`."""

from collections.abc import Callable, Iterable
from typing import Any

from lamanneal._annealable import Annealable
from lamanneal._checkpoint import CheckpointLike
from lamanneal._custom.incremental import IncrementalProblem
from lamanneal._result import Result, Snapshot
from lamanneal._schedules import Schedule
from lamanneal._solve.arguments import Workers, check_settings
from lamanneal._solve.call import Call
from lamanneal._util.clock import perf_counter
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

    With an iteration budget, equal arguments and seed give equal results, whatever `workers`,
    `trace`, `progress`, `callback` and `checkpoint` are, unless something stops the call early.
    That holds for one build of the package, not across releases.

    An exception that ends the call, Ctrl-C included, reaches you unchanged. Its `anneal_result`
    attribute holds the best so far, or `None` if no cost was finite yet. A time limit, a target,
    a callback's stop, Ctrl-C and an error in any run each end all local workers.

    Args:
        problem: A `Model`, one of `lamanneal.problems`, a `Problem`, an `IncrementalProblem` or a
            `CProblem`.
        iterations: How many moves each run proposes; `1e6` works, and 0 returns the start. With no
            limit at all, a number that suits the problem's size.
        time_limit: Seconds for the whole call. Alone, the schedule is fitted into them, so each
            run ends cold. Beside `iterations` or `restarts`, they only cut the call short.
        schedule: By default the problem's own: `UphillLam()` for a model, constraints, a dict of
            spaces and the five main built-in problems, and `SelfTuningLam()` for the rest.
        seed: An int, a `SeedSequence` or a `Generator`. The global generators are neither read
            nor moved.
        start: A state for every run to start from. The result is never worse. It may break
            constraints, and it may be partial: lack variables, have entries masked with `numpy.ma`,
            or lack items of `Lists`. A model fills in the rest by a search of at most a tenth of
            the budget. Under `UphillLam` it then tries the start against a fresh state, for up
            to 9% of the run or 22% with lists, and keeps the run cool only if the start wins.
        target_cost: Stop all runs once one has this cost or less, in a feasible state. For a
            maximum, that is minus the value wanted.
        runs: How many independent runs to make, up to 10,000,000. They share `time_limit`. A run
            gets at least as long as setting it up took, so of very many only those that fit are
            made, and one that never got past its start is left out if there are others. In a model
            with no objective, each run stops when it is feasible.
        restarts: Run lengths to go through, such as `doubling(1000)` or a list, until something
            stops the call. Each length is run `runs` times, afresh or from `start`. `iterations`
            caps their sum, and the last is shortened to fit. With no objective, a length at which
            a run was feasible is the last.
        workers: How many runs go at once: a count, -1 for every core, or a
            `concurrent.futures.Executor`, which is left open. Under a time limit alone, a run of a
            model or a built-in problem spreads over the cores that a count leaves spare. It is
            still one run: that of its best walk, with the iterations of all.
        callback: Gets a `Snapshot` on the calling thread, about every 0.1 s or 5% of the budget.
            A true return stops the call.
        trace: How many evenly spaced samples of each run to keep in its `Trace`. Under a time
            limit alone, at most 10,000 or 50,000 a second, whichever is more.
        progress: Show a progress bar.
        checkpoint: A path or a `Checkpoint`, which is saved to as the call goes on, and resumed
            from if it exists.
        check: Compare every move's difference with the whole cost, and name the first wrong one.
            In a model that includes its repairs and penalties. It costs a copy and two whole costs
            an iteration. A float32 sum added to a float64 offset can raise a false alarm, so sum
            in float64 while you check.

    Raises:
        ValueError: If no state had a finite cost.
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
