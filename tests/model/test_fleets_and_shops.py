"""The benchmark's statements cost what is published, and the search reads them as it should."""

import sys
from pathlib import Path

import numpy as np
import pytest

import lamanneal as la

sys.path.append(str(Path(__file__).parents[2] / "bench"))
from lists import command, fleets, own, scale, shops

FAMILIES = command.FAMILIES
FLEETS = [name for family in [*FAMILIES][:5] for name in FAMILIES[family]]
SPELLINGS = [*command.SPELLINGS.values()]


def read(name):
    kind = command.kind_of(name)
    if kind is fleets:
        pytest.importorskip("vrplib")
    return kind, kind.read(name)


def guide_of(model, name):
    return model._kernel.arguments[f"lists0.{name}"]


@pytest.mark.parametrize("name", FLEETS)
def test_a_listed_solution_has_its_listed_cost(data, name):
    fleet = read(name)[1]
    routes, listed = fleet.listed()
    listed = listed or command.best_known()[name]
    assert fleets.cost(fleet, routes) == pytest.approx(listed, rel=1e-5)
    for spelling in SPELLINGS[: 1 + (fleet.n < 400)]:
        result = la.anneal(getattr(fleets, spelling)(fleet), 0, start={"x": routes})
        assert result.feasible and result.cost == pytest.approx(listed, rel=1e-5)


@pytest.mark.long_search
@pytest.mark.parametrize("spelling", SPELLINGS)
@pytest.mark.parametrize(
    ("name", "iterations", "gap"),
    [
        ("X-n101-k25", 60_000, 0.04),
        ("R101", 20_000, 0.02),
        ("lr104", 10_000, 0.02),
        ("ft10", 300_000, 0.04),
        ("mk06", 200_000, 0.1),
    ],
)
def test_short_runs_come_near_the_best_known(data, name, iterations, gap, spelling):
    kind, instance = read(name)
    result = la.anneal(getattr(kind, spelling)(instance), iterations, seed=0)
    assert kind.cost(instance, result.x["x"]) == pytest.approx(result.cost)
    assert result.cost <= (1 + gap) * command.best_known()[name]


@pytest.mark.parametrize("spelling", SPELLINGS)
@pytest.mark.parametrize("name", own.KINDS)
def test_our_own(name, spelling):
    kind, instance = read(name)
    model = getattr(kind, spelling)(instance)
    result = la.anneal(model, 600, seed=0, check=True)
    assert kind.cost(instance, result.x["x"]) == result.cost < la.anneal(model, 0, seed=0).cost


def random_fleet(n=30, vans=6, **more):
    rng = np.random.default_rng(0)
    xy, opens = rng.random((n + 1, 2)) * 50, np.append(rng.integers(0, 200, n), 0)
    window = np.column_stack([opens, np.append(opens[:-1] + 90, 900)])
    road, demand = np.linalg.norm(xy[:, None] - xy, axis=2), rng.integers(1, 9, n)
    more = {"service": np.full(n, 5), "window": window} | more
    return fleets.Fleet(Path(), road, demand, np.full(vans, 40), np.full(vans, -1), **more)


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_nearness_loads_and_deadlines_are_read_off_a_fleet(spelling):
    fleet = random_fleet()
    model = getattr(fleets, spelling)(fleet)
    near = model._kernel.arguments["near"].reshape(fleet.n, -1)
    np.testing.assert_array_equal(near, fleet.road[:-1, :-1].argsort(axis=1)[:, 1:])
    np.testing.assert_array_equal(guide_of(model, "load_sizes"), [fleet.demand])
    [ends] = (value for name, value in model._kernel.arguments.items() if name.endswith(".ends"))
    np.testing.assert_array_equal(-ends[: fleet.n], fleet.window[:-1, 1])
    assert len(guide_of(model, "timelines")) == 1


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_tied_items_move_together(spelling):
    pairs = np.random.default_rng(0).permutation(30).reshape(-1, 2)
    fleet = random_fleet(pairs=pairs)
    fleet.demand[pairs[:, 1]], fleet.window[pairs[:, 1], 1] = -fleet.demand[pairs[:, 0]], 500
    model = getattr(fleets, spelling)(fleet)
    np.testing.assert_array_equal(guide_of(model, "partners")[pairs], pairs[:, ::-1])
    first = la.anneal(model, 0, seed=0)
    assert fleets.cost(fleet, first.x["x"]) == pytest.approx(first.cost)


@pytest.mark.parametrize("n", [40, 1500])
def test_nearness_from_coordinates(n):
    near = scale.stated(n)._kernel.arguments["near"].reshape(n, -1)
    xy = np.random.default_rng(n).random((n, 2))
    nearest = np.linalg.norm(xy[:, None] - xy, axis=2).argsort(axis=1)[:, 1:6]
    assert (near[:, :5] == nearest).mean() > 0.99


def test_what_is_maximised_is_nearest_where_it_is_largest():
    model, likeness = la.Model(), np.random.default_rng(0).random((21, 21))
    likeness += likeness.T
    x = model.variable("x", la.Lists(20, 2))
    model.maximize(model.constant(likeness)[x.previous, np.arange(20)].sum())
    np.fill_diagonal(likeness, 0)
    near = model._kernel.arguments["near"].reshape(20, -1)
    np.testing.assert_array_equal(near[:, 0], likeness[:20, :20].argmax(axis=1))


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_an_owner_that_is_ruled_out_is_never_proposed(spelling):
    rng, n, k = np.random.default_rng(0), 90, 70
    hours = rng.integers(1, 9, (n, k)) * (rng.random((n, k)) < 0.03)
    hours[np.arange(n), np.arange(n) % k] = 4
    shop = shops.Shop(hours, np.where(np.arange(n) % 5, np.arange(n) - 1, -1))
    model, hot = getattr(shops, spelling)(shop), la.Exponential(1e9, final_temperature=1e9)
    result = la.anneal(model, 1500, schedule=hot, seed=0, trace=1500)
    assert not result.trace.violation.any() and result.trace.accepted.sum() > 20
    assert shops.cost(shop, result.x["x"]) == result.cost
    assert guide_of(model, "timelines")[0, 2] >= 0 and not model._kernel.arguments["near"].size


def test_a_limit_on_each_ride_which_no_estimate_knows_of():
    rng, model, rides = np.random.default_rng(1), la.Model(), 20
    xy, calls = rng.random((2 * rides + 1, 2)) * 30, rng.integers(40, 200, rides)
    road, (p, d) = np.linalg.norm(xy[:, None] - xy, axis=2), np.arange(2 * rides).reshape(2, -1)
    x, opens = model.variable("x", la.Lists(2 * rides, 10)), np.append(calls, 0 * calls)
    leg = model.constant(road)[x.previous, np.arange(2 * rides)]
    at = model.recurrence(2 * rides, lambda t: np.maximum(np.append(t, 0)[x.previous] + leg, opens))
    model.require([x.owner[p] == x.owner[d], x.position[p] < x.position[d], at[p] <= calls + 20])
    model.require(at[d] - at[p] <= road[p, d] + 5)
    model.minimize(leg.sum())
    result = la.anneal(model, 2000, seed=0, runs=5, check=True, trace=20)
    assert result.feasible
    assert max(run.trace.temperature.max() for run in result.runs) < 1000  # no leg is over 43
