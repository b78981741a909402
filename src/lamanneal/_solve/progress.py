"""The progress bar."""

import math

from lamanneal._result import LARGEST_OBJECTIVE, RANK_A_VIOLATION


class ProgressBar:
    def __init__(self, constrained: bool) -> None:
        from tqdm.auto import tqdm  # slow to import

        class Bar(tqdm):  # type: ignore[type-arg]
            monitor_interval = 0  # no thread may outlive the call

        self._constrained = constrained
        layout = "{percentage:3.0f}%|{bar}| {elapsed}<{remaining}{postfix}"
        self._bar = Bar(total=1.0, bar_format=layout, miniters=0)

    def show(self, fraction: float, rank: float, last: bool) -> None:
        if math.isfinite(rank):
            text = f"best cost {rank:.10g}" + ", feasible" * self._constrained
            if self._constrained and rank > LARGEST_OBJECTIVE:
                text = f"infeasible by {rank / RANK_A_VIOLATION:.6g}"
            self._bar.set_postfix_str(text, refresh=False)
        self._bar.update(min(fraction, 1.0) - self._bar.n)
        if last:
            self._bar.close()
