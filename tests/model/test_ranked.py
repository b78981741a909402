"""Ranked objectives: `minimize(a, b, ...)`."""

import copy
import itertools
import pickle
from concurrent.futures import Executor, Future
from fractions import Fraction

import numpy as np
import pytest

import lamanneal as la
from lamanneal._model import collection

N = 30


def assignment(sign=1, salt=0):
    """Cost with many ties, and then changes. Short runs leave room in both."""
    rng, model = np.random.default_rng(0), la.Model()
    who = model.variable("who", la.Choices(N, 5))
    model.require(np.bincount(who, rng.integers(1, 5, N)) <= 17, "hours")
    cost = model.constant(0.1 * rng.integers(1, 4, (N, 5)))[np.arange(N), who].sum()
    changes = (who != np.roll(rng.integers(5, size=N), salt)).sum()
    (model.minimize if sign > 0 else model.maximize)(sign * cost, sign * changes)
    return model, cost, changes


def bits(n=12):
    model = la.Model()
    return model, model.variable("b", la.Bits(n))


def outcome(result):
    return [(run.x["who"].tolist(), run.cost, run.iterations) for run in result.runs]


@pytest.mark.parametrize("seed", range(16))
def test_wild_scales_against_brute_force(seed):
    rng, model, n = np.random.default_rng(seed), la.Model(), 6
    x, sign = model.variable("x", la.Choices(n, 3)), rng.choice([1, -1])
    tables = rng.integers(0, 3, (rng.integers(2, 4), n, 3))
    scales = [[1e-9, 0.1, 1, 10**12, 1e12 / 7][k] for k in rng.integers(5, size=len(tables))]
    terms = [model.constant(table * scale) for table, scale in zip(tables, scales, strict=True)]
    (model.minimize if sign > 0 else model.maximize)(*(t[np.arange(n), x].sum() for t in terms))
    states = np.array([*itertools.product(range(3), repeat=n)])
    if seed % 2:
        model.require(x.sum() == 5)
        states = states[states.sum(axis=1) == 5]

    def exact(state):
        return tuple(sign * tables[:, np.arange(n), state].sum(axis=1))

    result = la.anneal(model, 20_000, seed=seed, check=seed == 1)
    assert exact(result.x["x"]) == min(map(exact, states))
    assert result.feasible and result.cost == model.cost(result.x)


@pytest.mark.parametrize("loss", [1e-13, 1e-10, 1e-7])
def test_a_loss_within_a_constraints_tolerance_is_still_a_loss(loss):
    model, b = bits(9)
    model.minimize(1.5 + np.array([loss] * 4 + [0] * 4 + [10]) @ b, -1e12 * b.sum())
    assert la.anneal(model, 40_000, seed=0).x["b"].tolist() == [0] * 4 + [1] * 4 + [0]


@pytest.mark.parametrize("runs", [1, 4])
def test_reals_that_differ_by_rounding_tie(runs):
    assert Fraction(0.1) + Fraction(0.2) > Fraction(0.3)
    model, b = bits(3)
    model.require((b[0] == b[1]) & (b[0] != b[2]))
    model.minimize(np.array([0.1, 0.2, 0.3]) @ b, b[2])
    assert la.anneal(model, 4000, seed=0, runs=runs).x["b"].tolist() == [1, 1, 0]


def test_real_variables_may_go_to_the_edge_of_a_tie():
    model = la.Model()
    x = model.variable("x", la.Box((-2, 2), 2))
    model.minimize((x[0] - 1) ** 2, (x[1] - 0.5) ** 2 + x[0])
    result = la.anneal(model, 60_000, seed=0)
    assert result.cost < 1e-13 and result.x["x"] == pytest.approx([1, 0.5], abs=0.01)


def test_the_first_objective_gets_the_run_that_it_would_alone_in_half_the_budget():
    model, cost, _ = assignment()
    alone = copy.copy(model)
    alone.minimize(objective=cost)
    for seed in range(3):
        ours = la.anneal(model, 1000, seed=seed, trace=20)
        theirs = la.anneal(alone, 500, seed=seed, trace=20)
        assert ours.cost <= theirs.cost + 1e-14 and ours.iterations == 1000
        assert ours.trace.cost.tolist() == theirs.trace.cost.tolist()
    assert model._default_iterations() == 2 * alone._default_iterations()


def test_a_later_phase_that_improves_an_earlier_objective_wins():
    model, b = bits(2000)
    model.minimize(b.sum(), 2 * b.sum())
    alone = copy.copy(model)
    alone.minimize(b.sum())
    assert la.anneal(model, 600, seed=0).cost < la.anneal(alone, 300, seed=0).cost


