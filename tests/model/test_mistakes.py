"""What cannot be compiled is an error at the user's line, which names the way out."""

import math
import tracemalloc

import numpy as np
import pytest
from scipy import sparse
from scipy.spatial import distance

import lamanneal as la

TABLE = np.arange(5.0)
HUGE = np.broadcast_to(0, (10**5, 10**5))
COLUMN = np.zeros((10**5, 1), int)


@pytest.fixture
def model():
    return la.Model()


@pytest.fixture
def x(model):
    return model.variable("x", la.Choices(4, 5))


def add_in_place(x):
    total = np.zeros(4)
    total += x


def assign(x):
    x[0] = 1


@pytest.mark.parametrize(
    ("mistake", "kind", "cure"),
    [
        (lambda x: 1 if x[0] else 2, TypeError, r"np\.where"),
        (lambda x: max(x[0], x[1]), TypeError, r"np\.maximum"),
        (lambda x: 0 < x[0] < 3, TypeError, r"\(a < e\) & \(e < b\)"),
        (lambda x: x[0] == 1 or x[1] == 1, TypeError, r"&, \|"),
        (lambda x: TABLE[x], TypeError, r"model\.constant"),
        (lambda x: TABLE[x[0]], TypeError, r"model\.constant"),
        (lambda x: [1, 2, 3][x[0]], TypeError, r"model\.constant"),
        (lambda x: math.sqrt(x[0]), TypeError, r"np\.sqrt"),
        (lambda x: int(x[0]), TypeError, r"astype\(int\)"),
        (lambda x: np.array([x[0], x[1]]), TypeError, r"np\.stack"),
        (np.unique, TypeError, r"unique.*la\.Problem"),
        (np.arcsin, TypeError, r"arcsin.*model\.constant"),
        (lambda x: x.sort(), TypeError, r"e = np\.sort\(e\)"),
        (lambda x: np.tensordot(x, x, 1), TypeError, "einsum"),
        (lambda x: np.r_[0, [x[0], x[1]]], TypeError, r"np\.concatenate"),
        (lambda x: np.ma.mr_[0, x], TypeError, r"np\.concatenate"),
        (lambda x: np.quantile(x, x[0] / 4), TypeError, r"np\.sort\(a\)\[e\]"),
        (lambda x: np.searchsorted(x, 2), ValueError, r"every state.*np\.sort"),
        (lambda x: np.searchsorted(np.cumsum(x - 1), 2), ValueError, "cannot be negative"),
        (lambda x: np.digitize(1, np.cumsum(x * [1, -1, 1, 1])[::2]), ValueError, "every state"),
        (lambda x: np.interp(x, [0, 2, 1], [0, 1, 2]), ValueError, "xp.*entry 1 is 2"),
        (lambda x: np.einsum("i,i", x, [1, 2]), ValueError, "'i'.*4 and 2"),
        (lambda x: x.max(where=x > 1), ValueError, "initial="),
        (lambda x: x.sum(where=x), TypeError, "truth values"),
        (lambda x: np.argsort(x), TypeError, "Permutations"),
        (lambda x: x[x > 1], IndexError, r"np\.where\(mask"),
        (lambda x: np.where(x), TypeError, r"np\.where\(e, a, 0\)"),
        (lambda x: np.bincount(x / 2), TypeError, r"astype\(int\)"),
        (lambda x: x[x + 9], IndexError, "9 to 13.*length 4"),
        (lambda x: x[7], IndexError, "7"),
        (lambda x: x + np.ones(3), ValueError, "shape"),
        (lambda x: x @ np.ones(3), ValueError, "shapes"),
        (lambda x: x * 1j, TypeError, "real numbers"),
        (lambda x: x**40, ValueError, r"2\*\*53"),
        (lambda x: x + la.Model().variable("y", la.Bits(4)), ValueError, "different models"),
        (lambda x: distance.pdist(x.reshape(2, 2)), TypeError, r"triu_indices.*linalg\.norm"),
        (lambda x: distance.cdist(np.eye(4), x[None]), TypeError, r"norm\(a\[:, None\] - b"),
        (lambda x: {0: 1.5}[x[0]], TypeError, r"dict.*model\.constant"),
        (lambda x: x[0] in {1, 2}, TypeError, r"np\.isin"),
        (lambda x: x[0] in [1, 2], TypeError, r"np\.isin"),
        (lambda x: list(x) == [0, 1, 2, 3], TypeError, r"np\.all"),
        (lambda x: np.fromiter(x, object) == 1, TypeError, "neither true nor false"),
        (lambda x: np.fromiter(x > 0, object).sum(), TypeError, r"np\.stack"),
        (lambda x: x * np.ma.masked_equal(range(4), 1), TypeError, r"filled\(0\)"),
        (lambda x: x.astype(np.uint8) * -1, OverflowError, r"astype\(int\)"),
        (add_in_place, TypeError, r"a = a \+ e"),
        (assign, TypeError, r"np\.where"),
    ],
)
def test_expressions(x, mistake, kind, cure):
    with pytest.raises(kind, match=cure):
        mistake(x)


