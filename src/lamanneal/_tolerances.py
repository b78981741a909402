"""How far a comparison of reals may be off and still hold."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

# Shares of the size of what is compared. A search has to land on an equality, so that gets more.
OF_AN_INEQUALITY, OF_AN_EQUALITY = 1e-11, 1e-9
# A size may be far too large, being only a bound. So no tolerance exceeds this, but an equality
# gets a few units in the last place of its sides, since no number may lie nearer.
WIDEST, LAST_PLACES = 1e-6, 1e-15
# A model's search uses this share of a tolerance, and leaves the rest for its own rounding.
SEARCH_SHARE = 0.9
# Reals that are equal miss `<` by this share of their size, or else no weight would part them.
STRICT_MISS, LEAST_MISS = 1e-3, 1e-30
# A residual beyond this is no distance that a search could follow.
WIDEST_RESIDUAL = 1e100


def tolerances(size: Any, smaller_side: Any, is_equality: Any) -> NDArray[np.float64]:
    """`size` is what either side can reach, and `smaller_side` what both have at least."""
    known = np.where(np.isfinite(smaller_side) & is_equality, smaller_side, 0)
    widest = np.maximum(WIDEST, LAST_PLACES * known)
    return np.asarray(
        np.minimum(size * np.where(is_equality, OF_AN_EQUALITY, OF_AN_INEQUALITY), widest)
    )


def strict_misses(size: Any) -> NDArray[np.float64]:
    """The least by which reals miss a strict inequality."""
    return np.asarray(np.maximum(STRICT_MISS * np.minimum(size, 1), LEAST_MISS))
