"""A result's summary advises more time if its runs end far apart, and only then."""

import pickle

import numpy as np
import pytest

import lamanneal as la
from lamanneal._result import RunResult
from lamanneal._solve.spread import are_far_apart

ADVICE = "more time is likely to help"
COUPLINGS = np.random.default_rng(0).integers(-9, 10, (20, 20))


def runs_of(costs, violations=(), iterations=()):
    broken = [{"rule": each} if each else {} for each in violations] or [{}] * len(costs)
    rows = zip(costs, iterations or [100] * len(costs), broken, strict=True)
    return [RunResult(None, cost, n, "iterations", None, None, each) for cost, n, each in rows]


@pytest.mark.parametrize(("scale", "offset"), [(1, 0), (2.0**-30, 0), (1e6, -1e12), (1, 1e9)])
def test_only_short_runs_get_the_advice_at_any_offset_and_scale(scale, offset):
    model = la.Model()
    x = model.variable("x", la.Bits(20))
    model.minimize(x @ COUPLINGS @ x * scale + offset)
    short, long = (la.anneal(model, moves, runs=6, seed=0) for moves in (10, 30_000))
    assert ADVICE in repr(short) and ADVICE in repr(pickle.loads(pickle.dumps(short)))
    assert ADVICE not in repr(long) + repr(la.anneal(model, 10, seed=0))


def test_runs_in_lanes_get_it_and_reals_that_converge_do_not():
    assert ADVICE in repr(la.anneal(la.problems.QUBO(COUPLINGS), 20, runs=32, seed=0))
    bowl = la.minimize(lambda x: x @ x, [(-1, 2)] * 2, iterations=300, runs=3, seed=0)
    assert ADVICE not in repr(bowl)


@pytest.mark.parametrize(
    ("runs", "expected"),
    [
        (runs_of([5, 5, 5], [0, 0, 1]), True),
        (runs_of([5, 9, 7], [2, 2, 2]), False),
        (runs_of([5, 5, 5], [1e-9, 3e-9, 4e-9]), True),
        (runs_of([5, 5, 5, 50]), False),
        (runs_of([0, 1e-9, 2e-9]), False),
        (runs_of([90, 50, 5], iterations=[10, 40, 160]), False),
    ],
)
def test_the_rule(runs, expected):
    assert are_far_apart(runs, [100] * len(runs)) == expected
