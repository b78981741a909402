"""What scipy's functions accept and return, in our terms."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from lamanneal._spaces import Box
from lamanneal._util import checks
from lamanneal._util.warn import warn

if TYPE_CHECKING:
    from scipy.optimize import OptimizeResult


def optimize_result(**fields: Any) -> "OptimizeResult":
    from scipy.optimize import OptimizeResult

    result: OptimizeResult = OptimizeResult()
    result.update(fields)
    return result


def _scalar(bound: Any) -> Any:
    return bound.item() if isinstance(bound, np.ndarray) and bound.size == 1 else bound


def box_of(bounds: Any) -> Box:
    """Either end of a pair may be an array of one number."""
    if bounds is None:
        raise ValueError("lamanneal searches a box, so it needs finite bounds for every variable")
    if isinstance(bounds, (list, tuple, Iterator)) or getattr(bounds, "ndim", 0) == 3:
        bounds = [[*map(_scalar, pair)] if np.iterable(pair) else pair for pair in bounds]
    return Box(bounds)


def start_within(x0: Any, box: Box, integral: NDArray[np.bool_] | bool) -> NDArray[np.float64]:
    start = checks.finite_array(x0, "x0").ravel()
    if box.n != len(start):
        raise ValueError(f"there are {box.n} bounds, but x0 has {len(start)} variables")
    rounded = np.where(integral, np.round(start), start)
    if (rounded != start).any():
        warn("x0 has fractions where integrality asks for whole numbers, and was rounded")
    inside: NDArray[np.float64] = np.clip(rounded, box._low, box._high)
    if (inside != rounded).any():
        warn("x0 lies outside the bounds, and was moved to the nearest point within them")
    return inside


def limit(value: Any, name: str) -> float:
    """scipy only compares its counts with a limit, so that may be a fraction or infinite."""
    if value is None or checks.real_number(value, name, infinite=True) >= checks.MOST_ITERATIONS:
        return math.inf
    if value < 0:
        raise ValueError(f"{name} must be at least 0, not {value}")
    return int(value)
