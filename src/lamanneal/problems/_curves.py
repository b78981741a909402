"""The paper's functions of one variable. A state is an array of length 1; a number also serves."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from lamanneal._annealable import NativeProblem
from lamanneal._native.kernel import Kernel
from lamanneal._util import checks


@dataclass(frozen=True)
class Curve(NativeProblem):
    _low: ClassVar[float]
    _high: ClassVar[float]

    scale: float = 1

    def __post_init__(self) -> None:
        if checks.positive_number(self.scale, "scale") > 1e300:
            raise ValueError(f"scale must be at most 1e300, not {self.scale}")

    def _arguments(self) -> dict[str, float]:
        return {"scale": float(self.scale), "low": self._low, "high": self._high}

    def _default_iterations(self) -> int:
        return 1_000_000

    def _encode(self, x: Any, name: str) -> Any:
        point = checks.vector(np.atleast_1d(checks.numeric_array(x, name)), 1, name)
        checks.within(point, self._low, self._high, name)
        return point


@dataclass(frozen=True)
class Forrester(Curve):
    """`scale` times `f = (6x - 2)² sin(12x - 4)` on [0, 1]. A state is an array of one number.

    With `low_fidelity`, the function is `0.5 f + 10 (x - 0.5) + 5`.
    """

    _low, _high = 0.0, 1.0

    low_fidelity: bool = False

    def _create_kernel(self) -> Kernel:
        return Kernel("forrester", low_fidelity=bool(self.low_fidelity), **self._arguments())


@dataclass(frozen=True)
class GramacyLee(Curve):
    """`scale` times `sin(10 pi x) / (2x) + (x - 1)⁴` on [0.5, 2.5]."""

    _low, _high = 0.5, 2.5

    def _create_kernel(self) -> Kernel:
        return Kernel("gramacy_lee", **self._arguments())
