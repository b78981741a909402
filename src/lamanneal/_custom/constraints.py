"""scipy's constraints, as gaps: numbers that must be at most zero, or zero."""

import contextlib
import copy
import inspect
import math
import zlib
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from lamanneal._layout import probes
from lamanneal._spaces import ArraySpace
from lamanneal._tolerances import WIDEST_RESIDUAL, tolerances
from lamanneal._util import checks
from lamanneal._util.warn import warn

Floats: TypeAlias = NDArray[np.float64]
# Mending an equality takes up to this many Newton steps, on this many more cells than equalities.
NEWTON_STEPS, SPARE_CELLS = 8, 2
DIFFERENCE = 1e-7  # for slopes, as a share of a cell's range


class Constraint(NamedTuple):
    """low <= function(x) <= high, where `x` is flat if `is_linear`."""

    name: str
    function: Callable[[Any], Any]
    low: Any
    high: Any
    is_linear: bool = False


def _with_arguments(function: Callable[..., Any], arguments: tuple[Any, ...], x: Any) -> Any:
    return function(x, *arguments)


class _WithIterable:
    """scipy unpacks `args` of any kind, such as an array. A function that fails on the parts at
    its first call gets the whole as one argument."""

    def __init__(self, function: Callable[..., Any], whole: Any, name: str) -> None:
        self._function, self._name, self._parts = function, name, tuple(whole)
        self._whole = self._parts if isinstance(whole, Iterator) else whole  # which is used up
        self._arguments: tuple[Any, ...] | None = None

    def __call__(self, x: Any) -> Any:
        if self._arguments is not None:
            return self._function(x, *self._arguments)
        try:
            value, self._arguments = self._function(copy.deepcopy(x), *self._parts), self._parts
        except Exception:
            with contextlib.suppress(Exception):
                value, self._arguments = self._function(x, self._whole), (self._whole,)
                return value
            raise
        if len(self._parts) != 1 and _can_do_with_one_argument(self._function):
            warn(
                f"the args of {self._name} are unpacked into {len(self._parts)} arguments, as in "
                "scipy: write tuple(args) to say so, or (args,) to pass them as one"
            )
        return value


def _can_do_with_one_argument(function: Callable[..., Any]) -> bool:
    """Beside the state, and by its defaults. One with `*args` plainly expects several."""
    try:
        signature = inspect.signature(function)
        signature.bind(None, None)
    except (TypeError, ValueError, NameError):
        return False
    return all(each.kind != each.VAR_POSITIONAL for each in signature.parameters.values())


def _with_args(function: Callable[..., Any], args: Any, name: str) -> Callable[[Any], Any]:
    if isinstance(args, (tuple, list)):
        return partial(_with_arguments, function, tuple(args))
    if np.iterable(args):
        return _WithIterable(function, args, name)
    return partial(_with_arguments, function, (args,))


def _parse(given: Any, name: str, n: int) -> Constraint:
    if isinstance(given, Mapping):
        kind = str(given.get("type")).lower()
        if kind not in ("eq", "ineq"):
            raise ValueError(
                f"the type of {name} must be 'eq' or 'ineq', not {given.get('type')!r}"
            )
        checks.function(given.get("fun"), f"the fun of {name}")
        function = _with_args(given["fun"], given.get("args", ()), name)
        return Constraint(name, function, 0, 0 if kind == "eq" else math.inf)
    if not (hasattr(given, "lb") and hasattr(given, "ub")):
        raise TypeError(
            f"{name} must be a LinearConstraint, a NonlinearConstraint or a dict such as "
            f"{{'type': 'ineq', 'fun': f}}, not {given!r:.60}"
        )
    if hasattr(given, "fun"):
        checks.function(given.fun, f"the fun of {name}")
        return Constraint(name, given.fun, given.lb, given.ub)
    if not hasattr(given, "A"):  # scipy's Bounds
        return Constraint(name, np.copy, given.lb, given.ub, True)
    if given.A.shape[1] != n:
        raise ValueError(f"the matrix of {name} has {given.A.shape[1]} columns, for {n} variables")
    matrix = given.A.copy() if hasattr(given.A, "tocsr") else np.array(given.A)
    return Constraint(name, matrix.dot, given.lb, given.ub, True)


def parse(constraints: Any, n: int) -> list[Constraint]:
    if constraints is None or (isinstance(constraints, Mapping) and not constraints):
        return []
    listed = constraints if isinstance(constraints, (list, tuple)) else [constraints]
    return [_parse(each, f"constraint {number}", n) for number, each in enumerate(listed)]


