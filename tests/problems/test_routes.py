"""Open paths, missing roads, and the same cities in different forms."""

import itertools
import pickle

import numpy as np
import pytest
from checkpoint_calls import content, everything, past, rewrite
from scipy import sparse
from scipy.spatial import Delaunay
from scipy.spatial.distance import cdist

import lamanneal as la
from lamanneal.problems import TSP

each_ends = pytest.mark.parametrize("ends", [(None, None), (1, None), (None, 0), (1, 0)], ids=str)
KM_A_DEGREE = 6371.0088 * np.pi / 180


def length(d, x, is_open=False):
    x = np.asarray(x)
    return d[x, np.roll(x, -1, -1)][..., : x.shape[-1] - is_open].sum(-1)


def shortest_path(d, ends):
    """Held and Karp's dynamic programme."""
    n, (first, last) = len(d), ends
    least = np.full((2**n, n), np.inf)
    for city in range(n) if first is None else [first]:
        least[1 << city, city] = 0
    cities = np.arange(n)
    for seen in range(1, 2**n):
        unseen = cities[(seen >> cities) & 1 == 0]
        least[seen | 1 << unseen, unseen] = (least[seen, :, None] + d[:, unseen]).min(axis=0)
    return least[-1].min() if last is None else least[-1, last]


def skewed(d, share, seed=0):
    return d * (1 + share * np.random.default_rng(seed).random(d.shape))


@each_ends
@pytest.mark.parametrize("n", [2, 3, 4, 5, 7, 8, 11])
@pytest.mark.parametrize("kind", ["points", "two-change", "small steps", "nearly even", "directed"])
def test_paths_against_dynamic_programming(kind, n, ends):
    points = np.random.default_rng(n).random((n, 2))
    d = skewed(cdist(points, points), {"nearly even": 0.1, "directed": 5}.get(kind, 0))
    moves = "two-change" if kind == "two-change" else "near"
    problem = (
        TSP(points, moves=moves, ends=ends) if (d == d.T).all() else TSP.from_matrix(d, ends=ends)
    )
    schedule = la.SelfTuningLam() if kind == "small steps" else None
    result = la.anneal(problem, 30_000, seed=0, schedule=schedule, check=True)
    assert sorted(result.x) == [*range(n)]
    assert ends[0] in (None, result.x[0]) and ends[1] in (None, result.x[-1])
    assert result.cost == pytest.approx(length(d, result.x, True)) == problem.cost(result.x)
    assert result.cost == pytest.approx(shortest_path(d, ends))


@each_ends
@pytest.mark.parametrize("share", [0, 0.05])
def test_differences_are_true_on_a_path_through_groups(share, ends):
    rng = np.random.default_rng(0)
    points = rng.random((20, 2))[rng.integers(20, size=70)] + 1e-3 * rng.random((70, 2))
    problem = TSP.from_matrix(d := skewed(cdist(points, points), share), ends=ends)
    assert len(problem._near["groups"]) and problem._is_nearly_even == bool(share)
    start = np.r_[1, rng.permutation(np.arange(2, 70)), 0]
    result = la.anneal(problem, 100_000, seed=0, check=True, start=start)
    assert ends[0] in (None, result.x[0]) and ends[1] in (None, result.x[-1])
    assert result.cost == pytest.approx(length(d, result.x, True))


def test_ends_are_checked():
    points = np.random.default_rng(0).random((5, 2))
    assert la.anneal(TSP(points[:1], ends=(0, 0))).x.tolist() == [0]
    assert la.anneal(TSP(points[:0], ends=(None, None))).cost == 0
    for ends, message in [((0, 5), r"ends\[1\]"), ((2, 2), "round trip"), (3, "first, last")]:
        with pytest.raises((ValueError, TypeError), match=message):
            TSP(points, ends=ends)
    with pytest.raises(ValueError, match="start must end at city 0, not at 4"):
        la.anneal(TSP(points, ends=(None, 0)), start=range(5))


@pytest.mark.parametrize("share", [0, 0.05, 5])
def test_a_path_resumes_and_pickles(share, tmp_path):
    points = np.random.default_rng(0).random((60, 2))
    problem = TSP.from_matrix(skewed(cdist(points, points), share), ends=(7, None))

    def solve(problem, **settings):
        return la.anneal(problem, 200_000, seed=0, **settings)

    solve(problem, checkpoint=tmp_path / "run", callback=past(0.4))
    again = solve(pickle.loads(pickle.dumps(problem)), checkpoint=tmp_path / "run")
    assert everything(again) == everything(solve(problem))


@pytest.fixture(scope="module", params=[0, 1])
def cities(request):
    """100 places in kilometres, their distances, and the length of their best tour."""
    points = 30 * np.random.default_rng(request.param).random((100, 2))
    return points, cdist(points, points), la.anneal(TSP(points), 2_000_000, seed=0).cost


def on_globe(points):
    return TSP(points / KM_A_DEGREE, "great-circle")


def as_matrix(points):
    return TSP.from_matrix(cdist(points, points))


def one_way(points):
    return TSP.from_matrix(skewed(cdist(points, points), 0.02))


