"""`model.recurrence`: what it means, and what it refuses."""

import copy
import math
import pickle

import numpy as np
import pytest
from plain_model import judged, stated
from scipy import sparse

import lamanneal as la
from lamanneal._model import collection

N = 6
RNG = np.random.default_rng(0)
DEMAND, TABLE, LOWER = RNG.random(N) * 3, RNG.random((7, N)), np.tril(RNG.random((N, N)), -1)


def earlier(t):
    return np.append(0, t[:-1])


def unrolled(function, made, model):
    """For functions in which each entry reads only earlier ones."""
    values = np.zeros(N)
    for _ in range(N):
        values = function(values, made, model)
    return values


FUNCTIONS = {
    "stock": lambda t, x, _: 0.9 * earlier(t) + x - DEMAND,
    "battery": lambda t, x, _: np.clip(earlier(t) + x - DEMAND, 0, 2),
    "backlog": lambda t, x, _: np.maximum(earlier(t) + DEMAND - x, 0),
    "ceiling": lambda t, x, _: np.minimum(earlier(t) + x, DEMAND),
    "three additions": lambda t, x, _: earlier(t + x) + DEMAND + x * x,
    "matrix": lambda t, x, _: LOWER @ t + x,
    "sparse matrix": lambda t, x, _: sparse.csr_array(LOWER) @ t + x,
    "masked product": lambda t, x, _: ((LOWER > 0.5) * t).max(axis=1) + x,
    "masked choice": lambda t, x, _: np.where(LOWER > 0.5, t, 0).max(axis=1) + x,
    "running sum": lambda t, x, _: earlier(np.cumsum(t)) / 4 + x,
    "functions": lambda t, x, _: np.sin(earlier(t)) + np.sqrt(abs(earlier(t)) + x + 1) ** 3 / 9,
    "logic": lambda t, x, _: x + ((earlier(t) > 1) & ~(earlier(t) > 2) | (earlier(t) == 0)),
    "table": lambda t, x, m: x + m.constant(TABLE)[(earlier(t) % 7).astype(int), np.arange(N)],
    "index": lambda t, x, _: x[(earlier(t) % N).astype(int)] + DEMAND,
    "counts": lambda t, x, _: np.bincount(np.arange(N) + 1, t * x, 99)[:N] / 3 + 1,
    "loop": lambda t, x, _: [x[0]] + [t[k - 1] * 0.5 + x[k] for k in range(1, N)],
    "no entry": lambda _t, x, _: x + 1,
    "constant": lambda _t, _x, _: DEMAND,
}


def with_function(function):
    model = la.Model()
    x = model.variable("x", la.Box((0, 3), N))
    entries = model.recurrence(N, lambda t: function(t, x, model))
    model.minimize(((entries - 1) ** 2).sum() + x.sum() / 9)
    return model, entries


@pytest.mark.parametrize("name", FUNCTIONS)
def test_values_slopes_and_walks(name):
    model, entries = with_function(FUNCTIONS[name])
    plain = type("Plain", (), {"constant": staticmethod(np.asarray)})

    def cost(x):
        return ((np.array(unrolled(FUNCTIONS[name], x, plain)) - 1) ** 2).sum() + x.sum() / 9

    x = np.random.default_rng(1).random(N) * 3
    assert entries.dtype == float
    expected = unrolled(FUNCTIONS[name], x, plain)
    np.testing.assert_allclose(model.value(entries, {"x": x}), expected, rtol=1e-13)
    differences = [(cost(x + step) - cost(x - step)) / 2e-6 for step in 1e-6 * np.eye(N)]
    np.testing.assert_allclose(model._kernel.slopes(x), differences, rtol=1e-5, atol=1e-7)
    result = la.anneal(pickle.loads(pickle.dumps(model)), 3000, seed=0, check=True)
    assert result.cost == pytest.approx(cost(result.x["x"])) and result.cost <= cost(x)


