"""The progress bar."""

import math


class ProgressBar:
    def __init__(self) -> None:
        from tqdm.auto import tqdm  # slow to import

        class Bar(tqdm):  # type: ignore[type-arg]
            monitor_interval = 0  # no thread may outlive the call

        layout = "{percentage:3.0f}%|{bar}| {elapsed}<{remaining}{postfix}"
        self._bar = Bar(total=1.0, bar_format=layout, miniters=0)

    def show(self, fraction: float, best_cost: float, last: bool) -> None:
        if math.isfinite(best_cost):
            self._bar.set_postfix_str(f"best cost {best_cost:.10g}", refresh=False)
        self._bar.update(min(fraction, 1.0) - self._bar.n)
        if last:
            self._bar.close()
