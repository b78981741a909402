"""Weights on a grid, so that running sums of whole multiples of them are exact and cannot drift."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from lamanneal._model.graph import Floats
from lamanneal._model.ops import LARGEST_WHOLE

# A grid is fine enough if its step is at most this share of all but a few of the weights.
COARSEST_GRID, FEW = 1e-7, 0.05


def grid_rounders(
    rows: NDArray[Any], weights: Floats, bounds: Floats
) -> tuple[Floats, NDArray[np.bool_], NDArray[np.bool_]]:
    """For sums that stay within `bounds`: a rounder r, such that (w + r) - r lies on the grid;
    whether the weights are whole and need none; and whether the sum can be kept exact at all."""
    count = len(bounds)
    exact = np.bincount(rows[weights != np.floor(weights)], minlength=count) == 0
    exact &= bounds <= LARGEST_WHOLE / 4
    # Differences of two sums, and of two of those, must fit as well.
    step = np.ldexp(1.0, np.frexp(bounds)[1] - 50)
    rounders = np.where(exact, 0, 1.5 * 2.0**52 * step)
    if exact.all():
        return rounders, exact, exact
    coarse = np.bincount(rows[abs(weights) * COARSEST_GRID < step[rows]], minlength=count)
    fine = (coarse <= FEW * np.bincount(rows, minlength=count)) & (bounds < 1e290) & (step > 1e-290)
    return rounders, exact, exact | fine
