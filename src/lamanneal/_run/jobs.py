"""A call's settings, its division into jobs, and what is known of a job.

A job is one run, or several side by side in vector lanes. The division never depends on the
workers, so neither does the result.
"""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence, Sized
from dataclasses import dataclass
from itertools import takewhile, tee
from typing import NamedTuple, Self

from lamanneal._annealable import Annealable, Start
from lamanneal._native.engine import LANES
from lamanneal._result import RunResult, Snapshot
from lamanneal._schedules import Schedule, UphillLam
from lamanneal._util import checks
from lamanneal._util.pacing import SaveRate


@dataclass(slots=True)
class Settings:
    """The checked arguments that shape a call's runs. Workers get a copy."""

    problem: Annealable
    iterations: int | None  # None fits the schedule into the time; with restarts, their total
    schedule: Schedule
    seed: int
    seconds: float = math.inf
    start: Start = ()
    target_cost: float = -math.inf
    runs: int = 1
    trace: int = 0
    check: bool = False
    # What was left to us, and so is taken from a checkpoint if there is one.
    default_seed: bool = False
    default_budget: bool = False
    runs_in_lanes: int = 0
    lanes: int = LANES
    walks: int = 1  # of each run, on as many threads
    # What the caller wants to hear between slices.
    snapshots: bool = False
    saves: SaveRate | None = None
    allow_pickle: bool = False

    def may_spread(self) -> bool:
        """Whether a run may be several walks: the clock decides its result anyway, and no code of
        the user's would be called from other threads."""
        is_native = not (self.problem._calls_python() or self.problem._calls_compiled())
        return is_native and self.iterations is None and self.problem._has_moves()

    def may_use_lanes(self) -> bool:
        return not self.check and isinstance(self.schedule, UphillLam)


class Job(NamedTuple):
    runs: range  # each number is also that run's random stream
    iterations: int | None
    in_lanes: bool = False

    @property
    def key(self) -> int:
        return self.runs.start


class Task(NamedTuple):
    """A job as it is handed out: with its share of the time, and all that the call has left."""

    job: Job
    seconds: float = math.inf
    most_seconds: float = math.inf
    saved: str | None = None

    def after(self, wait: float) -> Self:
        return self._replace(seconds=self.seconds - wait, most_seconds=self.most_seconds - wait)


@dataclass(slots=True)
class Report:
    """All that is known of a job: between two slices, at its end, or from a checkpoint."""

    job: Job
    fraction: float = 0.0
    iterations: int = 0  # of all the job's runs
    best_cost: float = math.inf
    snapshot: Snapshot | None = None
    saved: str | None = None
    cost_seconds: float = 0.0  # about how long a whole cost takes
    results: Sequence[RunResult] = ()  # once it has stopped
    finished: bool = False  # or else a later call may take the job up again
    error: BaseException | None = None
    first_costs: Sequence[float] = ()  # of its runs' starts; a checkpoint does not hold them

    @property
    def best_rank(self) -> float:
        """Of the states that it holds."""
        known: Sequence[RunResult | Snapshot]
        known = self.results or ([self.snapshot] if self.snapshot else [])
        return min((each._rank for each in known), default=math.inf)

    def inherit(self, earlier: "Report | None") -> None:
        if earlier:
            self.snapshot = self.snapshot or earlier.snapshot
            self.saved = self.saved or earlier.saved


class Jobs:
    """With restarts, each length is run `runs` times, until the lengths add up to `iterations`."""

    def __init__(self, settings: Settings, restarts: Iterable[int] | None) -> None:
        if restarts is not None and not isinstance(restarts, Iterable):
            raise TypeError(
                f"restarts must be run lengths, such as doubling(1000), not {restarts!r:.60}"
            )
        self._settings, self._restarts = settings, restarts
        self._waiting = self._generate()
        self._taken_runs = 0
        self._last_length = math.inf  # lengths are numbered from 0
        self._finished_runs = Counter[int]()  # of each length that is under way
        self.restarting = restarts is not None
        lengths = math.inf if settings.iterations is None else settings.iterations
        if isinstance(restarts, Sized) and not isinstance(restarts, range):
            lengths = sum(length or 0 for length in self._lengths())
        self.restart_iterations = lengths * settings.runs  # inf if unknown

    @property
    def count_a_length(self) -> int:
        """How many jobs there are: in all, or with restarts for each length."""
        settings = self._settings
        return -(-settings.runs_in_lanes // settings.lanes) + settings.runs - settings.runs_in_lanes

    def _lengths(self) -> Iterator[int | None]:
        left = self._settings.iterations
        if self._restarts is None or not self._settings.problem._has_moves():
            yield left if self._restarts is None else 0
            return
        empty = True
        for given in self._restarts:
            length, empty = checks.whole_number(given, "a run length in restarts", low=1), False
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
        if self._taken_runs >= (self._last_length + 1) * self._settings.runs:
            return None
        job = next(self._waiting, None)
        self._taken_runs += len(job.runs) if job else 0
        return job

    def _length_number(self, job: Job) -> int:
        return job.key // self._settings.runs

    def end_with_the_length_of(self, job: Job) -> None:
        self._last_length = min(self._last_length, self._length_number(job))

    def finish(self, job: Job) -> bool:
        """Returns whether all runs are now done of a length that was made the last."""
        number = self._length_number(job)
        self._finished_runs[number] += len(job.runs)
        if self._finished_runs[number] < self._settings.runs:
            return False
        del self._finished_runs[number]
        return number == self._last_length

    def _generate(self) -> Iterator[Job]:
        settings, first = self._settings, 0
        for length in self._lengths():
            after_lanes = first + settings.runs_in_lanes
            for run in range(first, after_lanes, settings.lanes):
                yield Job(range(run, min(run + settings.lanes, after_lanes)), length, True)
            for run in range(after_lanes, first + settings.runs):
                yield Job(range(run, run + 1), length)
            first += settings.runs
