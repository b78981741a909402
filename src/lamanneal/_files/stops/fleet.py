"""From a table of stops to a fleet that serves them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import islice

import numpy as np

from lamanneal._files.errors import FileError, quote
from lamanneal._files.fleets.assembly import check_size, fleet_instance
from lamanneal._files.fleets.fleet import (
    MOST_STOPS,
    ROUNDINGS,
    Fleet,
    Floats,
    Roads,
    amount_text,
    enough_vans,
)
from lamanneal._files.fleets.output import plan_text
from lamanneal._files.grid.headings import column_name, column_names
from lamanneal._files.grid.numbers import Cell
from lamanneal._files.grid.rows import SPACES, likeliest_delimiter, read_rows
from lamanneal._files.grid.writer import formulas_note
from lamanneal._files.instance import Instance, counted
from lamanneal._files.options import Options
from lamanneal._files.route import stop_named
from lamanneal._files.source import Source
from lamanneal._files.stops import orders
from lamanneal._files.stops.table import Table

_TIMES = "ready", "due", "window"


def refuse_too_many_rows(source: Source) -> None:
    """Before they are all read. Some may be titles, or be skipped."""
    rows = read_rows(source, likeliest_delimiter(source), strict=False)
    for row in islice(rows, 2 * MOST_STOPS, 2 * MOST_STOPS + 1):
        raise FileError(source.path, row.line, f"a fleet may have at most {MOST_STOPS:,} stops")


def used_columns(
    source: Source, table: Table, options: Options, fitting: dict[str, list[int]]
) -> dict[str, int]:
    """By role. A column that the flags give no use for is left out."""

    def refusal(cause: str) -> FileError:
        return FileError(source.path, table.top[-1].line if table.top else 1, cause)

    has_windows = any(role in fitting for role in _TIMES)
    wanted = {"demand"} if options.capacity or len(fitting.get("demand", ())) == 1 else set()
    wanted |= {*_TIMES, "service"} if options.speed else set()
    if has_windows and not options.speed:
        columns = [at for role in _TIMES for at in fitting.get(role, ())]
        named = " and ".join(column_names(table.headings, columns))
        if any(
            cell.strip() for row in table.stops for at in columns for cell in row.cells[at:][:1]
        ):
            unit = "kilometres" if table.choice.on_globe else "the coordinates' units"
            raise refusal(f"the time windows in {named} need --speed, in {unit} an hour")
    if options.capacity and "demand" not in fitting:
        seen = ", ".join(map(quote, table.headings[:12])) or "no headings"
        raise refusal(f"--capacity needs a column headed 'demand', but there are {seen}")
    used = {role: columns for role, columns in fitting.items() if role in wanted}
    for role, columns in used.items():
        if role in ("ready", "due"):
            columns = columns + used.get("window", [])
        if len(columns) > 1:
            named = " or ".join(column_names(table.headings, columns))
            raise refusal(f"the {role} may be in {named}: head only one of them {role!r}")
    return {role: column for role, [column] in used.items()}


def _distinct(names: list[str] | None, n: int) -> list[str]:
    """A name that is missing or repeated gets the stop's number."""
    names = names or [""] * n
    counts = Counter(names)
    return [
        name if name and counts[name] == 1 else f"{name} #{number}".removeprefix(" #")
        for number, name in enumerate(names, 1)
    ]


