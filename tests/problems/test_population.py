"""One run of a quadratic problem, which uses all the lanes. The C tests check its parts."""

import itertools

import numpy as np
import pytest
from checkpoint_calls import content, everything, past, rewrite
from scipy import sparse
from scipy.sparse import csgraph

import lamanneal as la
from lamanneal.problems import QUBO, Ising, MaxCut

STRIP_WIDTH = 7


def strip(length, weights):
    """Couplings down and along an open strip, and its ground energy by a transfer matrix."""
    rng, index = np.random.default_rng(0), np.arange(length * STRIP_WIDTH).reshape(length, -1)
    down, along = weights(rng, (length, STRIP_WIDTH - 1)), weights(rng, (length - 1, STRIP_WIDTH))
    ends = np.c_[index[:, :-1].ravel(), index[:, 1:].ravel()]
    ends = np.r_[ends, np.c_[index[:-1].ravel(), index[1:].ravel()]]
    J = sparse.coo_array((np.r_[down.ravel(), along.ravel()], ends.T), shape=(index.size,) * 2)
    spins = np.array([*itertools.product((-1, 1), repeat=STRIP_WIDTH)])
    within = down @ (spins[:, :-1] * spins[:, 1:]).T
    least = within[0]
    for couplings, own in zip(along, within[1:], strict=True):
        least = (least[:, None] + (spins * couplings) @ spins.T).min(axis=0) + own
    return Ising(None, J), least.min()


def signs(rng, shape):
    return rng.choice([-1.0, 1.0], shape)


def gaussian(rng, shape):
    return rng.normal(size=shape)


def tenths(rng, shape):
    return 0.1 * rng.integers(-5, 6, shape)


@pytest.mark.parametrize("weights", [signs, gaussian, tenths])
def test_merging_finds_a_ground_state_that_independent_runs_miss(weights):
    problem, ground = strip(400, weights)
    assert la.anneal(problem, 3000 * problem.n, seed=0).cost == pytest.approx(ground, rel=1e-12)
    assert la.anneal(problem, 3000 * problem.n, seed=0, runs=32).cost > ground + 0.5


def test_resampling_beats_the_best_of_independent_runs():
    rng = np.random.default_rng(0)
    J = sparse.coo_array((signs(rng, 12_000), rng.integers(3000, size=(2, 12_000))), (3000, 3000))
    problem = Ising(None, J)
    together, apart = (
        np.mean([la.anneal(problem, 1500 * 3000, seed=seed, runs=runs).cost for seed in range(4)])
        for runs in (1, 32)
    )
    assert together < apart - 5


def test_a_forest_is_solved_before_any_sweep():
    rng = np.random.default_rng(0)
    tree = csgraph.minimum_spanning_tree(sparse.random(2000, 2000, 0.004, random_state=rng))
    result = la.anneal(MaxCut(tree), 10**6, seed=0, target_cost=-tree.sum() + 1e-9)
    assert (result.stop_reason, result.iterations) == ("target_cost", 0)
    assert la.anneal(MaxCut(tree), 10**5, seed=0).iterations == 10**5


@pytest.mark.parametrize("weights", [signs, gaussian, tenths])
def test_target_start_and_trace(weights):
    problem, ground = strip(60, weights)
    result = la.anneal(problem, 10**7, seed=0, target_cost=ground + 1e-9, trace=1000)
    assert result.stop_reason == "target_cost" and result.cost == problem.cost(result.x)
    again = la.anneal(problem, 30 * problem.n + 5, seed=1, start=result.x, trace=9)
    assert again.cost == result.cost == pytest.approx(again.trace.best_cost[-1])
    assert (again.trace.cost >= again.trace.best_cost - 1e-6).all()


@pytest.mark.parametrize("weights", [signs, gaussian])
def test_neither_watching_nor_the_instruction_set_changes_it(weights, monkeypatch):
    problem, _ = strip(100, weights)

    def run(**watch):
        result = la.anneal(problem, 500 * problem.n, seed=0, **watch)
        return result.x.tolist(), result.cost

    def is_true(snapshot):
        assert problem.cost(snapshot.x) == snapshot.cost

    plain = run()
    assert run(trace=77, callback=is_true) == plain
    monkeypatch.setenv("LAMANNEAL_PORTABLE", "1")
    assert run() == plain


@pytest.mark.parametrize("weights", [signs, gaussian])
@pytest.mark.parametrize("stop", [0.3, 0.85, 0.93])
def test_it_resumes_exactly_or_from_its_solutions_alone(weights, stop, tmp_path):
    problem, path = strip(200, weights)[0], tmp_path / "run"

    def solve(**settings):
        return la.anneal(problem, 600 * problem.n, seed=0, trace=9, **settings)

    first = solve(checkpoint=path, callback=past(stop))
    stored = content(path)
    assert stored["open"][0]["saved"]["population"]
    assert everything(solve(checkpoint=path)) == everything(solve())
    stored["open"][0]["saved"]["exact"] = {}
    rewrite(path, stored)
    resumed = solve(checkpoint=path)
    assert problem.cost(resumed.x) == resumed.cost <= first.cost


def test_a_few_runs_are_populations_that_do_not_meet():
    problem, _ = strip(100, gaussian)
    runs = la.anneal(problem, 40 * problem.n, runs=4, seed=0).runs
    assert len({run.cost for run in runs}) == 4
    assert runs[0].cost == la.anneal(problem, 40 * problem.n, seed=0).cost


def test_where_visits_are_costly_only_enough_time_gets_a_population():
    dense = QUBO(np.random.default_rng(0).normal(size=(300, 300)))
    assert not dense._suits_population(10**9, np.inf)
    assert not dense._suits_population(None, 0.001)
    assert dense._suits_population(None, 1)
