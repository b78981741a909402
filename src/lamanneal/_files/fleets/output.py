"""A plan as a table, and as a VRPLIB solution."""

from __future__ import annotations

from datetime import datetime, time, timedelta
from typing import Any

from lamanneal._files.fleets.fleet import Fleet
from lamanneal._files.fleets.plan import left_out, trips_of
from lamanneal._files.grid.times import as_clock
from lamanneal._files.grid.writer import rows_text
from lamanneal._files.instance import plain

_DECIMALS = 6  # Hides the rounding of sums.


def plan_rows(fleet: Fleet, x: Any, value: float) -> list[list[Any]]:
    """A stop that is left out has no van."""
    rows: list[list[Any]] = [["van", "order", "stop", "arrival", "load"]]
    trips = trips_of(fleet, x)
    for trip in trips:
        for at, (stop, load) in enumerate(zip(trip.stops, trip.loads, strict=True)):
            arrival = _arrival(fleet, trip.arrivals[at]) if trip.arrivals else ""
            rows.append([trip.van + 1, at + 1, fleet.names[stop], arrival, _number(load)])
    return rows + [["", "", fleet.names[stop], "", ""] for stop in left_out(fleet, trips)]


def _number(value: float) -> float:
    return plain(round(value, _DECIMALS))


def _arrival(fleet: Fleet, minutes: float) -> float | time | timedelta:
    """A workbook's cell for a number, for a time of day, or for a longer time."""
    if not fleet.has_clock_times:
        return _number(minutes)
    span = timedelta(seconds=round(60 * minutes))
    return span if span.days else (datetime.min + span).time()


def plan_text(fleet: Fleet, delimiter: str, mark: str, line_end: str, x: Any, value: float) -> str:
    def written(cell: Any) -> str:
        if isinstance(cell, timedelta):
            return as_clock(cell.total_seconds() / 60)
        if isinstance(cell, time):
            return as_clock(60 * cell.hour + cell.minute + cell.second / 60)
        return cell if isinstance(cell, str) else str(cell).replace(".", mark)

    rows = ([*map(written, row)] for row in plan_rows(fleet, x, value))
    return rows_text(rows, delimiter, line_end)


def sol_text(fleet: Fleet, x: Any, value: float) -> str:
    """Vans that differ keep their numbers, so an idle one gets an empty line."""
    trips = [trip for trip in trips_of(fleet, x) if trip.stops or not fleet.has_like_vans]
    lines = (" ".join([f"Route #{trip.van + 1}:", *map(str, trip.stops)]) for trip in trips)
    return "".join(f"{line}\n" for line in (*lines, f"Cost: {_number(value)}"))
