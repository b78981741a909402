"""The moves that are read off the graph, each on a problem that single changes cannot solve."""

import itertools

import numpy as np
import pytest
from checkpoint_calls import past
from scipy.spatial import distance

import lamanneal as la
from lamanneal._model.nearness import near_values

SITES, CUSTOMERS = 12, 150
RNG = np.random.default_rng(0)
ROADS = distance.cdist(RNG.random((SITES, 2)), RNG.random((CUSTOMERS, 2)))
CHARGES = RNG.uniform(4, 6, SITES)


def least_for_sites(counts, charges):
    sets = (list(each) for k in counts for each in itertools.combinations(range(SITES), k))
    return min(charges[each].sum() + ROADS[each].min(axis=0).sum() for each in sets)


def facilities(spelling):
    model = la.Model()
    if spelling == "table of bits":
        serves = model.variable("x", la.Bits(ROADS.shape))
        model.require(serves.sum(axis=0) == 1)
    else:
        serves = model.variable("x", la.Choices(CUSTOMERS, SITES)) == np.arange(SITES)[:, None]
    if spelling == "by load":
        is_open = serves.sum(axis=1) > 0
    else:
        is_open = model.variable("open", la.Bits(SITES))
        big_m = serves.sum(axis=1) <= 10**6 * is_open
        model.require(big_m if spelling == "big M" else serves <= is_open[:, None])
    model.minimize(CHARGES @ is_open + (ROADS * serves).sum())
    return model, is_open


@pytest.mark.parametrize("spelling", ["by load", "big M", "table of bits"])
@pytest.mark.long_search
def test_whole_sites_open_and_close(spelling):
    runs = la.anneal(facilities(spelling)[0], 1_000_000, runs=3, seed=0).runs
    least = least_for_sites(range(1, SITES + 1), CHARGES)
    assert np.median([run.cost for run in runs]) == pytest.approx(least, rel=0.002)


@pytest.mark.long_search
def test_a_fixed_number_of_sites_stays_so():
    model, is_open = facilities("table of bits")
    model.require(is_open.sum() == 4)
    result = la.anneal(model, 400_000, runs=3, seed=0)
    assert result.feasible and result.x["open"].sum() == 4
    assert result.cost == pytest.approx(least_for_sites([4], CHARGES), rel=0.01)


ASSETS, HELD = 10, 3
FACTORS = RNG.normal(size=(ASSETS, 4))
RISK = FACTORS @ FACTORS.T + np.diag(RNG.uniform(0.2, 1, ASSETS))
LINKS = {
    "plain": lambda w, held: w <= held,
    "big M": lambda w, held: w <= 1e9 * held,
    "by a product": lambda w, held: w * (1 - held) == 0,
    "either or": lambda w, held: (w <= 0) | (held == 1),
}


def portfolio(link):
    model = la.Model()
    w = model.variable("w", la.Box((0, 1), ASSETS))
    if link in LINKS:
        held = model.variable("held", la.Bits(ASSETS))
        model.require(LINKS[link](w, held))
    count = (
        held.sum() if link in LINKS else (w > 0).sum() if link == "above" else np.count_nonzero(w)
    )
    model.require([count <= HELD, w.sum() == 1])
    model.minimize(w @ RISK @ w)
    return model


@pytest.mark.parametrize("link", [*LINKS, "above", "counted"])
@pytest.mark.long_search
def test_an_amount_moves_with_its_bit_however_the_link_is_written(link):
    sets = map(list, itertools.combinations(range(ASSETS), HELD))
    shares = [np.linalg.solve(RISK[np.ix_(each, each)], np.ones(HELD)) for each in sets]
    least = min(1 / each.sum() for each in shares if (each > 0).all())
    result = la.anneal(portfolio(link), 600_000, runs=4, seed=0)
    assert result.feasible and result.cost == pytest.approx(least, rel=1e-4)
    assert np.count_nonzero(result.x["w"]) == HELD


@pytest.mark.parametrize("large", [30, 10**6, 10**12])
@pytest.mark.long_search
def test_the_size_of_m_does_not_matter(large):
    hours, weights, (i, j) = np.array([3, 5, 2, 4, 6]), [2, 1, 4, 3, 5], np.triu_indices(5, 1)
    model = la.Model()
    start, first = model.variable("start", la.Integers(0, 20, 5)), model.variable("b", la.Bits(10))
    end = start + hours
    model.require([end[i] <= start[j] + large * (1 - first), end[j] <= start[i] + large * first])
    model.minimize(end @ weights)
    order = np.argsort(hours / weights)  # Smith's rule
    assert la.anneal(model, 400_000, seed=0).cost == hours[order].cumsum() @ np.take(weights, order)


