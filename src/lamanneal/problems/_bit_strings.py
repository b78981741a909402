"""The paper's problems on bit strings. Each cost depends only on the number of ones."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lamanneal._annealable import NativeProblem
from lamanneal._native.kernel import Kernel
from lamanneal._util import checks


@dataclass(frozen=True)
class OnesCount(NativeProblem):
    n: int = 256

    def __post_init__(self) -> None:
        n = checks.whole_number(self.n, "n", high=checks.MOST_VARIABLES)
        object.__setattr__(self, "n", n)

    @abstractmethod
    def _costs(self, ones: NDArray[np.float64]) -> NDArray[np.float64]: ...

    def _create_kernel(self) -> Kernel:
        return Kernel("ones_count", costs=self._costs(np.arange(self.n + 1.0)))

    def _default_iterations(self) -> int:
        return max(400 * self.n, 100_000)

    def _has_moves(self) -> bool:
        return self.n > 0

    def _encode(self, x: Any, name: str) -> Any:
        return checks.two_valued(x, self.n, name)

    def _decode(self, x: Any) -> Any:
        return x.astype(np.int64)


@dataclass(frozen=True)
class OneMax(OnesCount):
    """`scale` times the number of zeros among n bits."""

    scale: float = 1

    def __post_init__(self) -> None:
        super().__post_init__()
        checks.real_number(checks.positive_number(self.scale, "scale") * self.n, "scale * n")

    def _costs(self, ones: NDArray[np.float64]) -> NDArray[np.float64]:
        return float(self.scale) * (self.n - ones)


@dataclass(frozen=True)
class TwoMax(OnesCount):
    """Ackley's TwoMax: cost 0 at all ones, and a local minimum of 2 n at all zeros."""

    def _costs(self, ones: NDArray[np.float64]) -> NDArray[np.float64]:
        return 10 * self.n - np.abs(18 * ones - 8 * self.n)


@dataclass(frozen=True)
class Trap(OnesCount):
    """Ackley's Trap: cost 0 at all ones, but most of the slope leads to 2 n at all zeros."""

    def _costs(self, ones: NDArray[np.float64]) -> NDArray[np.float64]:
        n, ridge = self.n, 3 * self.n // 4
        towards_zeros = 8 * n * (ridge - ones) / max(ridge, 1)
        towards_ones = 10 * n * (ones - ridge) / max(n - ridge, 1)
        return 10 * n - np.where(ones <= ridge, towards_zeros, towards_ones)
