"""How each reference was found. `python bench/wide --references` repeats it.

Every method returns a cost that numpy has confirmed for a state, and counts moves, not seconds.
"""

import itertools
from collections.abc import Callable, Sequence
from functools import partial
from time import process_time

import numpy as np
from common import print_table
from scipy import optimize

import lamanneal as la
from wide import hand
from wide.check import State, checked_cost, data_of, evaluate, fingerprint, generator
from wide.problems import Problem, problem

# The lengths of the runs of equal signs in the best sequence of 60.
BEST_SEQUENCE = "761112141111131124211322211222"


def cost_of(problem: Problem, state: State) -> float:
    return checked_cost(problem.statement, state, evaluate(problem.statement, state).cost)


def by_hand(runs: int, millions: int, problem: Problem) -> float:
    annealer = hand.Annealer(problem, tailored=True)
    return min(annealer.run(millions * 10**6, seed)[0] for seed in range(runs))


def by_model(runs: int, millions: int, problem: Problem) -> float:
    model = la.Model()
    problem.statement(model, generator())
    result = la.anneal(model, millions * 10**6, runs=runs, seed=0)
    return checked_cost(problem.statement, result.x, result.cost)


def big_m(problem: Problem) -> float:
    """Every order of the jobs, with no idle time, which could only delay them."""
    data, costs = data_of(problem.statement), []
    hours = data["hours"]
    for order in map(list, itertools.permutations(range(len(hours)))):
        start = (np.cumsum(hours[order]) - hours[order])[np.argsort(order)]
        first = (start[data["i"]] < start[data["j"]]).astype(int)
        costs.append(cost_of(problem, {"start": start, "first": first}))
    return min(costs)


def queens(problem: Problem) -> float:
    return cost_of(problem, {"row": np.r_[1:1000:2, 0:1000:2]})


def sequence(problem: Problem) -> float:
    bits = np.repeat(np.arange(len(BEST_SEQUENCE)) % 2, [*map(int, BEST_SEQUENCE)])
    return cost_of(problem, {"bit": bits})


def atoms(problem: Problem) -> float:
    """Mackay's icosahedron of two shells, relaxed."""
    golden = (1 + 5**0.5) / 2
    corners = [np.roll([0, a, b * golden], k) for a in (-1, 1) for b in (-1, 1) for k in range(3)]
    edges = [a + b for a, b in itertools.combinations(corners, 2) if a @ b > 0]
    start = 0.55 * np.array([np.zeros(3), *corners, *edges, *(2 * each for each in corners)])
    relaxed = optimize.minimize(lambda x: cost_of(problem, {"x": x.reshape(-1, 3)}), start.ravel())
    return relaxed.fun


def portfolio(problem: Problem, starts: int = 100) -> float:
    """Steepest exchanges of one asset from random sets of ten, each with its exact best weights."""
    data, rng, found = data_of(problem.statement), generator(), []
    covariance, gain, n = data["covariance"], data["gain"], len(data["gain"])

    def best_of(sets: np.ndarray) -> tuple[float, np.ndarray, np.ndarray]:
        """Lagrange's conditions, with and without the bound on the gain."""
        risks = covariance[sets[:, :, None], sets[:, None]]
        rows = np.stack([np.ones(sets.shape), gain[sets]], 2)
        solved = np.linalg.solve(risks, rows)
        free = solved[..., 0] / solved[..., 0].sum(axis=1, keepdims=True)
        bound = (solved @ np.linalg.inv(rows.swapaxes(1, 2) @ solved)) @ [1, 0.08]
        w = np.where((free * gain[sets]).sum(axis=1, keepdims=True) >= 0.08, free, bound)
        costs = np.einsum("si,sij,sj->s", w, risks, w) - np.minimum(w, 0).sum(axis=1)
        return costs.min(), sets[costs.argmin()], w[costs.argmin()]

    for _ in range(starts):
        last, (cost, held, w) = np.inf, best_of(rng.choice(n, (1, 10), replace=False))
        while cost < last:
            others = np.setdiff1d(np.arange(n), held)[:, None, None]
            sets = np.where(np.eye(len(held), dtype=bool), others, held).reshape(-1, len(held))
            last, (cost, held, w) = cost, best_of(np.vstack([held, sets]))
        found.append((cost, held, w))
    _, held, w = min(found, key=lambda each: each[0])
    state = {"weight": np.bincount(held, w, n), "held": np.bincount(held, minlength=n)}
    return cost_of(problem, state)


METHODS: dict[str, Callable[[Problem], float]] = {
    "cars": partial(by_hand, 3, 10),
    "medians": partial(by_hand, 3, 5),
    "medoids": partial(by_hand, 5, 2),
    "portfolio": portfolio,
    "portfolio_by_count": portfolio,
    "placement": partial(by_hand, 2, 100),
    "atoms": atoms,
    "communities": partial(by_hand, 2, 300),
    "hypercube": partial(by_hand, 3, 150),
    "ranking": partial(by_hand, 6, 20),
    "sequence": sequence,
    "districts": partial(by_hand, 10, 50),
    "labels": partial(by_hand, 3, 100),
    "queens": queens,
    "big_m": big_m,
    "bisection": partial(by_hand, 10, 50),
    "diversity": partial(by_model, 3, 10),
    "seating": partial(by_hand, 10, 40),
}


def find_again(names: Sequence[str]) -> None:
    def row(name: str) -> list[str]:
        each, begun = problem(name), process_time()
        found = f"{METHODS[name](each):.10g}" if name in METHODS else ""
        cells = [f"{each.reference:.10g}", found, f"{process_time() - begun:.0f}", each.source]
        return [f"`{name}`", *cells, fingerprint(each.statement)]

    header = ["Problem", "Recorded", "Found", "Seconds", "Source", "Fingerprint"]
    print_table(header, map(row, names))