@pytest.mark.parametrize("shape", [(), 0, (2, 0), (3, 4)])
def test_any_shape(shape):
    model = la.Model()
    x = model.variable("x", la.Integers(0, 5, 1))

    def function(t):
        if t.shape != (3, 4):
            return np.ones(t.shape) * x[0]
        return (
            np.maximum(np.pad(t[:-1], [(1, 0), (0, 0)]), np.pad(t[:, :-1], [(0, 0), (1, 0)])) + x[0]
        )

    found = model.value(model.recurrence(shape, function), {"x": [2]})
    expected = 2 * np.add.outer(range(3), range(1, 5)) if shape == (3, 4) else np.full(shape, 2)
    np.testing.assert_array_equal(found, expected.astype(float), strict=True)


def test_long_ones_and_large_arrays_within():
    model, n = la.Model(), 5000
    x = model.variable("x", la.Bits(n))
    count = model.recurrence(n, lambda t: earlier(t) + x)
    decayed = model.recurrence(n, lambda t: earlier(t) / 2 + count)
    model.minimize(abs(count - np.arange(n) / 2).max() + decayed[-1] / n)
    result = la.anneal(model, 2000, seed=0)
    assert (model.value(count, result.x) == np.cumsum(result.x["x"])).all()


def test_a_limit_is_met_to_the_last_digit():
    """Three numbers in a row, which could not be added up in another order."""

    def statement(model):
        x = model.variable("x", la.Lists(7, 2))
        t = model.recurrence(7, lambda t: np.append(t + 0.1, 0)[x.previous] + 0.2 + 0.3)
        model.maximize(np.isin(t, [0.2 + 0.3 + 0.1 + 0.2 + 0.3, 1.7, 2.3, 2.9, 3.5]).sum())

    result = la.anneal(stated(statement), 2000, seed=0, check=True)
    assert result.cost == judged(statement, result.x).cost


@pytest.mark.parametrize(
    ("function", "entry"),
    [
        (lambda t, _: t + 1, r"\[0\]"),
        (lambda t, _: np.append(t[[0, 1]] * 0, t[[3, 2]]), r"\[[23]\]"),
        (lambda t, _: np.append(t[3], np.append([1, 1], t[3])), r"\[3\]"),
        (lambda t, x: t[x.previous] + 1, r"\[\d\]"),
        (lambda t, x: t[x.previous] * (x.previous >= 0), r"\[\d\]"),
        (lambda t, x: np.where(x.previous >= 0, t, np.roll(t, 1)), r"\[\d\]"),
        (lambda t, _: np.where([0, 0, 1, 0], t, 1), r"\[2\]"),
        (lambda t, _: np.where(t > 0, 1, 2), r"\[0\]"),
    ],
)
def test_a_cycle_in_every_state_is_named(function, entry):
    model = la.Model()
    x = model.variable("x", la.Lists(4, 2))
    with pytest.raises(ValueError, match=f"entry {entry} of this recurrence depends on itself"):
        model.recurrence(4, lambda t: function(t, x))
    model.minimize(x.position.sum())
    assert la.anneal(model, 500, seed=0).cost == 2


def test_a_cycle_that_only_the_search_finds_is_named():
    model = la.Model()
    bit = model.variable("bit", la.Bits(1))[0]
    model.minimize(model.recurrence(2, lambda t: np.where([bit, 1 - bit], t, 0)).sum())
    with pytest.raises(
        ValueError, match=r"entry \[[01]\] of a recurrence depends on itself; no state"
    ):
        la.anneal(model, 300, seed=0)


@pytest.mark.parametrize("factor", [1, 0.5])
def test_a_state_with_a_cycle_is_forbidden_even_if_it_takes_no_time(factor):
    model = la.Model()
    x = model.variable("x", la.Lists(2, 1))
    ends = model.recurrence(
        2, lambda t: np.maximum(np.append(t, 0)[x.previous], factor * np.append(0, t[0]))
    )
    model.minimize(0 * ends[0] - x.position[0])
    assert model.cost({"x": [[1, 0]]}) == math.inf
    with pytest.raises(ValueError, match=r"forbidden: entry \[[01]\] of a recurrence depends"):
        model.value(ends, {"x": [[1, 0]]})
    for start in None, {"x": [[1, 0]]}:
        with pytest.warns(match="forbidden"):
            assert la.anneal(model, 2000, seed=0, start=start, check=True).x["x"] == [[0, 1]]


