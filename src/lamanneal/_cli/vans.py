"""A fleet's plan in the summary and in JSON."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from lamanneal._files.errors import printable
from lamanneal._files.fleets.fleet import Fleet, amount_text
from lamanneal._files.fleets.plan import Trip, faults_of, left_out, trips_of
from lamanneal._files.instance import counted, plain

# A longer route shows its first and last few stops. Of a larger fleet, idle vans are only counted.
_MOST_STOPS_SHOWN, _STOPS_AT_AN_END, _LONGEST_NAME, _MOST_IDLE_SHOWN = 12, 3, 30, 12
_MOST_LISTED = 100


def is_feasible(fleet: Fleet, x: Any) -> bool:
    return not faults_of(fleet, trips_of(fleet, x))


def summary_rows(fleet: Fleet, x: Any) -> dict[str, str]:
    trips = trips_of(fleet, x)
    faults, used = faults_of(fleet, trips), [trip for trip in trips if trip.stops]
    rows = {
        "vans": f"{len(used):,}" + f" of {fleet.vans:,}" * (not fleet.has_any_number) + " in use"
    }
    for trip in used if fleet.has_any_number or fleet.vans > _MOST_IDLE_SHOWN else trips:
        rows[f"van {trip.van + 1}"] = _line(fleet, trip) if trip.stops else "stays at the depot"
    rows["not served"] = _listed([fleet.names[stop] for stop in left_out(fleet, trips)])
    advice = "more or larger vans" if fleet.lacks_room else "more vans or more time"
    rows["feasible"] = f"no: this plan comes nearest; try {advice}" if faults else "yes"
    return rows | {kind: _listed(each) for kind, each in faults.items()}


def _listed(items: list[str]) -> str:
    more = [f"and {len(items) - _MOST_LISTED:,} more"] * (len(items) > _MOST_LISTED)
    return printable(", ".join(items[:_MOST_LISTED] + more))


def _line(fleet: Fleet, trip: Trip) -> str:
    names = [printable(fleet.names[stop][:_LONGEST_NAME]) for stop in trip.stops]
    if len(names) > _MOST_STOPS_SHOWN:
        names[_STOPS_AT_AN_END:-_STOPS_AT_AN_END] = ["..."]
    return f"{', '.join(_figures(fleet, trip))}: {' > '.join(names)}"


def _figures(fleet: Fleet, trip: Trip) -> Iterator[str]:
    yield counted(len(trip.stops), "stop")
    distance, capacity = amount_text(trip.distance), fleet.capacity[trip.van]
    yield distance + fleet.distance_unit if fleet.distance_unit else f"distance {distance}"
    if fleet.demand.any():
        limit = f" of {amount_text(capacity)}" if capacity < float("inf") else ""
        yield f"load {amount_text(max(trip.loads))}{limit}"
    if trip.away:
        yield "out {} to {}".format(*map(fleet.time_text, trip.away))


def facts(fleet: Fleet, x: Any) -> dict[str, Any]:
    trips = [trip for trip in trips_of(fleet, x) if trip.stops or not fleet.has_any_number]
    faults = faults_of(fleet, trips)
    vans = [
        {
            "van": trip.van + 1,
            "depot": int(fleet.depot[trip.van]),
            "stops": trip.stops,
            "distance": plain(trip.distance),
            "load": plain(max(trip.loads, default=0)),
            "arrivals": trip.arrivals,
        }
        for trip in trips
    ]
    routes = [trip.stops for trip in trips]
    return {
        "x": routes,
        "labels": fleet.names,
        "feasible": not faults,
        "faults": faults,
        "vans": vans,
    }
