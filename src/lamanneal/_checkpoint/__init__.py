"""Checkpoints. docs/maintainers/checkpoint-format.md describes the format."""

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

    A call saves at its start, at intervals, and when it ends for any reason. Ctrl-C or an error
    inside your own function leaves that run at its last whole save. Each save goes to
    `PATH.lamanneal-tmp`, is flushed to the disk, and then replaces `PATH`. If a save fails, you get
    one warning; the last checkpoint stays, and the run and the attempts go on.

    | The call has | A resumed call |
    | --- | --- |
    | `iterations` | gives the result of a call never stopped, bit for bit |
    | `iterations` and `time_limit` | does the same in the end; each call gets the whole limit |
    | `time_limit` alone | gets the time that was left, and is not repeatable |
    | `restarts` | repeats each run; `time_limit` is for each call |

    `workers`, `callback` and `progress` may change between calls, and `result.elapsed` is the last
    call's. Repeating bit for bit needs:

    - the same build on the same platform, and for `minimize` the same scipy;
    - functions that draw only from their `rng`, and keep all that changes in the state;
    - no reliance on the order of a `set` in a state, nor on its arrays being views of each other.

    A later release opens every checkpoint. Finished runs come back unchanged, and the others go on
    from their stored states, perhaps by another path.

    A file that does not fit raises a `ValueError` before any annealing, and is left untouched: one
    that is cut short, corrupt or from a newer release, or from another problem or other settings.

    Limits:

    - Code is known only by the costs of up to three stored states. A change to the moves alone goes
      unnoticed, as does one to a noisy cost, or to a `start` that needs pickle.
    - The checksum detects damage, not forgery.
    - One call at a time may use a path. Nothing locks it.
    - Every save writes all finished runs with their traces, so saves grow rarer as those pile up.
    - `minimize` resumes its polish by running it again on stored costs, 16 bytes a call. Your
      function is not called for those, but a `time_limit` must leave time to get past them.

    Attributes:
        path: The file.
        allow_pickle: Lets states that are not plain data be saved. Loading such a file runs code
            from it, so allow it only for files that you trust. Plain data is `None`, `bool`, `int`,
            `float`, `str`, `bytes`, numpy arrays and scalars of numbers or text, and lists, tuples,
            dicts and sets of these, with no subclass and no mutable object held twice.
        interval: Seconds between saves. A kill loses at most a quarter more than that, and one
            save. If it is not given, saves grow rarer where they would take 1% of the time.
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
