"""Random models with lists and recurrences, move by move and against plain Python."""

import math
import os

import numpy as np
import pytest
from plain_model import judged, least_cost, stated
from random_lists import random_case, solve

import lamanneal as la

COUNT = int(os.environ.get("LAMANNEAL_RANDOM_MODELS", "75"))


@pytest.mark.parametrize("seed", range(COUNT))
def test_walks_agree_with_plain_python(seed, treat_as_large):
    treat_as_large(seed)
    statement, _ = random_case(seed, (5, 14, 14, 70)[seed % 4])
    model = stated(statement)
    for schedule in None, la.Exponential(50, final_temperature=5):
        result = solve(model, 1500, seed=seed, schedule=schedule)
        plain = judged(statement, result.x)
        assert math.isclose(plain.cost, result.cost, rel_tol=1e-12) and result.cost < math.inf
        assert plain.broken == {*result.violations}
    for shares in np.random.default_rng(seed).random((4, model._layout.cells)):
        x = model._decode(model._layout.sample(shares))
        expected = pytest.approx(judged(statement, x).cost, rel=1e-12)
        assert model.cost(x) == expected and model._as_searched(x)[0] == expected


@pytest.mark.parametrize("seed", range(1000, 1000 + COUNT // 3))
def test_small_ones_are_solved(seed):
    statement, space = random_case(seed, 4)
    model = stated(statement)
    result = solve(model, 6000, seed=seed)
    others = {name: value for name, value in result.x.items() if name != "x"}

    def with_others(plain):
        plain.x |= others
        statement(plain)

    assert (result.cost if result.feasible else math.inf) == least_cost(with_others, space)
