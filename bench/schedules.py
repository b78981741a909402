"""UphillLam against SelfTuningLam at equal iterations, so the machine's speed does not matter.

Prints tables for docs/benchmarks/schedules.md. The instances are random, from fixed seeds.
"""

import math
from collections.abc import Iterator
from random import Random
from statistics import fmean, stdev
from typing import Any, NamedTuple

import numpy as np
from common import print_table
from numpy.typing import NDArray
from scipy import sparse

import lamanneal as la
from lamanneal.problems._quadratic import Quadratic

SEEDS = 8


class Case(NamedTuple):
    name: str
    problem: Any
    short: int
    long: int


class Coloring(la.IncrementalProblem[list[int], tuple[int, int]]):
    """The number of edges whose ends share a colour."""

    def __init__(self, edges: NDArray[np.bool_], colors: int) -> None:
        self.neighbors = [np.flatnonzero(row).tolist() for row in edges | edges.T]
        self.colors = colors

    def initial(self, rng: Random) -> list[int]:
        return [rng.randrange(self.colors) for _ in self.neighbors]

    def cost(self, state: list[int]) -> float:
        return sum(state[u] == state[v] for u, near in enumerate(self.neighbors) for v in near) / 2

    def propose(self, state: list[int], rng: Random) -> tuple[tuple[int, int], float]:
        vertex = rng.randrange(len(state))
        color = (state[vertex] + 1 + rng.randrange(self.colors - 1)) % self.colors
        around = [state[v] for v in self.neighbors[vertex]]
        return (vertex, color), around.count(color) - around.count(state[vertex])

    def apply(self, state: list[int], move: tuple[int, int]) -> None:
        state[move[0]] = move[1]


def built_in_cases() -> Iterator[Case]:
    rng, problems = np.random.default_rng(0), la.problems
    edges = np.triu(rng.random((800, 800)) < 0.02, 1)
    yield Case("`MaxCut`, 800 vertices", problems.MaxCut(edges * 1), 80_000, 2_400_000)
    spins = np.arange(900).reshape(30, 30)
    ends = np.tile(spins.ravel(), 2), np.ravel([np.roll(spins, 1, axis) for axis in (0, 1)])
    glass = problems.Ising(None, sparse.coo_array((rng.normal(size=1800), ends)))
    yield Case("`Ising`, 30 x 30, Gaussian", glass, 90_000, 2_700_000)
    qubo = problems.QUBO(rng.integers(-100, 101, (500, 500)))
    yield Case("`QUBO`, 500 dense", qubo, 10_000, 500_000)
    qap = problems.QAP(*rng.integers(100, size=(2, 50, 50)))
    yield Case("`QAP`, 50 facilities", qap, 50_000, 2_000_000)
    points = 1000 * rng.random((500, 2))
    yield Case("`TSP`, 500 cities", problems.TSP(points), 25_000, 500_000)
    matrix = rng.integers(1, 1000, (100, 100))
    yield Case("`TSP`, 100 asymmetric", problems.TSP.from_matrix(matrix), 20_000, 500_000)


def python_cases() -> Iterator[Case]:
    rng = np.random.default_rng(1)
    weights = rng.integers(10, 100, 100)
    items, capacity = np.array([weights + rng.integers(30, size=100), weights]), weights.sum() // 3

    def knapsack(x: NDArray[np.int64]) -> float:
        value, weight = (items @ x).tolist()
        return float(3 * max(weight - capacity, 0) - value)

    durations, urgency = rng.integers(1, 100, 50), rng.integers(1, 10, 50)
    due = rng.integers(durations.sum() // 2, size=50)

    def tardiness(order: NDArray[np.int64]) -> float:
        return float(urgency[order] @ np.maximum(durations[order].cumsum() - due[order], 0))

    def rastrigin(x: NDArray[np.float64]) -> float:
        return sum(v * v + 10 - 10 * math.cos(math.tau * v) for v in x.tolist())

    yield Case("Knapsack, `Bits(100)`", la.Problem(knapsack, la.Bits(100)), 2000, 40_000)
    jobs = la.Problem(tardiness, la.Permutations(50))
    yield Case("Tardiness, `Permutations(50)`", jobs, 2000, 20_000)
    box = la.Problem(rastrigin, la.Box([(-5.12, 5.12)] * 10))
    yield Case("Rastrigin, 10-D `Box`", box, 2000, 40_000)
    sphere = la.Problem(lambda x: float(x @ x), la.Box([(-5, 5)] * 3))
    yield Case("Sphere, 3-D `Box`", sphere, 300, 10_000)
    coloring = Coloring(np.triu(rng.random((150, 150)) < 0.1, 1), 4)
    yield Case("Colouring, `IncrementalProblem`", coloring, 3000, 60_000)


def costs(case: Case, iterations: int, schedule: Any) -> list[float]:
    return [
        la.anneal(case.problem, iterations, schedule=schedule, seed=seed).cost
        for seed in range(SEEDS)
    ]


def error(sample: list[float]) -> float:
    return stdev(sample) / math.sqrt(len(sample))


def figure(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"


def summary(sample: list[float]) -> str:
    return f"{figure(fmean(sample))} ± {float(f'{error(sample):.2g}'):,g}"


def comparison(case: Case, iterations: int) -> list[str]:
    uphill, paper = (costs(case, iterations, s) for s in (la.UphillLam(), la.SelfTuningLam()))
    lead, winner = fmean(paper) - fmean(uphill), "neither"
    if abs(lead) > 2 * math.hypot(error(uphill), error(paper)):
        winner = "Uphill" if lead > 0 else "Self-Tuning"
    return [case.name, f"{iterations:,}", summary(uphill), summary(paper), winner]


def refinement(case: Case) -> list[str]:
    """Each seed has its own start: the result of another run of the short budget."""
    starts, refined, reheated = [], [], []
    for seed in range(SEEDS):
        first = la.anneal(case.problem, case.short, schedule=la.UphillLam(), seed=SEEDS + seed)
        starts.append(first.cost)
        for refine, found in (True, refined), (False, reheated):
            schedule = la.UphillLam(refine=refine)
            again = la.anneal(case.problem, case.short, schedule=schedule, seed=seed, start=first.x)
            found.append(again.cost)
    fresh = map(min, starts, costs(case, case.short, la.UphillLam()))
    return [case.name, *(figure(fmean(sample)) for sample in (starts, refined, reheated, fresh))]


def main() -> None:
    cases = [*built_in_cases(), *python_cases()]
    for case in cases:
        if isinstance(case.problem, Quadratic):
            case.problem._plain_runs = True  # only UphillLam could have a population
    print_table(
        ["Problem", "Iterations", "`UphillLam`", "`SelfTuningLam`", "Ahead"],
        (comparison(case, budget) for case in cases for budget in (case.short, case.long)),
    )
    header = ["Problem", "The start", "`refine=True`", "`refine=False`", "A fresh start"]
    print_table(header, map(refinement, cases))


if __name__ == "__main__":
    main()
