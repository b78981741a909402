"""Ranked objectives, beside the two searches that a user could run by hand.

    python bench/ranked.py [--seconds 6] [--seeds 2] [NAME ...]

The ranked model gets the seconds. The first objective alone gets half of them, and so does the
second, from scratch, with the first held at what the ranked model reached. Needs `vrplib`.
"""

import argparse
import copy
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from common import print_table, processor
from lists import fleets

import lamanneal as la

Stated = tuple[la.Model, Any, Any]  # with its constraints, and the two objectives


def fleet(name: str) -> Stated:
    """Fewest vans, and then distance."""
    f, model = fleets.read(name), la.Model()
    routes = model.variable("routes", la.Lists(f.n, f.vans))
    road = model.constant(f.road)
    leg, home = road[routes.previous, np.arange(f.n)], road[routes.last, -1]
    if f.pairs is None:
        model.require(np.bincount(routes.owner, f.demand, f.vans) <= f.capacity, "capacity")
    else:
        load = model.recurrence(f.n, lambda load: np.append(load, 0)[routes.previous] + f.demand)
        pickup, delivery = f.pairs.T
        model.require(load <= f.capacity[0], "capacity")
        model.require(routes.owner[pickup] == routes.owner[delivery], "same van")
        model.require(routes.position[pickup] < routes.position[delivery], "in order")
    if f.window is not None:

        def starts(start: Any) -> Any:
            done = np.append(start + f.service, 0)
            return np.maximum(done[routes.previous] + leg, f.window[:-1, 0])

        start = model.recurrence(f.n, starts)
        back = np.append(start + f.service, 0)[routes.last] + home
        model.require(start <= f.window[:-1, 1], "on time")
        model.require(back <= f.window[-1, 1], "home in time")
    return model, (routes.first >= 0).sum(), leg.sum() + home.sum()


def assignment(unit: float) -> Stated:
    """150 jobs for 12 people: least cost, and then fewest changes. Few prices make many ties."""
    jobs, people, rng, model = 150, 12, np.random.default_rng(0), la.Model()
    price, hours = unit * rng.integers(1, 5, (jobs, people)), rng.integers(1, 9, jobs)
    who = model.variable("who", la.Choices(jobs, people))
    model.require(np.bincount(who, hours, people) <= 1.05 * hours.sum() // people, "hours")
    changes = (who != rng.integers(people, size=jobs)).sum()
    return model, model.constant(price)[np.arange(jobs), who].sum(), changes


def roster() -> Stated:
    """20 people, 28 days and 3 shifts: fewest refused wishes, and then fewest changes."""
    people, days, off, rng, model = 20, 28, 3, np.random.default_rng(0), la.Model()
    shift = model.variable("shift", la.Choices((people, days), 4))
    works = shift != off
    model.require((shift[..., None] == np.arange(off)).sum(axis=0) == [6, 5, 3], "cover")
    model.require(works.sum(axis=1) <= 20, "days")
    model.require(~((shift[:, :-1] == 2) & (shift[:, 1:] < 2)), "rest after a night")
    refused = ((rng.random((people, days)) < 0.3) & works).sum()
    old = rng.permuted(np.tile(np.repeat(np.arange(4), [6, 5, 3, 6]), (days, 1)), axis=1).T
    return model, refused, (shift != old).sum()


PROBLEMS: dict[str, Callable[[], Stated]] = {
    **{name: partial(fleet, name) for name in ("R101", "RC208", "lr104", "X-n101-k25")},
    "assignment": partial(assignment, 1),
    "assignment-reals": partial(assignment, 0.1),
    "roster": roster,
}


def rows(name: str, seconds: float, seeds: int) -> Iterator[list[object]]:
    model, first, second = PROBLEMS[name]()
    for seed in range(seeds):
        ranked, alone, by_hand = (copy.copy(model) for _ in range(3))
        ranked.minimize(first, second)
        results = [la.anneal(ranked, time_limit=seconds, seed=seed)]
        alone.minimize(first)
        by_hand.minimize(second)
        by_hand.require(first <= results[0].cost)
        results += [la.anneal(each, time_limit=seconds / 2, seed=seed) for each in (alone, by_hand)]
        shown = (0, first), (1, first), (0, second), (2, second)
        cells = (
            f"{model.value(objective, results[k].x):.6g}" if results[k].feasible else "infeasible"
            for k, objective in shown
        )
        yield [name, seed, *cells]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("names", nargs="*", default=[*PROBLEMS], help=", ".join(PROBLEMS))
    parser.add_argument("--seconds", type=float, default=6)
    parser.add_argument("--seeds", type=int, default=2)
    options = parser.parse_args()
    if unknown := set(options.names) - set(PROBLEMS):
        parser.error(f"there is no problem {unknown.pop()!r}")
    warnings.filterwarnings("ignore", "no feasible state")  # the table says so
    whole, half = f"{options.seconds:g} s", f"{options.seconds / 2:g} s"
    print(processor(), end="\n\n")
    header = ["Problem", "Seed", f"First: ranked, {whole}", f"First: alone, {half}"]
    header += [f"Second: ranked, {whole}", f"Second: first held by hand, {half}"]
    table = (row for name in options.names for row in rows(name, options.seconds, options.seeds))
    print_table(header, table)


if __name__ == "__main__":
    main()
