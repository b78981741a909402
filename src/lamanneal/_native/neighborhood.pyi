from collections.abc import Callable
from random import Random
from typing import Any

from lamanneal._native.objects import ObjectKernel

class NeighborhoodKernel(ObjectKernel):
    def __init__(
        self,
        function: Callable[[Any], Any],
        neighbor: Callable[[Any, Random], Any],
        guard: object,
        rng: Random | None,
    ) -> None: ...

def checked_cost(value: Any) -> float: ...
