"""Large problems with 95% of their entries pinned, each beside the smaller problem stated by hand.

The two models of a pair have the same cost at states that agree.
"""

import dataclasses
from collections.abc import Callable
from typing import Any

import numpy as np
from lists import fleets, shops

import lamanneal as la

N, FREE = 4000, 200
Pair = tuple[la.Model, la.Model]


def _free(rng: np.random.Generator) -> Any:
    return rng.permutation(N) < FREE


def _edges(rng: np.random.Generator, free: Any) -> tuple[Any, Any]:
    """Five for each vertex, and as many again among the free ones."""
    among = rng.choice(np.flatnonzero(free), (2, 5 * FREE))
    a, b = np.hstack([rng.integers(N, size=(2, 5 * N)), among])
    return a[a != b], b[a != b]


def _on_a_graph(
    rng: np.random.Generator,
    old: Any,
    space: Callable[[Any], Any],
    term: Callable[[Any, Any, Any], Any],
) -> Pair:
    """`space` takes the old values of its entries, and `term` the ends and the data of edges."""
    free, pinned, smaller = _free(rng), la.Model(), la.Model()
    a, b = _edges(rng, free)
    data = rng.integers(-9, 10, len(a))
    x = pinned.variable("x", space(old))
    pinned.minimize(term(x[a], x[b], data).sum())
    pinned.require(x[~free] == old[~free])

    y, place = smaller.variable("x", small := space(old[free])), np.cumsum(free) - 1
    if isinstance(small, la.Permutations):
        y = smaller.constant(old[free])[y]
    total = 0
    for is_a in False, True:
        for is_b in False, True:
            own = (free[a] == is_a) & (free[b] == is_b)
            ends = (y[place[e[own]]] if f else old[e[own]] for e, f in ((a, is_a), (b, is_b)))
            total = total + term(*ends, data[own]).sum()
    smaller.minimize(total)
    return pinned, smaller


def knapsack(rng: np.random.Generator) -> Pair:
    free, old, weight = _free(rng), rng.integers(2, size=N), rng.integers(1, 1000, (5, N))
    value, limit = weight.sum(axis=0) // 5 + rng.integers(500, size=N), weight @ old
    pinned, smaller = la.Model(), la.Model()
    x = pinned.variable("x", la.Bits(N))
    pinned.maximize(value @ x)
    pinned.require(weight @ x <= limit)
    pinned.require(x[~free] == old[~free])
    y = smaller.variable("x", la.Bits(FREE))
    smaller.maximize(value[free] @ y + value[~free] @ old[~free])
    smaller.require(weight[:, free] @ y <= limit - weight[:, ~free] @ old[~free])
    return pinned, smaller


def assignment(rng: np.random.Generator) -> Pair:
    free, old, hours = _free(rng), rng.integers(10, size=N), rng.integers(1, 100, (N, 10))
    price, job = 111 - hours + rng.integers(-10, 11, hours.shape), np.arange(N)
    used = np.bincount(old[~free], hours[job, old][~free], 10)
    room, pinned, smaller = 0.08 * hours[free].sum(axis=0), la.Model(), la.Model()
    x = pinned.variable("x", la.Choices(N, 10))
    pinned.minimize(pinned.constant(price)[job, x].sum())
    pinned.require(np.bincount(x, pinned.constant(hours)[job, x], 10) <= used + room)
    pinned.require(x[~free] == old[~free])
    y = smaller.variable("x", la.Choices(FREE, 10))
    smaller.minimize(smaller.constant(price)[job[free], y].sum() + price[job, old][~free].sum())
    smaller.require(np.bincount(y, smaller.constant(hours)[job[free], y], 10) <= room)
    return pinned, smaller


def subset(rng: np.random.Generator) -> Pair:
    old = rng.integers(2, size=N)
    return _on_a_graph(rng, old, lambda x: la.Subsets(len(x), x.sum()), lambda a, b, w: w * a * b)


def arrangement(rng: np.random.Generator) -> Pair:
    old = rng.permutation(N)
    return _on_a_graph(rng, old, lambda x: la.Permutations(len(x)), lambda a, b, _: abs(a - b))


def offsets(rng: np.random.Generator) -> Pair:
    old = rng.integers(31, size=N)
    return _on_a_graph(
        rng, old, lambda x: la.Integers(0, 30, len(x)), lambda a, b, d: abs(abs(a - b) - abs(d))
    )


def phases(rng: np.random.Generator) -> Pair:
    old = rng.uniform(-4, 4, N)
    return _on_a_graph(
        rng, old, lambda x: la.Box([(-4, 4)] * len(x)), lambda a, b, w: w * np.cos(a - b)
    )


