"""scipy's constraints on `Problem` and `minimize`, and costs over a dict of spaces."""

import itertools
import math
import pickle

import numpy as np
import pytest
from checkpoint_calls import past
from scipy import optimize, sparse
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint

import lamanneal as la

RNG = np.random.default_rng(0)
VALUES, SIZES = RNG.integers(10, 99, 12), RNG.integers(10, 99, (2, 12))
EVERY = np.array(list(itertools.product(range(2), repeat=12)))
BEST = (EVERY @ VALUES)[(EVERY @ SIZES.T <= 250).all(axis=1)].max()
SQUARE = [(-2, 2)] * 2


def loss(x):
    return -float(VALUES @ x)


def room(x, row):
    return 250 - SIZES[row] @ x


@pytest.mark.parametrize(
    "constraints",
    [
        LinearConstraint(SIZES, ub=250),
        LinearConstraint(sparse.csr_array(SIZES * 1e-6), 0, 250e-6),
        NonlinearConstraint(lambda x: SIZES @ x * [1e6, 1], -np.inf, [250e6, 250]),
        [{"type": "ineq", "fun": room, "args": (row,)} for row in (0, 1)],
    ],
)
@pytest.mark.parametrize("scale", [1e-6, 1e6])
def test_a_knapsack_in_every_form_and_scale(constraints, scale):
    problem = la.Problem(lambda x: scale * loss(x), la.Bits(12), constraints=constraints)
    result = la.anneal(problem, 8000, seed=0)
    assert result.feasible and VALUES @ result.x == BEST
    assert result.cost == problem.cost(result.x) == scale * -BEST


def test_an_equality_of_reals_without_a_polish():
    circle = {"type": "eq", "fun": lambda x: x @ x - 1}
    result = la.anneal(la.Problem(np.sum, la.Box(SQUARE), circle), 1500, seed=0)
    assert result.x @ result.x == pytest.approx(1, abs=1e-8)
    assert result.cost == pytest.approx(-math.sqrt(2), abs=1e-3)


def hock_schittkowski_71(x):
    return x[0] * x[3] * x[:3].sum() + x[2]


@pytest.mark.parametrize("scales", [(1, 1, 1), (1e6, 1e-6, 1), (1e-6, 1, 1e6), (1, 1e6, 1e-6)])
def test_minimize_reaches_a_published_optimum_within_its_calls(scales):
    calls, (of_cost, of_product, of_squares) = [], scales
    result = la.minimize(
        lambda x: calls.append(x) or of_cost * hock_schittkowski_71(x),
        [(1, 5)] * 4,
        2000,
        constraints=[
            NonlinearConstraint(lambda x: of_product * x.prod(), 25 * of_product, np.inf),
            {"type": "eq", "fun": lambda x: of_squares * (x @ x - 40)},
        ],
        seed=0,
    )
    assert result.cost / of_cost == pytest.approx(17.0140173, abs=1e-6)
    assert result.feasible and result.x.prod() > 25 - 1e-8 and len(calls) <= 2000


def test_minimize_with_integers_and_forbidden_points():
    result = la.minimize(
        lambda x: math.inf if x[1] < 0.2 else -x[0] - 2 * x[1],
        [(0, 9)] * 2,
        integrality=[True, False],
        constraints=[LinearConstraint([[1, 3]], ub=7.5), Bounds(0, [6, 9])],
        seed=0,
    )
    assert result.x == pytest.approx([6, 0.5])


def test_scipy_method():
    def call(radius):
        rule = NonlinearConstraint(lambda x: x @ x, radius**2, radius**2)
        options = {"bounds": SQUARE, "constraints": rule, "options": {"seed": 0, "maxfun": 800}}
        return optimize.minimize(np.sum, [0, 0], method=la.scipy_method, **options)

    result = call(1)
    assert result.success and result.maxcv == 0 and result.fun == pytest.approx(-math.sqrt(2))
    with pytest.warns(RuntimeWarning, match="'constraint 0' by 1"):
        result = call(3)
    assert not result.success and result.maxcv == pytest.approx(1) and "No point" in result.message


