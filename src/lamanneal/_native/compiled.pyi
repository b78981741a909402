from typing import Any

from lamanneal._native.kernel import Kernel

class CompiledObjective(Kernel):
    def __init__(
        self, space: str, capsule: object, form: int, keep: object, /, **arguments: Any
    ) -> None: ...
