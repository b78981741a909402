"""Random functions give the same as a model and in numpy: values, differences and undone moves."""

import os
import warnings

import numpy as np
import pytest
from random_models import RandomFunction

import lamanneal as la

SEEDS = range(int(os.environ.get("LAMANNEAL_RANDOM_MODELS", 250)))


def built(seed):
    function = RandomFunction(seed)
    try:
        return function, function(function.x, function.model.constant)
    except ValueError as error:
        if "2**53" not in str(error):
            raise
        pytest.skip("its whole numbers could be too large")


def weighted(arrays, seed):
    rng = np.random.default_rng(seed)
    weights = [rng.integers(1, 4, each.shape) * rng.choice([1, -1, 0.3]) for each in arrays]
    with np.errstate(all="ignore"):
        return sum((each * w).sum() for each, w in zip(arrays, weights, strict=True))


def in_numpy(function, x):
    """None if a NaN was made a whole number, which a model forbids."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # means of nothing
        return function(x)


@pytest.mark.parametrize("seed", SEEDS)
def test_values_and_long_walks(seed):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        function, expressions = built(seed)
    model = function.model
    states = [run.x for run in la.anneal(model, 0, runs=2, seed=seed).runs]
    for x in states:
        for expression, expected in zip(expressions, in_numpy(function, x), strict=True):
            try:
                found = model.value(expression, x)
            except IndexError:
                assert not all(np.isfinite(each).all() for each in in_numpy(function, x))
                continue
            assert (found.shape, found.dtype) == (expected.shape, expected.dtype)
            np.testing.assert_allclose(found * 1.0, expected * 1.0, rtol=1e-12, atol=1e-7)

    # Arrays that are often not finite would forbid nearly every state.
    finite = [np.isfinite(each).all() for each in in_numpy(function, states[0])]

    def objective(arrays):
        return weighted([each for each, kept in zip(arrays, finite, strict=True) if kept], seed)

    model.minimize(objective(expressions))
    start = states[0]
    if model.cost(start) == np.inf:
        assert not all(finite)
        return
    for x in states:
        expected = objective(in_numpy(function, x))
        if model.cost(x) < np.inf or all(np.isfinite(e).all() for e in in_numpy(function, x)):
            assert model.cost(x) == pytest.approx(expected, rel=1e-9, abs=1e-6)

    # Warm enough to take about half of the moves, and to undo the rest.
    warm = la.Linear(3, 0)
    la.anneal(model, 1500, start=start, schedule=warm, seed=seed, check=True)
    for schedule in (warm, None):
        result = la.anneal(model, 4000, start=start, schedule=schedule, seed=seed, trace=4000)
        assert result.cost == pytest.approx(objective(in_numpy(function, result.x)), 1e-9, 1e-6)
        scale = np.abs(result.trace.cost).max()
        assert result.trace.cost.min() == pytest.approx(result.cost, abs=1e-9 * scale + 1e-6) or (
            model.cost(start) == result.cost
        )
