from typing import Any

import numpy as np
from numpy.typing import NDArray

def depths(
    operands: NDArray[np.int32], rows: NDArray[np.int32], columns: NDArray[np.int32], roots: Any
) -> NDArray[np.int32]: ...
def first_of_equals(keys: NDArray[np.int64]) -> NDArray[np.int32]: ...
def inherit(
    operands: NDArray[np.int32],
    rows: NDArray[np.int32],
    columns: NDArray[np.int32],
    since: int,
    first: NDArray[np.int32],
    second: NDArray[np.int32],
    marks: NDArray[np.uint8],
) -> None: ...
def satisfiable(
    users: NDArray[np.int32], read: NDArray[np.int32], needs: NDArray[np.int32]
) -> NDArray[np.bool_]: ...
