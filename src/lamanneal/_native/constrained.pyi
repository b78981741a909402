from collections.abc import Callable
from typing import Any

from lamanneal._native.kernel import Kernel

class ConstrainedObjective(Kernel):
    def __init__(
        self, space: Kernel, measure: Callable[[Any, bool], Any], tolerances: Any, is_equality: Any
    ) -> None: ...
