"""The reverse pass against differences of numpy's values, and the descent against scipy."""

import numpy as np
import pytest
from cost_functions import stated
from scipy import optimize, sparse

import lamanneal as la

RNG = np.random.default_rng(0)
N = 12
MATRIX, TALL = RNG.normal(size=(N, N)), RNG.normal(size=(120, N))
FIRST, SECOND = np.triu_indices(N, 1)
STEP = 1e-6

# Each takes reals from 0.5 to 2, labels from 0 to 3, and what makes a table fit to be indexed.
FUNCTIONS = {
    **{
        each.__name__: lambda x, k, c, each=each: each(x * x[::-1])
        for each in (np.sqrt, np.exp, np.log, np.log2, np.log10, np.sin, np.cos, np.tanh, np.square)
    },
    **{
        each.__name__: lambda x, k, c, each=each: each(3 * x[FIRST], x[SECOND] + 1)
        for each in (np.subtract, np.divide, np.power, np.hypot, np.minimum, np.maximum, np.mod)
    },
    **{
        each.__name__: lambda x, k, c, each=each: each(np.sin(x[:, None] * MATRIX - x), axis=1)
        for each in (np.sum, np.mean, np.min, np.max, np.ptp, np.var, np.std, np.cumsum)
    },
    "abs": lambda x, k, c: abs(MATRIX @ x),
    "clip": lambda x, k, c: np.clip(MATRIX @ x, -2, 3),
    "where": lambda x, k, c: np.where(x > x[::-1], x**3, 1 / x) * np.where(k - 2, x, -x),
    "floor": lambda x, k, c: np.floor(3 * x) * x,
    "whole powers": lambda x, k, c: (x[FIRST] + x[SECOND]) ** -6 + x[FIRST] ** 5,
    "pairs": lambda x, k, c: x @ MATRIX @ x,
    "pairs with labels": lambda x, k, c: np.sqrt(abs(k @ MATRIX @ x)),
    "sparse": lambda x, k, c: np.tanh(c(sparse.csr_array(np.triu(MATRIX))) @ x),
    "matrix": lambda x, k, c: np.tanh(TALL @ x / 3),
    "worst row": lambda x, k, c: abs(TALL @ x).max(),
    "norms": lambda x, k, c: np.linalg.norm((p := x.reshape(-1, 2))[1:] - p[0], axis=1),
    "nearest": lambda x, k, c: ((TALL[:, :1] - x) ** 2).min(axis=1),
    "gather": lambda x, k, c: x[k] * np.cumsum(x)[3 * k],
    "table": lambda x, k, c: c(MATRIX)[k, np.arange(N)] * x**2,
    "bins": lambda x, k, c: np.bincount(k, x**2, 4) ** 2,
    "many bins": lambda x, k, c: np.bincount(k * 30, x, 91) ** 2,
    "running maximum": lambda x, k, c: np.maximum.accumulate(np.cumsum(x * MATRIX[0])),
    "running minimum": lambda x, k, c: np.minimum.accumulate(x * MATRIX[1]),
    "running product": lambda x, k, c: np.cumprod(x),
    "angles": lambda x, k, c: np.arctan2(x[FIRST] - 1, 1.2 - x[SECOND]) + np.arctan(x[FIRST]),
    "sort": lambda x, k, c: np.sort(x * MATRIX[:3]) + np.sort(x[k])[:1],
    "quantiles": lambda x, k, c: np.quantile(MATRIX @ x, [0.2, 0.7]) * np.median(x),
    "interp": lambda x, k, c: np.interp(x * MATRIX, np.sort(TALL[:, 0]), TALL[:, 1]),
    "variable knots": lambda x, k, c: np.interp(3 * x, np.cumsum(x), x**2),
    "masks": lambda x, k, c: np.std(x * MATRIX, 1, where=k > 0),
}


@pytest.mark.parametrize("setting", range(4))
@pytest.mark.parametrize("function", FUNCTIONS.values(), ids=FUNCTIONS)
def test_slopes_are_numpys_differences(function, setting, treat_as_large):
    def total(x, k, constant):
        values = np.ravel(function(x, k, constant))
        return values @ np.cos(np.arange(values.size))

    treat_as_large(setting)
    model, rng = la.Model(), np.random.default_rng(setting)
    reals, labels = model.variable("x", la.Box((0.5, 2), N)), model.variable("k", la.Choices(N, 4))
    model.minimize(total(reals, labels, model.constant))
    x, k = rng.uniform(0.5, 2, N), rng.integers(4, size=N)
    ends = [[total(x + side * e, k, lambda a: a) for e in np.eye(N)] for side in (-STEP, STEP)]
    expected = np.diff(ends, axis=0)[0] / (2 * STEP)
    found = model._kernel.slopes(np.append(x, k))
    np.testing.assert_allclose(found[:N], expected, atol=1e-6 * abs(expected).max())
    assert not found[N:].any()


@pytest.mark.parametrize("scale", [1e-9, 1, 1e9])
def test_a_narrow_valley_is_followed_to_its_end(scale):
    def rosenbrock(x, _):
        return scale * (100 * (x[1:] - x[:-1] ** 2) ** 2 + (1 - x[:-1]) ** 2).sum()

    result = la.anneal(stated(rosenbrock, la.Box((0, 3), 20)), 200_000, seed=0, check=True)
    np.testing.assert_allclose(result.x["x"], 1, atol=1e-5)


def test_bounds_are_reached_exactly():
    model = stated(lambda x, _: ((TALL @ x - TALL[:, 0] * 9) ** 2).sum(), la.Box((0, 1), N))
    exact = optimize.lsq_linear(TALL, TALL[:, 0] * 9, (0, 1), "bvls")
    found = la.anneal(model, 50_000, seed=0).x["x"]
    np.testing.assert_allclose(found, exact.x, atol=1e-6)
    assert np.array_equal(np.isin(found, [0, 1]), exact.active_mask != 0)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.long_search
def test_a_linear_program_ends_at_its_corner(seed):
    rng, model = np.random.default_rng(seed), la.Model()
    rows, gains = rng.random((6, 15)), rng.random(15)
    x = model.variable("x", la.Box((0, 100), 15))
    model.maximize(gains @ x)
    model.require([rows[1:] @ x <= 10, rows[0] @ x == 8])
    exact = optimize.linprog(-gains, rows[1:], [10] * 5, rows[:1], [8], (0, 100))
    result = la.anneal(model, 300_000, seed=0)
    assert result.feasible and result.cost == pytest.approx(exact.fun, rel=1e-5)


@pytest.mark.long_search
def test_hops_find_the_best_cluster_of_13_atoms():
    """Its energy is in Wales and Doye's table of Lennard-Jones clusters."""

    def energy(x, _):
        i, j = np.triu_indices(13, 1)
        r = np.linalg.norm(x[i] - x[j], axis=1)
        return 4 * (r**-12 - r**-6).sum()

    result = la.anneal(stated(energy, la.Box((-2, 2), (13, 3))), 300_000, seed=0)
    assert result.cost == pytest.approx(-44.326801, abs=1e-6)


def test_a_slope_that_is_infinite_does_no_harm():
    model = stated(lambda x, _: np.sqrt(x).sum() - np.log(x[0]), la.Box((0, 9), 4))
    assert la.anneal(model, 30_000, seed=0, check=True).x["x"] == pytest.approx([4, 0, 0, 0], 1e-4)
