"""No rewrite loses a small number beside a large one, or finds one that numpy loses."""

import itertools
import os
import warnings
from fractions import Fraction

import numpy as np
import pytest

import lamanneal as la

SEEDS = int(os.environ.get("LAMANNEAL_RANDOM_MODELS", 120))
BIG = [1e9, 1e12 / 7, 3e15, 1e16, 1e30, 1e300]


def compiled_cost(model, x):
    cost = model._compiled.at(model._encode(x, "x"))[0]
    return cost if np.isfinite(cost) else np.inf


def is_feasible_to_the_search(model, x):
    """A state that breaks a pin is none of the search's."""
    cells, kernel = model._encode(x, "x"), model._kernel
    is_searched = np.array_equal(kernel.completed(cells, 0, 0), cells)
    return is_searched and not len(model._compiled.at(cells)[1])


# Of whole numbers x, bits y, the large M and `constant`.
FORMS = {
    "switch": lambda x, y, M, c: 7.3 + M * (1 - y[0]) - x[0],
    "whole switch": lambda x, y, M, c: 7 + np.floor(M) * (1 - y[0]) - x[0],
    "many switches": lambda x, y, M, c: (M * (1 - y[np.arange(500) % 2])).sum() - 0.1 * x[0],
    "in one array": lambda x, y, M, c: np.append(M * (1 - y[np.arange(500) % 2]), -0.1 * x).sum(),
    "cancelling": lambda x, y, M, c: M * y[0] - M * y[1] - 0.1 * x[0],
    "swallowed": lambda x, y, M, c: -0.1 * x[0] + M * y[0] - M * y[1],
    "scaled difference": lambda x, y, M, c: 0.3 * ((M + 0.5) - M * y[0]) - x[0],
    "product": lambda x, y, M, c: 0.1 * ((x + M) - M * y[0])[::-1] @ ((x + M) - M * y[1]),
    "where": lambda x, y, M, c: np.where(y == 1, -0.1 * x, M).sum(),
    "unequal": lambda x, y, M, c: M * (x[0] != x[1]) + M * (y[0] != y[1]) - 0.7 * x[0],
    "table": lambda x, y, M, c: c(np.array([M, M, 0.5, M, M, M, M, M, -3, M]))[x].sum() * 0.3,
    "infinite": lambda x, y, M, c: 0.1 * np.subtract(*c(np.append(np.inf, M + np.arange(9)))[x]),
    "amplified": lambda x, y, M, c: M * np.maximum(0.1 * y[0] + 0.2 * y[1] - 0.3, 0) - x[0],
    "overflow": lambda x, y, M, c: x[0] * 1e-200 * 1e200 * M / M * 1e200 * 1e-200 - y[0],
    "underflow": lambda x, y, M, c: (x[0] + x[1]) / M * 1e-300 * 1e300 * M - 4.5,
    "sine": lambda x, y, M, c: np.sin(M * (x[0] + 0.1 * x[1]) / 3 + y[0]),
}


@pytest.mark.parametrize("M", BIG)
@pytest.mark.parametrize("form", FORMS)
@np.errstate(all="ignore")
def test_large_beside_small(form, M):
    model, function = la.Model(), FORMS[form]
    x, y = model.variable("x", la.Integers(0, 9, 2)), model.variable("y", la.Bits(2))
    value = function(x, y, M, model.constant)
    rules = model.__copy__()
    model.minimize(value)
    rules.require(value <= 0.25)
    for cells in itertools.product([0, 2, 7, 8], [2, 8], range(2), range(2)):
        state = {"x": np.array(cells[:2]), "y": np.array(cells[2:])}
        expected = function(*state.values(), M, np.asarray)
        assert is_feasible_to_the_search(rules, state) == (expected <= 0.25)
        expected = pytest.approx(expected if np.isfinite(expected) else np.inf, 1e-9, 1e-9)
        assert compiled_cost(model, state) == expected and model.cost(state) == expected


