"""Results are judged by the model as it was written, whatever the compiler made of it."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import lamanneal as la
from lamanneal._model import kernel
from lamanneal._model.compiler import linear

DISSENT, INFEASIBLE = "search disagrees with the model", "no feasible state"
VALUE, WEIGHT = np.random.default_rng(0).integers(1, 100, (2, 30))


def knapsack(limit=500):
    model = la.Model()
    x = model.variable("x", la.Bits(30))
    model.maximize(VALUE @ x)
    model.require(WEIGHT @ x <= limit, "weight")
    return model


@pytest.fixture
def plant(monkeypatch):
    """Has a function spoil the compiler's nodes once their sums are merged."""
    merge = linear.merge_sums
    return lambda spoil: monkeypatch.setattr(
        linear, "merge_sums", lambda nodes: (merge(nodes), spoil(nodes))
    )


def loosen(nodes):
    nodes.offset[nodes.offset == -500] = -600


def assert_true(found):
    x = found.x["x"]
    excess = WEIGHT @ x - 500
    assert (found.cost, found.violations) == (-VALUE @ x, {"weight": excess} if excess > 0 else {})


@pytest.mark.parametrize("workers", [1, 2, ThreadPoolExecutor])
def test_a_lost_constraint_is_found_in_every_run(plant, workers):
    plant(loosen)
    seen = []
    with ThreadPoolExecutor(2) as pool, pytest.warns(RuntimeWarning) as caught:
        workers = pool if workers is ThreadPoolExecutor else workers
        result = la.anneal(knapsack(), 5000, runs=3, seed=0, workers=workers, callback=seen.append)
    assert [DISSENT in str(each.message) for each in caught] == [True, False]
    assert caught[0].filename == __file__
    assert not any(run.feasible for run in result.runs) and seen
    for found in result, *result.runs, *seen:
        assert_true(found)


def test_the_result_beside_an_error_is_judged(plant):
    def stop(now):
        if now.fraction > 0.8:
            raise KeyboardInterrupt

    plant(loosen)
    with pytest.warns(RuntimeWarning, match=DISSENT), pytest.raises(KeyboardInterrupt) as caught:
        la.anneal(knapsack(), 5000, seed=0, callback=stop)
    assert not caught.value.anneal_result.feasible
    assert_true(caught.value.anneal_result)


@pytest.mark.parametrize("scale", [1, 0.1, 1e-12, 1e12 / 7])
def test_a_wrong_cost_is_corrected(plant, scale):
    def spoil(nodes):
        nodes.weights *= 1 + 1e-7

    plant(spoil)
    model = la.Model()
    model.maximize(scale * VALUE @ model.variable("x", la.Bits(30)))
    with pytest.warns(RuntimeWarning, match=DISSENT):
        result = la.anneal(model, 3000, seed=0)
    assert result.cost == pytest.approx(-scale * VALUE.sum(), rel=1e-15, abs=0)


def test_a_state_that_was_wrongly_thought_infeasible(plant):
    def tighten(nodes):
        nodes.offset[nodes.offset == -500] = 1

    plant(tighten)
    with pytest.warns(RuntimeWarning, match=DISSENT):
        assert la.anneal(knapsack(), 3000, seed=0).feasible


def test_conditions_are_checked_even_if_no_residual_is_left(monkeypatch):
    monkeypatch.setattr(kernel, "find_structure", lambda *given: (None, given[-1].only(slice(0))))
    with pytest.warns(RuntimeWarning) as caught:
        result = la.anneal(knapsack(), 3000, seed=0)
    assert DISSENT in str(caught[0].message)
    assert result.violations == {"weight": WEIGHT.sum() - 500}


def test_values_need_no_compiler(monkeypatch):
    monkeypatch.setattr("lamanneal._model.model.compile_model", None)
    model, x = la.Model(), np.linspace(0.1, 900, 700)
    variable = model.variable("x", la.Box((0, 1000), 700))
    for function in np.exp, np.log, np.sqrt, np.sin, np.tanh, np.cumsum, lambda x: x**1.7 % 3:
        with np.errstate(over="ignore"):
            assert np.array_equal(model.value(function(variable), {"x": x}), function(x))
    chain, expected = variable[0], x[0]
    for step in range(50_000):
        chain, expected = chain * 0.9 + variable[step % 700], expected * 0.9 + x[step % 700]
    model.minimize(chain)
    assert model.cost({"x": x}) == expected


