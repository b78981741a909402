"""Dense models, whose arrays the kernel works on whole: each takes the way meant for it, and every
move and result agrees with numpy."""

import functools
import os
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from checkpoint_calls import past
from cost_functions import makespan, stated
from numpy.lib.stride_tricks import sliding_window_view

import lamanneal as la
from lamanneal._model.ops import Op

RNG = np.random.default_rng(0)
N = 48
A, B = RNG.integers(0, 9, (2, N, N))
REALS, POINTS = RNG.random((N, N)), RNG.normal(size=(N, 2))
TALL, TIMES = RNG.normal(size=(300, 12)), RNG.integers(1, 30, (N, 4))
FIRST, SECOND = np.triu_indices(N, 1)
ABOVE = np.triu(np.ones((N, N), bool), 1)
ORDER, SPOTS = la.Permutations(N), la.Box((-2, 2), (N, 2))


def squares(x):
    return ((x[FIRST] - x[SECOND]) ** 2).sum(axis=1)


def correlations(bits, _):
    signs = 2 * bits - 1
    return sum(np.dot(signs[:-k], signs[k:]) ** 2 for k in range(1, N))


def by_a_loop(x, _):
    return sum(np.exp(-((x[i] - x[k]) ** 2)) for i in range(N) for k in range(i))


