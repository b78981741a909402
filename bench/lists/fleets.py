"""Vehicle routing: the instances, their statements, and their costs in plain Python."""

import math
import re
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
from common import data_folder

import lamanneal as la

# Times of a route may be late by this much of rounding.
ROUNDING = 1e-6
# The solutions of these folders have their cost times this.
SCALES = {"prizes": 10, "fleet": 1000, "depots": 1000}


@dataclass
class Fleet:
    """Arrays by place have the n stops first, and then the depots."""

    path: Path
    road: Any
    demand: Any  # by stop
    capacity: Any  # by van, as are the next three
    depot: Any
    fixed: Any = None
    rate: Any = None
    service: Any = None  # by stop
    window: Any = None  # by place
    prize: Any = None
    longest: float = math.inf
    pairs: Any = None  # rows of a pickup and its delivery
    xy: Any = None

    @property
    def n(self) -> int:
        return len(self.demand)

    @property
    def vans(self) -> int:
        return len(self.capacity)

    def listed(self) -> tuple[list[list[int]], float | None]:
        """The routes and the cost of the solution that comes with the instance."""
        routes, cost = self.solution_in(self.path.with_suffix(".sol").read_text())
        return routes, cost and cost / SCALES.get(self.path.parent.name, 1)

    def solution_in(self, text: str) -> tuple[list[list[int]], float | None]:
        rows, depots = re.findall(r"(?m)^Route[^:]*:(.*)", text), len(self.road) - self.n
        routes = [[int(stop) - depots for stop in row.split()] for row in rows]
        cost = re.search(r"(?m)^Cost:? *([\d.]+)", text)
        return routes + [[]] * (self.vans - len(routes)), cost and float(cost[1])


def _pickups(path: Path) -> Fleet:
    (vans, capacity, _), rows = np.loadtxt(path, max_rows=1), np.loadtxt(path, skiprows=1)
    rows = np.roll(rows, -1, axis=0)
    xy, pickups = rows[:, 1:3], np.flatnonzero(rows[:-1, 8])
    pairs = np.column_stack([pickups, rows[pickups, 8].astype(int) - 1])
    road, capacities = np.linalg.norm(xy[:, None] - xy, axis=2), np.full(int(vans), capacity)
    times = {"service": rows[:-1, 6], "window": rows[:, 4:6], "pairs": pairs, "xy": xy}
    return Fleet(path, road, rows[:-1, 3], capacities, np.full(int(vans), -1), **times)


def read(name: str) -> Fleet:
    [path] = (p for p in (data_folder() / "vrp").glob(f"*/{name}.*") if p.suffix != ".sol")
    if (family := path.parent.name) == "pickups":
        return _pickups(path)
    import vrplib

    given = vrplib.read_instance(path, "solomon" if family == "solomon" else "vrplib")
    depots = len(given.get("depot", [0]))

    def by_place(key: str) -> Any:
        values = given.get(key)
        values = np.full(len(given["demand"]), values) if np.isscalar(values) else values
        return None if values is None else np.roll(values, -depots, axis=0)

    def by_stop(key: str) -> Any:
        return None if (values := by_place(key)) is None else values[:-depots]

    xy, demand = by_place("node_coord"), by_stop("demand")
    road = np.linalg.norm(xy[:, None] - xy, axis=2)
    if family == "capacity":
        road = np.round(road)
    elif family not in ("fleet", "depots"):
        road = np.floor(10 * road) / 10
    vans = given.get("vehicles") or math.ceil(1.3 * demand.sum() / given["capacity"]) + 3
    return Fleet(
        path,
        road,
        demand,
        np.broadcast_to(given["capacity"], vans),
        np.broadcast_to(given.get("vehicles_depot", 1), vans) - 1 - depots,
        given.get("vehicles_fixed_cost"),
        given.get("vehicles_unit_distance_cost"),
        by_stop("service_time"),
        by_place("time_window"),
        by_stop("prize"),
        given.get("vehicles_max_duration", math.inf),
        xy=xy,
    )


def _is_on_time(f: Fleet, places: list[int]) -> bool:
    time, latest = f.window[places[0]]
    busy = 0.0
    for a, b in pairwise(places):
        step = f.road[a, b] + (f.service[a] if a >= 0 else 0)
        busy, time = busy + step, max(time + step, f.window[b, 0])
        latest = min(latest, f.window[b, 1] - busy)
        if time > f.window[b, 1] + ROUNDING:
            return False
    return bool(max(busy, time - latest) <= f.longest + ROUNDING)


def cost(f: Fleet, routes: Any) -> float:
    """Infinite if the routes break a rule."""
    served = [stop for route in routes for stop in route]
    if len(set(served)) < len(served) or (f.prize is None and len(served) < f.n):
        return math.inf
    total = 0.0 if f.prize is None else f.prize.sum() - f.prize[served].sum()
    for van, route in enumerate(map(list, routes)):
        if not route:
            continue
        places = [f.depot[van], *route, f.depot[van]]
        total += f.road[places[:-1], places[1:]].sum() * (1 if f.rate is None else f.rate[van])
        total += 0 if f.fixed is None else f.fixed[van]
        fits = np.cumsum(f.demand[route]).max() <= f.capacity[van]
        for pair in [] if f.pairs is None else f.pairs.tolist():
            fits &= [stop for stop in route if stop in pair] in ([], pair)
        if not fits or (f.window is not None and not _is_on_time(f, places)):
            return math.inf
    return float(total)