@pytest.mark.parametrize(
    ("mistake", "cure"),
    [
        (lambda m, x: m.minimize(x), r"\.sum\(\)"),
        (lambda m, x: m.require(~x[0] | x[1]), "b == 0"),
        (lambda m, x: m.constant(np.array([1, 2**70])), r"2\*\*53"),
        (lambda m, x: m.require(np.array_equal(list(x), [0] * 4)), r"test_mistakes.*np\.all"),
        (lambda m, x: m.minimize(sum), "call the function"),
        (lambda m, x: m.variable("x", la.Bits(1)), "already"),
        (lambda m, x: m.variable(3, la.Bits(1)), "name"),
        (lambda m, x: m.variable("y", 7), "Choices"),
        (lambda m, x: m.variable("y", la.Integers(0, 2**60)), "Box"),
        (lambda m, x: m.constant(["a"]), "real numbers"),
        (lambda m, x: m.cost([0, 0, 0, 0]), "dict.*'x'"),
        (lambda m, x: m.cost({}), "lacks.*'x'"),
        (lambda m, x: m.cost({"x": [0] * 4, "y": [0]}), "'y'"),
        (lambda m, x: m.cost({"x": [0, 0, 0, 5]}), r"\[3\]"),
        (lambda m, x: la.anneal(m, start={"x": [0]}), "start"),
    ],
)
def test_the_model_itself_and_it_stays_usable(model, x, mistake, cure):
    with pytest.raises((TypeError, ValueError), match=cure):
        mistake(model, x)
    model.maximize(x.sum())
    assert la.anneal(model, 2000, seed=0).cost == -16


@pytest.mark.parametrize(
    "huge",
    [
        lambda m, x: x[:, None] == x,
        lambda m, x: np.outer(x, x),
        lambda m, x: np.tile(x, 10**6),
        lambda m, x: np.broadcast_to(x, (10**6, len(x))).sum(),
        lambda m, x: np.bincount(x, minlength=10**10),
        lambda m, x: np.repeat(x, 10**6),
        lambda m, x: np.pad(x, 10**10),
        lambda m, x: np.lib.stride_tricks.sliding_window_view(x, 50_000).sum(axis=1),
        lambda m, x: m.variable("y", la.Bits(2 * 10**8)),
        lambda m, x: x[HUGE],
        lambda m, x: x[None][[0] * 10**4],
        lambda m, x: x[None][COLUMN, COLUMN.T],
        lambda m, x: x[:, None][np.ones(10**5, bool), x[:2000, None] * 0],
        lambda m, x: x[[[0] * 10**5] * 10**5],
        lambda m, x: x[range(10**10)],
        lambda m, x: x[0] + range(10**10),
        lambda m, x: x + [[0] * 10**5] * 10**5,
        lambda m, x: np.take(x, HUGE),
        lambda m, x: np.take_along_axis(x[None], COLUMN, 0),
        lambda m, x: np.triu(x),
        lambda m, x: np.tril(m.constant(COLUMN[:, 0])),
        lambda m, x: np.diag(x),
        lambda m, x: np.delete(x, HUGE),
        lambda m, x: np.repeat(x, HUGE),
        lambda m, x: np.stack([x] * 10**4),
        lambda m, x: np.isin(x, x),
        lambda m, x: np.diff(x, 10**10),
        lambda m, x: np.pad(x, 2**62),
        lambda m, x: np.broadcast_to(x[:0], (10**10, 0)).sum(axis=1),
        lambda m, x: np.broadcast_to(x[:0], (10**10, 0)).cumsum(axis=1),
        lambda m, x: x[:, None][:, :0] @ x[None][:0],
        lambda m, x: m.constant(HUGE),
        lambda m, x: m.constant([[0] * 10**5] * 10**5),
        lambda m, x: m.constant(sparse.coo_array((10**10, 2))),
        lambda m, x: m.constant(COLUMN) @ COLUMN.T,
        lambda m, x: m.constant(COLUMN.T)[COLUMN[:, 0]],
        lambda m, x: np.broadcast_to(m.constant(0), HUGE.shape),
        lambda m, x: np.bincount(m.constant([10**10])),
    ],
)
def test_a_model_past_the_limit_is_refused_before_memory_is_taken(model, huge):
    x = model.variable("x", la.Choices(100_000, 3))
    tracemalloc.start()
    try:
        with pytest.raises(ValueError, match=r"[14]00,000,000|100000000"):
            huge(model, x)
        assert tracemalloc.get_traced_memory()[1] < 20e6
    finally:
        tracemalloc.stop()


def test_an_entry_of_a_whole_array_counts_a_quarter(model, monkeypatch):
    monkeypatch.setattr("lamanneal._model.graph.MOST_ELEMENTS", 300_000)
    x, y = model.variable("x", la.Box((0, 1), 1000)), model.variable("y", la.Box((0, 1), 1100))
    model.minimize(abs(x[:, None] - x).sum())
    assert la.anneal(model, 10).iterations == 10
    with pytest.raises(ValueError, match="limit is 300,000"):
        y[:, None] - y


@pytest.mark.parametrize("use", [lambda m, x, data: data @ x, lambda m, x, data: (x * data).max()])
def test_nan_in_the_data_is_named(model, x, use):
    model.minimize(use(model, x, np.array([1, np.nan, 2, 3])))
    with pytest.raises(ValueError, match="data holds NaN"):
        la.anneal(model, 100)


def test_a_target_with_the_sign_of_a_maximum_is_named(model, x):
    model.maximize(x.sum() + 1)
    with pytest.warns(RuntimeWarning, match="did you mean target_cost=-17"):
        la.anneal(model, target_cost=17)
    assert la.anneal(model, target_cost=-17).cost == -17
