"""`minimize` with the signature of `scipy.optimize.dual_annealing`."""

import math
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from lamanneal._custom.bounded import BoundedFunction
from lamanneal._native.neighborhood import checked_cost
from lamanneal._scipy.conventions import box_of, limit, optimize_result, start_within
from lamanneal._solve.arguments import check_settings
from lamanneal._solve.call import Call
from lamanneal._solve.restarts import doubling
from lamanneal._util import checks
from lamanneal._util.clock import perf_counter
from lamanneal._util.seeds import resolve_seed
from lamanneal._util.warn import warn

if TYPE_CHECKING:
    from scipy.optimize import OptimizeResult

# One of scipy's iterations makes this many calls for each variable.
CALLS_A_VARIABLE = 2
# Its local searches come on top of those. We allow for this many gradients.
LOCAL_GRADIENTS = 100
# A `maxfun` that leaves room for this many has not cut the call short: scipy needs them for a bowl.
LEAST_GRADIENTS = 4
# A budget this many times the default is mostly there for a callback to cut short. It is spent on
# runs of growing length, so that a good answer comes early.
LONGEST_SINGLE_RUN = 10
ANNEALING, LOCAL_SEARCH = 0, 1  # scipy's values of a callback's `context`
TEMPERATURE_DEFAULTS = {
    "initial_temp": 5230.0,
    "restart_temp_ratio": 2e-5,
    "visit": 2.62,
    "accept": -5.0,
}
# Programs test for scipy's own words.
OUT_OF_ITERATIONS = "Maximum number of iteration reached"
OUT_OF_CALLS = "Maximum number of function call reached during annealing"
OUT_OF_CALLS_IN_SEARCH = "Maximum number of function call reached during local search"
STOPPED = "Callback function requested to stop early by returning True"


class _StopError(Exception):
    pass


class _Minima:
    """Stands in for the function, and tells a callback of each new minimum."""

    def __init__(self, func: Callable[..., Any], callback: Callable[..., object]) -> None:
        checks.function(func, "func")
        checks.function(callback, "callback")
        self._func, self._callback = func, callback
        self.calls, self.cost = 0, math.inf
        self.x: Any = None
        self._is_searching = self._has_news = False

    def __call__(self, x: Any, *args: Any) -> float:
        self.calls += 1
        cost = checked_cost(self._func(x.copy(), *args))
        if -math.inf < cost < self.cost:
            self.x, self.cost, self._has_news = x.copy(), cost, self.calls > 1
            if not self._is_searching:
                self.tell(ANNEALING)
        return cost

    def tell(self, context: int) -> None:
        has_news, self._has_news = self._has_news, False
        if has_news and self._callback(self.x.copy(), self.cost, context):
            raise _StopError

    def __enter__(self) -> None:
        """Begins a local search. Only its end is a minimum, not the small gains on the way."""
        self.tell(LOCAL_SEARCH)  # of a search that the end of a run cut short
        self._is_searching = True

    def __exit__(self, error_type: object, *_: object) -> None:
        self._is_searching = False
        if error_type is None:
            self.tell(LOCAL_SEARCH)


def _seed(rng: Any, seed: Any) -> int:
    if rng is not None and seed is not None:
        raise TypeError("give either rng or seed, not both")
    given = seed if rng is None else rng
    if isinstance(given, np.random.RandomState) or given is np.random:
        return int.from_bytes(given.bytes(16))
    if isinstance(given, (np.random.BitGenerator, list, tuple, np.ndarray)):
        given = np.random.default_rng(given)
    return resolve_seed(given)


def _warn_of_unused(temperatures: tuple[Any, ...], minimizer_kwargs: Any) -> None:
    pairs = zip(TEMPERATURE_DEFAULTS.items(), temperatures, strict=True)
    if unused := [name for (name, usual), given in pairs if given != usual]:
        warn(
            f"lamanneal finds its own temperatures and steps, and does not use {', '.join(unused)}"
        )
    if minimizer_kwargs:
        has_constraints = (
            isinstance(minimizer_kwargs, Mapping) and "constraints" in minimizer_kwargs
        )
        warn(
            "lamanneal has its own local search, and does not use minimizer_kwargs"
            + "; for constraints, call lamanneal.minimize" * has_constraints
        )


