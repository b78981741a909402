"""The search, and its cooling if it is stopped.

A run is good only once it has cooled. So after Ctrl-C or SIGTERM the command cools its best
solution for a second, and then reports. A checkpoint keeps the state from before that.
"""

from __future__ import annotations

import os
import warnings
from argparse import Namespace
from contextlib import suppress
from dataclasses import dataclass, replace

import lamanneal as la
from lamanneal._checkpoint.store import seconds_spent
from lamanneal._cli import figure
from lamanneal._cli.arguments import SCHEDULES
from lamanneal._cli.console import CommandError, Status, stderr_is_terminal
from lamanneal._cli.interrupts import InterruptGuard
from lamanneal._files import Instance
from lamanneal._solve.progress import Wording

# A run that is stopped late needs only its last heat taken out. One that is stopped early does
# better to go down the whole curve quickly. So both are tried, for these seconds.
_COOLING = (la.UphillLam(refine=True), 0.25), (None, 0.75)


@dataclass(frozen=True)
class Outcome:
    result: la.Result
    status: Status
    resumed_after: float | None  # The seconds of earlier commands.


def search(instance: Instance, arguments: Namespace, guard: InterruptGuard) -> Outcome:
    with warnings.catch_warnings():  # They speak of a model, and the summary speaks of vans.
        warnings.filterwarnings("ignore", "no feasible state|compiling the model")
        return _search(instance, arguments, guard)


def _search(instance: Instance, arguments: Namespace, guard: InterruptGuard) -> Outcome:
    resumes = arguments.checkpoint is not None and os.path.exists(arguments.checkpoint)
    earlier = seconds_spent(arguments.checkpoint) if resumes else None
    wording = Wording(instance.objective, instance.value)
    try:
        result = la.anneal(
            instance.problem,
            arguments.iterations,
            time_limit=arguments.time_limit,
            schedule=SCHEDULES[arguments.schedule]() if arguments.schedule else None,
            seed=arguments.seed,
            runs=arguments.runs,
            workers=arguments.workers,
            checkpoint=arguments.checkpoint,
            # A checkpoint keeps the trace, so that a resumed command can add --plot.
            trace=figure.SAMPLES if arguments.plot or arguments.checkpoint else 0,
            progress=stderr_is_terminal() and wording,  # type: ignore[arg-type]
        )
    except KeyboardInterrupt as interrupt:
        best: la.Result | None = getattr(interrupt, "anneal_result", None)
        if best is None:
            raise
        guard.protect()
        # The best run itself may have finished earlier.
        return Outcome(
            replace(_cooled(instance, best), stop_reason="interrupted"), guard.status, earlier
        )
    except (ValueError, OSError) as error:
        raise CommandError(f"lamanneal: {error}") from None
    return Outcome(result, Status.DONE, earlier)


def _cooled(instance: Instance, best: la.Result) -> la.Result:
    """These calls know no checkpoint, which so keeps the state from before them."""
    with suppress(KeyboardInterrupt, MemoryError):
        for schedule, seconds in _COOLING:
            cool = la.anneal(
                instance.problem,
                time_limit=seconds,
                schedule=schedule,
                start=best.x,
                seed=best.seed,
            )
            iterations, elapsed = best.iterations + cool.iterations, best.elapsed + cool.elapsed
            best = replace(best, x=cool.x, cost=cool.cost, violations=cool.violations)
            best = replace(best, iterations=iterations, elapsed=elapsed)
    return best
