from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from lamanneal._native.kernel import Kernel

class Profile:
    visits: NDArray[np.uint64]
    activity: int
    def __init__(self, kernel: Kernel, block_ops: Iterable[int]) -> None: ...
