"""Asymmetric matrices, the globe, and points in awkward places."""

import itertools
import math

import numpy as np
import pytest
from spec_model import tour_length

import lamanneal as la
from lamanneal.problems import TSP


def shortest(d):
    tours = np.array([(0, *rest) for rest in itertools.permutations(range(1, len(d)))])
    return np.asarray(d)[tours, np.roll(tours, -1, 1)].sum(1).min()


def haversine(a, b):
    (p, x), (q, y) = np.radians(a), np.radians(b)
    h = math.sin((p - q) / 2) ** 2 + math.cos(p) * math.cos(q) * math.sin((x - y) / 2) ** 2
    return 2 * 6371.0088 * math.asin(min(math.sqrt(h), 1))


@pytest.mark.parametrize("n", range(2, 9))
@pytest.mark.parametrize("kind", ["real", "ties", "negative", "barred"])
def test_asymmetric_brute_force(n, kind):
    for seed in range(3):
        d = np.random.default_rng(seed).random((n, n))
        d = {"real": d, "ties": d.round(), "negative": d - 0.7, "barred": d + 1e18 * (d > 0.7)}[
            kind
        ]
        np.fill_diagonal(d, np.inf)
        result = la.anneal(TSP.from_matrix(d), 10_000, seed=seed)
        assert result.x[0] == 0 and sorted(result.x) == list(range(n))
        assert result.cost == pytest.approx(tour_length(d, result.x))
        assert result.cost == pytest.approx(shortest(d))


def test_a_one_way_ring_is_found_from_its_reverse():
    order = np.random.default_rng(0).permutation(40)
    d = np.random.default_rng(1).uniform(2, 9, (40, 40))
    d[order, np.roll(order, -1)] = 1
    assert la.anneal(TSP.from_matrix(d), 50_000, seed=0, start=order[::-1]).cost == 40


@pytest.mark.parametrize(
    "places",
    [
        np.random.default_rng(0).uniform((-90, -180), (90, 180), (8, 2)),
        [(90, 0), (-90, 10), (0, 180), (0, -180), (0, 0), (90, 77)],
        [(10, 179.9), (10, -179.9), (11, 179.8), (11, 180.3), (10.5, -179)],
        50 + 1e-5 * np.random.default_rng(0).random((7, 2)),
    ],
    ids=["anywhere", "poles", "date line", "a metre apart"],
)
def test_great_circles_against_the_haversine(places):
    d = [[haversine(a, b) for b in places] for a in places]
    result = la.anneal(TSP(places, "great-circle"), 10_000, seed=0)
    assert result.cost == pytest.approx(tour_length(d, result.x), rel=1e-7)
    assert result.cost == pytest.approx(shortest(d), rel=1e-7)


def test_a_latitude_past_the_pole_is_named():
    with pytest.raises(ValueError, match=r"latitude.*91"):
        TSP([(0, 0), (91, 0)], "great-circle")


@pytest.mark.parametrize("n", [3, 4, 5, 7, 8, 9, 200])
@pytest.mark.parametrize("direction", [[1], [0, 1], [3, 4], [1, 2, 2], [0, 0]], ids=str)
def test_cities_on_a_line_or_in_one_place(n, direction):
    along = np.random.default_rng(n).integers(0, n, n)
    result = la.anneal(TSP(np.outer(along, direction)), 500 * n, seed=0)
    assert sorted(result.x) == list(range(n))
    assert result.cost == pytest.approx(2 * np.ptp(along) * math.hypot(*direction))


@pytest.mark.parametrize("n", [4, 13, 300])
def test_matrices_in_which_everything_ties(n):
    for d in (np.ones((n, n)), np.ones((n, 1)) * np.arange(n)):
        np.fill_diagonal(d, 0)
        result = la.anneal(TSP.from_matrix(d), 1000, seed=0)
        assert sorted(result.x) == list(range(n))
        assert result.cost == tour_length(d, range(n))


@pytest.mark.parametrize("far", [1e3, 1e9, 1e12])
def test_one_far_city_does_not_spoil_the_rest(far):
    grid = np.random.default_rng(0).permutation([*itertools.product(range(20), repeat=2)])
    result = la.anneal(TSP(np.vstack([grid, [(-far, 0)]])), 100_000, seed=0)
    assert result.cost - 2 * far < 1.05 * 400


@pytest.mark.parametrize("schedule", [None, la.SelfTuningLam()], ids=["large", "small"])
def test_thousands_of_cities_from_a_random_tour(schedule):
    """Enough to fill a large step's draft, and for small ones that rewrite too many cities."""
    rng = np.random.default_rng(0)
    points, start = rng.random((7000, 2)), rng.permutation(7000)
    result = la.anneal(TSP(points), 300_000, seed=0, start=start, trace=1, schedule=schedule)
    assert sorted(result.x) == list(range(7000))
    length = np.linalg.norm(points[result.x] - points[np.roll(result.x, 1)], axis=1).sum()
    assert result.cost == pytest.approx(length) == result.trace.best_cost[-1]
    assert length < TSP(points, moves="two-change").cost(start) / 2