@pytest.mark.parametrize(
    ("condition", "x", "amount"),
    [
        (lambda x: x[0] <= x[1], [50, 0], 50),
        (lambda x: x[0] <= x[1], [1e15, 1e15 - 1], 1),
        (lambda x: x[0] <= 1e14, [1e14 + 0.5, 0], 0.5),
        (lambda x: x[0] == x[1], [1e-3, 0], 1e-3),
        (lambda x: x[0] == x[1], [1e14 + 1, 1e14], 1),
        (lambda x: (x[0] <= x[1]) | (x[1] >= 9), [2, 0], 2),
        (lambda x: x[0] <= x[1], [1e-7, 0], 0),
        (lambda x: x[0] == x[1], [np.nextafter(1e14, 0), 1e14], 0),
    ],
)
def test_wide_bounds_forgive_nothing_that_matters(condition, x, amount):
    model = la.Model()
    model.require(condition(model.variable("x", la.Box((0, 1e15), 2))), "rule")
    if not amount:
        assert la.anneal(model, 0, start={"x": x}).feasible
        return
    with pytest.warns(RuntimeWarning, match=INFEASIBLE):
        assert la.anneal(model, 0, start={"x": x}).violations == {"rule": amount}


def test_logic_too_deep_to_be_graded_gives_no_false_alarm():
    model = la.Model()
    x = model.variable("x", la.Integers(0, 9, 2))
    rule = x[0] >= 7
    for _ in range(30):
        rule = (rule | (x[1] >= 9)) & (x[1] <= 8)
    model.require(rule, "rule")
    with pytest.warns(RuntimeWarning, match=INFEASIBLE):
        assert la.anneal(model, 0, start={"x": [2, 0]}).violations == {"rule": 5}


HOLED = np.ones((3, 4))
HOLED[1, 2] = np.nan


@pytest.mark.parametrize(
    ("condition", "text"),
    [
        (lambda x, c: HOLED @ x <= 9, "element [1] of 'rule', the coefficient of x[2] is NaN"),
        (lambda x, c: HOLED[1] @ x <= 9, "in 'rule', the coefficient of x[2] is NaN"),
        (lambda x, c: HOLED * x <= 9, "element [1, 2] of 'rule', the coefficient of x[2] is NaN"),
        (lambda x, c: x <= HOLED[1], "element [2] of 'rule', the bound is NaN"),
        (lambda x, c: np.cumsum(x + HOLED[1])[-1] <= 99, "a constant beside x[2] is NaN"),
        (lambda x, c: (HOLED @ x**2 > -1).sum() == 3, "the coefficient of a term in x[2] is NaN"),
        (lambda x, c: c(HOLED[1])[x[0] // 9 + 2] == 1, "the entry of a table at x[0] = "),
        (lambda x, c: np.bincount(x, HOLED[1], 99) <= 9, "the coefficient of x[2] is NaN"),
    ],
)
def test_nan_in_a_constraint_is_named(condition, text):
    model = la.Model()
    x = model.variable("x", la.Choices(4, 3))
    model.require(np.where(np.isnan(HOLED), 0, HOLED * x).sum() >= 99, "other")
    model.require(condition(x, model.constant), "rule")
    with pytest.warns(RuntimeWarning, match=INFEASIBLE) as caught:
        la.anneal(pickle.loads(pickle.dumps(model)), 200, seed=0)
    assert text in str(caught[-1].message) and "more time" not in str(caught[-1].message)


def test_nan_in_the_objective_is_named_unless_it_is_passed_over():
    model = la.Model()
    x = model.variable("x", la.Bits((3, 4)))
    model.minimize((HOLED * x).sum())
    with pytest.raises(ValueError, match=r"objective, the coefficient of x\[1, 2\] is NaN"):
        la.anneal(model, 100)
    model.maximize(np.where(np.isnan(HOLED), 0, HOLED * x).sum())
    model.require(np.where(np.isnan(HOLED), 0, HOLED * x).sum() >= 11)
    model.require(x[0, 0] > x[0, 0])
    with pytest.warns(RuntimeWarning, match="by 1: 1 < 1. No search can succeed"):
        assert la.anneal(model, 2000, seed=0).cost == -11


def test_compiling_that_overruns_the_limit_is_named(monkeypatch):
    clock = kernel.perf_counter
    delays = iter([0, 3])
    monkeypatch.setattr(kernel, "perf_counter", lambda: clock() + next(delays))
    model = knapsack(2000)
    with pytest.warns(RuntimeWarning, match=r"compiling the model took 3.*time_limit=0.5"):
        la.anneal(model, 10, time_limit=0.5)
    la.anneal(model, 10, time_limit=0.5)


def test_drift_of_running_sums_is_reported(monkeypatch):
    class Drifting(la._run.runner.Engine):
        def audit(self):
            return super().audit() + 0.25

    monkeypatch.setattr("lamanneal._run.runner.Engine", Drifting)
    model = la.Model()
    model.maximize(VALUE @ model.variable("x", la.Bits(30)))
    with pytest.warns(RuntimeWarning, match=r"running sums strayed .* by 0.25"):
        la.anneal(model, 100)


def test_the_repr_points_to_a_slip():
    model = la.Model()
    model.variable("x", la.Integers((0, 9), 12))
    assert "write Integers(0, 9, 12)" in repr(model)
