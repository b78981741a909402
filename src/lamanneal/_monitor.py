"""What happens between the slices of a run: the progress bar and the callback."""

from collections.abc import Callable
from time import perf_counter

from lamanneal import _checks
from lamanneal._active import ActiveRun
from lamanneal._progress import ProgressBar
from lamanneal._result import Snapshot
from lamanneal._settings import Settings

SLICE_SECONDS = 0.02
CALLBACK_SECONDS = 0.1
CALLBACKS_AT_LEAST = 20


class Monitor:
    def __init__(
        self,
        settings: Settings,
        callback: Callable[[Snapshot], object] | None,
        progress: bool,
        begun: float,
    ) -> None:
        self.slice_seconds, self.slice_iterations = SLICE_SECONDS, _checks.MOST_ITERATIONS
        if callback is not None:
            _checks.function(callback, "callback")
            self.slice_seconds = min(SLICE_SECONDS, settings.seconds / CALLBACKS_AT_LEAST)
            if settings.iterations:
                self.slice_iterations = max(settings.iterations // CALLBACKS_AT_LEAST, 1)
        self._callback = callback
        self._begun = self._called_at = begun
        self._called_fraction = 0.0
        self._bar = ProgressBar() if progress else None

    def show(self, active: ActiveRun) -> None:
        if self._bar:
            self._bar.show(active.fraction, active.best_cost)

    def stop_reason(self, active: ActiveRun) -> str | None:
        if self._callback is None:
            return None
        now, fraction = perf_counter(), active.fraction
        if (
            now - self._called_at < CALLBACK_SECONDS
            and fraction - self._called_fraction < 0.9 / CALLBACKS_AT_LEAST
        ):
            return None
        stop = self._callback(active.snapshot(now - self._begun))
        self._called_at, self._called_fraction = perf_counter(), fraction
        return "callback" if stop else None

    def close(self) -> None:
        if self._bar:
            self._bar.close()