def test_a_later_objective_leads_the_search_across_a_plateau():
    model, b = bits(60)
    model.minimize(b.any(), b.sum())
    assert la.anneal(model, 20_000, seed=0).cost == 0
    assert len(model._ranks.phases_of(0)) == 2 and len(assignment()[0]._ranks.phases_of(0)) == 1


def test_fewest_vans_and_then_distance():
    xy = np.array([[9, 0], [9, 1], [-9, 0], [0, 9], [0, 0]])
    model = la.Model()
    routes = model.variable("routes", la.Lists(4, 3))
    road = model.constant(np.linalg.norm(xy[:, None] - xy, axis=2))
    distance = road[routes.previous, np.arange(4)].sum() + road[routes.last, -1].sum()
    model.require(np.bincount(routes.owner, [1, 1, 3, 3], 3) <= 4)
    model.minimize((routes.first >= 0).sum(), distance)
    result = la.anneal(model, 10_000, seed=0)
    assert sorted(map(sorted, result.x["routes"].tolist())) == [[], [0, 2], [1, 3]]


def test_the_best_run_is_chosen_by_all_the_ranks():
    model, b = bits(200)
    model.minimize(b[0], b.sum())
    winners = set()
    for seed in range(4):
        result = la.anneal(model, 200, seed=seed, runs=6)
        found = [(run.cost, run.x["b"].sum()) for run in result.runs]
        assert (result.cost, result.x["b"].sum()) == min(found)
        winners.add(found.index(min(found)))
    assert len(winners) > 1


class Elsewhere(Executor):
    """Does at once what another process would, with a pickled problem."""

    def submit(self, function, /, *arguments):
        future = Future()
        future.set_result(function(*arguments))
        return future


def test_a_seed_decides_the_result(capsys):
    model, _, _ = assignment()
    wanted = outcome(la.anneal(model, 600, seed=1, runs=2))
    watched = {"callback": lambda _: None, "progress": True, "trace": 5}
    for options in watched, {"workers": 2}, {"workers": Elsewhere()}, {"check": True}:
        assert outcome(la.anneal(model, 600, seed=1, runs=2, **options)) == wanted
    assert outcome(la.anneal(pickle.loads(pickle.dumps(model)), 600, seed=1, runs=2)) == wanted
    assert outcome(la.anneal(assignment(-1)[0], 600, seed=1, runs=2)) == wanted


def test_snapshots_only_get_better():
    (model, cost, changes), seen = assignment(), []
    result = la.anneal(model, 20_000, seed=0, callback=seen.append)
    feasible = [each for each in [*seen, result] if each.feasible]
    values = [(round(each.cost, 9), model.value(changes, each.x)) for each in feasible]
    assert values == sorted(values, reverse=True) and seen[-1].fraction > 0.9
    assert all(each.cost == model.value(cost, each.x) for each in feasible)
    assert {name for each in seen for name in each.violations} <= {"hours"}


