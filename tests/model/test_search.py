"""Models find what brute force finds, and keep the rules of every problem."""

import functools
import itertools
import math
from fractions import Fraction

import numpy as np
import pytest
from cost_functions import makespan, stated
from scipy import sparse

import lamanneal as la
from lamanneal._layout import Layout
from lamanneal._moves import move_arrays

RNG = np.random.default_rng(0)
WEIGHTS = RNG.normal(size=(8, 8))
TIMES = RNG.integers(1, 30, (7, 5))


def states(space):
    if isinstance(space, la.Permutations):
        return np.array(list(itertools.permutations(range(space.n))))
    low, high = (np.broadcast_to(bound, space.n) for bound in space._bounds())
    every = np.array(list(itertools.product(*map(range, low, high + 1))))
    if isinstance(space, la.Subsets):
        every = every[every.sum(axis=1) == space.k]
    return every.reshape(-1, *space.shape)


CASES = {
    "products": (lambda x, c: x @ WEIGHTS @ x, la.Bits(8)),
    "sparse": (lambda x, c: x @ sparse.csr_array(np.triu(WEIGHTS)) @ x, la.Subsets(8, 3)),
    "equalities": (lambda x, c: (WEIGHTS * (x[:, None] == x)).sum(), la.Choices(8, 3)),
    "groups": (lambda x, c: np.ptp(np.bincount(x, WEIGHTS[0], minlength=3)), la.Choices(8, 3)),
    "path": (lambda x, c: c(WEIGHTS)[x[:-1], x[1:]].sum(), la.Permutations(7)),
    "tour": (lambda x, c: c(WEIGHTS + WEIGHTS.T)[x, np.roll(x, 1)].sum(), la.Permutations(7)),
    "places": (lambda x, c: abs(np.diff(np.argsort(x))) @ WEIGHTS[0, :6], la.Permutations(7)),
    "lines": (functools.partial(makespan, TIMES), la.Permutations(7)),
    "table": (
        lambda x, c: (x.sum(axis=0) ** 2 - x.max(axis=1)[:, None] * WEIGHTS[:3, :3]).sum(),
        la.Bits((3, 3)),
    ),
    "whole": (lambda x, c: abs(x @ [7, -11, 13] - 100) + x[0] % 3, la.Integers([-9] * 3, 9)),
}
each_case = pytest.mark.parametrize(("function", "space"), CASES.values(), ids=CASES)


@each_case
@pytest.mark.parametrize("scale", [1e-9, 1, 1e9])
def test_the_optimum_at_any_scale(function, space, scale):
    least = min(function(x, np.asarray) for x in states(space))
    result = la.anneal(stated(lambda x, c: scale * function(x, c), space), 30_000, seed=0)
    assert function(result.x["x"], np.asarray) == pytest.approx(least)
    assert result.cost == pytest.approx(scale * least, abs=scale * 1e-12)


@pytest.mark.parametrize(
    "space",
    [
        la.Bits((2, 2)),
        la.Choices((2, 2), 3),
        la.Choices(4, 3),
        la.Subsets(4, 2),
        la.Permutations(4),
        la.Integers([0, 0], [6, 2]),
    ],
    ids=repr,
)
def test_a_fixed_temperature_gives_boltzmanns_frequencies(space):
    def function(x, _):
        return x.ravel() @ np.array([0.5, 0.25, 1, 0.125])[: space.n] + (x.ravel()[0] == 1)

    fixed = la.Exponential(1.5, 1)
    seen = la.anneal(stated(function, space), 10**6, schedule=fixed, seed=0, trace=10**5).trace.cost
    costs = np.array([function(x, None) for x in states(space)])
    weights = np.exp(-costs / 1.5)
    for level in np.unique(costs):
        expected = weights[costs <= level].sum() / weights.sum()
        assert (seen <= level).mean() == pytest.approx(expected, abs=0.012)


@pytest.mark.parametrize(
    ("function", "space", "pattern"),
    [
        (*CASES["products"], "site_node"),
        (*CASES["equalities"], "site_node"),
        (lambda x, c: ((x[:, None] != x) * WEIGHTS).sum(), la.Subsets(8, 4), "site_node"),
        (*CASES["path"], "paths"),
        (*CASES["tour"], "paths"),
        (
            lambda x, c: sum(c(WEIGHTS)[x[i], x[i + 1]] for i in range(7)),
            la.Permutations(8),
            "paths",
        ),
    ],
)
def test_patterns_are_found_in_several_spellings(function, space, pattern):
    assert len(stated(function, space)._kernel.arguments[pattern]) > 0


