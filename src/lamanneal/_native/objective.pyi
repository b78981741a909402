from collections.abc import Callable
from typing import Any

from lamanneal._native.kernel import Kernel

class PythonObjective(Kernel):
    def __init__(
        self, space: str, function: Callable[..., Any], extra: tuple[Any, ...], /, **arguments: Any
    ) -> None: ...
