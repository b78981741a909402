from collections.abc import Callable
from typing import Generic, TypeVar

_Tuning = TypeVar("_Tuning")

class Stepper(Generic[_Tuning]):
    def __init__(
        self,
        spec: tuple[float, ...],
        iterations: int,
        seed: int,
        tuning_type: Callable[..., _Tuning],
    ) -> None: ...
    def accept(self, delta: float) -> bool: ...
    @property
    def temperature(self) -> float: ...
    @property
    def acceptance_rate(self) -> float: ...
    @property
    def target_rate(self) -> float: ...
    @property
    def tuning(self) -> _Tuning | None: ...
