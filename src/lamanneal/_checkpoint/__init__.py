"""Checkpoints. docs/checkpoints.md describes the format."""

import os
from dataclasses import KW_ONLY, dataclass
from typing import TypeAlias

from lamanneal import _checks


@dataclass(frozen=True)
class Checkpoint:
    """A path for `checkpoint=`, with options.

    `allow_pickle` lets states that are not plain data be saved with pickle. Loading such a file
    runs code from it, so allow it only for files that you trust. `interval` is the least number of
    seconds between saves; they grow rarer by themselves if they would cost 1% of the time.
    """

    path: str | os.PathLike[str]
    _: KW_ONLY
    allow_pickle: bool = False
    interval: float = 1.0

    def __post_init__(self) -> None:
        if not isinstance(self.path, (str, os.PathLike)):
            raise TypeError(f"a checkpoint must be a path, not {self.path!r:.60}")
        if not isinstance(self.allow_pickle, bool):
            raise TypeError(f"allow_pickle must be True or False, not {self.allow_pickle!r:.60}")
        if _checks.real_number(self.interval, "interval") < 0:
            raise ValueError(f"interval must not be negative, but is {self.interval}")


CheckpointLike: TypeAlias = str | os.PathLike[str] | Checkpoint | None
