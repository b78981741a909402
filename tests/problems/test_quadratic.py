"""Ising, QUBO and MaxCut against brute force, in single walks, populations and lanes."""

import itertools
import pickle

import numpy as np
import pytest
from scipy import sparse

import lamanneal as la
from lamanneal.problems import QUBO, Ising, MaxCut
from lamanneal.problems._quadratic import Quadratic

each_form = pytest.mark.parametrize("form", ["ising", "qubo", "maxcut"])
LAYOUTS = {
    "dense": np.asarray,
    "list": np.ndarray.tolist,
    "csr": sparse.csr_array,
    "coo_matrix": sparse.coo_matrix,
    "dok": sparse.dok_array,
    "dict": lambda m: dict(np.ndenumerate(m)),
}


@pytest.fixture(params=["single", "population", "lanes"])
def runs(request, monkeypatch):
    monkeypatch.setattr(Quadratic, "_plain_runs", request.param == "single")
    return 32 if request.param == "lanes" else 4


def model(form, m, layout=np.asarray):
    """A problem made of the square matrix `m`, and its cost as a plain formula of rows of x."""
    if form == "qubo":
        return QUBO(layout(m)), lambda x: ((x @ m) * x).sum(-1)
    if form == "ising":
        h = m[:1].ravel()
        return Ising(h, layout(m)), lambda s: s @ h + ((s @ m) * s).sum(-1)
    edges = np.triu(m, 1)
    return MaxCut(layout(edges)), lambda x: -(((1 - x) @ (edges + edges.T)) * x).sum(-1)


def states(form, n):
    return np.array([*itertools.product((-1 if form == "ising" else 0, 1), repeat=n)])


def assert_solved(form, m, runs, layout=np.asarray, iterations=4000):
    problem, formula = model(form, m, layout)
    result = la.anneal(problem, iterations, runs=runs, seed=1)
    assert len(result.runs) == runs
    for run in result.runs:
        assert run.cost == pytest.approx(formula(run.x), rel=1e-12, abs=0)
    assert result.cost == pytest.approx(formula(states(form, len(m))).min(), rel=1e-12, abs=0)


@each_form
@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("whole", [True, False])
def test_finds_the_brute_force_optimum(form, runs, layout, whole):
    rng = np.random.default_rng(0)
    m = rng.normal(0, 4, (10, 10)) * (rng.random((10, 10)) < 0.6)
    assert_solved(form, m.astype(int) if whole else m, runs, LAYOUTS[layout])


@each_form
@pytest.mark.parametrize("scale", [1e-300, 1e-9, 0.1, 3, 1e9, 1e140])
def test_any_scale_of_weights(form, runs, scale):
    assert_solved(form, scale * np.random.default_rng(1).integers(-3, 4, (9, 9)), runs)