@pytest.mark.parametrize("stop", [0.3, 0.5, 0.7, 0.9])
@pytest.mark.parametrize("iterations", [300, 3000])
def test_a_checkpoint_resumes_exactly_in_any_phase(stop, iterations, tmp_path):
    model, cost, changes = assignment()
    model.minimize(cost // 2, cost, changes)
    options = {"iterations": iterations, "seed": 3, "trace": 10}
    whole, options["checkpoint"] = la.anneal(model, **options), tmp_path / "saved"
    part = la.anneal(model, callback=lambda now: now.fraction >= stop, **options)
    assert part.stop_reason == "callback" and part.iterations < iterations
    for _ in range(2):
        resumed = la.anneal(model, **options)
        assert outcome(resumed) == outcome(whole)
        assert resumed.trace.cost.tolist() == whole.trace.cost.tolist()


def test_the_first_objective_is_searched_anew_once_a_state_is_feasible(tmp_path):
    model, b = bits(200)
    model.require(b.sum() >= 190)
    model.minimize(b[:50].sum(), b[50:60].sum())
    seen, options = [], {"iterations": 320, "seed": 0}
    whole = la.anneal(model, callback=seen.append, **options)
    first_feasible = next(each for each in seen if each.feasible)
    assert first_feasible.fraction > 0.5 and whole.cost <= first_feasible.cost
    options["checkpoint"] = tmp_path / "saved"
    assert la.anneal(model, callback=lambda now: now.feasible, **options).iterations < 320
    assert la.anneal(model, **options).x["b"].tolist() == whole.x["b"].tolist()


def test_later_objectives_are_part_of_the_identity(tmp_path):
    model, cost, _ = assignment()
    alone = copy.copy(model)
    alone.minimize(cost)
    for k, pair in enumerate([(model, assignment(salt=1)[0]), (model, alone), (alone, model)]):
        la.anneal(pair[0], 2000, checkpoint=tmp_path / str(k), seed=0)
        with pytest.raises(ValueError, match="another problem"):
            la.anneal(pair[1], 2000, checkpoint=tmp_path / str(k), seed=0)


def test_a_time_limit_is_shared_and_resumed(clock, tmp_path):
    model, b = bits(40)
    model.minimize(abs(b[:20].sum() - 4.5), -b.sum())
    options, begun = {"time_limit": 0.5, "seed": 0, "checkpoint": tmp_path / "saved"}, clock.now
    la.anneal(model, callback=lambda now: now.fraction > 0.6, **options)
    result = la.anneal(model, **options)
    assert result.stop_reason == "time_limit" and clock.now - begun == pytest.approx(0.5, rel=0.05)
    assert result.cost == 0.5 and result.x["b"].sum() == 25


@pytest.mark.parametrize("when", [0.2, 0.8])
def test_ctrl_c_keeps_the_best_so_far(when):
    def press(now):
        if now.fraction > when:
            raise KeyboardInterrupt

    model, _, _ = assignment()
    with pytest.raises(KeyboardInterrupt) as caught:
        la.anneal(model, 20_000, seed=0, callback=press)
    result = caught.value.anneal_result
    assert result.stop_reason == "interrupted" and result.cost == model.cost(result.x)
    assert result.feasible and when * 20_000 < result.iterations < 20_000


def test_a_target_hands_the_budget_on_and_then_ends_the_call():
    model, b = bits(40)
    model.minimize(b[:20].sum(), -b.sum())
    result = la.anneal(model, restarts=la.doubling(20_000), target_cost=3, seed=0)
    assert (result.stop_reason, result.iterations) == ("target_cost", 20_000)
    assert result.cost <= 3 and result.x["b"][20:].all()


def test_only_the_users_constraints_are_reported():
    model, b = bits()
    model.minimize(b[:6].sum(), -b.sum())
    model.require(b[0] + b[1] >= 3, "too many")
    with pytest.warns(RuntimeWarning, match="no feasible state") as caught:
        result = la.anneal(model, 5000, seed=0)
    assert ["objective" in str(each.message) for each in caught] == [False, False]
    assert result.violations == {"too many": 1} and result.cost == 2


@pytest.mark.parametrize("kind", ["nan", "inf", "index"])
def test_any_objective_can_forbid_a_state(kind):
    model, b = bits(4)
    later = {
        "nan": lambda: np.sqrt(b.sum() - 2),
        "inf": lambda: np.where(b.sum() < 2, -np.inf, 0),
        "index": lambda: model.constant([1, 2, 3])[4 - b.sum()],
    }[kind]()
    model.minimize(b.sum(), b[0], later)
    assert model.cost({"b": [1, 0, 0, 0]}) == np.inf
    result = la.anneal(model, 4000, seed=0)
    assert result.cost == 2 and not result.x["b"][0]


def test_tiny_budgets_and_a_start():
    model, b = bits()
    model.minimize(b[:6].sum(), -b.sum())
    start = {"b": [0] * 6 + [1] * 6}
    for budget in {"iterations": 0}, {"iterations": 1}, {"iterations": 3}, {"time_limit": 0}:
        assert la.anneal(model, start=start, **budget).x["b"].tolist() == start["b"]


def test_objectives_outlive_a_collection_and_a_search_leaves_the_model_alone(monkeypatch):
    monkeypatch.setattr(collection, "FEWEST_ELEMENTS", 0)
    model, b = bits()
    model.minimize(sum((b * k).max() for k in range(50)))
    size = model._graph.size
    model.minimize(b[:6].sum(), -b.sum())
    shown = repr(model)
    assert model._graph.size < size
    assert la.anneal(model, 4000, seed=0).x["b"].tolist() == [0] * 6 + [1] * 6
    assert repr(model) == shown


def test_bad_objectives():
    model, b = bits()
    for listed in [b[0], b[1]], (b[0], b):
        with pytest.raises(ValueError, match=r"minimize\(a, b\)"):
            model.minimize(listed)
    with pytest.raises(ValueError, match=r"objective 2 must be one number, but has shape \(12,\)"):
        model.maximize(b[0], b)
    with pytest.raises(TypeError, match="objective 3 must be an expression"):
        model.minimize(b[0], b[1], sum)
    with pytest.raises(ValueError, match="different models"):
        model.minimize(b[0], bits()[1][0])