def _values(
    source: Source, table: Table, options: Options, columns: dict[str, int]
) -> tuple[dict[str, Floats], bool, bool]:
    """By role, with NaN for nothing. Also whether there are clock times, and decimal commas."""
    cells, units = {}, {}
    for role, at in columns.items():
        own = [Cell(row.line, role, "".join(row.cells[at : at + 1])) for row in table.stops]
        split = [orders.split_window(source, cell) if role == "window" else [cell] for cell in own]
        for part in map(list, zip(*split, strict=True)):
            cells[part[0].axis] = part
            units[part[0].axis] = role != "demand" and orders.minutes_in_a_unit(table.headings[at])
    read = {role: orders.amounts(source, options, cells[role], table.delimiter) for role in cells}
    values = {role: orders.in_minutes(read[role], units[role] or 1) for role in read}
    ends = [role for role in ("ready", "due") if role in read]
    clocks = [clock for role in ends for clock in read[role].clocks]
    if ends:
        joined = [cell for role in ends for cell in cells[role]]
        minutes = orders.on_one_clock(source, joined, clocks, np.hstack([values[r] for r in ends]))
        values |= dict(zip(ends, minutes.reshape(len(ends), -1), strict=True))
    is_clock = any(clocks) or any(units[role] > 1 for role in ends)
    return values, is_clock, any(each.mark == "," for each in read.values())


def parse_fleet(
    source: Source,
    table: Table,
    options: Options,
    points: Floats,
    names: list[str] | None,
    columns: dict[str, int],
    mark: str,
) -> Instance:
    n, line = len(points), table.stops[0].line
    check_size(source, line, n - 1, options.vehicles or 1)
    try:
        depot = stop_named(options.depot, n, names or ()) or 0
    except ValueError as error:
        raise FileError(source.path, line, f"--depot: {error}") from None
    values, has_clock_times, has_commas = _values(source, table, options, columns)
    given = {role: values.get(role, np.full(n, np.nan)) for role in ("demand", "service", *_TIMES)}
    demand, service, ready = (np.nan_to_num(given[role]) for role in ("demand", "service", "ready"))
    demand[depot] = service[depot] = 0
    due, capacity = (
        np.where(np.isnan(given["due"]), np.inf, given["due"]),
        options.capacity or np.inf,
    )
    vans = options.vehicles or enough_vans(np.delete(demand, depot), capacity, due.min() < np.inf)
    on_globe = table.choice.on_globe
    fleet = Fleet(
        Roads.on_the_globe(points) if on_globe else Roads(points, ROUNDINGS["exact"]),
        depots=np.array([depot]),
        depot=np.full(vans, depot),
        capacity=np.full(vans, capacity),
        names=_distinct(names, n),
        demand=demand,
        service=service,
        ready=ready,
        due=due,
        pace=options.speed and 60 / options.speed,
        has_any_number=options.vehicles is None,
        has_clock_times=has_clock_times,
        distance_unit=" km" * on_globe,
    )
    lines = [row.line for row in table.stops]
    details = f"from the depot {quote(fleet.names[depot])}"
    found = fleet_instance("csv", source, fleet, lines.__getitem__, details)
    delimiter = "\t" if table.delimiter == SPACES else table.delimiter
    notes = *_notes(table, fleet, options, columns, given), *formulas_note(fleet.names)
    return replace(
        found,
        solution_text=partial(
            plan_text, fleet, delimiter, "," if has_commas else mark, table.line_end
        ),
        notes=(*found.notes, *notes),
    )


def _notes(
    table: Table, fleet: Fleet, options: Options, columns: dict[str, int], given: dict[str, Floats]
) -> Iterator[str]:
    depot = fleet.depots[0]
    for role in "demand", "service":
        if given[role][depot] > 0:
            own = f"the depot's own {role} of {amount_text(given[role][depot])} is ignored"
            yield own + "; if the first row is no depot, give --depot" * (options.depot is None)
    if "demand" in columns and (blank := np.isnan(given["demand"][fleet.stops]).sum()):
        yield f"an empty demand counts as 0, at {counted(blank, 'stop')}"
    if fleet.has_clock_times and np.isnan(given["ready"][depot]):
        yield "the depot has no ready time, so vans may leave from 00:00"
    if not options.capacity and "demand" in columns:
        yield f"without --capacity, {column_name(table.headings, columns['demand'])} limits nothing"
    if not options.capacity and np.isinf(fleet.due).all() and fleet.vans > 1:
        yield "nothing limits a van, so one alone drives the least; --capacity shares the stops out"
