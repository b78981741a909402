"""One small problem of each kind. All of them pickle."""

import numpy as np
import pytest

import lamanneal as la
from lamanneal.problems import TSP, Forrester, GramacyLee, OneMax, Trap, TwoMax

POINTS = np.random.default_rng(0).random((30, 2))
WEIGHTS = np.arange(1.0, 9.0)


def weighted(x):
    return float(WEIGHTS @ x)


def sphere(x):
    return float(x @ x)


def far_integer(rng):
    return rng.randrange(20, 40)


def next_integer(x, rng):
    return x + rng.choice((-1, 1))


PROBLEMS = {
    "onemax": OneMax(64, 0.1),
    "twomax": TwoMax(64),
    "trap": Trap(61),
    "forrester": Forrester(),
    "gramacy_lee": GramacyLee(),
    "tsp": TSP(POINTS),
    "tsp_two_change": TSP(POINTS, moves="two-change"),
    "tsp_matrix": TSP.from_matrix(np.abs(POINTS[:, None] - POINTS).sum(axis=2)),
    "bits": la.Problem(weighted, la.Bits(8)),
    "permutations": la.Problem(weighted, la.Permutations(8)),
    "box": la.Problem(sphere, la.Box([(-1, 2)] * 3)),
    "neighborhood": la.Problem(abs, la.Neighborhood(far_integer, next_integer)),
}
SCHEDULES = [
    la.SelfTuningLam(),
    la.ModifiedLam(),
    la.Exponential(2, 0.999),
    la.Exponential(2, final_temperature=0.01),
    la.Linear(2, 0.001),
    la.Linear(2, final_temperature=0),
    la.Logarithmic(2),
]
each_problem = pytest.mark.parametrize("problem", PROBLEMS.values(), ids=PROBLEMS)
each_schedule = pytest.mark.parametrize("schedule", SCHEDULES, ids=repr)


def outcome(result):
    return np.asarray(result.x).tolist(), result.cost, result.iterations, result.tuning
