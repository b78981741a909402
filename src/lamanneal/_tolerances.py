"""How far a comparison of reals may be off and still hold."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

# Shares of the size of what is compared. A search has to land on an equality, so that gets more.
OF_AN_INEQUALITY, OF_AN_EQUALITY = 1e-11, 1e-9
# A size may be far too large, being only a bound. So no tolerance exceeds this, unless rounding
# alone can make that much of the smaller side.
WIDEST, ROUNDING = 1e-6, 1e-13
# A gap beyond this is no distance that a search could follow.
WIDEST_GAP = 1e100


def tolerances(size: Any, smaller_side: Any, is_equality: Any) -> NDArray[np.float64]:
    widest = np.maximum(WIDEST, ROUNDING * np.where(np.isfinite(smaller_side), smaller_side, 0))
    return np.asarray(
        np.minimum(size * np.where(is_equality, OF_AN_EQUALITY, OF_AN_INEQUALITY), widest)
    )
