"""Weights on a grid, so that running sums of whole multiples of them are exact and cannot drift.

Only moves use the grid: whole costs use the weights as given. A sum that is compared or rounded
later on gets none, and one below a constraint only if its error is well within the tolerance.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from lamanneal._model.graph import Floats
from lamanneal._model.ops import LARGEST_WHOLE

# A grid is fine enough to steer by if its step is at most this share of all but a few of the
# weights. Those few keep three digits, unless they are small beside both 1 and the mean weight.
COARSEST_GRID, FEW, COARSEST_FOR_A_FEW = 1e-7, 0.05, 1e-3
SHARE_OF_A_TOLERANCE = 0.25


def grid_rounders(
    rows: NDArray[Any], weights: Floats, sizes: Any, bounds: Floats, tolerated: Floats
) -> tuple[Floats, NDArray[np.bool_], NDArray[np.bool_]]:
    """For sums of weights times numbers up to `sizes`, which stay within `bounds`: a rounder r,
    such that (w + r) - r lies on the grid; whether the weights are whole and need none; and
    whether the sum can be kept exact at all."""
    count = len(bounds)
    exact = np.bincount(rows[weights != np.floor(weights)], minlength=count) == 0
    exact &= bounds <= LARGEST_WHOLE / 4
    # Differences of two sums, and of two of those, must fit as well.
    step = np.ldexp(1.0, np.frexp(bounds)[1] - 50)
    rounders = np.where(exact, 0, 1.5 * 2.0**52 * step)
    if exact.all():
        return rounders, exact, exact
    terms = np.bincount(rows, minlength=count)
    coarse = np.flatnonzero(abs(weights) * COARSEST_GRID < step[rows])
    fine = np.bincount(rows[coarse], minlength=count) <= FEW * terms
    fine &= (bounds < 1e290) & (step > 1e-290)
    if len(coarse):
        negligible = np.minimum(np.bincount(rows, abs(weights), count) / terms, 1)
        least = np.maximum(abs(weights[coarse]), negligible[rows[coarse]])
        fine[rows[coarse][least * COARSEST_FOR_A_FEW < step[rows[coarse]]]] = False
    if (tolerated[~exact] < np.inf).any():
        errors = abs(weights + rounders[rows] - rounders[rows] - weights) * sizes
        fine &= np.bincount(rows, errors, count) <= SHARE_OF_A_TOLERANCE * tolerated
    return rounders, exact, exact | fine
