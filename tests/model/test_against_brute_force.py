"""Random problems with constraints give what numpy finds by trying every state."""

import os
import random

import numpy as np
import pytest
from random_problems import RandomProblem

import lamanneal as la

SEEDS = range(int(os.environ.get("LAMANNEAL_RANDOM_MODELS", 100)))
# Any other warning, such as that the search and the statement disagree, fails a test.
pytestmark = pytest.mark.filterwarnings("ignore:no feasible state")


def assert_as_numpy_says(problem, result):
    cost, rounding = problem.cost(result.x)
    assert result.cost == pytest.approx(cost, rel=0, abs=rounding)
    assert result.violations == pytest.approx(problem.violations(result.x), abs=2e-6)
    assert result.feasible == (not problem.violations(result.x))


@pytest.mark.parametrize("seed", SEEDS)
def test_any_state_a_checked_walk_and_the_optimum(seed, treat_as_large):
    treat_as_large(seed)
    problem = RandomProblem(seed)
    model = problem.model()
    for x in random.Random(seed).sample(problem.states, 6):
        assert_as_numpy_says(problem, la.anneal(model, 0, start=x))

    checked, plain = (la.anneal(model, 3000, seed=seed, trace=30, check=on) for on in (True, False))
    assert_as_numpy_says(problem, checked)
    np.testing.assert_array_equal(checked.trace.cost, plain.trace.cost)

    result = la.anneal(model, 10_000, runs=3, seed=seed)
    assert_as_numpy_says(problem, result)
    assert result.feasible == (problem.least_cost is not None)
    if result.feasible:
        least, rounding = problem.least_cost
        assert result.cost == pytest.approx(least, rel=0, abs=2 * rounding)
