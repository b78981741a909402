from typing import Any

import numpy as np
from numpy.typing import NDArray

from lamanneal._native.kernel import Kernel

class ModelKernel(Kernel):
    def __init__(self, structure: Any, /, **arguments: Any) -> None: ...
    def values(self, x: Any, nodes: Any) -> tuple[float, NDArray[np.float64]]: ...
    def slopes(self, x: Any) -> NDArray[np.float64]: ...
