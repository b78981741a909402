"""Divides a call into jobs: one run each, or several side by side in vector lanes."""

from collections.abc import Iterator
from typing import NamedTuple

from lamanneal._native.lanes import WIDTH
from lamanneal._schedules import UphillLam
from lamanneal._settings import Settings


class Job(NamedTuple):
    runs: range  # each number is also that run's random stream
    iterations: int | None
    in_lanes: bool


def _runs_in_lanes(settings: Settings) -> int:
    if settings.runs == 1 or settings.check or not isinstance(settings.schedule, UphillLam):
        return 0
    suits, rest = settings.problem._suits_lanes, settings.runs % WIDTH
    if not suits(min(settings.runs, WIDTH)):
        return 0
    return settings.runs if suits(rest) else settings.runs - rest


class Jobs:
    def __init__(self, settings: Settings) -> None:
        self._settings, self._in_lanes = settings, _runs_in_lanes(settings)

    def __len__(self) -> int:
        return -(-self._in_lanes // WIDTH) + self._settings.runs - self._in_lanes

    def __iter__(self) -> Iterator[Job]:
        iterations = self._settings.iterations
        for first in range(0, self._in_lanes, WIDTH):
            yield Job(range(first, min(first + WIDTH, self._in_lanes)), iterations, True)
        for run in range(self._in_lanes, self._settings.runs):
            yield Job(range(run, run + 1), iterations, False)
