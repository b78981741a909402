"""The default moves of a symmetric TSP, and the penalties that guide them."""

import itertools

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csgraph
from scipy.spatial.distance import cdist

import lamanneal as la
from lamanneal._native.one_tree import OneTree
from lamanneal.problems import TSP


def uniform(rng, n):
    return rng.random((n, 2))


def clustered(rng, n):
    return rng.random((n // 6, 2))[np.arange(n) % (n // 6)] + 0.003 * rng.normal(size=(n, 2))


def in_rows(rng, n):
    return np.c_[rng.permutation(n) // 2 * 0.01, rng.choice([0, 0.01, 0.4, 0.9], n)]


def optimum(d):
    """By integer programming, with a constraint for each subtour that turns up."""
    n, (a, b) = len(d), np.triu_indices(len(d), 1)
    touches = (a == np.arange(n)[:, None]) | (b == np.arange(n)[:, None])
    constraints = [LinearConstraint(touches, 2, 2)]
    while True:
        exact = {"mip_rel_gap": 0}
        used = (
            milp(
                d[a, b], constraints=constraints, integrality=1, bounds=Bounds(0, 1), options=exact
            ).x
            > 0.5
        )
        graph = np.zeros((n, n))
        graph[a[used], b[used]] = 1
        count, part = csgraph.connected_components(graph, directed=False)
        if count == 1:
            return d[a, b][used].sum()
        leaves = [(part[a] == k) != (part[b] == k) for k in range(count)]
        constraints.append(LinearConstraint(leaves, 2, np.inf))


@pytest.mark.parametrize("layout", [uniform, clustered])
def test_sixty_cities_are_solved_exactly_at_any_scale(layout):
    points = layout(np.random.default_rng(0), 60)
    best = optimum(cdist(points, points))
    for scale in 1e-9, 1, 1e9:
        assert la.anneal(TSP(scale * points), seed=0).cost / scale == pytest.approx(best, rel=1e-9)


@pytest.mark.parametrize("layout", [uniform, clustered, in_rows])
def test_large_steps_beat_small_ones(layout):
    problem = TSP(layout(np.random.default_rng(1), 900))
    large, small = (
        la.anneal(problem, 1_500_000, seed=0, schedule=schedule).cost
        for schedule in (None, la.SelfTuningLam())
    )
    assert large < 0.997 * small


@pytest.mark.parametrize("layout", [uniform, clustered])
def test_the_ascent_raises_a_true_bound(layout):
    points = layout(np.random.default_rng(2), 48)
    d, edges = cdist(points, points), np.array([*itertools.combinations(range(48), 2)])
    tree, bounds = OneTree(48, edges, d[*edges.T]), []
    for step in np.geomspace(0.4, 0.005, 40):
        penalties = tree.penalties.copy()
        costs = d + penalties + penalties[:, None] + 10  # scipy needs them positive
        rest = csgraph.minimum_spanning_tree(np.triu(costs[1:, 1:], 1)).sum()
        expected = rest + np.sort(costs[0, 1:])[:2].sum() - 480 - 2 * penalties.sum()
        bounds.append(tree.ascend(step))
        assert bounds[-1] == pytest.approx(expected)
    best = optimum(d)
    assert bounds[0] < 0.95 * best < bounds[-1] <= best * (1 + 1e-9)


@pytest.mark.parametrize("kind", ["real", "ties", "negative", "barred", "equal"])
@pytest.mark.parametrize("n", [8, 9, 30])
def test_matrices_with_no_geometry(n, kind):
    d = np.random.default_rng(n).random((n, n))
    d = np.maximum(d, d.T)
    kinds = {"ties": d.round(1), "negative": d - 0.7, "barred": d + 1e6 * (d > 0.9), "equal": 0 * d}
    d = kinds.get(kind, d)
    result = la.anneal(TSP.from_matrix(d), 50_000, seed=0, check=True)
    assert result.cost == pytest.approx(optimum(d), abs=1e-9)
