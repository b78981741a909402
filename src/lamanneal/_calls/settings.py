"""The checked arguments that shape a call's runs. Workers get a copy."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from lamanneal import _checks
from lamanneal._annealable import Annealable, Start
from lamanneal._incremental import IncrementalAdapter, IncrementalProblem
from lamanneal._schedules import Schedule
from lamanneal._seeds import Seed, resolve_seed

if TYPE_CHECKING:
    from lamanneal._calls.active import ActiveRun

MOST_SAMPLES = MOST_RUNS = 10_000_000


@dataclass(slots=True)
class Settings:
    problem: Annealable
    runner: "type[ActiveRun]"
    iterations: int | None  # None fits the schedule into the time; with restarts, their total
    seconds: float
    schedule: Schedule
    seed: int
    seed_given: bool
    start: Start
    target_cost: float
    runs: int
    trace: int
    check: bool
    # What the caller wants to hear between slices.
    snapshots: bool = False
    saves: bool = False
    allow_pickle: bool = False


def check_settings(
    problem: Annealable | IncrementalProblem[Any, Any],
    runner: "type[ActiveRun]",
    *,
    iterations: int | None,
    time_limit: float | None,
    schedule: Schedule | None,
    seed: Seed,
    start: Any,
    target_cost: float | None,
    runs: int,
    restarting: bool,
    trace: int,
    check: bool,
) -> Settings:
    if not isinstance(problem, Annealable):
        if not isinstance(problem, IncrementalProblem):
            hint = "; wrap a function as Problem(cost, space)" if callable(problem) else ""
            raise TypeError(f"problem must be a lamanneal problem, not {problem!r:.60}{hint}")
        problem = IncrementalAdapter(problem)
    seconds = math.inf
    if time_limit is not None:
        seconds = _checks.real_number(time_limit, "time_limit")
        if seconds < 0:
            raise ValueError(f"time_limit must not be negative, but is {time_limit}")
    if iterations is not None:
        iterations = _checks.whole_number(iterations, "iterations")
    elif time_limit is None and not restarting:
        iterations = problem._default_iterations()
    if schedule is None:
        schedule = problem._default_schedule()
    elif not isinstance(schedule, Schedule):
        raise TypeError(f"schedule must be one such as SelfTuningLam(), not {schedule!r:.60}")
    target = -math.inf
    if target_cost is not None:
        target = _checks.real_number(target_cost, "target_cost", infinite=True)
    return Settings(
        problem=problem,
        runner=runner,
        iterations=iterations,
        seconds=seconds,
        schedule=schedule,
        start=() if start is None else (problem._encode(start, "start"),),
        target_cost=target,
        runs=_checks.whole_number(runs, "runs", 1, MOST_RUNS),
        trace=_checks.whole_number(trace, "trace", high=MOST_SAMPLES),
        check=bool(check),
        seed=resolve_seed(seed),
        seed_given=seed is not None,
    )
