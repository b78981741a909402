"""UphillLam where costs come in mixed sizes. bench/mixed_scales.py has the whole range."""

import numpy as np
import pytest
from scipy import sparse

import lamanneal as la
from lamanneal.problems import QUBO, Ising


def graph(n, seed, weights=lambda rng, count: rng.choice([-1.0, 1.0], count)):
    rng = np.random.default_rng(seed)
    return sparse.coo_array((weights(rng, 3 * n), rng.integers(n, size=(2, 3 * n))), shape=(n, n))


GLASS = graph(200, 0)
ALONE = Ising(None, GLASS)


def mean_energy(problem, runs, sweeps=1500):
    result = la.anneal(problem, sweeps * problem.n, runs=runs, seed=1)
    return np.mean([ALONE.cost(run.x[:200]) for run in result.runs])


@pytest.mark.parametrize("engine", ["single", "population", "lanes"])
@pytest.mark.parametrize("factor", [1e-6, 1e-2, 1e2, 1e6])
@pytest.mark.parametrize("coupled", [False, True], ids=["lone", "coupled"])
def test_a_glass_is_solved_beside_weaker_or_stronger_variables(coupled, factor, engine):
    others = graph(300, 1, lambda rng, count: coupled * factor * rng.normal(size=count))
    fields = np.r_[np.zeros(200), np.full(300, factor * (not coupled))]
    both = Ising(fields, sparse.block_diag([GLASS, others]))
    both._plain_runs = engine == "single"
    assert mean_energy(both, 32 if engine == "lanes" else 4) < 0.985 * mean_energy(ALONE, 32)


def test_weak_variables_are_solved_too():
    both = Ising(
        np.r_[np.zeros(200), np.full(300, 0.01)], sparse.block_diag([GLASS, 0 * np.eye(300)])
    )
    for runs in (4, 32):
        assert all((run.x[200:] == -1).all() for run in la.anneal(both, runs=runs, seed=0).runs)


def test_a_penalty_that_every_quench_obeys_gets_no_time():
    """A weighted independent set: the size of its penalty should not matter."""
    edges = graph(300, 2, lambda rng, count: np.ones(count)).toarray()
    worth = np.diag(np.random.default_rng(0).uniform(0.5, 1.5, 300))

    def mean_cost(penalty):
        result = la.anneal(QUBO(penalty * edges - worth), 200 * 300, runs=32, seed=0, trace=20)
        assert np.median(result.trace.temperature[3:8]) < 2
        return np.mean([run.cost for run in result.runs])

    assert mean_cost(1e4) < 0.985 * mean_cost(3)
