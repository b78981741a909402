"""Our `dual_annealing` against scipy's and CMA-ES on BBOB. Needs `ioh` and `cma`.

At these budgets ours makes the same calls as `minimize`.

A score is the share of the 51 targets 1e2..1e-8 above the optimum that are reached, averaged over
the 24 functions and instances 1 to 5. Results are counted in calls, so both cores are used.
"""

import argparse
import contextlib
import os
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import cma
import ioh
import numpy as np
from charts import draw
from common import least_seconds, print_table
from scipy.optimize import dual_annealing

import lamanneal as la

TARGETS = np.logspace(2, -8, 51)
CALLS_A_DIMENSION = 20, 60, 200, 600, 2000
CHART = Path(__file__).resolve().parents[1] / "docs" / "images" / "curves-bbob.png"


class Done(Exception):
    pass


def ours(function, dimension: int, budget: int, seed: int) -> None:
    la.dual_annealing(function, [(-5, 5)] * dimension, maxiter=10**9, maxfun=budget, seed=seed)


def scipys(function, dimension: int, budget: int, seed: int) -> None:
    dual_annealing(function, [(-5, 5)] * dimension, maxiter=10**9, maxfun=budget, seed=seed)


def cma_with_restarts(function, dimension: int, budget: int, seed: int) -> None:
    rng = np.random.default_rng(seed)
    options = {"seed": seed, "verbose": -9, "maxfevals": budget}
    cma.fmin2(function, lambda: rng.uniform(-4, 4, dimension), 2, options, restarts=9)


METHODS = {"lamanneal": ours, "scipy": scipys, "cma": cma_with_restarts}


def score(method: str, dimension: int, budget: int, number: int, instance: int) -> float:
    problem = ioh.get_problem(number, instance, dimension)
    solved, calls, best = problem.optimum.y + TARGETS[-1], 0, np.inf

    def counted(x) -> float:
        nonlocal calls, best
        if calls == budget or best <= solved:
            raise Done
        cost = problem(x)
        calls, best = calls + 1, min(best, cost)
        return cost

    with contextlib.suppress(Done):
        METHODS[method](counted, dimension, budget, 100 * instance + number)
    return float(np.mean(best - problem.optimum.y <= TARGETS))


def scores(methods: list[str]) -> Iterator[list[object]]:
    cases = list(product(range(1, 25), range(1, 6)))
    panels = {}
    with ProcessPoolExecutor() as pool:
        for dimension, calls_each in product((2, 5, 10, 20), CALLS_A_DIMENSION):
            budget, row = dimension * calls_each, []
            for method in methods:
                jobs = [pool.submit(score, method, dimension, budget, *case) for case in cases]
                mean = np.mean([job.result() for job in jobs])
                curve = panels.setdefault(f"{dimension} dimensions", {}).setdefault(method, [])
                curve.append((budget, mean, mean, mean))
                row.append(f"{mean:.3f}")
            yield [dimension, f"{budget:,}", *row]
    if methods == list(METHODS):
        draw(panels, "calls", "share of the targets reached", CHART, gaps=False)


def speeds() -> Iterator[list[object]]:
    def cheap(x):
        return x[0] * x[0] + x[1] * x[1]

    calls = 20_000
    for dimension in (2, 10, 20):
        bounds = [(-5, 5)] * dimension
        slow, fast = least_seconds(
            lambda b=bounds: dual_annealing(
                cheap, b, maxiter=10**9, maxfun=calls, no_local_search=True, seed=1
            ),
            lambda b=bounds: la.minimize(cheap, b, calls, polish=False, seed=1),
            rounds=3,
        )
        times = (f"{1e6 * seconds / calls:.2f}" for seconds in (slow, fast))
        yield [dimension, *times, f"{slow / fast:.0f}x"]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--methods", nargs="*", choices=METHODS, default=list(METHODS))
    methods = parser.parse_args().methods
    print_table(["Dimensions", "scipy, µs a call", "lamanneal", "Ratio"], speeds())
    print_table(["Dimensions", "Calls", *methods], scores(methods))
