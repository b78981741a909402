"""`minimize`: annealing with steps that learn, then a polish."""

from collections.abc import Callable, Iterable
from typing import Any

from numpy.typing import ArrayLike

from lamanneal._checkpoint import CheckpointLike
from lamanneal._custom.bounded import BoundedFunction
from lamanneal._result import Result, Snapshot
from lamanneal._schedules import Schedule
from lamanneal._solve.arguments import Workers, check_settings
from lamanneal._solve.call import Call
from lamanneal._util.clock import perf_counter
from lamanneal._util.seeds import Seed


def minimize(
    fun: Any,
    bounds: Any,
    iterations: int | None = None,
    *,
    x0: ArrayLike | None = None,
    args: Any = (),
    integrality: ArrayLike | None = None,
    constraints: Any = None,
    polish: bool = True,
    time_limit: float | None = None,
    schedule: Schedule | None = None,
    seed: Seed = None,
    target_cost: float | None = None,
    runs: int = 1,
    restarts: Iterable[int] | None = None,
    workers: Workers = 1,
    callback: Callable[[Snapshot], object] | None = None,
    trace: int = 0,
    progress: bool = False,
    checkpoint: CheckpointLike = None,
) -> Result:
    """Find the global minimum of `fun(x, *args)` within `bounds`.

    It anneals, and then polishes the best point with a local search. The whole budget is spent
    unless `target_cost`, `time_limit` or the callback ends the call. `result.iterations` counts
    the calls of `fun`.

    The arguments that are not listed are those of `anneal`. `schedule` and `trace` cover the
    annealing alone, so a trace's last `best_cost` may be above `result.cost`.

    Args:
        fun: A function of a float64 vector, which it may keep or overwrite. A value that is not
            finite forbids the point. A compiled function, as for `Problem`, serves too, without
            `args`.
        bounds: A (low, high) pair for each variable, within 1e300 of zero, or a
            `scipy.optimize.Bounds`. Equal bounds fix a variable. No point outside is evaluated.
        iterations: The most calls of `fun` in a run, the polish included. By default 2000 a
            variable, from 5,000 to 1,000,000. A budget of 0 still evaluates the start.
        x0: The first point to evaluate. The result is never worse.
        args: A tuple of further arguments of `fun`. Anything else counts as one argument.
        integrality: True for each variable that takes whole numbers only, or one value for all.
        constraints: scipy's constraints, as for `Problem`.
        polish: False gives the whole budget to annealing, which suits a noisy or stepped function.
    """
    begun = perf_counter()
    problem = BoundedFunction(fun, bounds, args, integrality, polish, constraints)
    if x0 is not None:
        x0 = problem._encode(x0, "x0")
    settings = check_settings(
        problem,
        iterations=iterations,
        time_limit=time_limit,
        schedule=schedule,
        seed=seed,
        start=x0,
        target_cost=target_cost,
        runs=runs,
        restarting=restarts is not None,
        trace=trace,
    )
    return Call(settings, begun, restarts, callback).run(workers, progress, checkpoint)
