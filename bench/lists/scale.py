"""Stops that are given by their coordinates, up to 10,000."""

import multiprocessing
from time import perf_counter

import numpy as np
from common import peak_megabytes, print_table

import lamanneal as la

CAPACITY = 100


def stated(n: int) -> la.Model:
    rng, model = np.random.default_rng(n), la.Model()
    xy, demand = np.vstack([rng.random((n, 2)), [0.5, 0.5]]) * 1000, rng.integers(1, 10, n)
    routes, places = model.variable("x", la.Lists(n, n // 16)), model.constant(xy)
    leg = np.linalg.norm(places[routes.previous] - xy[:n], axis=1)
    model.minimize(leg.sum() + np.linalg.norm(places[routes.last] - xy[n], axis=1).sum())
    model.require(np.bincount(routes.owner, demand) <= CAPACITY, "capacity")
    return model


def _row(n: int, seconds: float) -> list[str]:
    begun = perf_counter()
    model = stated(n)
    first = la.anneal(model, time_limit=seconds, seed=0, target_cost=np.inf)
    built = perf_counter() - begun
    result = la.anneal(model, time_limit=seconds - built, seed=0)
    assert first.feasible and result.feasible
    nanoseconds = 1e9 * result.elapsed / result.iterations
    costs = f"{first.cost:,.0f}", f"{result.cost:,.0f}"
    return [f"{n:,}", f"{built:.2f}", *costs, f"{nanoseconds:,.0f}", f"{peak_megabytes():.0f}"]


def report(seconds: float) -> None:
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        rows = [pool.apply(_row, (n, seconds)) for n in (1000, 10_000)]
    header = ["Stops", "Feasible after, s", "Its cost", f"After {seconds:g} s", "ns a move", "MB"]
    print_table(header, rows)
