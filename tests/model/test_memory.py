"""A model's memory follows what is still in use."""

import copy
import gc
import pickle
import tracemalloc

import numpy as np
import pytest
import random_models

import lamanneal as la
from lamanneal._model import collection


@pytest.fixture
def eager(monkeypatch):
    """Collects at every chance."""
    monkeypatch.setattr(collection, "FEWEST_ELEMENTS", -1)
    monkeypatch.setattr(collection, "GROWTH", 0)


def minimized(model, objective, _x):
    model.minimize(objective)


def in_a_variant(model, objective, _x):
    copy.copy(model).require(objective <= 5)


def evaluated(model, objective, x):
    model.value(objective, x)


@pytest.mark.parametrize("use", [minimized, in_a_variant, evaluated])
@pytest.mark.parametrize(
    "state",
    [
        lambda model, x, data: x @ data @ x,
        lambda model, x, data: model.constant(data)[x[:-1], x[1:]].sum(),
        lambda model, x, data: abs(data - x).max(),
    ],
    ids=["terms", "tables", "nodes"],
)
def test_new_data_leaves_nothing_behind(use, state):
    model, rng, peaks = la.Model(), np.random.default_rng(0), []
    x = model.variable("x", la.Permutations(200))
    tracemalloc.start()
    try:
        for _ in range(4):
            tracemalloc.reset_peak()
            for _ in range(10):
                use(model, state(model, x, rng.random((200, 200))), {"x": np.arange(200)})
            peaks.append(tracemalloc.get_traced_memory()[1])
    finally:
        tracemalloc.stop()
    assert peaks[-1] < 1.5 * peaks[0]


def test_what_is_in_use_keeps_its_meaning(eager):
    model, rng = la.Model(), np.random.default_rng(1)
    tables, p = rng.integers(99, size=(4, 70, 70)), model.variable("p", la.Permutations(70))
    model.minimize(model.constant(tables[0])[p, p[::-1]].sum())
    late = model.variable("late", la.Box((0, 1), 3))

    def parts(p, late, constant):
        return [
            constant(tables[1])[p[0], p[1]] * late[0],
            constant(tables[2])[:, p[:2]].T,
            np.argsort(p),
            np.bincount(p, tables[3, 0])[3:5],
            np.cumsum(p * late[2])[5],
            np.maximum.accumulate(p)[p[:9]],
        ]

    kept, variant = parts(p, late, model.constant), copy.copy(model)
    variant.minimize(kept[0] + 1)
    variant.require(p[0] > 100, "never")
    restored, twin = pickle.loads(pickle.dumps((variant, kept)))
    size = model._graph.size
    model.minimize(p[0])
    restored.minimize(twin[0] + 1)
    assert model._graph.size <= size - tables[0].size

    x = {"p": rng.permutation(70), "late": rng.random(3)}
    expected = parts(x["p"], x["late"], np.asarray)
    for owner, expressions in (model, kept), (restored, twin):
        for expression, value in zip(expressions, expected, strict=True):
            np.testing.assert_allclose(owner.value(expression, x), value, rtol=1e-14)
    assert variant.cost(x) == restored.cost(x) == expected[0] + 1
    assert model.value(np.argsort(kept[2]), x).tolist() == x["p"].tolist()
    with pytest.warns(RuntimeWarning, match="'never' by 32"):
        la.anneal(variant, 20_000, seed=0, check=True)


def test_a_graph_and_its_expressions_may_be_freed_in_any_order():
    for _ in range(20):
        model = la.Model()
        x = model.variable("x", la.Bits(3))
        model._graph.memo["cycle"] = [model, x, x[0], x[1] + 1]
    del model
    gc.collect()
    assert len(x._graph.expressions()) == 3