def _ending(maxiter: float, maxfun: float, per_iteration: int, searching: int) -> tuple[str, int]:
    """scipy's message and `nit`, if it makes one local search of so many calls. That comes after
    its first iteration, and it gives up at the call that reaches `maxfun`."""
    if not maxiter or maxfun > 1 + per_iteration * maxiter + searching or maxfun == math.inf:
        return OUT_OF_ITERATIONS, int(min(maxiter, checks.MOST_ITERATIONS))
    calls = math.ceil(maxfun)
    if 0 < calls - (1 + per_iteration) <= searching:
        return OUT_OF_CALLS_IN_SEARCH, 0
    return OUT_OF_CALLS, max(calls - 2 - searching, 0) // per_iteration


def dual_annealing(
    func: Callable[..., Any],
    bounds: Any,
    args: Any = (),
    maxiter: float = 1000,
    minimizer_kwargs: Mapping[str, Any] | None = None,
    initial_temp: float = 5230.0,
    restart_temp_ratio: float = 2e-5,
    visit: float = 2.62,
    accept: float = -5.0,
    maxfun: float = 1e7,
    rng: Any = None,
    no_local_search: bool = False,
    callback: Callable[[Any, float, int], object] | None = None,
    x0: ArrayLike | None = None,
    *,
    seed: Any = None,
) -> "OptimizeResult":
    """Take the place of `scipy.optimize.dual_annealing`, with the search of `minimize`.

    `initial_temp`, `restart_temp_ratio`, `visit`, `accept` and `minimizer_kwargs` are not used:
    any value but the default gives a warning.

    Args:
        func: Called as `func(x, *args)`. A value that is not finite forbids the point.
        bounds: A finite (low, high) pair for each variable, or a `scipy.optimize.Bounds`.
        args: Further arguments of `func`, in a tuple or any other iterable.
        maxiter: Sets the number of calls, to about what scipy would make: two a variable for each
            iteration, and up to 100 gradients for the local search.
        maxfun: The most calls of `func`. It is never exceeded.
        rng: An int, a `Generator` or a `RandomState`. Without one the seed is fresh, even after
            `np.random.seed`.
        no_local_search: Leave out the local search.
        callback: Called as `callback(x, f, context)` for each new minimum. `context` is 0 while
            annealing, and 1 at the end of a local search. A true return stops the call.
        x0: The first point to evaluate. The result is never worse.
        seed: The older name of `rng`.

    Returns:
        An `OptimizeResult` with scipy's fields, and the `seed` that repeats the call. As in scipy,
            `success` is false if the callback ended the call, or if `maxfun` leaves no room for
            `maxiter` iterations and a local search. That counts as 4 gradients here, so on a rugged
            function scipy may run out of calls where this does not.
    """
    begun, box = perf_counter(), box_of(bounds)
    _warn_of_unused((initial_temp, restart_temp_ratio, visit, accept), minimizer_kwargs)
    minima = None if callback is None else _Minima(func, callback)
    extra = tuple(args) if np.iterable(args) else args
    pairs = np.column_stack([box._low, box._high])
    problem = BoundedFunction(minima or func, pairs, extra, None, not no_local_search, None)
    if minima:
        problem.local_search = minima

    most_iterations, most_calls = limit(maxiter, "maxiter"), limit(maxfun, "maxfun")
    calls_an_iteration = CALLS_A_VARIABLE * max(box.n, 1)
    wanted = 1 + calls_an_iteration * most_iterations
    wanted += LOCAL_GRADIENTS * (box.n + 1) * problem.polished * (most_iterations > 0)
    calls = int(min(wanted, max(most_calls, 1), checks.MOST_ITERATIONS))
    usual = problem._default_iterations()
    restarts = doubling(usual) if calls > LONGEST_SINGLE_RUN * usual else None
    settings = check_settings(
        problem,
        iterations=calls,
        seed=_seed(rng, seed),
        start=None if x0 is None else start_within(x0, box, False),
        restarting=restarts is not None,
    )

    message, iterations = _ending(
        most_iterations,
        math.inf if most_calls == math.inf else float(maxfun),
        calls_an_iteration,
        LEAST_GRADIENTS * (box.n + 1) * problem.polished,
    )
    try:
        result = Call(settings, begun, restarts, None).run(1, False, None)
        x, cost, calls = result.x, result.cost, result.iterations
        if minima:
            minima.tell(LOCAL_SEARCH)
    except _StopError:
        assert minima
        x, cost, calls, message = minima.x, minima.cost, minima.calls, STOPPED
        iterations = min(max(calls - 2, 0) // calls_an_iteration, iterations)
    return optimize_result(
        message=[message],
        success=message == OUT_OF_ITERATIONS,
        status=0,
        fun=cost,
        x=x,
        nit=iterations,
        nfev=calls,
        njev=0,
        nhev=0,
        seed=settings.seed,
    )
