"""Checks the arguments that `anneal` and `minimize` share."""

import math
import os
from concurrent.futures import Executor
from typing import Any, TypeAlias

from lamanneal._annealable import Annealable
from lamanneal._custom.incremental import IncrementalAdapter, IncrementalProblem
from lamanneal._run.jobs import Settings
from lamanneal._schedules import Schedule
from lamanneal._util import checks
from lamanneal._util.seeds import Seed, resolve_seed

Workers: TypeAlias = int | Executor
MOST_SAMPLES = MOST_RUNS = 10_000_000
MOST_WORKERS = 4096


def check_workers(workers: Workers) -> Workers:
    if type(workers) is not int and callable(getattr(workers, "submit", None)):
        if isinstance(workers, type):
            raise TypeError(
                f"workers must be an Executor, not its class: call {workers.__name__}()"
            )
        if any(kind.__name__ == "InterpreterPoolExecutor" for kind in type(workers).__mro__):
            raise TypeError(
                "workers cannot be an InterpreterPoolExecutor, since numpy does not load in a "
                "second interpreter: give a count, or a ProcessPoolExecutor"
            )
        if hasattr(workers, "get_executor"):
            raise TypeError("workers must be an Executor: pass client.get_executor()")
        return workers
    count = checks.whole_number(workers, "workers", -1, MOST_WORKERS)
    if count == 0:
        raise ValueError("workers must be a count, -1 for every core, or an Executor, not 0")
    return usable_cores() if count == -1 else count


def usable_cores() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


def _runs_in_lanes(settings: Settings) -> int:
    suits, rest = settings.problem._suits_lanes, settings.runs % settings.lanes
    if not settings.may_use_lanes() or not suits(min(settings.runs, settings.lanes)):
        return 0
    return settings.runs if suits(rest) else settings.runs - rest


def check_settings(
    problem: Annealable | IncrementalProblem[Any, Any],
    *,
    iterations: int | None,
    seed: Seed,
    start: Any,
    restarting: bool,
    time_limit: float | None = None,
    schedule: Schedule | None = None,
    target_cost: float | None = None,
    runs: int = 1,
    trace: int = 0,
    check: bool = False,
) -> Settings:
    if not isinstance(problem, Annealable):
        if not isinstance(problem, IncrementalProblem):
            hint = "; wrap a function as Problem(cost, space)" if callable(problem) else ""
            raise TypeError(f"problem must be a lamanneal problem, not {problem!r:.60}{hint}")
        problem = IncrementalAdapter(problem)
    seconds = math.inf
    if time_limit is not None:
        seconds = checks.real_number(time_limit, "time_limit")
        if seconds < 0:
            raise ValueError(f"time_limit must not be negative, but is {time_limit}")
    default_budget = iterations is None and time_limit is None and not restarting
    if iterations is not None:
        iterations = checks.whole_number(iterations, "iterations")
    elif default_budget:
        iterations = problem._default_iterations()
    if schedule is None:
        schedule = problem._default_schedule()
    elif not isinstance(schedule, Schedule):
        raise TypeError(f"schedule must be one such as SelfTuningLam(), not {schedule!r:.60}")
    target = -math.inf
    if target_cost is not None:
        target = checks.real_number(target_cost, "target_cost", infinite=True)
    settings = Settings(
        problem=problem,
        iterations=iterations,
        seconds=seconds,
        schedule=schedule,
        start=() if start is None else problem._encode_start(start),
        target_cost=target,
        runs=checks.whole_number(runs, "runs", 1, MOST_RUNS),
        trace=checks.whole_number(trace, "trace", high=MOST_SAMPLES),
        check=bool(check),
        seed=resolve_seed(seed),
        default_seed=seed is None,
        default_budget=default_budget,
    )
    settings.runs_in_lanes = _runs_in_lanes(settings)
    return settings