@pytest.mark.parametrize("form", [TSP, on_globe, as_matrix, one_way])
@pytest.mark.parametrize(("copies", "spread"), [(1, 0), (5, 0), (5, 1e-4)], ids=str)
def test_the_form_of_the_input_does_not_matter(cities, form, copies, spread):
    (points, _, best), rng = cities, np.random.default_rng(0)
    places = rng.permutation(np.repeat(points, copies, axis=0))
    places += spread * rng.normal(size=places.shape)
    assert length(cdist(places, places), la.anneal(form(places), seed=0).x) < 1.005 * best


@each_ends
def test_a_path_is_solved_as_well_as_a_tour_through_a_further_city(cities, ends):
    points, d, _ = cities
    fixed = [end for end in ends if end is not None]
    bigger = np.pad(d, (0, 1), constant_values=1000.0)
    bigger[-1, fixed] = bigger[fixed, -1] = 0
    tour = la.anneal(TSP.from_matrix(bigger), 2_000_000, seed=0).cost - 1000 * (2 - len(fixed))
    assert la.anneal(TSP(points, ends=ends), seed=0).cost < 1.001 * tour


@pytest.mark.parametrize("trick", ["column", "row", "both"])
def test_the_usual_tricks_for_a_path(cities, trick):
    points, d, _ = cities
    d = d.copy()
    d[:, 3] *= trick == "row"
    d[3] *= trick == "column"
    path = TSP(points, ends=(3, None))
    if trick == "both":
        path = TSP(np.delete(points, 3, axis=0), ends=(None, None))
    result = la.anneal(TSP.from_matrix(d), seed=0)
    assert result.x[0] == 0 and result.cost == pytest.approx(length(d, result.x))
    assert result.cost < 1.001 * la.anneal(path, seed=0).cost
    assert la.anneal(TSP.from_matrix(d), 0, start=result.x).x.tolist() == result.x.tolist()


def test_a_trick_resumes_from_a_release_that_stored_plain_tours(cities, tmp_path):
    d = cities[1] * (np.arange(100) != 0)
    settings = {"iterations": 300_000, "seed": 0, "checkpoint": tmp_path / "run"}
    first = la.anneal(TSP.from_matrix(d), callback=past(0.3), **settings)
    stored = content(tmp_path / "run")
    saved = stored["open"][0]["saved"]
    saved["exact"], saved["runs"][0]["solutions"] = {}, {"present": first.x, "best": first.x}
    rewrite(tmp_path / "run", stored)
    assert la.anneal(TSP.from_matrix(d), **settings).cost <= first.cost


@pytest.mark.parametrize("form", ["inf", "sparse", "triangle", "huge", "one-way"])
def test_missing_roads(cities, form):
    points, d, best = cities
    corners, is_road = Delaunay(points).simplices, np.zeros(d.shape, bool)
    is_road[corners, np.roll(corners, 1, axis=1)] = is_road[
        np.roll(corners, 1, axis=1), corners
    ] = True
    tour = la.anneal(TSP(points), seed=0).x
    is_road[tour, np.roll(tour, -1)] = True
    is_road[np.roll(tour, -1), tour] = form != "one-way"
    given = {
        "sparse": sparse.csr_array(d * is_road),
        "triangle": sparse.coo_array(np.triu(d * is_road)),
        "huge": np.where(is_road, d, 1e9),
    }.get(form, np.where(is_road, d, np.inf))
    result = la.anneal(TSP.from_matrix(given), seed=0)
    assert is_road[result.x, np.roll(result.x, -1)].all()
    assert result.cost == pytest.approx(length(d, result.x))
    assert result.cost < 1.005 * best or form == "one-way"


@pytest.mark.parametrize("both_ways", [True, False])
def test_roads_that_are_barred_by_a_huge_distance(cities, both_ways):
    _, d, best = cities
    far = d[d[0].argmax()].argmax()
    other = d[far].argsort()[50]
    d = d.copy()
    d[far, other], d[other, far] = 1e99, 1e99 if both_ways else d[other, far]
    assert la.anneal(TSP.from_matrix(d), seed=0, check=True).cost < 1.05 * best


def test_no_route_is_an_error_and_never_a_result():
    star = {(0, leaf): 1 for leaf in range(1, 12)}
    assert TSP.from_matrix(star).cost(range(12)) == np.inf
    seen = []
    with pytest.raises(ValueError, match=r"no route was found .* no missing road"):
        la.anneal(TSP.from_matrix(star), 50_000, target_cost=1e300, callback=seen.append)
    assert seen and all(snapshot.cost == np.inf for snapshot in seen)
    line = TSP.from_matrix(
        dict.fromkeys(itertools.pairwise([3, 0, 9, 1, 8, 2, 7, 4, 6, 5]), 2), ends=(5, None)
    )
    assert la.anneal(line, seed=0).x.tolist() == [5, 6, 4, 7, 2, 8, 1, 9, 0, 3]


def test_a_matrix_in_the_wrong_place_gets_a_warning(cities):
    with pytest.warns(RuntimeWarning, match="from_matrix"):
        TSP(cities[1][:30, :30])
    with pytest.warns(RuntimeWarning, match="d [+] d.T"):
        TSP.from_matrix(np.triu(cities[1]))