@pytest.mark.parametrize("M", BIG)
@pytest.mark.parametrize("space", [la.Integers(0, 20, 1), la.Box((0, 20), 1)], ids=repr)
def test_the_search_keeps_to_a_switched_bound(space, M):
    model = la.Model()
    x, y = model.variable("x", space)[0], model.variable("y", la.Bits(1))[0]
    model.maximize(x + 30 * y)
    model.require(x <= 7 + M * (1 - y))
    result = la.anneal(model, 5000, seed=0)
    assert result.feasible and result.cost == pytest.approx(-37, abs=1e-3)
    with pytest.warns(RuntimeWarning, match="no feasible state"):
        assert not la.anneal(model, 0, start={"x": [8], "y": [1]}).feasible


def test_whole_numbers_stay_exact_where_their_parts_do_not():
    model, big = la.Model(), 2**51
    x = model.variable("x", la.Integers(big, big + 9, 6))
    value = 1001 * (x - big) @ np.arange(6) + ((x - big)[:, None] * (x - big - 3)).sum()
    model.minimize(value)
    for offsets in np.random.default_rng(0).integers(10, size=(9, 6)):
        exact = [Fraction(int(each)) for each in offsets]
        expected = 1001 * sum(k * a for k, a in enumerate(exact))
        expected += sum(a * (b - 3) for a in exact for b in exact)
        assert compiled_cost(model, {"x": offsets + big}) == expected


@pytest.mark.parametrize("add_up", [sum, np.sum], ids=["chain", "array"])
def test_a_sum_that_is_compared_rounds_as_in_numpy(add_up):
    count = 60 if add_up is sum else 7
    model, rng = la.Model(), np.random.default_rng(0)
    weights, order = rng.integers(1, 9, count) / 10, rng.permutation(count)

    def steps(x):
        return (add_up(weights * x[order]) <= np.arange(300) / 10).sum()

    model.minimize(steps(model.variable("x", la.Bits(count))))
    for x in rng.integers(2, size=(60, count)):
        assert compiled_cost(model, {"x": x}) == model.cost({"x": x}) == steps(x)


def test_the_grid_of_weights_does_not_decide_a_tie():
    weights = np.random.default_rng(0).integers(10**10, 10**11, 64) / 100
    model = la.Model()
    x = model.variable("x", la.Bits(64))
    model.maximize(x.sum())
    limit = float(sum(map(Fraction, weights)))
    model.require([weights @ x <= limit, weights @ x[::-1] >= limit - 1e10, weights @ x == limit])
    result = la.anneal(model, 20_000, seed=0, trace=100)
    assert result.feasible and result.trace.best_violation[-1] == 0


def test_small_weights_still_steer_beside_many_huge_ones():
    model, gains = la.Model(), np.linspace(-1, 1, 40)
    x, y = model.variable("x", la.Bits(1000)), model.variable("y", la.Bits(40))
    model.minimize(np.maximum(1e13 / 7 * x.sum() + gains @ y + 11, 0))
    start = {"x": np.zeros(1000), "y": np.zeros(40)}
    result = la.anneal(model, 30_000, start=start, schedule=la.Linear(1e-3, 0), seed=0)
    assert result.cost == pytest.approx(11 + gains[:20].sum())


def test_weights_that_only_look_alike_make_no_group():
    model = la.Model()
    x = model.variable("x", la.Bits(3))
    model.maximize(x[2])
    model.require(x @ [10**15, 10**15, 10**15 + 1] == 10**15)
    result = la.anneal(model, 2000, seed=0)
    assert (result.feasible, result.cost) == (True, 0)


def test_an_index_is_checked_in_a_condition_that_always_holds():
    model = la.Model()
    x = model.variable("x", la.Choices(2, 5))
    model.maximize(x.sum())
    model.require(model.constant(np.arange(5))[x.sum()] >= 0)
    assert la.anneal(model, 2000, seed=0).cost == -4


