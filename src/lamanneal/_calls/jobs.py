"""Divides a call into jobs: one run each, or several side by side in vector lanes.

The division never depends on the workers, so neither does the result.
"""

import math
from collections.abc import Iterable, Iterator, Sized
from itertools import takewhile, tee
from typing import NamedTuple

from lamanneal import _checks
from lamanneal._calls.settings import Settings
from lamanneal._native.lanes import WIDTH
from lamanneal._schedules import UphillLam


class Job(NamedTuple):
    runs: range  # each number is also that run's random stream
    iterations: int | None
    in_lanes: bool

    @property
    def key(self) -> int:
        return self.runs.start


def _runs_in_lanes(settings: Settings) -> int:
    if settings.runs == 1 or settings.check or not isinstance(settings.schedule, UphillLam):
        return 0
    suits, rest = settings.problem._suits_lanes, settings.runs % WIDTH
    if not suits(min(settings.runs, WIDTH)):
        return 0
    return settings.runs if suits(rest) else settings.runs - rest


class Jobs:
    """With restarts, each length is run `runs` times, until the lengths add up to `iterations`."""

    def __init__(self, settings: Settings, restarts: Iterable[int] | None) -> None:
        if restarts is not None and not isinstance(restarts, Iterable):
            raise TypeError(
                f"restarts must be run lengths, such as doubling(1000), not {restarts!r:.60}"
            )
        self._settings, self._restarts = settings, restarts
        self._in_lanes = _runs_in_lanes(settings)
        self._waiting = self._generate()
        self.restarting = restarts is not None
        self.each_length = -(-self._in_lanes // WIDTH) + settings.runs - self._in_lanes
        lengths = math.inf if settings.iterations is None else settings.iterations
        if isinstance(restarts, Sized) and not isinstance(restarts, range):
            lengths = sum(length or 0 for length in self._lengths())
        self.all_iterations = lengths * settings.runs  # inf if unknown

    def _lengths(self) -> Iterator[int | None]:
        left = self._settings.iterations
        if self._restarts is None or not self._settings.problem._has_moves():
            yield left if self._restarts is None else 0
            return
        empty = True
        for given in self._restarts:
            length, empty = _checks.whole_number(given, "a run length in restarts", low=1), False
            if left is not None and length >= left:
                yield left
                return
            yield length
            left = left and left - length
        if empty:
            raise ValueError("restarts gave no run length")

    def includes(self, jobs: list[Job]) -> bool:
        """Looks ahead, without using up restarts that can be gone through only once."""
        self._waiting, ahead = tee(self._waiting)
        last = max((job.key for job in jobs), default=-1)
        return set(jobs) <= set(takewhile(lambda job: job.key <= last, ahead))

    def take(self) -> Job | None:
        return next(self._waiting, None)

    def _generate(self) -> Iterator[Job]:
        runs, first = self._settings.runs, 0
        for length in self._lengths():
            after_lanes = first + self._in_lanes
            for run in range(first, after_lanes, WIDTH):
                yield Job(range(run, min(run + WIDTH, after_lanes)), length, True)
            for run in range(after_lanes, first + runs):
                yield Job(range(run, run + 1), length, False)
            first += runs
