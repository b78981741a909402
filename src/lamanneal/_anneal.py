"""`anneal`: checks the arguments, and looks after a run between its slices."""

import contextlib
import math
from collections.abc import Callable
from time import perf_counter
from typing import Any

from lamanneal import _checks
from lamanneal._annealable import Annealable
from lamanneal._native.run import Run
from lamanneal._progress import ProgressBar
from lamanneal._result import Result, RunResult, Snapshot, Trace, Tuning
from lamanneal._schedules import Schedule
from lamanneal._seeds import Seed, resolve_seed

MOST_SAMPLES = 10_000_000
SLICE_SECONDS = 0.02
CALLBACK_SECONDS = 0.1
CALLBACKS_AT_LEAST = 20


def anneal(
    problem: Annealable,
    iterations: int | None = None,
    *,
    time_limit: float | None = None,
    schedule: Schedule | None = None,
    seed: Seed = None,
    start: Any = None,
    target_cost: float | None = None,
    callback: Callable[[Snapshot], object] | None = None,
    trace: int = 0,
    progress: bool = False,
) -> Result:
    """Minimise `problem` by simulated annealing."""
    begun = perf_counter()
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
        raise TypeError(f"schedule must be a schedule such as SelfTuningLam(), not {schedule!r}")
    target = -math.inf
    if target_cost is not None:
        target = _checks.real_number(target_cost, "target_cost", infinite=True)
    if callback is not None:
        _checks.function(callback, "callback")
    trace = _checks.whole_number(trace, "trace", high=MOST_SAMPLES)
    seed = resolve_seed(seed)
    given = () if start is None else (problem._encode(start, "start"),)

    has_moves = problem._has_moves()
    kernel, first = problem._open(given, seed, 0)
    bar = ProgressBar() if progress else None
    left = seconds - (perf_counter() - begun)
    run = Run(
        kernel, schedule._recipe(), iterations if has_moves else 0, left, target, seed, 0, trace
    )

    def result(reason: str, salvage: bool) -> Result | None:
        best = run.best(salvage)
        if best is None:
            return None
        x, cost = problem._decode(best[0]), best[1]
        values, samples = run.tuning, run.trace
        tuning = None if values is None else Tuning(*values)
        traced = None
        if samples is not None:
            columns = {name: samples[name].copy() for name in samples.dtype.names or ()}
            traced = Trace(**columns | {"accepted": samples["accepted"] != 0})
        runs = (RunResult(x, cost, run.iterations, reason, tuning, traced),)
        elapsed = perf_counter() - begun
        return Result(
            x, cost, reason, tuning, traced, run.iterations, elapsed, seed, schedule, runs
        )

    count, slice_seconds = _checks.MOST_ITERATIONS, SLICE_SECONDS
    if callback:
        count = max((iterations or count) // CALLBACKS_AT_LEAST, 1)
        slice_seconds = min(slice_seconds, seconds / CALLBACKS_AT_LEAST)
    called_at, called_fraction = begun, 0.0
    try:
        reason = run.begin(first)
        while reason is None:
            reason = run.advance(slice_seconds, count)
            if bar:
                bar.show(run.fraction, run.best_cost)
            if (
                callback
                and reason is None
                and (
                    perf_counter() - called_at >= CALLBACK_SECONDS
                    or run.fraction - called_fraction >= 0.99 / CALLBACKS_AT_LEAST
                )
            ):
                x, cost = run.best(False) or (None, math.inf)
                x = problem._decode(x) if cost < math.inf else None
                elapsed = perf_counter() - begun
                if callback(
                    Snapshot(x, cost, run.iterations, elapsed, run.fraction, *run.reading())
                ):
                    reason = "callback"
                called_at, called_fraction = perf_counter(), run.fraction
        found = result(reason if has_moves else "no_moves", False)
    except BaseException as error:
        stopped = "interrupted" if isinstance(error, KeyboardInterrupt) else "error"
        with contextlib.suppress(AttributeError):
            error.anneal_result = result(stopped, True)  # type: ignore[attr-defined]
        raise
    finally:
        if bar:
            bar.close()
    if found is None:
        raise ValueError(f"no state had a finite cost, in {run.iterations} iterations")
    return found
