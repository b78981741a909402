"""A model's memory follows what is still in use."""

import copy
import dataclasses
import gc
import pickle
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import lamanneal as la
from lamanneal._model import collection
from lamanneal._model.graph import ENTRIES_AN_ELEMENT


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


@pytest.mark.filterwarnings("ignore:no feasible state exists")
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
    assert model._graph.size <= size - tables[0].size // ENTRIES_AN_ELEMENT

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


@dataclasses.dataclass
class Own(la.Model):
    """Unhashable, and with a way of its own to be unpickled."""

    def __post_init__(self):
        super().__init__()

    def __setstate__(self, state):
        vars(self).update(state)


def with_waste(model):
    """A variable's part, and a multiple of it that lies behind nodes that nothing uses."""
    x = model.variable("x", la.Integers(0, 9, 3))
    model.value(np.arange(100)[:, None] * x, {"x": [1, 2, 3]})
    np.arange(100)[:, None] * x
    model.minimize((tenfold := 10 * x)[1])
    return tenfold


@pytest.mark.parametrize("kind", [Own, la.Model])
def test_an_unpickled_model_is_renumbered_too(eager, kind):
    model = kind()
    model, tenfold = pickle.loads(pickle.dumps((model, with_waste(model)), 2 * (kind is Own)))
    size = model._graph.size
    assert model.value(tenfold, {"x": [1, 2, 3]}).tolist() == [10, 20, 30]
    assert model._graph.size < size / 10 and model.cost({"x": [1, 2, 3]}) == 20


def test_an_interrupt_changes_nothing(eager, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    tenfold = with_waste(model := la.Model())
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(la.Model, "_renumbering", interrupt)
        copy.copy(model)
    assert model.cost({"x": [1, 2, 3]}) == 20
    assert model.value(tenfold, {"x": [1, 2, 3]}).tolist() == [10, 20, 30]


def test_nothing_is_renumbered_while_another_thread_makes_expressions(eager):
    tenfold = with_waste(model := la.Model())
    size = model._graph.size
    with ThreadPoolExecutor(1) as pool:
        pool.submit(lambda: tenfold[1:]).result()
    copy.copy(model)
    assert model._graph.size == size
    copy.copy(model)
    assert model._graph.size < size