@each_form
@pytest.mark.parametrize("sign", [-1, 1])
@pytest.mark.parametrize("edge", [2**7, 2**15, 2**31])
def test_weights_at_the_edge_of_a_lane(form, sign, edge):
    for weight in (edge // 4 - 1, edge // 2 - 1, edge // 2, edge - 2, edge - 1, edge, edge + 1):
        m = np.zeros((4, 4))
        m[1, 2], m[2, 3] = sign * weight, sign
        assert_solved(form, m, 32, iterations=400)


@pytest.mark.parametrize("penalty", [1e6, 1e12, 1e18, 1e30])
def test_huge_penalties_do_not_hide_small_gains(runs, penalty):
    rng = np.random.default_rng(2)
    conflicts = np.triu(rng.random((12, 12)) < 0.25, 1)
    assert_solved(
        "qubo", penalty * conflicts - np.diag(1 + rng.random(12)), runs, iterations=30_000
    )


@pytest.mark.parametrize("field", [1e12, 1e18, 1e100])
def test_a_variable_pinned_by_a_huge_field(runs, field):
    m = np.random.default_rng(3).normal(size=(12, 12))
    m[0, 0] = field
    assert_solved("qubo", m, runs, iterations=30_000)


@each_form
def test_no_variables_one_variable_and_no_weights(form, runs):
    result = la.anneal(model(form, np.zeros((0, 0)))[0], runs=runs, time_limit=5, trace=3)
    assert (result.cost, len(result.x), result.stop_reason) == (0, 0, "no_moves")
    for m in ([[-2.5]], [[2.0]], np.zeros((5, 5))):
        assert_solved(form, np.array(m), runs, iterations=200)


def test_isolated_vertices_and_a_long_ring(runs):
    ring = {(1500 + i, 1500 + (i + 1) % 40): 1 for i in range(40)}
    result = la.anneal(MaxCut(ring), 300_000, runs=runs, seed=0)
    assert (result.cost, len(result.x)) == (-40, 1540)


@pytest.mark.parametrize("n", [40, 64, 101])
def test_the_domain_walls_of_a_ring_meet(runs, n):
    """Almost every move is a tie here, and sweeps that take them all move the walls in step."""
    ring = Ising(None, {(i, (i + 1) % n): -1 for i in range(n)})
    costs = [run.cost for run in la.anneal(ring, 3000 * n, runs=runs, seed=0).runs]
    assert costs.count(-n) >= 0.75 * runs


@each_form
@pytest.mark.parametrize(("n", "density"), [(70, 1), (70, 0.1), (1100, 0.004)])
def test_large_models_keep_true_costs(form, n, density, runs):
    rng = np.random.default_rng(n)
    problem, formula = model(form, rng.normal(size=(n, n)) * (rng.random((n, n)) < density))
    result = la.anneal(problem, 20 * n, runs=runs, seed=0, trace=1)
    assert result.cost == pytest.approx(formula(result.x)) == result.trace.best_cost[-1]
    la.anneal(pickle.loads(pickle.dumps(problem)), 2 * n, seed=0, check=True)


def test_an_objective_in_the_last_digits_of_its_penalties():
    """One of ten in each group. Rounded to 32 bits, all the choices would cost the same."""
    worth = np.random.default_rng(0).random(20)
    one_of_ten = np.kron(np.eye(2), 2 * np.triu(np.ones((10, 10)), 1) - np.eye(10))
    result = la.anneal(QUBO(1e9 * one_of_ten + np.diag(worth)), 200_000, seed=0, runs=32)
    assert result.cost + 2e9 == pytest.approx(worth.reshape(2, 10).min(axis=1).sum(), abs=1e-5)
    assert np.mean([run.cost for run in result.runs]) + 2e9 < 0.8 * 2 * worth.mean()


def test_an_edge_counts_once_and_repeated_entries_add_up():
    for weights in ({(0, 1): 3}, {(1, 0): 3}, {(0, 1): 3, (1, 0): 3, (1, 1): 9}, [[0, 3], [3, 0]]):
        assert MaxCut(weights).cost([0, 1]) == MaxCut(weights).cost([1, -1]) == -3
    repeated = sparse.coo_array((np.int8([100, 100]), ([0, 0], [1, 1])), shape=(2, 2))
    assert QUBO(repeated).cost([1, 1]) == 200
    assert Ising({2: 1.5}, {(0, 1): 2}).cost([1, -1, -1]) == -3.5
    assert Ising([1, 2], {}).cost([1, -1]) == -1


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: QUBO([[1, 2]]), "square"),
        (lambda: QUBO([[0, np.nan], [0, 0]]), r"Q\[0, 1\] is nan"),
        (lambda: QUBO({(0, 1): 1e200}), "within"),
        (lambda: QUBO({0: 1}), "pairs"),
        (lambda: QUBO({("a", "b"): np.inf}), r"Q\[a, b\] is inf"),
        (lambda: QUBO(sparse.csr_array([[1j]])), "real"),
        (lambda: Ising([1], np.zeros((2, 2))), "1 spins"),
        (lambda: Ising([1, 2, 3], np.zeros((2, 2))), "3 spins"),
        (lambda: Ising(1, [[0]]), "shape"),
        (lambda: MaxCut([[0, 1], [2, 0]]), "same weight"),
        (lambda: Ising(None, [[0]]).cost([0]), "-1 and 1"),
        (lambda: la.anneal(QUBO([[0]]), start=[2]), "start"),
    ],
)
def test_bad_input_is_named(make, message):
    with pytest.raises((TypeError, ValueError), match=message):
        make()


@pytest.mark.parametrize("size", [1e100, 1e140, 1e-100, 0.1])
def test_huge_weights_that_cancel_raise_no_false_alarm(size):
    for seed in range(10):
        rng = np.random.default_rng(seed)
        signs = np.triu(rng.integers(-1, 2, (12, 12)), 1) * size
        some = signs * (rng.random((12, 12)) < 0.1) + rng.normal(size=(12, 12))
        for problem in Ising(None, signs), QUBO(signs), MaxCut(signs), QUBO(some):
            assert la.anneal(problem, 2000, seed=0, check=True).iterations == 2000
