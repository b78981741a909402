"""Problems as a user would state them. Each function serves numpy and a model alike.

`constant` is `model.constant` for a model, and leaves an array as it is for numpy.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

import lamanneal as la
from models import instances


class Statement(NamedTuple):
    space: Any
    objective: Callable[..., Any]  # to minimise
    # By name, pairs (a, b) that stand for a <= b.
    limits: Callable[..., dict[str, tuple[Any, Any]]] = lambda x, constant: {}
    penalty: float = 0  # for each unit by which a limit is broken, where that is fixed
    equalities: Callable[..., dict[str, tuple[Any, Any]]] = lambda x: {}

    def checked_cost(self, x: np.ndarray) -> float:
        """In plain numpy; inf if `x` is infeasible."""
        la.Problem(np.sum, self.space).cost(x)  # raises unless `x` is in the space
        met = [np.all(a <= b) for a, b in self.limits(x, np.asarray).values()]
        met += [np.all(a == b) for a, b in self.equalities(x).values()]
        return float(self.objective(x, np.asarray)) if all(met) else np.inf

    def penalized(self, x: Any, constant: Any = lambda array: array) -> Any:
        broken = sum(np.maximum(a - b, 0).sum() for a, b in self.limits(x, constant).values())
        return self.objective(x, constant) + self.penalty * broken

    def with_penalties(self) -> la.Model:
        model = la.Model()
        model.minimize(self.penalized(model.variable("x", self.space), model.constant))
        return model

    def with_constraints(self) -> la.Model:
        model = la.Model()
        self.fill(model)
        return model

    def fill(self, model: Any) -> None:
        x = model.variable("x", self.space)
        model.minimize(self.objective(x, model.constant))
        for name, (a, b) in self.limits(x, model.constant).items():
            model.require(a <= b, name)
        for name, (a, b) in self.equalities(x).items():
            model.require(a == b, name)


def coloring(name: str = "le450_15a", colors: int = 15) -> Statement:
    n, edges = instances.coloring(name)
    u, v = edges.T.copy()
    return Statement(la.Choices(n, colors), lambda x, _: np.count_nonzero(x[u] == x[v]))


def bisection(name: str = "G14") -> Statement:
    n, edges = instances.gset(name)
    u, v = edges.T.copy()
    return Statement(la.Subsets(n, n // 2), lambda x, _: (x[u] != x[v]).sum())


def distances(n: int, seed: int = 0) -> np.ndarray:
    points = np.random.default_rng(seed).random((n, 2))
    return np.linalg.norm(points[:, None] - points, axis=2)


def differences(n: int) -> np.ndarray:
    return np.triu(np.random.default_rng(0).uniform(0, 10, (n, n)), 1)


def diversity(n: int = 500, chosen: int = 50) -> Statement:
    d = differences(n)
    return Statement(la.Subsets(n, chosen), lambda x, _: -(x @ d @ x))


def likings(guests: int) -> np.ndarray:
    rng = np.random.default_rng(0)
    return np.triu(rng.integers(-5, 10, (guests, guests)) * (rng.random((guests, guests)) < 0.2), 1)


def seating(guests: int = 120, tables: int = 15) -> Statement:
    liking = likings(guests)
    return Statement(
        la.Choices(guests, tables),
        lambda table, _: -(liking * (table[:, None] == table)).sum(),
        lambda table, _: {"seats": (np.bincount(table, minlength=tables), guests // tables)},
        penalty=20,
    )


def tardiness(number: int = 11) -> Statement:
    jobs, _ = instances.tardiness(number)

    def weighted_tardiness(order: Any, constant: Any) -> Any:
        duration, weight, due = constant(jobs)
        return weight[order] @ np.maximum(np.cumsum(duration[order]) - due[order], 0)

    return Statement(la.Permutations(jobs.shape[1]), weighted_tardiness)


def flow_shop(name: str = "tfs051") -> Statement:
    durations = instances.flow_shop(name)

    def makespan(order: Any, constant: Any) -> Any:
        ends = 0
        for duration in constant(durations)[order].T:
            busy = np.cumsum(duration)
            ends = busy + np.maximum.accumulate(ends - busy + duration)
        return ends[-1]

    return Statement(la.Permutations(len(durations)), makespan)


def assignment(name: str = "d10200") -> Statement:
    costs, sizes, capacities = instances.assignment(name)
    agents, jobs = len(costs), np.arange(costs.shape[1])

    def loads(agent: Any, constant: Any) -> dict[str, tuple[Any, Any]]:
        load = np.bincount(agent, constant(sizes)[agent, jobs], minlength=agents)
        return {"capacity": (load, capacities)}

    return Statement(
        la.Choices(len(jobs), agents),
        lambda agent, constant: constant(costs)[agent, jobs].sum(),
        loads,
        penalty=5,
    )


def assignment_in_bits(name: str) -> Statement:
    costs, sizes, capacities = instances.assignment(name)
    return Statement(
        la.Bits(costs.shape),
        lambda x, _: (costs * x).sum(),
        lambda x, _: {"capacity": ((sizes * x).sum(axis=1), capacities)},
        equalities=lambda x: {"one agent": (x.sum(axis=0), 1)},
    )


def knapsack(name: str = "mknapcb5-1") -> Statement:
    profits, weights, capacities = instances.knapsack(name)
    return Statement(
        la.Bits(len(profits)),
        lambda x, _: -(profits @ x),
        lambda x, _: {"capacity": (weights @ x, capacities)},
        penalty=1,
    )


def cover(name: str = "scpnrg1") -> Statement:
    costs, covers = instances.cover(name)
    return Statement(
        la.Bits(len(costs)),
        lambda x, _: costs @ x,
        lambda x, _: {"covered": (1, covers @ x)},
        penalty=costs.max(),
    )


def roster(name: str = "Instance8") -> Statement:
    return roster_of(instances.roster(name))


def roster_of(data: instances.Roster) -> Statement:
    (nurses, days, kinds), limit = data.unmet.shape, data.limits

    def cost(shift: Any, _: Any) -> Any:
        on = shift[..., None] == np.arange(kinds)
        spare = on.sum(axis=0) - data.wanted
        cover = data.under * np.maximum(-spare, 0) + data.over * np.maximum(spare, 0)
        return (on * data.unmet).sum() + cover.sum()

    def too_short(active: Any, least: np.ndarray, name: str) -> dict[str, tuple[Any, Any]]:
        """No stretch of `length` days, with an idle day at each end, for those who need longer."""
        found = {}
        for length in range(1, least.max()):
            windows = sliding_window_view(active[least > length], length + 2, axis=1)
            inside = windows[..., 1:-1].sum(axis=-1) - windows[..., 0] - windows[..., -1]
            found[f"{name} {length}"] = inside, length - 1
        return found

    def rules(shift: Any, constant: Any) -> dict[str, tuple[Any, Any]]:
        works, minutes = shift > 0, constant(data.minutes)[shift].sum(axis=1)
        found = {
            "succession": (constant(data.banned)[shift[:, :-1], shift[:, 1:]], 0),
            "shifts": ((shift[..., None] == np.arange(kinds)).sum(axis=1), data.most_shifts),
            "most hours": (minutes / 480, limit["most_minutes"] / 480),
            "least hours": (limit["least_minutes"] / 480, minutes / 480),
            "weekends": ((works[:, 5::7] | works[:, 6::7]).sum(axis=1), limit["most_weekends"]),
            "days off": (works[data.days_off], 0),
        }
        for most in np.unique(limit["most_in_a_row"]):
            windows = sliding_window_view(works[limit["most_in_a_row"] == most], most + 1, axis=1)
            found[f"at most {most} in a row"] = windows.sum(axis=-1), most
        found |= too_short(works, limit["least_in_a_row"], "work of")
        return found | too_short(~works, limit["least_off"], "rest of")

    return Statement(la.Choices((nurses, days), kinds), cost, rules, penalty=300)


TIMED: dict[str, Callable[[], Statement]] = {
    "Colouring le450_15a": coloring,
    "Bisection G14": bisection,
    "Maximum diversity, 50 of 500": diversity,
    "Seating, 120 guests": seating,
    "Tardiness wt100-11": tardiness,
    "Flow shop tfs051": flow_shop,
    "Assignment d10200": assignment,
    "Knapsack mknapcb5-1": knapsack,
    "Cover scpnrg1": cover,
    "Roster 8": roster,
}
