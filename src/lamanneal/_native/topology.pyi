from typing import Any

import numpy as np
from numpy.typing import NDArray

def depths(
    operands: NDArray[np.int32], rows: NDArray[np.int32], columns: NDArray[np.int32], roots: Any
) -> NDArray[np.int32]: ...
def first_of_equals(keys: NDArray[np.int64]) -> NDArray[np.int32]: ...