def test_wide_bounds_are_still_narrowed():
    model = la.Model()
    x = model.variable("x", la.Box((0, 1e15), 3))
    model.maximize(x.sum())
    model.require(x <= 2.5)
    result = la.anneal(model, 5000, seed=0, trace=100)
    assert not result.trace.violation.any() and result.cost == pytest.approx(-7.5, 1e-3)


def random_function(seed):
    """Of bits, small whole numbers and reals; and the states, which have few distinct values."""
    rng = np.random.default_rng(seed)
    big = rng.choice([*BIG, 1e7 / 3, 2.0**52, 1e150])
    numbers = [big, big, big, -big, 1 / big, 1.0, 1.0, 3.0, 0.1, 0.3, -0.7, 7.0]

    def grow(depth):
        kind, k, j = rng.integers(19), *rng.integers(3, size=2)
        number, table = rng.choice(numbers), rng.choice(numbers, 4)
        if not depth:
            return [
                lambda v, c: v["y"][k] * 1.0,
                lambda v, c: 1.0 - v["y"][k],
                lambda v, c: v["x"][k] * 1.0,
                lambda v, c: v["z"][k],
                lambda v, c: c(table)[v["x"][k]],
                lambda v, c: number * (v["x"][k] != v["x"][j]),
                lambda v, c: np.where(v["y"][k] == v["y"][j], table[0], table[1]),
            ][kind % 7]
        a, b = grow(depth - 1), grow(rng.integers(depth))
        return [
            *[lambda v, c: a(v, c) + b(v, c)] * 3,
            *[lambda v, c: a(v, c) - b(v, c)] * 3,
            *[lambda v, c: number * a(v, c)] * 3,
            lambda v, c: a(v, c) + number,
            lambda v, c: a(v, c) / number,
            lambda v, c: a(v, c) * b(v, c),
            lambda v, c: np.maximum(a(v, c), number),
            lambda v, c: abs(a(v, c)),
            lambda v, c: np.where(v["y"][k] == 1, a(v, c), b(v, c)),
            lambda v, c: np.where(a(v, c) <= b(v, c), 1.5, number),
            lambda v, c: (np.stack([a(v, c), b(v, c), v["z"][k]]) * table[:3]).sum(),
            lambda v, c: np.cumsum(np.stack([a(v, c), b(v, c), v["z"][k]]))[-1],
            lambda v, c: (np.outer(a(v, c) + v["y"], v["x"] - number)[:2] * table[0]).sum(),
        ][kind]

    states = [
        {
            "x": rng.integers(4, size=3),
            "y": rng.integers(2, size=3),
            "z": rng.integers(4, size=3) / 3,
        }
        for _ in range(25)
    ]
    return grow(rng.integers(2, 6)), grow(2), states


@pytest.mark.parametrize("seed", range(SEEDS))
@np.errstate(all="ignore")
def test_random_mixed_scales(seed, treat_as_large):
    treat_as_large(seed // 4)
    (objective, side, states), model = random_function(seed), la.Model()
    spaces = {"x": la.Choices(3, 4), "y": la.Bits(3), "z": la.Box((0, 1), 3)}
    variables = {name: model.variable(name, space) for name, space in spaces.items()}
    model.minimize(objective(variables, model.constant))
    for state in states:
        expected = objective(state, np.asarray)
        expected = expected if np.isfinite(expected) else np.inf
        assert model.cost(state) == expected
        assert compiled_cost(model, state) == pytest.approx(expected, 1e-8, 1e-8)

    start = min(states, key=model.cost)
    limit = side(start, np.asarray)
    if seed % 2 and np.isfinite(limit):
        model.require(side(variables, model.constant) <= limit)
        for state in states:
            excess = side(state, np.asarray) - limit
            assert 0 < excess <= 1e-6 or is_feasible_to_the_search(model, state) == (excess <= 0)
    if abs(model.cost(start)) < 1e150:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "every move was forbidden")
            result = la.anneal(model, 1500, start=start, seed=seed, check=seed % 4 > 1)
        assert result.feasible and result.cost == objective(result.x, np.asarray)
