"""Checkpoints. docs/checkpoints.md describes the format."""

import os
from dataclasses import KW_ONLY, dataclass
from typing import TypeAlias

from lamanneal._util import checks


class AutomaticInterval(float):
    """Tells the default interval from the same number given by the user."""


_ABOUT_A_SECOND = AutomaticInterval(1.0)


@dataclass(frozen=True)
class Checkpoint:
    """A path for `checkpoint=`, with options.

    `allow_pickle` lets states that are not plain data be saved with pickle. Loading such a file
    runs code from it, so allow it only for files that you trust. `interval` is the number of
    seconds between saves, which bounds what a kill loses. If it is not given, saves grow rarer by
    themselves where they would cost 1% of the time.
    """

    path: str | os.PathLike[str]
    _: KW_ONLY
    allow_pickle: bool = False
    interval: float = _ABOUT_A_SECOND

    def __post_init__(self) -> None:
        if not isinstance(self.path, (str, os.PathLike)):
            raise TypeError(f"a checkpoint must be a path, not {self.path!r:.60}")
        if not isinstance(self.allow_pickle, bool):
            raise TypeError(f"allow_pickle must be True or False, not {self.allow_pickle!r:.60}")
        if checks.real_number(self.interval, "interval") < 0:
            raise ValueError(f"interval must not be negative, but is {self.interval}")


CheckpointLike: TypeAlias = str | os.PathLike[str] | Checkpoint | None
