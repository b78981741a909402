"""The progress bar."""

import math
from collections.abc import Callable
from typing import NamedTuple

from lamanneal._result import LARGEST_OBJECTIVE, RANK_A_VIOLATION


class Wording(NamedTuple):
    """The command passes this for `progress`, to show a cost as its file would."""

    name: str = "cost"
    value: Callable[[float], float] = float


class ProgressBar:
    def __init__(self, constrained: bool, wanted: object) -> None:
        from tqdm.auto import tqdm  # slow to import

        class Bar(tqdm):  # type: ignore[type-arg]
            monitor_interval = 0  # no thread may outlive the call

        self._constrained = constrained
        self._wording = wanted if isinstance(wanted, Wording) else Wording()
        layout = "{percentage:3.0f}%|{bar}| {elapsed}<{remaining}{postfix}"
        self._bar = Bar(total=1.0, bar_format=layout, miniters=0)

    def show(self, fraction: float, rank: float, last: bool) -> None:
        if math.isfinite(rank):
            name, value = self._wording
            text = f"best {name} {value(rank):.10g}" + ", feasible" * self._constrained
            if self._constrained and rank > LARGEST_OBJECTIVE:
                text = f"infeasible by {rank / RANK_A_VIOLATION:.6g}"
            self._bar.set_postfix_str(text, refresh=False)
        self._bar.update(min(fraction, 1.0) - self._bar.n)
        if last:
            self._bar.close()
