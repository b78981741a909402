"""What a call returns, and what a callback sees on the way."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lamanneal._schedules import Schedule, Tuning

# As in csrc/penalties/rank.h.
LARGEST_OBJECTIVE, RANK_A_VIOLATION = 1e150, 1e200
BITS_OF_A_VIOLATION = 41


def rank_of(cost: float, violation: float) -> float:
    """One number by which any feasible state beats any other."""
    if not violation or cost == math.inf:
        return cost
    share, exponent = math.frexp(min(max(violation, 1e-40), 1e100))
    rounded = math.floor(math.ldexp(share, BITS_OF_A_VIOLATION) + 0.5)
    return RANK_A_VIOLATION * math.ldexp(rounded, exponent - BITS_OF_A_VIOLATION)


class _Judged:
    cost: float
    violations: dict[str, float]

    @property
    def feasible(self) -> bool:
        """Whether `x` satisfies every constraint."""
        return not self.violations and self.cost != math.inf

    @property
    def _rank(self) -> float:
        return rank_of(self.cost, sum(self.violations.values()))

    @property
    def _standing(self) -> tuple[float, float]:
        """The lower the better. Among equally violating states, the cost decides."""
        return self._rank, self.cost

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        vars(self).setdefault("violations", {})  # older pickles have none


@dataclass(frozen=True, eq=False, repr=False)
class Trace:
    """Evenly spaced samples of a run, each taken just after the iteration that it names.

    Under a time limit alone they are evenly spaced in time. A run that stops early has fewer.
    Under `UphillLam` both rates are of uphill moves alone, while `accepted` covers every move.

    Attributes:
        iteration: The iterations done.
        accepted: Whether that iteration's move was accepted.
        acceptance_rate: The recent share of moves that were accepted.
        target_rate: The share that the schedule steers to; NaN if it has none.
        temperature: The temperature.
        cost: The present state's cost.
        best_cost: The best so far; `inf` until a state is feasible.
        violation: The present state's summed violations; `None` without constraints.
        best_violation: The same for the best state.
    """

    iteration: NDArray[np.int64]
    accepted: NDArray[np.bool_]
    acceptance_rate: NDArray[np.float64]
    target_rate: NDArray[np.float64]
    temperature: NDArray[np.float64]
    cost: NDArray[np.float64]
    best_cost: NDArray[np.float64]
    violation: NDArray[np.float64] | None = None
    best_violation: NDArray[np.float64] | None = None

    def __repr__(self) -> str:
        return f"Trace({len(self.iteration)} samples)"


@dataclass(frozen=True, eq=False)
class RunResult(_Judged):
    """One run of a call.

    It has `x`, `cost`, `feasible`, `violations`, `iterations`, `stop_reason`, `tuning` and `trace`,
    which mean what they do in a `Result`.
    """

    x: Any = field(repr=False)
    cost: float
    iterations: int
    stop_reason: str
    tuning: Tuning | None = field(repr=False)
    trace: Trace | None = field(repr=False)
    violations: dict[str, float] = field(default_factory=dict)


@dataclass(frozen=True, eq=False, repr=False)
class Result(_Judged):
    """What `anneal` and `minimize` return. It is frozen, and can be pickled.

    Printed, it says that more time is likely to help if several runs of like length end far apart:
    only some are feasible; or the middle one lags the best by 1% of the way from their starts to
    it; or none is feasible, and the middle one violates a quarter more than the best.

    | `stop_reason` | The best run |
    | --- | --- |
    | `"iterations"`, `"time_limit"` | used up that budget |
    | `"target_cost"` | saw a run reach the target, or satisfy a model with no objective |
    | `"callback"` | was stopped by the callback |
    | `"no_moves"` | had only one state to offer, such as a tour of three cities |
    | `"interrupted"`, `"error"` | was ended by Ctrl-C or an exception; only in `anneal_result` |

    Attributes:
        x: The best state of all runs. Any feasible state beats any infeasible one. Of those, the
            least violating is the best, and then the one of least cost.
        cost: `problem.cost(x)`: the objective alone, with its sign turned if it is maximised.
        violations: How far each constraint is broken, by name; empty if `x` is feasible.
        stop_reason: Why the best run ended.
        tuning: What the best run's `SelfTuningLam` learned, or `None`.
        trace: The best run's samples, if `trace` was given.
        iterations: The sum over all runs.
        elapsed: The call's seconds.
        seed: An int that repeats the call, also when none was given.
        schedule: The schedule that was used. The class of `minimize`'s default is private.
        runs: Every run that began, in order.
    """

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

    _are_far_apart = False  # no field, so that older pickles and `asdict` stay as they are

    def _note_far_apart(self) -> None:
        vars(self)["_are_far_apart"] = True

    def _advice(self) -> str:
        if not self._are_far_apart:
            return ""
        infeasible = sum(not run.feasible for run in self.runs)
        some = f"{infeasible:,} of {len(self.runs):,} runs ended infeasible"
        how = some if self.feasible and infeasible else "the runs ended far apart"
        return f"{how}, so more time is likely to help"

    def __repr__(self) -> str:
        advice = self._advice() and f"; {self._advice()}"
        broken = "" if self.feasible else f"feasible=False, violations={self.violations!r:.200}, "
        return (
            f"Result(cost={self.cost!r}, {broken}stop_reason={self.stop_reason!r}, "
            f"iterations={self.iterations}, elapsed={self.elapsed:.3g}, seed={self.seed}{advice})"
        )


@dataclass(frozen=True, eq=False)
class Snapshot(_Judged):
    """A call in progress, as a callback sees it.

    Attributes:
        x: The best state so far; `None` before any has a finite cost. Where a whole cost is slow,
            it is renewed less often, in at most 5% of the time.
        cost: Its cost, or `inf`.
        violations: Its violations, by name.
        iterations: The sum over all runs so far.
        elapsed: Seconds since the call began.
        fraction: How much of the call is done, from 0 to 1.
        current_cost: The present cost in the run that was heard from last.
        temperature: That run's temperature.
        acceptance_rate: Its recent share of accepted moves.
        target_rate: The share that its schedule steers to; NaN if it has none.
    """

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
