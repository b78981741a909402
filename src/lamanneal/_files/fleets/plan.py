"""What each van does in a state of the model, and which rules that breaks. It uses no model."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from lamanneal._files.fleets.fleet import Fleet, amount_text

# The most that `Model.require` lets a comparison be off by.
TOLERANCE = 1e-6


class Trip(NamedTuple):
    van: int  # From 0.
    stops: list[int]  # Places.
    distance: float
    loads: list[float]  # The sum of the demands up to each stop.
    # Without a speed, these are empty. An arrival is when service begins, after any wait.
    arrivals: list[float]
    away: tuple[float, ...]  # When it leaves, and when it is back.


def trips_of(fleet: Fleet, x: Any) -> list[Trip]:
    """One for each van. Of vans that are alike, those in use come first."""
    routes = [fleet.stops[route].tolist() for route in x["routes"]]
    if fleet.has_like_vans:
        routes.sort(key=lambda route: not route)
    return [_trip(fleet, van, route) for van, route in enumerate(routes)]


def _trip(fleet: Fleet, van: int, stops: list[int]) -> Trip:
    if not stops:
        return Trip(van, [], 0, [], [], ())
    places = [fleet.depot[van], *stops, fleet.depot[van]]
    legs = fleet.roads.between(places[:-1], places[1:])
    trip = Trip(van, stops, float(legs.sum()), fleet.demand[stops].cumsum().tolist(), [], ())
    if fleet.pace is None:
        return trip
    steps = legs * fleet.pace + np.append(0, fleet.service[stops])
    busy, ready = steps.cumsum(), fleet.ready[places[1:]]
    # It leaves late enough not to wait at the first stop; or at any, if its hours are limited.
    leaves = ready[0] - busy[0]
    if fleet.longest_duration < math.inf:
        leaves = min((ready - busy).max(), (fleet.due[places[1:]] - busy).min())
    leaves = max(leaves, fleet.ready[places[0]])
    *arrivals, back = (busy + np.maximum.accumulate(np.maximum(ready - busy, leaves))).tolist()
    return trip._replace(arrivals=arrivals, away=(float(leaves), back))


def left_out(fleet: Fleet, trips: list[Trip]) -> list[int]:
    return sorted({*fleet.stops.tolist()}.difference(*(trip.stops for trip in trips)))


def faults_of(fleet: Fleet, trips: list[Trip]) -> dict[str, list[str]]:
    """By their kind."""
    found: dict[str, list[str]] = {}
    for kind, subject, amount in _excesses(fleet, trips):
        if amount > TOLERANCE:
            unit = " min" * (kind == "late" and fleet.has_clock_times)
            found.setdefault(kind, []).append(f"{subject} by {amount_text(amount)}{unit}")
    where = {stop: (trip.van, at) for trip in trips for at, stop in enumerate(trip.stops)}
    for pickup, delivery in [] if fleet.pairs is None else fleet.pairs.tolist():
        if where[pickup][0] != where[delivery][0] or where[pickup] > where[delivery]:
            found.setdefault("not picked up", []).append(fleet.names[delivery])
    return found


def _excesses(fleet: Fleet, trips: list[Trip]) -> Iterator[tuple[str, str, float]]:
    for trip in trips:
        van = f"van {trip.van + 1}"
        yield "too full", van, max(trip.loads, default=0) - fleet.capacity[trip.van]
        for stop, arrival in zip(trip.stops, trip.arrivals, strict=False):
            yield "late", fleet.names[stop], arrival - fleet.due[stop]
        if trip.away:
            yield "late", f"the return of {van}", trip.away[1] - fleet.due[fleet.depot[trip.van]]
            yield "too long", van, trip.away[1] - trip.away[0] - fleet.longest_duration
