"""BFGS within bounds.

scipy's dense solvers go through BLAS, whose sums round differently on more threads, even small
ones. A run's result would then depend on where it ran, so this one calls no BLAS.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Vector: TypeAlias = NDArray[np.float64]
Flags: TypeAlias = NDArray[np.bool_]
MOST_BACKTRACKS, MOST_RESETS = 12, 1


def _dot(a: Vector, b: Vector) -> float:
    return float((a * b).sum())


def _direction(inverse: Vector, slope: Vector, at_low: Flags, at_high: Flags) -> Vector:
    """The Newton step, with the variables that press against a bound held still."""
    held = (at_low & (slope > 0)) | (at_high & (slope < 0))
    pending = held
    while True:
        for i in np.flatnonzero(pending):
            if inverse[i, i] > 0:
                inverse = inverse - np.outer(inverse[i], inverse[i] / inverse[i, i])
        step = np.where(held, 0, -(inverse * slope).sum(axis=1))
        pending = (at_low & (step < 0)) | (at_high & (step > 0))
        if not pending.any():
            return step
        held = held | pending


def _updated(inverse: Vector, step: Vector, change: Vector) -> Vector:
    curvature = _dot(step, change)
    if not curvature > 0:
        return inverse
    image = (inverse * change).sum(axis=1)
    half = np.outer(step / curvature, (1 + _dot(change, image) / curvature) / 2 * step - image)
    updated: Vector = inverse + half + half.T
    return updated


def bfgs(
    cost: Callable[[Vector], float],
    gradient: Callable[[Vector], Vector],
    low: Vector,
    high: Vector,
    most_steps: int,
    tolerance: float,
) -> None:
    """Descends from the origin until a step gains no more than `tolerance`."""
    x, inverse, resets = np.zeros(len(low)), np.eye(len(low)), 0
    value, slope = cost(x), gradient(x)
    for _ in range(most_steps):
        with np.errstate(all="ignore"):
            direction = _direction(inverse, slope, x <= low, x >= high)
            expected = _dot(slope, direction)
        length = 1 / max(float(np.abs(direction).max()), 1)
        for _ in range(MOST_BACKTRACKS if -np.inf < expected < 0 else 0):
            there = np.clip(x + length * direction, low, high)
            rise, promised = cost(there) - value, length * expected
            if rise < 0 and rise <= 0.1 * _dot(slope, there - x):
                break
            # To the lowest point of the parabola through what is known.
            length *= min(max(promised / (2 * (promised - rise) or 1), 0.1), 0.5)
        else:
            if resets == MOST_RESETS:
                return
            inverse, resets = np.eye(len(low)), resets + 1
            continue
        if -rise <= tolerance:
            return
        value, next_slope = cost(there), gradient(there)
        with np.errstate(all="ignore"):
            step, change = there - x, next_slope - slope
            # Powell's damping keeps the model convex where the function is not.
            pushed = -length * slope
            modelled, found = _dot(step, pushed), _dot(step, change)
            if modelled > 0 and found < 0.2 * modelled:
                change += (0.2 * modelled - found) / (modelled - found) * (pushed - change)
            inverse = _updated(inverse, step, change)
        x, slope = there, next_slope
