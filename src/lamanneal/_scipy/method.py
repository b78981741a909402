"""`minimize` in the form that `scipy.optimize.minimize` takes as a method."""

import inspect
import math
import sys
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from lamanneal._custom.bounded import AdaptiveBox
from lamanneal._result import Snapshot
from lamanneal._scipy.conventions import box_of, limit, optimize_result, start_within
from lamanneal._solve.minimize import minimize
from lamanneal._util import checks
from lamanneal._util.warn import warn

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
_SET_BY_SCIPY = {"fun", "bounds", "x0", "args", "constraints", "callback"}
_OPTIONS = inspect.signature(minimize).parameters.keys() - _SET_BY_SCIPY


def _pop_budget(options: dict[str, Any]) -> int | None:
    """The smallest of the budgets given."""
    budget = min(limit(options.pop(name, None), name) for name in _BUDGETS)
    return None if budget == math.inf else int(budget)


def _drop_unknown(options: dict[str, Any]) -> None:
    """scipy requires a method to take keywords that it does not know."""
    from scipy.optimize import OptimizeWarning

    if unknown := [name for name in options if name not in _OPTIONS]:
        warn(f"lamanneal does not know the options {', '.join(unknown)}", OptimizeWarning)
    for name in unknown:
        del options[name]


def _parameter_names(function: Callable[..., object]) -> set[str]:
    options: dict[str, Any] = {}
    if sys.version_info >= (3, 14):  # or else an annotation that names nothing would raise
        from annotationlib import Format

        options["annotation_format"] = Format.FORWARDREF
    try:
        return set(inspect.signature(function, **options).parameters)
    except ValueError:  # a built-in with no signature
        return set()


class _Relay:
    """Calls a callback in either of scipy's conventions."""

    def __init__(self, callback: Callable[..., object]) -> None:
        checks.function(callback, "callback")
        self._callback, self.stopped = callback, False
        self._wants_result = _parameter_names(callback) == {"intermediate_result"}

    def __call__(self, snapshot: Snapshot) -> bool:
        if snapshot.x is None:
            return False
        try:
            if self._wants_result:
                so_far = optimize_result(x=snapshot.x, fun=snapshot.cost, nfev=snapshot.iterations)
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

    `options` are the keywords of `lamanneal.minimize`, and `disp` for a progress bar. `maxfun`,
    `maxfev` and `maxiter` all stand for the most calls of `fun`, and the smallest holds; a
    `maxiter` that was meant for a gradient method is far too small. Any other option, and `jac`,
    `hess`, `hessp` and `tol`, give a warning and are not used.

    `x0` is moved into the bounds, and rounded under `integrality`, with a warning. `callback` may
    follow either of scipy's conventions, and gets the best point now and then.

    Returns:
        An `OptimizeResult`. `success` is true unless the callback raised `StopIteration` or no
            point was feasible; it is no test of convergence. `nit` equals `nfev`, `maxcv` is the
            largest summed violation of a constraint, and `seed` repeats the call.
    """
    given = box_of(bounds)
    pairs = np.column_stack([given._low, given._high])
    if given.n == 1:  # one pair serves for every variable
        pairs = pairs.repeat(max(np.size(x0), 1), axis=0)
    box = AdaptiveBox(pairs, options.get("integrality"))
    inside = start_within(x0, box, box.integral)
    for name, value in {"jac": jac, "hess": hess, "hessp": hessp, "tol": tol}.items():
        if value is not None and value is not False:
            warn(f"lamanneal does not use {name}")
    budget = _pop_budget(options)
    _drop_unknown(options)
    relay = None if callback is None else _Relay(callback)
    result = minimize(
        fun,
        pairs,
        budget,
        x0=inside,
        args=args,
        constraints=constraints,
        callback=relay,
        **{"progress": disp, **options},
    )
    stopped = relay is not None and relay.stopped
    return optimize_result(
        x=result.x,
        fun=result.cost,
        nfev=result.iterations,
        nit=result.iterations,
        success=not stopped and result.feasible,
        status=_CALLBACK_STATUS if stopped else 0 if result.feasible else _INFEASIBLE_STATUS,
        message=_MESSAGES["callback" if stopped else result.stop_reason]
        + ("" if result.feasible else " No point satisfied the constraints."),
        maxcv=max(result.violations.values(), default=0.0),
        seed=result.seed,
    )
