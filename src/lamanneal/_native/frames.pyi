from collections.abc import Callable
from types import FrameType
from typing import Generic, TypeVar

_Description = TypeVar("_Description")

class FrameFinder(Generic[_Description]):
    def __init__(self, describe: Callable[[FrameType], _Description | None]) -> None: ...
    def __call__(self) -> _Description | None: ...