class Gaps:
    """A few states of the space show how many values each constraint has, and how large."""

    def __init__(self, constraints: list[Constraint], space: ArraySpace) -> None:
        self._constraints, self._space = constraints, space
        samples = [self._each(x) for x in probes(space)]
        self._lengths = [len(values) for values in samples[0]]
        low, high = np.concatenate(
            [self._bounds(*pair) for pair in zip(constraints, self._lengths, strict=True)], axis=1
        )
        equal = low == high
        upper, lower = np.flatnonzero(high < np.inf), np.flatnonzero((low > -np.inf) & ~equal)
        self._rows = np.append(upper, lower)
        self._signs = np.repeat([1.0, -1.0], [len(upper), len(lower)])
        self._limits = np.append(high[upper], low[lower])
        self._owners = np.repeat(np.arange(len(constraints)), self._lengths)[self._rows]
        self.is_equality = equal[self._rows]
        sizes = abs(np.array([self._joined(each) for each in samples]))[:, self._rows]
        size = np.maximum(
            np.where(sizes < WIDEST_RESIDUAL, sizes, 0).max(axis=0), abs(self._limits)
        )
        self._size = np.where(size > 0, size, 1)
        self.tolerances = tolerances(self._size, abs(self._limits), self.is_equality)

    @staticmethod
    def _bounds(constraint: Constraint, length: int) -> Floats:
        name = f"the bounds of {constraint.name}"
        sides = [checks.numeric_array(side, name).ravel() for side in constraint[2:4]]
        if any(len(side) not in (1, length) for side in sides):
            raise ValueError(f"{name} do not fit its {length} values")
        low, high = (np.broadcast_to(side, length) for side in sides)
        if not ((low <= high) & (low < np.inf) & (high > -np.inf)).all():
            raise ValueError(f"{name} leave no value: lb is {low!r:.60}, and ub is {high!r:.60}")
        return np.array([low, high], np.float64)

    def _each(self, x: Any) -> list[Floats]:
        found = []
        for name, function, _, _, is_linear in self._constraints:
            values = np.asarray(function(x if is_linear else self._space._decode(x.copy())))
            if values.dtype.kind not in "iuf":
                cure = ": return a difference, such as b - a for a <= b" * (values.dtype == bool)
                raise TypeError(f"{name} must return real numbers, not {values!r:.60}{cure}")
            found.append(values.ravel())
        return found

    def _joined(self, parts: list[Floats]) -> Floats:
        for constraint, values, length in zip(self._constraints, parts, self._lengths, strict=True):
            if len(values) != length:
                raise ValueError(f"{constraint.name} gave {length} values, and now {len(values)}")
        return np.concatenate(parts, dtype=np.float64)

    def __call__(self, x: Any) -> Floats:
        """A gap that is NaN or huge counts as being of its usual size."""
        gaps: Floats = self._signs * (self._joined(self._each(x))[self._rows] - self._limits)
        wild = ~(abs(gaps) < WIDEST_RESIDUAL)
        if wild.any():
            gaps[wild] = np.where(gaps < 0, -self._size, self._size)[wild]
        return gaps

    def amounts(self, gaps: Floats) -> Floats:
        amounts = np.where(self.is_equality, abs(gaps), gaps)
        return np.where(amounts > self.tolerances, amounts, 0)

    def violations(self, x: Any) -> dict[str, float]:
        sums = np.bincount(self._owners, self.amounts(self(x)))
        return {self._constraints[k].name: float(sums[k]) for k in np.flatnonzero(sums)}

    def mend(self, x: Floats, reals: NDArray[Any]) -> None:
        """Moves some of these cells until the equalities hold, which no step would do by chance."""
        equal = self.is_equality
        low, high = self._space._bounds()
        rng = np.random.default_rng(zlib.crc32(x.tobytes()))
        for _ in range(NEWTON_STEPS):
            gaps = self(x)
            if not self.amounts(gaps)[equal].any():
                return
            cells = rng.permutation(reals)[: np.count_nonzero(equal) + SPARE_CELLS]
            spans = (high - low)[cells]
            slopes = np.empty((len(cells), len(gaps)))
            for row, cell, span in zip(slopes, cells, spans, strict=True):
                near, step = x.copy(), math.copysign(DIFFERENCE, low[cell] + span / 2 - x[cell])
                near[cell] += step * span
                row[:] = (self(near) - gaps) / step
            shares = np.linalg.lstsq(
                (slopes / self._size).T[equal], (gaps / self._size)[equal], 1e-10
            )[0]
            x[cells] = np.clip(x[cells] - np.clip(shares, -1, 1) * spans, low[cells], high[cells])
