"""Three problems of our own, whose costs do not add up along arcs. Each kind is used as a module of
this package is: it reads an instance, states it in two ways, and costs a state in plain Python."""

from dataclasses import dataclass
from typing import Any

import numpy as np

import lamanneal as la


@dataclass
class Lines:
    """Items are done one after another in k lists. The last row of `step` is for a list's first."""

    k: int
    step: Any  # from one item to the next, with the next one's own time
    xy: Any = None
    due: Any = None
    weight: Any = None

    @property
    def n(self) -> int:
        return len(self.step) - 1

    def ends(self, items: Any) -> Any:
        return np.cumsum(self.step[[-1, *items[:-1]][: len(items)], items])


def _stops(n: int, k: int) -> Lines:
    xy = np.vstack([np.random.default_rng(n).random((n, 2)) * 1000, [500, 500]])
    return Lines(k, np.round(np.linalg.norm(xy[:, None] - xy, axis=2)).astype(int), xy)


def _ends_by_zero(model: la.Model, d: Lines) -> Any:
    lists = model.variable("x", la.Lists(d.n, d.k))
    step = model.constant(d.step)[lists.previous, np.arange(d.n)]
    return model.recurrence(d.n, lambda end: np.append(end, 0)[lists.previous] + step)


def _ends_by_where(model: la.Model, d: Lines) -> Any:
    lists = model.variable("x", la.Lists(d.n, d.k))
    step, before = model.constant(d.step)[lists.previous, np.arange(d.n)], lists.previous
    return model.recurrence(d.n, lambda end: np.where(before < 0, step, end[before] + step))


class Lateness:
    """Parallel machines with setups, and weighted lateness."""

    @staticmethod
    def read(_name: str, n: int = 100, k: int = 6) -> Lines:
        rng = np.random.default_rng(0)
        step = rng.integers(1, 50, (n + 1, n + 1)) + rng.integers(10, 100, n + 1)
        due = rng.integers(100, 55 * n // k, n)
        return Lines(k, step, due=due, weight=rng.integers(1, 10, n))

    @staticmethod
    def cost(d: Lines, lists: Any) -> float:
        return float(sum(d.weight[q] @ np.maximum(d.ends(q) - d.due[q], 0) for q in lists))

    @staticmethod
    def by_previous(d: Lines) -> la.Model:
        model = la.Model()
        model.minimize(d.weight @ np.maximum(_ends_by_zero(model, d) - d.due, 0))
        return model

    @staticmethod
    def by_next(d: Lines) -> la.Model:
        model = la.Model()
        late = _ends_by_where(model, d) - d.due
        model.minimize(np.where(late > 0, late * d.weight, 0).sum())
        return model


class Longest:
    """The longest route as short as possible."""

    @staticmethod
    def read(_name: str) -> Lines:
        return _stops(150, 6)

    @staticmethod
    def cost(d: Lines, lists: Any) -> float:
        return float(max(d.ends(r)[-1] + d.step[r[-1], -1] for r in lists if len(r)))

    @staticmethod
    def by_previous(d: Lines) -> la.Model:
        model = la.Model()
        routes, road = model.variable("x", la.Lists(d.n, d.k)), model.constant(d.step)
        lengths = np.bincount(routes.owner, road[routes.previous, np.arange(d.n)], d.k)
        model.minimize((lengths + road[routes.last, -1]).max())
        return model

    @staticmethod
    def by_next(d: Lines) -> la.Model:
        model = la.Model()
        routes, road = model.variable("x", la.Lists(d.n, d.k)), model.constant(d.step)
        leg, out = road[np.arange(d.n), routes.next], road[-1, routes.first]
        model.minimize(np.max([(leg * (routes.owner == v)).sum() for v in range(d.k)] + out))
        return model


class Waiting:
    """The least total waiting, until a van comes."""

    @staticmethod
    def read(_name: str) -> Lines:
        return _stops(120, 4)

    @staticmethod
    def cost(d: Lines, lists: Any) -> float:
        return float(sum(d.ends(route).sum() for route in lists))

    @staticmethod
    def by_previous(d: Lines) -> la.Model:
        model = la.Model()
        model.minimize(_ends_by_zero(model, d).sum())
        return model

    @staticmethod
    def by_next(d: Lines) -> la.Model:
        """Each leg is waited for by all the stops that are still to come."""
        model = la.Model()
        routes = model.variable("x", la.Lists(d.n, d.k))
        ahead = model.recurrence(d.n, lambda a: np.where(routes.next < 0, 0, a[routes.next]) + 1)
        model.minimize(ahead @ model.constant(d.step)[routes.previous, np.arange(d.n)])
        return model


KINDS: dict[str, Any] = {"lateness": Lateness, "longest": Longest, "waiting": Waiting}