def _limit_duration(model: la.Model, f: Fleet, routes: Any, busy: Any, back: Any) -> None:
    """A van may leave as late as its stops allow."""
    road, stop, depot = model.constant(f.road), np.arange(f.n), model.constant(f.depot)
    onward = road[stop, np.where(routes.next >= 0, routes.next, depot[routes.owner])]

    def latest_starts(latest: Any) -> Any:
        due = np.append(latest, f.window[-1, 1])[routes.next]
        return np.minimum(due - onward - f.service, f.window[: f.n, 1])

    latest = np.append(model.recurrence(f.n, latest_starts), f.window[-1, 1])
    leaves = latest[routes.first] - road[f.depot, routes.first]
    model.require(busy <= f.longest, "duration")
    model.require(np.where(routes.first >= 0, back - leaves, 0) <= f.longest, "duration")


def by_previous(f: Fleet) -> la.Model:
    """With `previous`, an appended zero and `bincount`."""
    model, n, vans = la.Model(), f.n, f.vans
    routes = model.variable("x", la.Lists(n, vans, optional=f.prize is not None))
    road, stop, before = model.constant(f.road), np.arange(n), routes.previous
    if len(f.road) > n + 1:
        before = np.where(before >= 0, before, model.constant(f.depot)[routes.owner])
    leg = road[before, stop]
    home = np.where(routes.last >= 0, road[routes.last, f.depot], 0)
    if f.prize is not None:
        model.minimize(np.where(routes.owner < vans, leg, f.prize).sum() + home.sum())
    elif f.rate is not None:
        fixed = 0 if f.fixed is None else f.fixed @ (routes.first >= 0)
        model.minimize(f.rate @ (np.bincount(routes.owner, leg, vans) + home) + fixed)
    else:
        model.minimize(leg.sum() + home.sum())
    if f.pairs is None:
        model.require(np.bincount(routes.owner, f.demand, vans)[:vans] <= f.capacity, "capacity")
    else:
        load = model.recurrence(n, lambda load: np.append(load, 0)[routes.previous] + f.demand)
        pickup, delivery = f.pairs.T
        model.require(load <= f.capacity[0], "capacity")
        model.require(routes.owner[pickup] == routes.owner[delivery], "same van")
        model.require(routes.position[pickup] < routes.position[delivery], "in order")
    if f.window is None:
        return model

    def starts(start: Any) -> Any:
        done = np.append(start + f.service, 0)
        return np.maximum(done[routes.previous] + leg, f.window[:n, 0])

    start = model.recurrence(n, starts)
    back = np.append(start + f.service, 0)[routes.last] + home
    model.require(start <= f.window[:n, 1], "on time")
    model.require(back <= f.window[f.depot, 1], "home in time")
    if f.longest < math.inf:
        _limit_duration(model, f, routes, np.bincount(routes.owner, leg + f.service) + home, back)
    return model


def by_next(f: Fleet) -> la.Model:
    """With `next`, `np.where` and a table of `owner == k`."""
    model, n, vans = la.Model(), f.n, f.vans
    routes = model.variable("x", la.Lists(n, vans, optional=f.prize is not None))
    road, stop = model.constant(f.road), np.arange(n)
    base = model.constant(f.depot)[routes.owner] if len(f.road) > n + 1 else -1
    onward = np.where(routes.next >= 0, road[stop, routes.next], road[stop, base])
    driven = onward + np.where(routes.previous < 0, road[base, stop], 0)
    rides = routes.owner[:, None] == np.arange(vans)
    if f.prize is not None:
        is_served = routes.position >= 0
        model.minimize((driven * is_served).sum() + f.prize @ ~is_served)
    elif f.rate is not None:
        fixed = 0 if f.fixed is None else np.where(routes.last >= 0, f.fixed, 0).sum()
        model.minimize((driven * model.constant(f.rate)[routes.owner]).sum() + fixed)
    else:
        model.minimize(driven.sum())
    has_previous = routes.previous >= 0
    if f.pairs is None:
        model.require(f.demand @ rides <= f.capacity, "capacity")
    else:
        load = model.recurrence(
            n, lambda q: np.where(has_previous, q[routes.previous], 0) + f.demand
        )
        model.require(load <= f.capacity[0], "capacity")
    if f.window is None:
        return model

    def starts(start: Any) -> Any:
        arrives = (start + f.service + onward)[routes.previous]
        return np.maximum(f.window[:n, 0], np.where(has_previous, arrives, road[base, stop]))

    start = model.recurrence(n, starts)
    model.require(start <= f.window[:n, 1], "on time")
    model.require(start + f.service + road[stop, base] <= f.window[-1, 1], "home in time")
    for pickup, delivery in [] if f.pairs is None else f.pairs.tolist():
        together = routes.owner[pickup] == routes.owner[delivery]
        model.require(together & (start[pickup] <= start[delivery]), "pairs")
    if f.longest < math.inf:
        back = (start + f.service + onward)[routes.last]
        _limit_duration(model, f, routes, (driven + f.service) @ rides, back)
    return model
