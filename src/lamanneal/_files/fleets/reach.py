"""Finds the stops that no van could serve, even with nothing else to do."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from lamanneal._files.errors import quote
from lamanneal._files.fleets.fleet import Fleet, Floats, amount_text
from lamanneal._files.fleets.plan import TOLERANCE


def _quickest(fleet: Fleet, depot: int, *, outward: bool) -> Floats:
    """The time to each place, or from it. In a table, a way round may be the shorter."""
    roads = fleet.roads
    if roads.of_line:
        return np.asarray(roads.between(depot, np.arange(len(fleet.names))) * fleet.pace)
    from scipy.sparse import csgraph

    graph = csgraph.csgraph_from_dense(roads.values if outward else roads.values.T, np.inf)
    return np.asarray(csgraph.dijkstra(graph, indices=[depot])[0] * fleet.pace)


def unserved(fleet: Fleet) -> Iterator[tuple[int, str]]:
    """Each such place, and why."""
    if fleet.prize is not None:
        return
    causes, largest = dict[int, str](), fleet.capacity.max()
    if np.isfinite(fleet.due).any() or np.isfinite(fleet.longest_duration):
        by_depot = [dict(_untimely(fleet, depot)) for depot in np.unique(fleet.depot).tolist()]
        causes = {
            stop: why for stop, why in by_depot[0].items() if all(stop in d for d in by_depot)
        }
    for stop in fleet.stops[fleet.demand[fleet.stops] > largest + TOLERANCE].tolist():
        demand = amount_text(fleet.demand[stop])
        causes[stop] = f"has a demand of {demand}, but a van holds {amount_text(largest)}"
    for stop in sorted(causes):
        yield stop, f"stop {quote(fleet.names[stop])} {causes[stop]}"


def _untimely(fleet: Fleet, depot: int) -> Iterator[tuple[int, str]]:
    out, home = (_quickest(fleet, depot, outward=way) for way in (True, False))
    start, time = np.maximum(fleet.ready[depot] + out, fleet.ready), fleet.time_text
    back, busy = start + fleet.service + home, out + fleet.service + home
    for stop in fleet.stops.tolist():
        if start[stop] > fleet.due[stop] + TOLERANCE:
            yield stop, f"is due by {time(fleet.due[stop])}, but is reached at {time(start[stop])}"
        elif back[stop] > fleet.due[depot] + TOLERANCE:
            closes = f"the depot closes at {time(fleet.due[depot])}"
            yield stop, f"keeps a van out until {time(back[stop])}, but {closes}"
        elif busy[stop] > fleet.longest_duration + TOLERANCE:
            limit = f"the limit is {amount_text(fleet.longest_duration)}"
            yield stop, f"keeps a van out for {amount_text(busy[stop])}, but {limit}"
