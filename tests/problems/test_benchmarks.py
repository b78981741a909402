import numpy as np
import pytest
import spec_model as spec

import lamanneal as la
from lamanneal.problems import Forrester, GramacyLee, OneMax, Trap, TwoMax


@pytest.mark.parametrize("n", [2, 7, 64, 65, 256])
@pytest.mark.parametrize(
    ("kind", "model"), [(OneMax, spec.onemax), (TwoMax, spec.twomax), (Trap, spec.trap)]
)
def test_bit_string_costs(kind, model, n):
    problem, rng = kind(n), np.random.default_rng(n)
    for ones in range(n + 1):
        x = rng.permutation(n) < ones
        assert problem.cost(x) == pytest.approx(model(x.tolist()))
    result = la.anneal(problem, 3000, seed=0)
    assert result.cost == pytest.approx(model(result.x.tolist()))


@pytest.mark.parametrize("scale", [1e-9, 1, 1e9])
def test_onemax_is_solved_at_any_scale(scale):
    assert OneMax(3, scale).cost([0, 1, 0]) == 2 * scale
    assert la.anneal(OneMax(256, scale), 100_000, seed=0).x.all()


@pytest.mark.parametrize("scale", [1e-9, 1, 1e9])
@pytest.mark.parametrize(
    ("make", "model", "bounds", "best_x", "best"),
    [
        (Forrester, spec.forrester, (0, 1), 0.75725, -6.02074),
        (lambda s: Forrester(s, low_fidelity=True), spec.forrester_low, (0, 1), 0.09239, 0.665095),
        (GramacyLee, spec.gramacy_lee, (0.5, 2.5), 0.548563, -0.869011),
    ],
)
def test_curves(make, model, bounds, best_x, best, scale):
    problem = make(scale)
    for x in np.linspace(*bounds, 101):
        assert problem.cost([x]) / scale == pytest.approx(model(x), abs=1e-12)
    result = la.anneal(problem, 300_000, seed=0)
    assert result.x[0] == pytest.approx(best_x, abs=1e-3)
    assert result.cost / scale == pytest.approx(best, abs=1e-5)


@pytest.mark.parametrize("kind", [OneMax, TwoMax, Trap])
@pytest.mark.parametrize("n", [0, 1])
def test_no_bit_or_one(kind, n):
    result = la.anneal(kind(n), seed=0)
    assert (result.x.tolist(), result.cost) == ([1] * n, 0)
