"""What people reach for first: shorthands, pandas, shapes, variants, and their own units."""

import copy

import numpy as np
import pytest
from scipy import optimize

import lamanneal as la

WEIGHTS = np.array([1, 2, 0.5, 4])


@pytest.mark.parametrize(
    "function",
    [
        np.average,
        lambda a: np.average(a, weights=a + 5),
        lambda a: np.average(a, axis=1, weights=WEIGHTS),
        lambda a: np.average(a.T, axis=0, weights=WEIGHTS),
        lambda a: np.average(WEIGHTS, weights=a[0] + 5),
        lambda a: np.inner(WEIGHTS, a),
        lambda a: np.inner(a, a[None]),
        lambda a: np.inner(a, 2),
        lambda a: np.isclose(a / 3, a[0] * 0.333333),
        lambda a: np.select([a < 0, a < 2], [-a, 7], 0.5),
        np.argmax,
        lambda a: a.argmin(axis=0),
        lambda a: (a > 0).argmax(-1),
        lambda a: round(a[0, 0] / 2),
        lambda a: round(a[0, 0] / 3, 1),
    ],
)
def test_shorthands_give_what_numpy_gives(function):
    model = la.Model()
    expression = function(model.variable("a", la.Integers(-3, 3, (3, 4))))
    for a in np.random.default_rng(0).integers(-3, 4, (10, 3, 4)):
        found, expected = model.value(expression, {"a": a}), np.asarray(function(a))
        assert (found.shape, found.dtype) == (expected.shape, expected.dtype)
        np.testing.assert_allclose(found, expected)


def test_pandas_mixes_in_on_either_side():
    pandas = pytest.importorskip("pandas")
    table = pandas.DataFrame({"size": pandas.array([3, 5], "Int64"), "is_new": [True, False]})
    model, state = la.Model(), {"x": [2, 1]}
    x = model.variable("x", la.Integers(0, 9, 2))
    assert model.value(table["size"] * x, state).tolist() == [6, 5]
    assert model.value(table["size"] >= x + 2, state).tolist() == [False, True]
    assert model.value(x @ table, state).tolist() == [11, 2]
    with pytest.raises(TypeError, match=r"to_numpy\(\)"):
        table["size"] @ x


@pytest.mark.parametrize("space", [la.Box((1, 4), (2, 3)), la.Integers([1] * 3, 4, (2, 3))])
def test_bounds_broadcast_to_a_shape(space):
    wanted, model = np.array([[0, 2, 9], [3, 1, 4]]), la.Model()
    model.minimize(abs(model.variable("x", space) - wanted).sum())
    in_python = la.Problem(lambda x: abs(x - wanted).sum(), space)
    for x in la.anneal(model, 20_000, seed=0).x["x"], la.anneal(in_python, 20_000, seed=0).x:
        np.testing.assert_allclose(x, wanted.clip(1, 4), atol=0.01)


@pytest.mark.parametrize(
    "make",
    [
        lambda: la.Box([(0, 1)] * 2, 3),
        lambda: la.Box(0, 1),
        lambda: la.Box((0, 1), -1),
        lambda: la.Integers([0, 0], 1, (2, 3)),
        lambda: la.Integers(0, 1, (10**5, 10**5)),
    ],
)
def test_a_shape_that_does_not_fit_is_refused(make):
    with pytest.raises(ValueError, match=r"shape|entries"):
        make()


def test_a_copy_is_a_variant_that_leaves_the_original_alone():
    model = la.Model()
    bits = model.variable("bits", la.Bits(9))
    model.maximize(bits.sum())
    model.require(bits[0] == 0)
    assert la.anneal(model, 2000).cost == -8
    variant = copy.copy(model)
    variant.require(bits.sum() <= 2)
    model.require(bits[1] == 0)
    assert [la.anneal(each, 2000, seed=0).cost for each in (variant, model)] == [-2, -7]
    with pytest.raises(ValueError, match="before copying"):
        variant.variable("more", la.Bits(1))


def job_shop(jobs):
    rng, model = np.random.default_rng(0), la.Model()
    hours = rng.integers(1, 100, (jobs, jobs))
    machine = np.concatenate([rng.permutation(jobs) for _ in range(jobs)])
    a, b = np.nonzero(np.triu(machine[:, None] == machine, 1))
    start = model.variable("start", la.Integers(0, hours.sum(), hours.shape))
    end = start + hours
    model.require(end[:, :-1] <= start[:, 1:])
    model.require((end.ravel()[a] <= start.ravel()[b]) | (end.ravel()[b] <= start.ravel()[a]))
    model.minimize(end.max())
    return model


def test_a_makespan_keeps_its_heat():
    """Most moves leave it alone, so T and the weights could sink together. CP-SAT proves 849."""
    runs = la.anneal(job_shop(10), 600_000, runs=8, seed=1, workers=2).runs
    assert all(run.feasible for run in runs)
    assert np.mean([run.cost for run in runs]) < 1.3 * 849


def test_a_small_job_shop_reaches_its_optimum():
    """CP-SAT proves 457."""
    costs = [run.cost for run in la.anneal(job_shop(5), 200_000, runs=4, seed=1).runs]
    assert min(costs) == 457 and np.mean(costs) < 1.02 * 457


@pytest.mark.parametrize("budget", [1, 2**20])
def test_fine_steps_do_not_set_the_scale_of_a_constraint(budget):
    gain = np.random.default_rng(0).uniform(0.02, 0.15, 30)
    model = la.Model()
    held = model.variable("held", la.Bits(30))
    money = model.variable("money", la.Box((0, 0.3 * budget), 30))
    model.maximize(gain @ money / budget)
    model.require([money.sum() == budget, held.sum() <= 6])
    model.require([money <= 0.3 * budget * held, money >= 0.05 * budget * held])
    runs = la.anneal(model, 100_000, runs=6, seed=1).runs
    best = np.sort(gain)[-4:] @ [0.1, 0.3, 0.3, 0.3]
    assert all(run.feasible and -run.cost > 0.9 * best for run in runs)


@pytest.mark.parametrize("bounds", [(0, 100), (-100, 100), (0, 1e3), (0, 1e6), (-1e4, 1e4)])
def test_wide_bounds_leave_no_weight_too_light_and_no_price_too_high(bounds):
    rows, model = np.random.default_rng(0).random((5, 10)), la.Model()
    x = model.variable("x", la.Box(bounds, 10))
    model.minimize(np.square(x - 2).sum())
    model.require(rows @ x <= 5)
    exact = optimize.minimize(
        lambda x: np.square(x - 2).sum(),
        np.zeros(10),
        bounds=[bounds] * 10,
        constraints=optimize.LinearConstraint(rows, ub=5),
    )
    runs = la.anneal(model, 200_000, runs=3, seed=0).runs
    assert [run.cost for run in runs] == pytest.approx([exact.fun] * 3, rel=0.005)


def test_a_lone_constraint_gains_weight_while_it_is_violated():
    row, model = np.random.default_rng(3).random(6), la.Model()
    x = model.variable("x", la.Box((-30, 30), 6))
    model.minimize(np.square(x - 2).sum())
    model.require(row @ x <= 3)
    distance = (2 * row.sum() - 3) / np.linalg.norm(row)
    runs = la.anneal(model, 100_000, runs=4, seed=0).runs
    assert [run.cost for run in runs] == pytest.approx([distance**2] * 4, rel=1e-4)