def test_several_variables_of_every_space():
    model = la.Model()
    size = model.variable("size", la.Box([(0, 10)] * 2))
    count = model.variable("count", la.Integers(-1000, 1000))
    order = model.variable("order", la.Permutations(5))
    chosen = model.variable("chosen", la.Subsets(5, 2))
    grid = model.variable("grid", la.Choices((2, 3), 4))
    model.variable("nothing", la.Bits(0))
    model.minimize(
        ((size - [np.pi, 12]) ** 2).sum()
        + abs(count[0] - 123)
        + abs(order - [4, 3, 2, 1, 0]).sum()
        + chosen @ order
        + (grid != 2).sum()
    )
    result = la.anneal(model, seed=0)
    assert result.cost == pytest.approx(5, abs=1e-6)
    assert result.x["size"] == pytest.approx([np.pi, 10], abs=1e-3)
    assert result.x["chosen"].tolist() == [0, 0, 0, 1, 1]
    assert [each.shape for each in result.x.values()] == [(2,), (1,), (5,), (5,), (2, 3), (0,)]
    assert "count: Integers" in repr(model) and "2 more variables" in repr(model)


def test_every_variable_moves_though_there_are_hundreds_of_kinds():
    model = la.Model()
    model.minimize(
        sum(abs(model.variable(name, la.Box([(0, 1e30)] * 2))).sum() for name in "abcde")
    )
    assert all(run.cost < 1e20 for run in la.anneal(model, 400_000, runs=4, seed=0).runs)


@pytest.mark.parametrize("count", [8, 9, 30])
@pytest.mark.parametrize("space", [la.Box((0, 1e9), 4), la.Choices((4, 5), 3)], ids=repr)
def test_each_of_many_variables_has_the_moves_that_it_would_have_alone(space, count):
    def moves_of_the_last_cell(count):
        layout = Layout({str(number): space for number in range(count)})
        arrays = move_arrays(layout, constrained=True)
        blocks, members = arrays["blocks"], arrays["members"]
        holds = [layout.cells - 1 in members[first : first + n] for first, n, *_ in blocks]
        return {(*k[:2], *k[4:]) for k in arrays["kinds"].tolist() if any(holds[k[2] :][: k[3]])}

    assert moves_of_the_last_cell(count) == moves_of_the_last_cell(1)


def test_large_whole_numbers_are_exact():
    numbers = RNG.integers(2**47, size=12)
    model = stated(lambda x, _: abs((2 * x - 1) @ numbers), la.Bits(12))
    least = min(abs(int((2 * x - 1) @ numbers)) for x in states(la.Bits(12)))
    assert la.anneal(model, 100_000, seed=0).cost == least


@pytest.mark.parametrize("space", [la.Bits(20), la.Box([(0, 1)] * 20)], ids=repr)
def test_float_sums_do_not_drift(space):
    """The exponential would magnify whatever the huge weights had left in the sum."""
    weights = RNG.random(20) * np.repeat([1e12, 1], 10)
    model = stated(lambda x, _: -np.exp(-abs(weights @ x - 1)), space)
    hot = la.Exponential(1e3, final_temperature=1e-6)
    start = {"x": np.zeros(20, int)}
    result = la.anneal(model, 200_000, schedule=hot, seed=0, start=start, check=True)
    total = sum(
        Fraction(w) * Fraction(float(v)) for w, v in zip(weights, result.x["x"], strict=True)
    )
    assert result.cost == pytest.approx(-math.exp(-abs(total - 1)), abs=1e-12)


@pytest.mark.parametrize(
    "function",
    [
        lambda x, c: -np.log(x - 7).sum() + 9 * x.sum(),
        lambda x, c: np.sqrt(x - 8.0).sum() + x.sum(),
        lambda x, c: np.where(x < 8, -np.inf, x).sum(),
        lambda x, c: c(np.arange(2.0))[np.where(x < 8, 99, x - 8)].sum(),
    ],
)
def test_forbidden_states_are_left_and_never_returned(function):
    model = stated(function, la.Choices(30, 10))
    assert model.cost({"x": [0] * 30}) == math.inf
    assert la.anneal(model, 50_000, seed=0).x["x"].tolist() == [8] * 30


def test_a_start_that_costs_nothing_beside_forbidden_states():
    model = stated(lambda x, _: np.where(x.sum() <= 2, -x @ [1, 2, 3, 4], np.inf), la.Bits(4))
    assert la.anneal(model, 1000, seed=0, start={"x": [0] * 4}, check=True).cost == -7


def test_no_finite_state_is_an_error():
    with pytest.raises(ValueError, match="finite"):
        la.anneal(stated(lambda x, _: np.log(-1.0 - x).sum(), la.Bits(3)), 1000)


def test_a_model_can_be_changed_after_a_run():
    model = la.Model()
    x = model.variable("x", la.Bits(5))
    model.minimize(x.sum())
    assert la.anneal(model, 1000).cost == 0
    y = model.variable("y", la.Bits(2))
    model.maximize(x.sum() + y.sum())
    result = la.anneal(model, 1000, seed=0)
    assert (result.cost, model.value(x.sum() - y[0], result.x)) == (-7, 4)


def test_a_constant_is_a_copy():
    model, weights = la.Model(), np.ones(3)
    model.maximize(weights @ model.variable("x", la.Bits(3)))
    weights[:] = 5
    assert la.anneal(model, 1000, seed=0).cost == -3


def test_a_model_with_nothing_to_choose():
    model = la.Model()
    model.minimize(3)
    result = la.anneal(model)
    assert (result.x, result.cost, result.stop_reason) == ({}, 3, "no_moves")
