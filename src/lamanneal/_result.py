"""What a call returns, and what a callback sees on the way."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lamanneal._schedules import Schedule, Tuning

# As in csrc/penalties/rank.h.
LARGEST_OBJECTIVE, RANK_A_VIOLATION = 1e150, 1e200


def rank_of(cost: float, violation: float) -> float:
    """One number by which any feasible state beats any other."""
    if not violation or cost == math.inf:
        return cost
    return RANK_A_VIOLATION * min(max(violation, 1e-40), 1e100)


class _Judged:
    cost: float
    violations: dict[str, float]

    @property
    def feasible(self) -> bool:
        """Whether `x` meets every constraint."""
        return not self.violations and self.cost != math.inf

    @property
    def _rank(self) -> float:
        return rank_of(self.cost, sum(self.violations.values()))

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        vars(self).setdefault("violations", {})  # older pickles have none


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
    # Under constraints: the summed violations of the present state, and of the best one.
    violation: NDArray[np.float64] | None = None
    best_violation: NDArray[np.float64] | None = None

    def __repr__(self) -> str:
        return f"Trace({len(self.iteration)} samples)"


@dataclass(frozen=True, eq=False)
class RunResult(_Judged):
    """The best state of one run."""

    x: Any = field(repr=False)
    cost: float
    iterations: int
    stop_reason: str
    tuning: Tuning | None = field(repr=False)
    trace: Trace | None = field(repr=False)
    violations: dict[str, float] = field(default_factory=dict)


@dataclass(frozen=True, eq=False, repr=False)
class Result(_Judged):
    """A call's outcome. What a run has too is the best run's; only `iterations` is a sum."""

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
    violations: dict[str, float] = field(default_factory=dict)

    def __repr__(self) -> str:
        broken = "" if self.feasible else f"feasible=False, violations={self.violations!r:.200}, "
        return (
            f"Result(cost={self.cost!r}, {broken}stop_reason={self.stop_reason!r}, "
            f"iterations={self.iterations}, elapsed={self.elapsed:.3g}, seed={self.seed})"
        )


@dataclass(frozen=True, eq=False)
class Snapshot(_Judged):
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
    violations: dict[str, float] = field(default_factory=dict)
