"""The checked arguments that shape a call's runs."""

import math
from dataclasses import dataclass
from typing import Any

from lamanneal import _checks
from lamanneal._annealable import Annealable, Start
from lamanneal._incremental import IncrementalAdapter, IncrementalProblem
from lamanneal._schedules import Schedule
from lamanneal._seeds import Seed, resolve_seed

MOST_SAMPLES = MOST_RUNS = 10_000_000


@dataclass(slots=True)
class Settings:
    problem: Annealable
    iterations: int | None  # None fits the schedule into the time
    seconds: float
    schedule: Schedule
    seed: int
    start: Start
    target_cost: float
    runs: int
    trace: int
    check: bool


def check_settings(
    problem: Annealable | IncrementalProblem[Any, Any],
    iterations: int | None,
    time_limit: float | None,
    schedule: Schedule | None,
    seed: Seed,
    start: Any,
    target_cost: float | None,
    runs: int,
    trace: int,
    check: bool,
) -> Settings:
    if isinstance(problem, IncrementalProblem):
        problem = IncrementalAdapter(problem)
    if not isinstance(problem, Annealable):
        hint = "; wrap a function as Problem(cost, space)" if callable(problem) else ""
        raise TypeError(f"problem must be a lamanneal problem, not {problem!r:.60}{hint}")
    seconds = math.inf
    if time_limit is not None:
        seconds = _checks.real_number(time_limit, "time_limit")
        if seconds < 0:
            raise ValueError(f"time_limit must not be negative, but is {time_limit}")
    if iterations is not None:
        iterations = _checks.whole_number(iterations, "iterations")
    elif time_limit is None:
        iterations = problem._default_iterations()
    if schedule is None:
        schedule = problem._default_schedule()
    elif not isinstance(schedule, Schedule):
        raise TypeError(
            f"schedule must be a schedule such as SelfTuningLam(), not {schedule!r:.60}"
        )
    target = -math.inf
    if target_cost is not None:
        target = _checks.real_number(target_cost, "target_cost", infinite=True)
    return Settings(
        problem=problem,
        runs=_checks.whole_number(runs, "runs", 1, MOST_RUNS),
        check=bool(check),
        iterations=iterations,
        seconds=seconds,
        schedule=schedule,
        trace=_checks.whole_number(trace, "trace", high=MOST_SAMPLES),
        start=() if start is None else (problem._encode(start, "start"),),
        seed=resolve_seed(seed),
        target_cost=target,
    )
