"""Random functions give the same as a model and in numpy: values, differences and constraints."""

import os
import warnings

import numpy as np
import pytest
from random_models import RandomFunction, random_state

import lamanneal as la

SEEDS = range(int(os.environ.get("LAMANNEAL_RANDOM_MODELS", 200)))
# Warm enough to take about half of the moves, and to undo the rest.
WARM = la.Linear(3, 0)


def quietly(function, *arguments):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # means of nothing
        return function(*arguments)


def weighted(arrays, seed):
    """Their sum, and the size of its terms."""
    rng = np.random.default_rng(seed)
    weights = [rng.integers(1, 4, each.shape) * rng.choice([1, -1, 0.3]) for each in arrays]
    with np.errstate(all="ignore"):
        terms = [each * w for each, w in zip(arrays, weights, strict=True)]
        return sum(each.sum() for each in terms), sum(abs(each).sum() for each in terms)


class Case:
    def __init__(self, seed):
        self.seed, self.function = seed, quietly(RandomFunction, seed)
        self.model, self.states = self.function.model, [random_state(seed), random_state(seed + 1)]
        try:
            self.exact, rounded = quietly(self.function, self.function.x, self.model.constant)
        except ValueError as error:
            if "2**53" not in str(error):
                raise
            pytest.skip("its whole numbers could be too large")
        self.expressions = self.exact + rounded
        # Arrays that are often not finite would forbid nearly every state.
        self.finite = [np.isfinite(each).all() for each in self.in_numpy(self.states[0])]

    def in_numpy(self, x):
        exact, rounded = quietly(self.function, x)
        return exact + rounded

    def objective(self, arrays):
        return weighted([a for a, kept in zip(arrays, self.finite, strict=True) if kept], self.seed)

    def conditions(self, arrays):
        count = len(self.exact)
        return self.function.conditions(arrays[:count], self.in_numpy(self.states[0])[:count])

    def assert_cost_is_numpys(self, cost, x):
        expected, size = self.objective(self.in_numpy(x))
        assert cost == pytest.approx(expected, rel=0, abs=1e-9 * size + 1e-6)

    def assert_values_are_numpys(self, x):
        arrays = self.in_numpy(x)
        for expression, expected in zip(self.expressions, arrays, strict=True):
            try:
                found = self.model.value(expression, x)
            except IndexError:  # a NaN was made a whole number
                assert not all(np.isfinite(each).all() for each in arrays)
                continue
            assert (found.shape, found.dtype) == (expected.shape, expected.dtype)
            np.testing.assert_allclose(found * 1.0, expected * 1.0, rtol=1e-12, atol=1e-7)

    def walks(self):
        """Results from the first state. A search that disagrees with its model would warn."""
        options = {"start": self.states[0], "seed": self.seed}
        for schedule in (WARM, None):
            yield la.anneal(self.model, 700, schedule=schedule, check=True, **options)
            yield la.anneal(self.model, 4000, schedule=schedule, **options)


@pytest.mark.parametrize("seed", SEEDS)
def test_values_and_long_walks(seed, treat_as_large):
    treat_as_large(seed // 2)
    case = Case(seed)
    for x in case.states:
        case.assert_values_are_numpys(x)
    model = case.model
    model.minimize(quietly(case.objective, case.expressions)[0])
    if model.cost(case.states[0]) == np.inf:
        assert not all(case.finite)
        return
    for x in case.states:
        if model.cost(x) < np.inf or all(np.isfinite(each).all() for each in case.in_numpy(x)):
            case.assert_cost_is_numpys(la.anneal(model, 0, start=x).cost, x)
    if seed % 2:
        for result in case.walks():
            case.assert_cost_is_numpys(result.cost, result.x)
        return

    for name, condition in case.conditions(case.expressions).items():
        model.require(condition, name)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "no feasible state")
        others = [x for x in case.states[1:] if model.cost(x) < np.inf]
        elsewhere = [la.anneal(model, moves, start=x) for x in others for moves in (0, 100)]
    for result in [*elsewhere, *case.walks()]:
        case.assert_cost_is_numpys(result.cost, result.x)
        met = quietly(case.conditions, case.in_numpy(result.x))
        assert set(result.violations) == {name for name in met if not np.all(met[name])}
        assert result.feasible or result in elsewhere
