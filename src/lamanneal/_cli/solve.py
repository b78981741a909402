"""``lamanneal solve``: read, anneal, write, report, plot."""

from __future__ import annotations

from argparse import Namespace
from dataclasses import fields

import lamanneal as la
from lamanneal._cli import figure, report, solution, vans
from lamanneal._cli.console import (
    CommandError,
    Status,
    cause_of,
    complain,
    harmless,
    show,
    show_aside,
)
from lamanneal._cli.interrupts import InterruptGuard
from lamanneal._cli.output import check_distinct, is_stdout
from lamanneal._cli.search import Outcome, search
from lamanneal._files import FileError, Instance, Options, load
from lamanneal._files.errors import Unsolvable


def solve(arguments: Namespace) -> Status:
    if arguments.output is not None:
        solution.check_solution(arguments.output, arguments.file)
    if arguments.plot is not None:
        figure.check_figure(arguments.plot, arguments.file, arguments.output)
    for path, what in (arguments.output, "solution"), (arguments.plot, "plot"):
        check_distinct(path, arguments.checkpoint, what, "--checkpoint")
    instance = _load(arguments)
    with InterruptGuard() as guard:
        outcome = search(instance, arguments, guard)
        guard.protect()
        try:
            delivered = _deliver(instance, outcome, arguments)
        except (BrokenPipeError, CommandError):
            _plot(instance, outcome.result, arguments)
            raise
        # Last, because it is slow and must not put the result at risk.
        plotted = _plot(instance, outcome.result, arguments)
    if not (delivered and plotted):
        return Status.FAILED
    is_feasible = not instance.fleet or vans.is_feasible(instance.fleet, outcome.result.x)
    return outcome.status or (Status.DONE if is_feasible else Status.INFEASIBLE)


def _load(arguments: Namespace) -> Instance:
    options = Options(**{field.name: getattr(arguments, field.name) for field in fields(Options)})
    try:
        return load(None if arguments.file == "-" else arguments.file, arguments.format, options)
    except FileError as error:
        status = Status.INFEASIBLE if isinstance(error, Unsolvable) else Status.FAILED
        raise CommandError(str(error), status) from None
    except OSError as error:
        raise CommandError(f"{arguments.file}: cannot read: {cause_of(error)}") from None


def _deliver(instance: Instance, outcome: Outcome, arguments: Namespace) -> bool:
    """Write the file before printing, which a closed pipe may cut short."""
    written_to: str | None = arguments.output
    result, unsaved = outcome.result, ""
    if written_to is not None:
        try:
            solution.write_solution(written_to, instance, result)
        except CommandError as error:
            complain(f"{error}; it goes to standard output instead")
            text = instance.solution_text(result.x, instance.value(result.cost))
            written_to, unsaved = None, "\n" + harmless(text)
    tell = show_aside if written_to is not None and is_stdout(written_to) else show
    if arguments.json:
        tell(report.as_json(instance, outcome, written_to))
    else:
        tell(report.summary(instance, outcome, written_to) + unsaved)
    return not unsaved


def _plot(instance: Instance, result: la.Result, arguments: Namespace) -> bool:
    if arguments.plot is not None:
        try:
            figure.write_figure(arguments.plot, instance, result)
        except CommandError as error:
            complain(str(error))
            return False
    return True
