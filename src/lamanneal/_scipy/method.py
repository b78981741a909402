"""`minimize` in the form that `scipy.optimize.minimize` takes as a method."""

import inspect
import warnings
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from lamanneal._result import Snapshot
from lamanneal._solve.minimize import minimize
from lamanneal._spaces import Box
from lamanneal._util import checks

if TYPE_CHECKING:
    from scipy.optimize import OptimizeResult

_BUDGETS = ("iterations", "maxfun", "maxfev", "maxiter")
_CALLBACK_STATUS, _INFEASIBLE_STATUS = 99, 4  # scipy's own; the second is SLSQP's
_MESSAGES = {
    "iterations": "The budget of function calls was used up.",
    "time_limit": "The time limit was reached.",
    "target_cost": "The target cost was reached.",
    "no_moves": "The bounds fix every variable.",
    "callback": "`callback` raised `StopIteration`.",
}


def _warn(message: str) -> None:
    warnings.warn(message, RuntimeWarning, stacklevel=4)


def _optimize_result(**fields: Any) -> "OptimizeResult":
    from scipy.optimize import OptimizeResult

    result: OptimizeResult = OptimizeResult()
    result.update(fields)
    return result


def _bounds(bounds: Any, n: int) -> Box:
    if bounds is None:
        raise ValueError("lamanneal searches a box, so it needs finite bounds for every variable")
    box = Box(bounds)
    if box.n == 1 and n > 1:
        return Box([(box._low[0], box._high[0])] * n)
    if box.n != n:
        raise ValueError(f"there are {box.n} bounds, but x0 has {n} variables")
    return box


def _pop_budget(options: dict[str, Any]) -> int | None:
    """The smallest of the budgets given."""
    given = {name: options.pop(name, None) for name in _BUDGETS}
    budgets = [checks.whole_number(n, name) for name, n in given.items() if n is not None]
    return min(budgets, default=None)


class _Relay:
    """Calls a callback in either of scipy's conventions."""

    def __init__(self, callback: Callable[..., object]) -> None:
        checks.function(callback, "callback")
        self._callback, self.stopped = callback, False
        try:
            self._wants_result = set(inspect.signature(callback).parameters) == {
                "intermediate_result"
            }
        except ValueError:  # a built-in with no signature
            self._wants_result = False

    def __call__(self, snapshot: Snapshot) -> bool:
        if snapshot.x is None:
            return False
        try:
            if self._wants_result:
                so_far = _optimize_result(x=snapshot.x, fun=snapshot.cost, nfev=snapshot.iterations)
                self._callback(intermediate_result=so_far)
            else:
                self._callback(snapshot.x)
        except StopIteration:
            self.stopped = True
        return self.stopped


def scipy_method(
    fun: Callable[..., Any],
    x0: Any,
    args: Any = (),
    *,
    jac: object = None,
    hess: object = None,
    hessp: object = None,
    bounds: Any = None,
    constraints: Any = (),
    callback: Callable[..., object] | None = None,
    tol: float | None = None,
    disp: bool = False,
    **options: Any,
) -> "OptimizeResult":
    """Pass this as `method` to `scipy.optimize.minimize`, with finite `bounds`.

    `options` are the keywords of `lamanneal.minimize`. `maxfun`, `maxfev` and `maxiter` all stand
    for `iterations`, the most calls of `fun`, and `disp` shows a progress bar.
    """
    start = checks.finite_array(x0, "x0").ravel()
    box = _bounds(bounds, len(start))
    inside = np.clip(start, box._low, box._high)
    if (inside != start).any():
        _warn("x0 lies outside the bounds, and was moved to the nearest point within them")
    for name, value in {"jac": jac, "hess": hess, "hessp": hessp, "tol": tol}.items():
        if value is not None and value is not False:
            _warn(f"lamanneal does not use {name}")
    budget = _pop_budget(options)
    relay = None if callback is None else _Relay(callback)
    result = minimize(
        fun,
        np.column_stack([box._low, box._high]),
        budget,
        x0=inside,
        args=args,
        constraints=constraints,
        callback=relay,
        **{"progress": disp, **options},
    )
    stopped = relay is not None and relay.stopped
    return _optimize_result(
        x=result.x,
        fun=result.cost,
        nfev=result.iterations,
        nit=result.iterations,
        success=not stopped and result.feasible,
        status=_CALLBACK_STATUS if stopped else 0 if result.feasible else _INFEASIBLE_STATUS,
        message=_MESSAGES["callback" if stopped else result.stop_reason]
        + ("" if result.feasible else " No point met the constraints."),
        maxcv=max(result.violations.values(), default=0.0),
        seed=result.seed,
    )