def mixed_cost(x):
    assert x["kind"].shape == (2, 2) and x["kind"].dtype == np.int64
    return (
        (x["rate"][0] - 0.3) ** 2
        + (x["kind"] != 2).sum()
        + abs(x["order"] - [2, 0, 1]).sum()
        + abs(x["count"][0] - 17)
        - x["pick"] @ [1, 2, 3, 4]
    )


MIXED = {
    "rate": la.Box([(0, 1)]),
    "kind": la.Choices((2, 2), 3),
    "order": la.Permutations(3),
    "count": la.Integers(0, 100),
    "pick": la.Subsets(4, 2),
}


def test_a_dict_of_spaces():
    problem = pickle.loads(pickle.dumps(la.Problem(mixed_cost, MIXED)))
    result = la.anneal(problem, 6000, seed=0)
    assert result.cost == mixed_cost(result.x) == pytest.approx(-7, abs=1e-4)
    assert la.anneal(problem, 0, start=result.x).cost == result.cost
    rule = {"type": "ineq", "fun": lambda x: 12 - x["count"] - x["pick"][3]}
    result = la.anneal(la.Problem(mixed_cost, MIXED, rule), 6000, seed=0)
    assert result.feasible and result.cost == pytest.approx(-1, abs=1e-3)


def knapsack(**options):
    problem = la.Problem((-VALUES).dot, la.Bits(12), LinearConstraint(SIZES, ub=250))
    return la.anneal(problem, 2000, seed=1, trace=40, **options)


def polished(**options):
    rule = NonlinearConstraint(lambda x: x @ x, 39, 40)
    return la.minimize(
        hock_schittkowski_71, [(1, 5)] * 4, 1500, constraints=rule, seed=1, trace=40, **options
    )


@pytest.mark.parametrize("call", [knapsack, polished])
def test_a_resume_is_exact(call, tmp_path):
    for fraction in 0.2, 0.5, 0.8:
        stopped = call(checkpoint=tmp_path / "saved", callback=past(fraction))
        assert stopped.stop_reason == "callback"
    resumed, expected = call(checkpoint=tmp_path / "saved"), call()
    assert (resumed.cost, resumed.x.tolist()) == (expected.cost, expected.x.tolist())
    assert np.array_equal(resumed.trace.violation, expected.trace.violation)


def test_processes_and_check():
    assert knapsack(runs=2, workers=2).cost == knapsack(runs=2).cost
    assert knapsack(check=True).cost == knapsack().cost


def test_an_error_in_a_constraint_keeps_the_best_state():
    calls = itertools.count()
    rule = {"type": "ineq", "fun": lambda x: room(x, 0) if next(calls) < 300 else 1 / 0}
    with pytest.raises(ZeroDivisionError) as caught:
        la.anneal(la.Problem(loss, la.Bits(12), rule), 1000, seed=0)
    result = caught.value.anneal_result
    assert result.feasible and result.cost == loss(result.x) and room(result.x, 0) >= 0


def test_nan_violates_a_constraint():
    rule = {"type": "ineq", "fun": lambda x: math.nan if x[0] < 0.5 else 1.0}
    assert la.minimize(np.sum, [(0, 1)], constraints=rule, seed=0).x == pytest.approx(0.5, abs=1e-3)


@pytest.mark.parametrize(
    ("constraints", "named"),
    [
        (sum, "LinearConstraint"),
        ({"type": "less", "fun": sum}, "'eq' or 'ineq'"),
        ({"type": "eq"}, "fun of constraint 0"),
        (LinearConstraint([[1, 1]], 0, 1), "2 columns, for 3"),
        (NonlinearConstraint(sum, [0, 0], 1), "1 values"),
        (NonlinearConstraint(sum, 2, 1), "no value"),
        ({"type": "ineq", "fun": lambda x: x[0] < 1}, "difference"),
        ({"type": "ineq", "fun": lambda x: None}, "real numbers"),
        ({"type": "ineq", "fun": lambda x: x[x > 0]}, "and now"),
    ],
)
def test_mistakes_are_named(constraints, named):
    with pytest.raises((TypeError, ValueError), match=named):
        la.anneal(la.Problem(sum, la.Bits(3), constraints), 100, seed=0)