def tour(rng: np.random.Generator) -> Pair:
    """All but the last places."""
    xy, pinned, smaller = rng.random((N // 2, 2)), la.Model(), la.Model()
    road, done = np.linalg.norm(xy[:, None] - xy, axis=2), np.arange(len(xy) - FREE // 2)
    x = pinned.variable("x", la.Permutations(len(xy)))
    pinned.minimize(pinned.constant(road)[x, np.roll(x, -1)].sum())
    pinned.require(x[done] == done)
    y, rest = smaller.variable("x", la.Permutations(FREE // 2)), slice(len(done), None)
    ends = smaller.constant(road[done[-1], rest])[y[0]] + smaller.constant(road[rest, 0])[y[-1]]
    inner = smaller.constant(road[rest, rest])[y[:-1], y[1:]].sum()
    smaller.minimize(inner + ends + road[done[:-1], done[1:]].sum())
    return pinned, smaller


def _pin_previous(model: la.Model, lists: Any, old: Any, kept: Any) -> la.Model:
    model.require(lists.previous[kept] == old.previous[kept])
    model.require(lists.owner[kept] == old.owner[kept])
    return model


def _routes(road: Any, first_legs: Any, demand: Any, room: Any, done: float) -> tuple[Any, Any]:
    """Each van sets out from a place of its own, whose distances are a row of `first_legs`."""
    model, n, vans = la.Model(), len(demand), len(room)
    routes, road = model.variable("x", la.Lists(n, vans)), model.constant(road)
    between = np.where(routes.previous >= 0, road[routes.previous, np.arange(n)], 0)
    out = model.constant(first_legs)[np.arange(vans), routes.first]
    model.minimize(between.sum() + out.sum() + road[routes.last, -1].sum() + done)
    model.require(np.bincount(routes.owner, demand, vans) <= room)
    return model, routes


def fleet(_: np.random.Generator) -> Pair:
    """The vans have driven all of a rough plan but its last stops."""
    f = fleets.read("X-n1001-k43")
    f = dataclasses.replace(f, capacity=f.capacity[:46], depot=f.depot[:46])
    old = la.anneal(fleets.by_previous(f), 20_000, seed=0).x["x"]
    along = old.position / np.bincount(old.owner)[old.owner]
    free = np.argsort(np.argsort(-along)) < f.n // 20
    whole, routes = _routes(f.road, f.road[f.depot], f.demand, f.capacity, 0)
    at = [[-1, *route[~free[route]]][-1] for route in old]
    places, kept = np.append(np.flatnonzero(free), -1), np.flatnonzero(~free)
    room = f.capacity - np.bincount(old.owner[kept], f.demand[kept], f.vans)
    road, driven = f.road[np.ix_(places, places)], f.road[old.previous[kept], kept].sum()
    smaller, _ = _routes(road, f.road[np.ix_(at, places)], f.demand[free], room, driven)
    return _pin_previous(whole, routes, old, kept), smaller


def _queues(shop: shops.Shop, released: Any, machine_free: Any) -> tuple[Any, Any, Any]:
    model, (operations, machines) = la.Model(), shop.hours.shape
    queues = model.variable("x", la.Lists(operations, machines))
    takes = model.constant(shop.hours)[np.arange(operations), queues.owner]
    earliest = np.maximum(model.constant(machine_free)[queues.owner], released)
    model.require(takes > 0)

    def ends(end: Any) -> Any:
        end = np.append(end, 0)
        return np.maximum(np.maximum(end[shop.before], end[queues.previous]), earliest) + takes

    end = model.recurrence(operations, ends)
    model.minimize(np.maximum(end.max(), machine_free.max()))
    return model, queues, end


def shop(_: np.random.Generator) -> Pair:
    """All of a rough schedule is done but its last operations."""
    given = shops.read("ta71js")
    count, machines = given.hours.shape
    whole, queues, end = _queues(given, np.zeros(count), np.zeros(machines))
    x = la.anneal(whole, 0, seed=0).x
    old, end = x["x"], whole.value(end, x)
    free = np.argsort(np.argsort(-end)) < count // 20
    machine_free = np.zeros(machines)
    np.maximum.at(machine_free, old.owner[~free], end[~free])
    before = given.before[free]
    rest = shops.Shop(
        given.hours[free], np.append(np.where(free, np.cumsum(free) - 1, -1), -1)[before]
    )
    smaller, _, _ = _queues(rest, np.append(np.where(free, 0, end), 0)[before], machine_free)
    return _pin_previous(whole, queues, old, ~free), smaller


PAIRS: dict[str, Callable[[np.random.Generator], Pair]] = {
    "Bits: a knapsack": knapsack,
    "Choices: an assignment": assignment,
    "Subsets: a weighted graph": subset,
    "Permutations: an arrangement": arrangement,
    "Permutations: a tour": tour,
    "Integers: offsets": offsets,
    "Box: phases": phases,
    "Lists: a fleet": fleet,
    "Lists: a job shop": shop,
}
