"""Inputs at which one rewrite or one kind of node could go wrong, and random models seldom look."""

import numpy as np
import pytest
from checkpoint_calls import past

import lamanneal as la

RNG = np.random.default_rng(0)
WEIGHTS = RNG.integers(-9, 10, (8, 8))
WARM = la.Linear(3, 0)
pytestmark = pytest.mark.filterwarnings("ignore:no feasible state")


def assert_walks_as_numpy(function, *spaces, start=None):
    """A search that disagrees with its model would warn."""
    model = la.Model()
    variables = [model.variable(str(number), space) for number, space in enumerate(spaces)]
    model.minimize(function(model.constant, *variables))
    for seed in range(4):
        for iterations, schedule in (0, None), (2000, None), (1000, WARM):
            options = {"schedule": schedule, "seed": seed, "start": start, "check": True}
            found = la.anneal(model, iterations, **options)
            assert found.cost == pytest.approx(function(np.asarray, *found.x.values()), 1e-12, 0)


def test_the_square_of_a_sign_is_not_the_sign():
    assert_walks_as_numpy(lambda _, x: x @ WEIGHTS @ x, la.Integers(-1, 1, 8))


@pytest.mark.parametrize("table", [1e-9 * WEIGHTS, WEIGHTS + 10**7], ids=["tiny", "shifted"])
def test_a_table_that_is_only_nearly_symmetric(table):
    assert_walks_as_numpy(lambda c, x: c(table)[x[:-1], x[1:]].sum(), la.Permutations(8))


def test_a_path_ends_with_its_permutation():
    def cost(c, x, y):
        return c(WEIGHTS)[x[:-1], x[1:]].sum() + y @ np.arange(8)

    assert_walks_as_numpy(cost, la.Permutations(8), la.Permutations(8))


@pytest.mark.parametrize(
    "jump",
    [
        np.trunc,
        np.floor,
        lambda e: np.rint(e / 2 + 1),
        lambda e: e // 1,
        lambda e: e % 1,
        lambda e: e >= 1,
    ],
)
def test_a_quotient_that_meets_a_jump_is_not_a_product(jump):
    """49 * (1 / 49) is just below 1."""
    space, start = la.Integers(0, 10**6, 2), {"0": [49, 49]}
    assert_walks_as_numpy(lambda _, x: (1.0 * jump(x / 49)).sum(), space, start=start)


@pytest.mark.parametrize("compare", [np.less, np.less_equal, np.equal, np.not_equal])
@pytest.mark.parametrize("space", [la.Integers(0, 9, 2), la.Box((0, 9), 2)], ids=repr)
@pytest.mark.parametrize("total", [2, 3, 4])
def test_a_negated_comparison_at_its_border(compare, space, total):
    model = la.Model()
    x = model.variable("x", space)
    model.minimize(x[0])
    model.require(~compare(x.sum(), 3))
    found = la.anneal(model, 0, start={"x": [1, total - 1]})
    assert found.feasible == (not compare(total, 3))


@pytest.mark.parametrize("clamp", [lambda e: np.minimum(e, 1), lambda e: np.maximum(-e, -1)])
def test_a_nan_in_a_long_sum_gets_through_a_clamp(clamp):
    model = la.Model()
    x = model.variable("x", la.Box((-1, 4), 12))
    model.minimize(clamp(np.sqrt(x).sum()) + x.sum())
    assert la.anneal(model, 5000, start={"x": np.ones(12)}, seed=0).x["x"].min() >= 0


def test_labels_whose_ranges_differ():
    space = la.Integers([0, 1, 2, 0, 1, 2, 1, 0], 4)
    assert_walks_as_numpy(lambda _, x: (WEIGHTS * (x[:, None] == x)).sum(), space)


def test_a_bin_that_has_lost_digits_is_added_up_alone():
    weights = np.tile([1e40, 1.7e20, 0.1, 0.3], 2)

    def cost(_, x):
        return np.minimum(np.bincount(x * 35, weights, 71), 1)[::35] @ [3, 2, 1]

    assert_walks_as_numpy(cost, la.Choices(8, 3))


def test_a_table_that_is_symmetric_only_at_its_edge():
    table = np.pad(WEIGHTS[1:, 1:], (1, 0))
    assert_walks_as_numpy(lambda c, x: c(table)[x[:-1], x[1:]].sum(), la.Permutations(8))


@pytest.mark.parametrize("large", [1e15, 4e15, 1e17, 1e19])
def test_whole_weights_that_are_too_large_to_add_up_exactly(large):
    weights = np.array([large, 3 * large, 5 * large, 1, 2, 4, 7, 9])
    assert_walks_as_numpy(lambda _, x: np.minimum(x @ weights, 20) - x[:3].sum(), la.Bits(8))


def test_an_infinity_less_itself_is_no_infinity_in_a_long_sum():
    model = la.Model()
    steep = model.constant([-np.inf, *range(99)])[model.variable("x", la.Integers(0, 99, 9))]
    model.minimize(np.maximum(2 * steep.sum() - steep[0], -5))
    result = la.anneal(model, 3000, start={"x": np.arange(9)}, seed=0)
    assert result.cost == -5 and result.x["x"][0] > 0


def test_at_least_one_is_not_at_most_one():
    model = la.Model()
    x = model.variable("x", la.Bits(5))
    model.maximize(x.sum())
    model.require(x.sum() >= 1)
    assert la.anneal(model, 2000, seed=0).cost == -5


def test_many_readers_of_one_entry_are_added_up_alike_after_a_resume(tmp_path):
    def call(**options):
        model = la.Model()
        y, i = model.variable("y", la.Box((0, 1), 40)), model.variable("i", la.Choices(300, 40))
        model.minimize(y[i] @ np.cos(np.arange(300)))
        hot = la.Exponential(3, final_temperature=1)
        return la.anneal(model, 20_000, schedule=hot, seed=0, trace=200, **options).trace.cost

    call(callback=past(0.5), checkpoint=tmp_path / "saved")
    np.testing.assert_array_equal(call(checkpoint=tmp_path / "saved"), call())
