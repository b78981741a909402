import itertools
import math

import numpy as np
import pytest
from spec_model import tour_length

import lamanneal as la
from lamanneal.problems import TSP

each_move = pytest.mark.parametrize("moves", ["near", "two-change"])
DISTANCES = {
    "euclidean": math.dist,
    "manhattan": lambda a, b: sum(abs(a - b)),
    "chebyshev": lambda a, b: max(abs(a - b)),
    "EUC_2D": lambda a, b: int(math.dist(a, b) + 0.5),
    "CEIL_2D": lambda a, b: math.ceil(math.dist(a, b)),
    "MAN_2D": lambda a, b: int(sum(abs(a - b)) + 0.5),
    "ATT": lambda a, b: math.ceil(math.dist(a, b) / math.sqrt(10)),
}


def cities(n, metric="euclidean", dimensions=2):
    points = 100 * np.random.default_rng(n).random((n, dimensions))
    return points, [[DISTANCES[metric](a, b) for b in points] for a in points]


def shortest(d):
    return min(tour_length(d, (0, *rest)) for rest in itertools.permutations(range(1, len(d))))


@each_move
@pytest.mark.parametrize("metric", DISTANCES)
@pytest.mark.parametrize("n", [4, 5, 6, 8])
def test_finds_the_brute_force_optimum(n, metric, moves):
    points, d = cities(n, metric)
    best = shortest(d)
    for problem in (TSP(points, metric, moves), TSP.from_matrix(d, moves)):
        result = la.anneal(problem, 10_000, seed=n)
        assert result.x[0] == 0 and sorted(result.x) == list(range(n))
        assert result.cost == pytest.approx(tour_length(d, result.x))
        assert result.cost == pytest.approx(best)


@each_move
@pytest.mark.parametrize("dimensions", [1, 2, 5])
def test_every_traced_cost_is_the_length_of_some_tour(dimensions, moves):
    points, d = cities(7, dimensions=dimensions)
    lengths = np.array([tour_length(d, (0, *p)) for p in itertools.permutations(range(1, 7))])
    trace = la.anneal(TSP(points, moves=moves), 2000, seed=0, trace=2000).trace
    assert np.abs(trace.cost[:, None] - lengths).min(axis=1).max() < 1e-8


@each_move
@pytest.mark.parametrize("penalty", [1e9, 1e18, 1e100])
def test_edges_barred_by_a_huge_distance_do_not_hide_the_optimum(penalty, moves):
    d = np.array(cities(8)[1])
    d[0, 1:4] = d[1:4, 0] = penalty
    best = shortest(d.tolist())
    for seed in range(10):
        result = la.anneal(TSP.from_matrix(d, moves), seed=seed, trace=100)
        assert result.cost == pytest.approx(best)
        assert result.trace.best_cost.min() == pytest.approx(best)


@each_move
def test_clusters_of_coinciding_cities(moves):
    corners = np.repeat([(0, 0), (0, 1), (1, 1), (1, 0)], 10, axis=0)
    points = np.random.default_rng(0).permutation(corners)
    assert la.anneal(TSP(points, moves=moves), seed=0).cost == pytest.approx(4)


@each_move
@pytest.mark.parametrize("n", [1, 2, 3])
def test_up_to_three_cities_return_at_once(n, moves):
    points, d = cities(n)
    result = la.anneal(TSP(points, moves=moves), time_limit=5)
    assert result.iterations == 0
    assert result.cost == pytest.approx(tour_length(d, range(n)))


@pytest.mark.parametrize(
    "convert",
    [
        np.ndarray.tolist,
        np.asfortranarray,
        lambda a: a.astype(np.float32),
        lambda a: a.astype(np.uint8),
        lambda a: a.astype(">f8"),
        lambda a: np.repeat(a, 2, axis=-1)[..., ::2],
        lambda a: np.broadcast_to(a, a.shape),
    ],
    ids=["list", "fortran", "float32", "uint8", "big-endian", "strided", "read-only"],
)
def test_array_kinds(convert):
    points, start = cities(12)[0].round(), np.arange(12)[::-1].copy()
    for make, values in ((TSP, points), (TSP.from_matrix, abs(points[:, None] - points).sum(2))):
        plain = la.anneal(make(values), 500, seed=0, start=start)
        other = la.anneal(make(convert(values)), 500, seed=0, start=convert(start))
        assert (other.cost, other.x.tolist()) == (plain.cost, plain.x.tolist())


def test_later_changes_to_the_points_do_no_harm():
    points, d = cities(6)
    problem = TSP(points)
    points[:] = np.nan
    assert problem.cost(range(6)) == pytest.approx(tour_length(d, range(6)))


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: TSP.from_matrix([[0, np.nan], [np.nan, 0]]), "nan"),
        (lambda: TSP.from_matrix([[0, 1], [2, 0]], "two-change"), "symmetric"),
        (lambda: TSP.from_matrix([[0, 1]]), "square"),
        (lambda: TSP([[0, np.inf]]), "finite"),
        (lambda: TSP([[0, 1], [2]]), "points"),
        (lambda: TSP([["a", "b"]]), "points"),
        (lambda: TSP([[0, 1]], "euclid"), "metric"),
        (lambda: TSP([[0, 1]], moves="2opt"), "moves"),
        (lambda: la.anneal(TSP(np.eye(4)), start=[0, 1, 1, 3]), "start.*city 1 twice"),
        (lambda: la.anneal(TSP(np.eye(4)), start=[1, 2, 3, 4]), "start.*0 to 3"),
        (lambda: la.anneal(TSP(np.eye(4)), start=[0, 1, 2.5, 3]), "start"),
        (lambda: la.anneal(TSP(np.eye(4)), start=[0, 1, 2]), "start.*length 4"),
    ],
)
def test_bad_input_is_named(make, message):
    with pytest.raises((TypeError, ValueError), match=message):
        make()


@each_move
def test_clustered_cities_are_toured_well(moves):
    rng, (centres, d) = np.random.default_rng(0), cities(8)
    points = rng.permutation(np.repeat(centres, 10, axis=0)) + 0.01 * rng.random((80, 2))
    assert la.anneal(TSP(points, moves=moves), seed=0).cost < 1.1 * shortest(d)
