from collections.abc import Callable
from threading import RLock
from typing import Any

import numpy as np
from numpy.typing import NDArray

class Tape:
    count: int
    waiting: int
    rows: NDArray[np.float64]
    slips: dict[str, str]
    swallowed: tuple[Exception, str] | None
    lock: RLock
    size_when_collected: int
    lines: dict[Any, int]
    running_line: Callable[[], Any]
    def number_of(self, line: Any) -> int: ...
    def claim(self) -> bool: ...
    def expressions(self) -> list[Any]: ...

class Holder: ...

class Node(Holder):
    _node: int
    _range: tuple[float, float, bool]
    _is_ordinary: bool
    def __init__(
        self, graph: Tape, node: int, dtype: np.dtype[Any], low: float, high: float, whole: bool
    ) -> None: ...

def quick(op: int, *values: Any) -> Any: ...
def derived(
    position: Node, op: int, group: int, dtype: np.dtype[Any], low: float, high: float, whole: bool
) -> Any: ...
