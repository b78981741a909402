"""``lamanneal solve``: read, anneal, write, report, plot."""

from __future__ import annotations

from argparse import Namespace
from dataclasses import fields, replace

import lamanneal as la
from lamanneal._cli import figure, report
from lamanneal._cli.arguments import SCHEDULES
from lamanneal._cli.console import (
    CommandError,
    Status,
    cause_of,
    complain,
    show,
    stderr_is_terminal,
)
from lamanneal._cli.interrupts import InterruptGuard
from lamanneal._cli.output import check_output, write_output
from lamanneal._files import FileError, Instance, Options, load


def solve(arguments: Namespace) -> Status:
    if arguments.output is not None:
        check_output(arguments.output, arguments.file, "solution")
    if arguments.plot is not None:
        figure.check_figure(arguments.plot, arguments.file, arguments.output)
    instance = _load(arguments)
    with InterruptGuard() as guard:
        result, status = _anneal(instance, arguments)
        guard.protect()
        try:
            delivered = _deliver(instance, result, arguments)
        except (BrokenPipeError, CommandError):
            _plot(instance, result, arguments)
            raise
        # Last, because it is slow and must not put the result at risk.
        plotted = _plot(instance, result, arguments)
    return status if delivered and plotted else Status.FAILED


def _load(arguments: Namespace) -> Instance:
    options = Options(**{field.name: getattr(arguments, field.name) for field in fields(Options)})
    try:
        return load(arguments.file, arguments.format, options)
    except FileError as error:
        raise CommandError(str(error)) from None
    except OSError as error:
        raise CommandError(f"{arguments.file}: cannot read: {cause_of(error)}") from None


def _anneal(instance: Instance, arguments: Namespace) -> tuple[la.Result, Status]:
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
            progress=stderr_is_terminal(),
        )
    except KeyboardInterrupt as interrupt:
        best: la.Result | None = getattr(interrupt, "anneal_result", None)
        if best is None:
            raise
        # The best run itself may have finished earlier.
        return replace(best, stop_reason="interrupted"), Status.INTERRUPTED
    except (ValueError, OSError) as error:
        raise CommandError(f"lamanneal: {error}") from None
    return result, Status.DONE


def _deliver(instance: Instance, result: la.Result, arguments: Namespace) -> bool:
    """Write the file before printing, which a closed pipe may cut short."""
    written_to: str | None = arguments.output
    unsaved = ""
    if written_to is not None:
        solution = instance.solution_text(result.x, instance.value(result.cost))
        try:
            write_output(written_to, solution, instance.solution_encoding)
        except CommandError as error:
            complain(f"{error}; it goes to standard output instead")
            written_to, unsaved = None, "\n" + solution
    if arguments.json:
        show(report.as_json(instance, result, written_to))
    else:
        show(report.summary(instance, result, written_to) + unsaved)
    return not unsaved


def _plot(instance: Instance, result: la.Result, arguments: Namespace) -> bool:
    if arguments.plot is not None:
        try:
            figure.write_figure(arguments.plot, instance, result)
        except CommandError as error:
            complain(str(error))
            return False
    return True
