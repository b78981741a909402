"""What a call returns, and what a callback sees on the way."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lamanneal._schedules import Schedule, Tuning


@dataclass(frozen=True, eq=False, repr=False)
class Trace:
    """Evenly spaced samples of a run, each taken just after the iteration that it names."""

    iteration: NDArray[np.int64]
    accepted: NDArray[np.bool_]
    acceptance_rate: NDArray[np.float64]
    target_rate: NDArray[np.float64]
    temperature: NDArray[np.float64]
    cost: NDArray[np.float64]
    best_cost: NDArray[np.float64]

    def __repr__(self) -> str:
        return f"Trace({len(self.iteration)} samples)"


@dataclass(frozen=True, eq=False)
class RunResult:
    """The best state of one run."""

    x: Any = field(repr=False)
    cost: float
    iterations: int
    stop_reason: str
    tuning: Tuning | None = field(repr=False)
    trace: Trace | None = field(repr=False)


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """A call's outcome. `x`, `cost`, `stop_reason`, `tuning` and `trace` are the best run's."""

    x: Any
    cost: float
    stop_reason: str
    tuning: Tuning | None
    trace: Trace | None
    iterations: int
    elapsed: float
    seed: int
    schedule: Schedule
    runs: tuple[RunResult, ...]

    def __repr__(self) -> str:
        return (
            f"Result(cost={self.cost!r}, stop_reason={self.stop_reason!r}, "
            f"iterations={self.iterations}, elapsed={self.elapsed:.3g}, seed={self.seed})"
        )


@dataclass(frozen=True, eq=False)
class Snapshot:
    """A call in progress. `x` and `cost` are its best so far: None and inf before a finite one."""

    x: Any = field(repr=False)
    cost: float
    iterations: int
    elapsed: float
    fraction: float
    current_cost: float
    temperature: float
    acceptance_rate: float
    target_rate: float
