from typing import Any

from lamanneal._native.kernel import Kernel

def capsule_address(capsule: object) -> int | None: ...

class ForeignKernel(Kernel):
    def __init__(self, address: int, library: object, arguments: dict[str, Any]) -> None: ...
    @property
    def x_length(self) -> int: ...
