"""`minimize`: annealing with steps that learn, then a polish."""

from collections.abc import Callable, Iterable
from time import perf_counter
from typing import Any

from numpy.typing import ArrayLike

from lamanneal._checkpoint import CheckpointLike
from lamanneal._custom.bounded import BoundedFunction
from lamanneal._result import Result, Snapshot
from lamanneal._schedules import Schedule
from lamanneal._solve.arguments import Workers, check_settings
from lamanneal._solve.call import Call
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

    Args:
        fun: A Python or compiled function of a float64 vector.
        bounds: A finite (low, high) pair for each variable, or a `scipy.optimize.Bounds`.
        iterations: The most calls of `fun` in a run, the polish included; 2000 a variable by
            default. A budget of 0 still evaluates the start.
        x0: A point to start from. The result is never worse.
        args: Further arguments of `fun`.
        integrality: True for each variable that takes whole numbers only.
        constraints: scipy's `LinearConstraint`, `NonlinearConstraint` or dicts; one or a list.
        polish: Keep part of the budget for quasi-Newton searches. Turn it off for a function
            that is noisy or flat in places.

    The other arguments are those of `anneal`.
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
