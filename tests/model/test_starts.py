"""Starts of models: partial ones are filled in, good ones are used, and poor ones do no harm."""

import numpy as np
import pytest

import lamanneal as la

SPACES = {
    "bits": la.Bits((4, 5)),
    "choices": la.Choices((4, 5), np.arange(2, 7)),
    "integers": la.Integers(-50, 50, (4, 5)),
    "box": la.Box((-3, 3), (4, 5)),
    "permutations": la.Permutations((4, 5)),
    "subsets": la.Subsets((4, 5), 2),
}


def nearness_to_a_goal(space):
    model = la.Model()
    x = model.variable("x", space)
    goal, old = (la.anneal(model, 0, seed=seed).x["x"] for seed in (1, 2))
    model.minimize(abs(x - goal).sum())
    return model, goal, old


@pytest.mark.parametrize("name", SPACES)
@pytest.mark.parametrize("as_rows", [False, True])
def test_masked_entries_are_filled_in_around_the_rest(name, as_rows):
    model, _, old = nearness_to_a_goal(SPACES[name])
    is_open = np.random.default_rng(0).random(old.shape) < 0.5
    start = np.ma.array(np.where(is_open, -99, old), mask=is_open)
    result = la.anneal(model, 0, start={"x": [*start] if as_rows else start}, seed=0)
    assert (result.x["x"] == old)[~is_open].all()
    assert result.cost == model.cost(result.x)  # which refuses a state outside the space


@pytest.mark.parametrize("name", SPACES)
def test_what_a_start_gives_is_not_pinned(name):
    model, goal, old = nearness_to_a_goal(SPACES[name])
    start = {"x": np.ma.array(old, mask=np.eye(4, 5))}
    result = la.anneal(model, 300_000, start=start, seed=0)
    assert result.x["x"] == pytest.approx(goal, abs=0.02)


def test_a_start_may_lack_variables_but_not_add_any():
    model = la.Model()
    a, b = model.variable("a", la.Choices(300, 9)), model.variable("b", la.Choices(3, 9))
    goal = np.arange(300) % 9
    model.minimize(np.any(a != goal) + (b != a[:3]).sum())  # no search could find `a`
    assert la.anneal(model, 50_000, start={"a": goal}, seed=0).cost == 0
    assert la.anneal(model, 50_000, start={}, seed=0).cost == 1
    with pytest.raises(ValueError, match="'c'"):
        la.anneal(model, 1, start={"a": goal, "c": goal})


def test_given_entries_must_fit_the_space():
    model, _, _ = nearness_to_a_goal(la.Permutations(4))
    with pytest.raises(ValueError, match=r"start\['x'\]"):
        la.anneal(model, 1, start={"x": np.ma.array([2, 2, 0, 0], mask=[0, 0, 1, 1])})


def test_a_python_cost_takes_masked_entries():
    start = np.ma.array([3, 0, 0, 1], mask=[0, 1, 1, 0])
    x = la.anneal(la.Problem(lambda x: x[1], la.Permutations(4)), 0, start=start).x
    assert x[0] == 3 and x[3] == 1 and sorted(x) == [0, 1, 2, 3]


def fleet(n, vans):
    rng, model = np.random.default_rng(0), la.Model()
    xy, routes = rng.random((n + 1, 2)), model.variable("x", la.Lists(n, vans))
    road = model.constant(np.linalg.norm(xy[:, None] - xy, axis=2))
    model.minimize(road[routes.previous, np.arange(n)].sum() + road[routes.last, -1].sum())
    model.require(np.bincount(routes.owner, rng.integers(1, 9, n), vans) <= 6 * n // vans)
    return model


def test_items_that_lists_lack_go_where_they_cost_little():
    model = fleet(120, 8)
    old = la.anneal(model, 20_000, seed=0)
    start = [[stop for stop in route if stop % 30] for route in old.x["x"]]
    result = la.anneal(model, 0, start={"x": start}, seed=0)
    assert [[stop for stop in route if stop % 30] for route in result.x["x"]] == start
    assert result.feasible and result.cost < 1.03 * old.cost


def test_an_item_that_must_leave_the_lists_of_a_start_loses_its_position():
    model = la.Model()
    x = model.variable("x", la.Lists(3, 1, optional=True))
    model.maximize(x.position.sum())
    model.require(x.owner[1] == 1)
    result = la.anneal(model, 100, start={"x": [[0, 1, 2]]}, seed=0, check=True)
    assert result.x["x"].position[1] == -1 and result.cost == 0


def spin_glass(changed=0):
    rng, model = np.random.default_rng(0), la.Model()
    a, b = rng.integers(600, size=(2, 2400))
    weight, x = rng.normal(size=2400), model.variable("x", la.Choices(600, 3))
    weight[:changed] *= -1
    model.minimize(weight @ (x[a] == x[b]))
    return model


def costs(model, iterations, **options):
    return np.array([run.cost for run in la.anneal(model, iterations, runs=8, **options).runs])


@pytest.mark.long_search
def test_a_good_start_is_mended_and_not_melted():
    old, model = la.anneal(spin_glass(), 3_000_000, seed=0).x, spin_glass(changed=48)
    warm, fresh = costs(model, 30_000, start=old, seed=1), costs(model, 30_000, seed=1)
    assert warm.max() < min(fresh.min(), model.cost(old))


@pytest.mark.long_search
@pytest.mark.parametrize("is_good", [False, True])
def test_only_a_good_start_makes_the_run_cool(is_good):
    model = spin_glass()
    start = la.anneal(model, 2_000_000 * is_good, seed=0).x
    given, fresh = (
        la.anneal(model, 100_000, start=x, seed=1, trace=100).trace.temperature[12:20].mean()
        for x in (start, None)
    )
    assert given < fresh / 2 if is_good else given > 0.8 * fresh


@pytest.mark.parametrize("stop_at", [0.03, 0.08, 0.5])
def test_a_run_is_the_same_if_it_is_resumed_within_the_contest(tmp_path, stop_at):
    model = fleet(40, 4)
    options = {"iterations": 4000, "seed": 0, "start": la.anneal(model, 500, seed=1).x}
    whole, path = la.anneal(model, **options), tmp_path / "saved"
    cut = la.anneal(model, checkpoint=path, callback=lambda s: s.fraction > stop_at, **options)
    assert cut.iterations < 4000
    assert la.anneal(model, checkpoint=path, **options).x["x"].tolist() == whole.x["x"].tolist()


@pytest.mark.parametrize("start", [np.ma.array([0, 1, 0], mask=[0, 1, 0]), [[0], [2]]])
def test_only_a_start_may_be_partial(start):
    model = la.Model()
    model.variable("x", la.Lists(3, 2) if isinstance(start, list) else la.Bits(3))
    for use in model.cost, model.explain:
        with pytest.raises(ValueError, match=r"start=x\)\.x fills"):
            use({"x": start})