def test_an_index_that_leaves_its_table_within_forbids_the_state():
    model = la.Model()
    x = model.variable("x", la.Bits(4))
    step = model.constant([1, 1, 1])
    total = model.recurrence(4, lambda t: earlier(t) + x * step[earlier(t).astype(int)])
    model.maximize(total[-1] + x @ [4, 3, 2, 1])
    assert model.cost({"x": [1, 1, 1, 0]}) == math.inf
    assert la.anneal(model, 2000, seed=0, check=True).x["x"].tolist() == [1, 1, 0, 1]


JOBS = 8
STEPS = np.array([RNG.permutation(JOBS) for _ in range(JOBS)])  # on which each machine does a job
HOURS = RNG.integers(1, 20, (JOBS, JOBS))


def shop_by_orders(model):
    """A random order for each machine is all but sure to block the others."""
    orders = [model.variable(f"order {m}", la.Permutations(JOBS)) for m in range(JOBS)]

    def ends(end):  # by job and machine
        by_step = np.pad(np.take_along_axis(end, STEPS.argsort(axis=1), 1), [(0, 0), (1, 0)])
        queued = [np.append(0, end[o[:-1], m])[np.argsort(o)] for m, o in enumerate(orders)]
        return np.maximum(np.take_along_axis(by_step, STEPS, 1), np.stack(queued, 1)) + HOURS

    model.minimize(model.recurrence((JOBS, JOBS), ends).max())


@pytest.mark.long_search
def test_a_first_state_without_lists_and_without_a_cycle():
    result = la.anneal(stated(shop_by_orders), 40_000, seed=0)
    assert result.cost == judged(shop_by_orders, result.x).cost < 1.7 * HOURS.sum(axis=0).max()


def test_mistakes():
    model, leaked = la.Model(), []
    x = model.variable("x", la.Bits(3))
    for function, message in [
        (lambda t: t[:2], r"shape \(3,\), but its function returned one of \(2,\)"),
        (lambda _: None, "returned None"),
        (lambda _: "abc", "only real numbers"),
        (lambda _: la.Model().variable("y", la.Bits(3)), "different models"),
        (lambda _: model.variable("y", la.Bits(3)), "make variables before"),
        (lambda t: model.recurrence(3, lambda s: earlier(s) + earlier(t)), "another recurrence"),
        (x, "function must be callable"),
    ]:
        with pytest.raises((TypeError, ValueError), match=message):
            model.recurrence(3, function)
    with pytest.raises(ValueError, match="shape"):
        model.recurrence(10**12, earlier)
    model.recurrence(3, lambda t: leaked.append(t + 1) or earlier(t) + x)
    with pytest.raises(ValueError, match="compute it again from what"):
        model.value(leaked[0], {"x": [0, 0, 0]})


def test_one_outlives_the_collection_of_other_nodes(monkeypatch):
    monkeypatch.setattr(collection, "FEWEST_ELEMENTS", 0)
    model = la.Model()
    x = model.variable("x", la.Box((0, 3), N))
    model.minimize(model.constant(np.arange(9000.0))[(x * 9).astype(int)].sum())
    entries = model.recurrence(N, lambda t: FUNCTIONS["table"](t, x, model))
    expected, size = model.value(entries, {"x": DEMAND}), model._graph.size
    model._graph.size_when_collected = 0
    model.minimize(entries[-1])
    assert model._graph.size < size / 2
    assert (
        copy.copy(model).cost({"x": DEMAND}) == model._as_searched({"x": DEMAND})[0] == expected[-1]
    )