FUSED = {
    "atoms": (lambda x, _: ((r := np.sqrt(squares(x))) ** -12 - r**-6).sum(), SPOTS),
    "masked": (
        lambda x, _: np.where(ABOVE, 1 / (abs(x[:, None] - x) + 0.1), 0).sum(),
        la.Box((0, 1), N),
    ),
    "closest pair": (lambda x, _: -squares(x).min(), SPOTS),
    "rows of reals": (
        lambda x, _: np.log(np.exp(-abs(x[:, None] - x)).sum(axis=1)).max(),
        la.Box((0, 9), N),
    ),
    "rows of wholes": (lambda x, _: (A * abs(x[:, None] - x)).sum(axis=1).max(), ORDER),
    "farthest": (lambda x, _: (A * abs(x[:, None] - x)).max(axis=1).sum(), ORDER),
    "where": (lambda x, _: np.where(x == 1, A, 99).min(axis=1).sum(), la.Subsets(N, 5)),
    "infinite": (
        lambda x, _: np.where(x == 1, REALS, np.inf).min(axis=1).sum() + x.sum(),
        la.Bits(N),
    ),
    "added": (lambda x, _: (A + 1000 * (1 - x[:, None])).min(axis=0).max(), la.Subsets(N, 5)),
    "picked": (lambda x, c: -c(REALS)[:, x].max(axis=1) @ A[0], la.Choices(24, N)),
    "few picked": (lambda x, c: np.sqrt(c(REALS)[x].min(axis=0)).sum(), la.Choices(6, N)),
    "picked in turn": (
        lambda x, c: functools.reduce(
            np.maximum, [0.9, *(c(REALS)[e] * (k % 2 + 1) for k, e in enumerate(x))]
        ).sum(),
        la.Choices(5, N),
    ),
    "worst row": (lambda x, _: abs(TALL @ x - 1).max(), la.Box((-1, 1), 12)),
    "many rows": (
        lambda x, _: np.log(1 + np.exp(np.tile(TALL, (4, 1)) @ x)).sum(),
        la.Box((-1, 1), 12),
    ),
    "centres": (
        lambda x, _: ((TALL[:, None, :2] - x) ** 2).sum(axis=2).min(axis=1).sum(),
        la.Box((-2, 2), (4, 2)),
    ),
    "matrix": (lambda x, _: np.tanh(TALL @ x + 1).sum(), la.Box((-1, 1), 12)),
    "matrix of wholes": (lambda x, _: abs(A @ x - 90).sum(), la.Integers(-1, 2, N)),
    "correlations": (correlations, la.Bits(N)),
    "lateness": (
        lambda x, c: np.maximum(np.cumsum(c(A[0])[x]) - c(20 * B[0])[x], 0) @ c(A[1])[x],
        ORDER,
    ),
    "makespan": (functools.partial(makespan, TIMES), ORDER),
    "loop": (by_a_loop, la.Box((0, 9), N)),
    "huge beside small": (
        lambda x, c: (REALS * c(np.where(A == 8, 1e9, REALS))[np.ix_(x, x)]).sum(),
        ORDER,
    ),
    "reals under a root": (lambda x, c: np.sqrt((A * c(REALS)[np.ix_(x, x)]).sum()), ORDER),
}
PLACED = {
    "assignment": (lambda x, c: (A * c(B)[np.ix_(x, x)]).sum(), ORDER),
    "indexed twice": (lambda x, c: ((A + A.T) * c(B)[x][:, x]).sum(), ORDER),
    "of reals": (lambda x, c: (REALS * c(REALS + REALS.T)[x[:, None], x]).sum() / 3, ORDER),
    "on a grid": (
        lambda x, _: (
            A[ABOVE] @ (abs(x[FIRST] // 7 - x[SECOND] // 7) + abs(x[FIRST] % 7 - x[SECOND] % 7))
        ),
        ORDER,
    ),
    "under a root": (lambda x, c: np.sqrt((A * c(B)[np.ix_(x, x)]).sum()), ORDER),
    "labels": (lambda x, c: np.where(A > 3, c(B)[x[:, None], x], 2).sum(), la.Integers(3, 9, N)),
    "places": (lambda x, _: (A * ((at := np.argsort(x))[:, None] < at)).sum(), ORDER),
}
PRECEDENCES = {
    "triangle": (lambda x, c: np.triu(c(A)[np.ix_(x, x)]).sum(), ORDER),
    "listed": (lambda x, c: -c(REALS)[x[SECOND], x[FIRST]].sum(), ORDER),
    "squared": (lambda x, c: ((ABOVE * c(A)[x][:, x]).sum() - 4000) ** 2, ORDER),
}
WINDOWS = {
    "limit": (
        lambda x, c: np.maximum(sliding_window_view(c(A[0] % 2)[x], 5).sum(axis=1) - 2, 0).sum(),
        ORDER,
    ),
    "one way": (
        lambda x, c: np.maximum((k := c(A[0] % 3 / 7)[x])[:-3] - k[3:], k[1:-2] / 2).sum(),
        ORDER,
    ),
    "by running sums": (
        lambda x, c: (((s := np.append(0, np.cumsum(c(A[1] % 2)[x])))[4:] - s[:-4]) ** 3).sum(),
        ORDER,
    ),
    "of parity": (lambda x, _: np.sqrt(abs(x[2:] % 4 - x[:-2] % 2 * 3 + x[1:-1] % 2).sum()), ORDER),
}
KINDS = {Op.FUSED: FUSED, Op.PLACED_PAIRS: PLACED, Op.PRECEDENCES: PRECEDENCES, Op.WINDOWS: WINDOWS}
CASES = {name: (*case, op) for op, cases in KINDS.items() for name, case in cases.items()}
each_case = pytest.mark.parametrize(("function", "space", "op"), CASES.values(), ids=CASES)


def ops_of(model):
    return model._kernel.arguments["op"]


@each_case
def test_every_move_is_right(function, space, op):
    model = stated(function, space)
    assert {*ops_of(model)[ops_of(model) >= Op.FUSED]} == {op}
    assert len(ops_of(model)) < 8 * N
    for schedule in None, la.Linear(3, 0):
        found = la.anneal(model, 1200, schedule=schedule, seed=0, check=True)
        assert found.cost == pytest.approx(function(found.x["x"], np.asarray), 1e-12)


@pytest.mark.parametrize(
    "name", ["atoms", "rows of reals", "where", "matrix", "makespan", "of reals"]
)
def test_a_resumed_or_unpickled_run_is_the_same(name, tmp_path):
    model, options = stated(*CASES[name][:2]), {"seed": 1, "trace": 20}
    expected = la.anneal(model, 6000, **options)
    la.anneal(model, 6000, checkpoint=tmp_path / "run", callback=past(0.4), **options)
    found = la.anneal(
        pickle.loads(pickle.dumps(model)), 6000, checkpoint=tmp_path / "run", **options
    )
    np.testing.assert_array_equal(found.x["x"], expected.x["x"])
    np.testing.assert_array_equal(found.trace.cost, expected.trace.cost)


def costs_of_all():
    return [la.anneal(stated(f, space), 1500, seed=2).cost for f, space, _ in CASES.values()]


def test_the_portable_loops_give_the_same(monkeypatch):
    monkeypatch.setenv("LAMANNEAL_PORTABLE", "1")
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join([str(Path(__file__).parent), *sys.path]))
    code = "import test_arrays; print(test_arrays.costs_of_all())"
    portable = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    )
    monkeypatch.undo()
    assert portable.stdout.strip() == str(costs_of_all())


def test_pairs_that_can_never_matter_are_left_out():
    def overlaps(side, c):
        xy = 30 * POINTS + c(np.array([[0, 0], [-9, 0], [0, -4]]))[side]
        return (abs(xy[FIRST] - xy[SECOND]) < [9, 4]).all(axis=1).sum()

    model = stated(overlaps, la.Choices(N, 3))
    entries = [value for name, value in model._kernel.arguments.items() if "entries" in name]
    assert sum(entries) + len(ops_of(model)) < len(FIRST)
    found = la.anneal(model, 3000, seed=0, check=True)
    assert found.cost == overlaps(found.x["x"], np.asarray)


def test_an_index_is_checked_in_entries_that_are_left_out():
    model = la.Model()
    x = model.variable("x", la.Integers(0, 5, N))
    y = model.constant(np.arange(8))[x + x[::-1]]
    model.minimize((abs(y[:, None] - y) > 99).sum() - x.sum())
    assert la.anneal(model, 50_000, seed=0, start={"x": np.zeros(N, int)}).cost == -7 * N // 2


