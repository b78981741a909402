"""How often to save."""

from dataclasses import dataclass

from lamanneal._util.clock import perf_counter


@dataclass(slots=True)
class SaveRate:
    interval: float
    work_per_save: float  # the next save waits at least this many times as long as one takes
    _due_at: float = 0.0
    _took: float = 0.0

    def due(self) -> bool:
        return perf_counter() >= self._due_at

    def saved(self, begun: float) -> None:
        """The quicker of the last two saves counts, so that one slow save delays no other."""
        now = perf_counter()
        usual, self._took = min(self._took, now - begun), now - begun
        self._due_at = now + max(self.interval, self.work_per_save * usual)