@pytest.mark.parametrize(
    "make", [lambda: facilities("big M")[0], lambda: portfolio("plain")], ids=["groups", "hops"]
)
def test_a_run_with_large_moves_resumes_exactly(make, tmp_path):
    def call(**options):
        return la.anneal(make(), 30_000, seed=1, trace=40, **options)

    for fraction in 0.2, 0.5, 0.9:
        call(callback=past(fraction), checkpoint=tmp_path / "saved")
    np.testing.assert_array_equal(call(checkpoint=tmp_path / "saved").trace.cost, call().trace.cost)


@pytest.mark.filterwarnings("ignore:no feasible state")
@pytest.mark.parametrize("count", [None, 4])
def test_every_change_within_a_move_on_groups_is_right(count):
    model, is_open = facilities("table of bits")
    if count:
        model.require(is_open.sum() == count)
    result = la.anneal(model, 15_000, seed=0, check=True)
    assert result.x["open"].sum() == count or not count


def test_a_whole_amount_stays_whole_when_it_takes_over_from_a_real():
    model = la.Model()
    held = model.variable("held", la.Subsets(6, 3))
    w, k = model.variable("w", la.Box((0, 10), 3)), model.variable("k", la.Integers(0, 10, 3))
    model.require([w <= 10 * held[:3], k <= 10 * held[3:]])
    model.minimize(10 * abs(k - 3.5).sum() + ((w - 3.5) ** 2).sum())
    assert la.anneal(model, 20_000, seed=0, check=True).cost == pytest.approx(15 + 3 * 3.5**2)


@pytest.mark.parametrize("bounds", [(0, 1), (-0.1, 0.2), (0.03, 0.3), (0.3, 0.9)])
def test_a_link_is_never_broken_whatever_the_bounds(bounds):
    model, (low, high) = la.Model(), bounds
    w, held = model.variable("w", la.Box(bounds, 9)), model.variable("held", la.Bits(9))
    model.require(w <= low + (high - low + 1) * held)
    model.minimize(np.cos(50 * w).sum() + held.sum())
    assert not la.anneal(model, 2000, seed=0, trace=200).trace.violation.any()


def test_a_table_whose_rows_are_all_alike_has_no_near_values():
    model = la.Model()
    x, y = model.variable("x", la.Choices(5, 20)), model.variable("y", la.Choices(5, 3))
    model.minimize(model.constant(np.tile([1.0, 3, 10], (20, 1)))[x, y].sum())
    assert la.anneal(model, 2000, seed=0).cost == 5


def test_labels_spread_to_neighbours():
    """Of a thousand labels, a random one is hardly ever a neighbour's."""
    model, vertex = la.Model(), np.arange(200)
    label = model.variable("label", la.Choices(200, 1000))
    model.minimize((label[vertex[2:]] != label[vertex[2:] % 2]).sum())
    assert la.anneal(model, 5000, seed=0).cost == 0


@pytest.mark.parametrize("spelling", ["table", "columns", "divmod"])
def test_near_values_are_the_nearest_in_the_tables(spelling):
    model, order = la.Model(), np.random.default_rng(0).permutation(100)
    x, grid = model.variable("x", la.Choices(3, 100)), np.column_stack(divmod(np.arange(100), 10))
    places = grid if spelling == "divmod" else grid[order]
    if spelling == "columns":
        model.minimize(sum(model.constant(each)[x].sum() for each in places.T))
    else:
        model.minimize(
            sum(divmod(x, 10)).sum() if spelling == "divmod" else model.constant(places)[x].sum()
        )
    distances = distance.cdist(places, places)
    listed = np.take_along_axis(distances, near_values(model._graph, 100), 1)
    np.testing.assert_allclose(listed, np.sort(distances)[:, 1 : 1 + listed.shape[1]])


@pytest.mark.long_search
def test_a_far_target_among_shuffled_places_is_approached_by_near_ones():
    places, model = np.random.default_rng(0).random((50_000, 2)), la.Model()
    targets = places[:10]
    model.minimize(
        ((model.constant(places)[model.variable("x", la.Choices(10, 50_000))] - targets) ** 2).sum()
    )
    assert la.anneal(model, 200_000, seed=0).x["x"].tolist() == [*range(10)]


def test_the_heat_cannot_run_away_while_nothing_is_feasible():
    model = la.Model()
    x = model.variable("x", la.Choices(40, 5))
    model.minimize((x[1:] != x[:-1]).sum())
    model.require([np.bincount(x, minlength=5) == 8, x.sum() == 3])
    with pytest.warns(RuntimeWarning, match="no feasible state"):
        assert la.anneal(model, 200_000, seed=0, trace=100).trace.temperature[1:].max() < 2