@pytest.mark.parametrize(
    ("space", "rule", "amounts"),
    [
        (la.Permutations(210), lambda d, gap: abs(d) != gap, lambda d, gap: abs(d) == gap),
        (
            la.Box((0, 400), 210),
            lambda d, _: abs(d) >= 0.5,
            lambda d, _: np.maximum(0.5 - abs(d), 0),
        ),
        (
            la.Integers(0, 3000, 210),
            lambda d, gap: (d > gap % 4) | ~(d > -3),
            lambda d, gap: np.minimum(gap % 4 + 1 - d, d + 3).clip(0),
        ),
    ],
)
def test_many_conditions_are_summed_by_rows(space, rule, amounts):
    model, (i, k) = la.Model(), np.triu_indices(210, 1)
    x = model.variable("x", space)
    model.require([x[0] <= 100, rule(x[i] - x[k], k - i)], "apart")
    assert Op.FUSED in ops_of(model) and "21,946 conditions" in repr(model)
    with pytest.warns(RuntimeWarning, match="no feasible state"):
        early = la.anneal(model, 40, seed=0, check=True)
    y = early.x["x"]
    assert early.violations == pytest.approx(
        {"apart": amounts(y[i] - y[k], k - i).sum() + max(y[0] - 100, 0)}
    )
    y = la.anneal(model, 200_000, seed=0).x["x"]
    assert rule(y[i] - y[k], k - i).all() and y[0] <= 100


def test_a_large_array_that_was_changed_in_place_warns_of_its_other_names():
    model = la.Model()
    x = model.variable("x", ORDER)
    table = other_name = x[:, None] * x
    table += 1
    with pytest.warns(RuntimeWarning, match="left side of an operator"):
        assert model.value(table - other_name, {"x": np.arange(N)}).min() == 1


@pytest.mark.parametrize(
    ("function", "space"),
    [
        (lambda x, c: np.bincount(x, c(A)[x, np.arange(N)], 30).max(), la.Choices(N, 30)),
        (lambda x, _: np.where(x[:, None] == x, A, 0).sum(), la.Choices(N, 5)),
        (lambda x, _: (REALS * np.outer(2 * x - 1, 2 * x - 1)).sum(), la.Bits(N)),
        (lambda x, _: (A * abs(x[:, None] - x)).sum(), la.Bits(N)),
        (lambda x, _: x @ REALS @ x, la.Bits(N)),
        (lambda x, c: c(REALS)[x[:-1], x[1:]].sum(), ORDER),
        (lambda x, _: (REALS * x).sum(), la.Box((0, 1), (N, N))),
    ],
)
def test_what_nodes_do_better_is_left_to_them(function, space):
    assert ops_of(stated(function, space)).max() < Op.REDUCED


def distances(x, c):
    return c(REALS)[:, x].min(axis=1)


@pytest.mark.parametrize(
    ("function", "space"),
    [
        (lambda x, c: (s := np.sqrt(distances(x, c))).sum() + s.max(), la.Choices(24, N)),
        (
            lambda x, c: np.sqrt(d := distances(x, c)).sum() + abs(d[FIRST] - d[SECOND]).sum(),
            la.Choices(24, N),
        ),
        (
            lambda x, _: (
                ((abs(x[:, None] - 2 * x[::-1]) % 5 + 1.0) ** -2).min(axis=1) <= 0.04
            ).sum(),
            ORDER,
        ),
        (lambda x, _: ((np.sqrt(abs(x[:, None] - x) + 0.0) ** 4).max(axis=1) // 1).sum(), ORDER),
        (
            lambda x, _: (
                np.where(np.arange(N) >= 30, (abs(x[:, None] - x) - 45.0).clip(0), 0.1).sum(axis=1)
                > 3.0
            ).sum(),
            ORDER,
        ),
    ],
)
def test_rows_that_others_read_or_compare(function, space):
    found = la.anneal(stated(function, space), 500, seed=0, check=True)
    assert found.cost == pytest.approx(function(found.x["x"], np.asarray), 1e-12)


def test_a_long_move_is_given_up_only_if_it_would_be_refused():
    i, k = np.triu_indices(150, 1)
    model = stated(lambda x, _: (abs(x[i] - x[k]) == k - i).sum(), la.Permutations(150))
    start = la.anneal(model, 20_000, seed=0).x
    assert la.anneal(model, 2000, start=start, seed=0, check=True).cost <= model.cost(start) < 10


def test_many_conditions_keep_their_tolerance():
    model, (i, k) = la.Model(), np.triu_indices(210, 1)
    x = model.variable("x", la.Integers(0, 5, 210))
    model.maximize(x.sum())
    model.require((0.1 * np.maximum(x[i], x[k]) <= 0.3).all())
    assert Op.FUSED in ops_of(model) and la.anneal(model, 30_000, seed=0).cost == -3 * 210
