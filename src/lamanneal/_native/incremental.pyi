from collections.abc import Callable
from random import Random

from lamanneal._native.objects import ObjectKernel

class IncrementalKernel(ObjectKernel):
    def __init__(
        self,
        problem: object,
        draw: Callable[[], object],
        style: object,
        rng: Random,
        page_moves: int,
    ) -> None: ...
