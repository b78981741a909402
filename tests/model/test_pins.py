"""Entries that `require` pins leave the search, and the rest is solved as if stated alone."""

import itertools
import math
import os
import warnings

import numpy as np
import pytest
from plain_model import all_states, arrays_of, judged, least_cost, stated
from random_lists import random_case, solve
from random_problems import RandomProblem

import lamanneal as la

COUNT = int(os.environ.get("LAMANNEAL_RANDOM_MODELS", "40"))
SPACES = {
    "bits": la.Bits((4, 5)),
    "choices": la.Choices((4, 5), 3),
    "many choices": la.Choices((4, 5), 500),
    "integers": la.Integers(-(10**9), 10**9, (4, 5)),
    "box": la.Box((-3, 1e6), (4, 5)),
    "permutations": la.Permutations((4, 5)),
    "subsets": la.Subsets((4, 5), 2),
}
SPELLINGS = {
    "picked": lambda x, old, kept: x[kept] == old[kept],
    "turned": lambda x, old, kept: (old == x)[kept].all(),
    "one by one": lambda x, old, kept: [x[a, b] == old[a, b] for a, b in np.argwhere(kept)],
    "or free": lambda x, old, kept: (x == old) | ~kept,
    "where": lambda x, old, kept: np.where(kept, x, old) == old,
    "times": lambda x, old, kept: x * kept == old * kept,
    "between": lambda x, old, kept: [x[kept] >= old[kept], x[kept] <= old[kept]],
    "no change": lambda x, old, kept: (x != old)[kept].sum() == 0,
}


def free_cells(model):
    layout = model._compiled.layout
    return np.count_nonzero(layout.low < layout.high)


@pytest.mark.parametrize(
    ("name", "spelling"),
    # For reals, `|` leaves all the values within a tolerance.
    [pair for pair in itertools.product(SPACES, SPELLINGS) if pair != ("box", "or free")],
)
def test_pinned_entries_leave_the_search(name, spelling):
    space, rng = SPACES[name], np.random.default_rng(0)
    old = space._decode(space._sample(rng.random(20)))
    kept = np.ones((4, 5), bool)
    kept[1] = kept[3] = False
    model = la.Model()
    x = model.variable("x", space)
    model.minimize((rng.normal(size=(4, 5)) * x).sum())
    model.require(SPELLINGS[spelling](x, old, kept))
    result = la.anneal(model, 300, seed=0, check=True)
    assert result.feasible
    assert np.array_equal(result.x["x"][kept], old[kept])
    assert free_cells(model) == 10
    assert not model._is_constrained()


@pytest.mark.parametrize("seed", range(COUNT))
def test_random_problems_with_pins_match_brute_force(seed, treat_as_large):
    treat_as_large(seed)
    problem, rng, variables = RandomProblem(seed), np.random.default_rng(seed), {}
    model = la.Model()
    make = model.variable
    model.variable = lambda name, space: variables.setdefault(name, make(name, space))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(la, "Model", lambda: model)
        problem.model()
    feasible = [x for x in problem.states if not problem.violations(x)]
    old = (feasible or problem.states)[rng.integers(len(feasible or problem.states))]
    kept = {name: rng.random(np.shape(x)) < rng.choice([0.3, 0.7]) for name, x in old.items()}
    model.require((variables[name][kept[name]] == old[name][kept[name]] for name in old), "pins")
    left = [x for x in feasible if all((x[n] == old[n])[kept[n]].all() for n in old)]
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "no feasible state|.*never hold")
        result = la.anneal(model, 3000, runs=3, seed=seed, check=True)
    assert result.feasible == bool(left)
    if left:
        least, rounding = min(map(problem.cost, left))
        assert result.cost == pytest.approx(least, rel=0, abs=2 * rounding)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("moves", ["swap", "insertion", "reversal"])
def test_the_free_places_of_a_tour_are_ordered_as_brute_force_does(seed, moves):
    rng = np.random.default_rng(seed)
    road, old = rng.random((70, 70)), rng.permutation(70)
    free = np.append(30 + np.arange(seed), rng.choice(30, 6 - seed, replace=False))
    kept = np.delete(np.arange(70), free)
    model = la.Model()
    x = model.variable("x", la.Permutations(70, moves))
    model.minimize(model.constant(road)[x[:-1], x[1:]].sum())
    model.require(x[kept] == old[kept])
    tours = np.tile(old, (720, 1))
    tours[:, free] = [*itertools.permutations(old[free])]
    result = la.anneal(model, 4000, seed=seed, check=True, start={"x": rng.permutation(70)})
    assert result.cost == pytest.approx(road[tours[:, :-1], tours[:, 1:]].sum(axis=1).min())


@pytest.mark.parametrize("is_large", [0, 1, 2, 3])
def test_a_formula_loses_its_pinned_terms(is_large, treat_as_large):
    treat_as_large(is_large)
    rng, model = np.random.default_rng(0), la.Model()
    (a, b), old = rng.integers(900, size=(2, 9000)), rng.random(900)
    x = model.variable("x", la.Box((0, 1), 900))
    model.minimize(np.cos(5 * x[a] - x[b] ** 2).sum())
    model.require(x[45:] == old[45:])
    result = la.anneal(model, 300, seed=0, check=True)
    found = result.x["x"]
    expected = np.cos(5 * found[a] - found[b] ** 2).sum()
    assert (found[45:] == old[45:]).all() and result.cost == pytest.approx(expected)
    assert model._as_searched(result.x)[0] == pytest.approx(expected)
    arguments = model._kernel.arguments
    entries = sum(value for name, value in arguments.items() if name.endswith(".entries"))
    assert entries <= np.count_nonzero((a < 45) | (b < 45))


def test_pinned_rows_of_one_hot_bits_leave_as_choices():
    model = la.Model()
    x = model.variable("x", la.Bits((6, 4)))
    model.require(x.sum(axis=1) <= 1)
    model.require([x[0, 2] == 1, x[1].sum() == 0, x[2] == [0, 0, 0, 1]])
    model.maximize(x @ np.array([1, 5, 2, 3]) @ np.ones(6))
    assert la.anneal(model, 300, seed=0).cost == -(2 + 0 + 3 + 3 * 5)
    assert free_cells(model) == 3


def test_a_model_that_is_all_pinned_has_no_moves():
    model = la.Model()
    x, order = model.variable("x", la.Subsets(5, 2)), model.variable("order", la.Permutations(3))
    model.minimize(x @ np.arange(5) + order[2])
    model.require([x[[1, 3]] == 1, order[:2] == [2, 0]])
    result = la.anneal(model)
    assert (result.cost, result.stop_reason) == (5, "no_moves")


@pytest.mark.filterwarnings("ignore:no feasible state", "ignore:.*never hold")
@pytest.mark.parametrize(
    ("space", "pins"),
    [
        (la.Permutations(4), lambda x: x[:2] == 3),
        (la.Subsets(4, 1), lambda x: x[:2] == 1),
        (la.Subsets(4, 3), lambda x: x[:2] == 0),
        (la.Choices(4, 3), lambda x: [x[0] == 1, x[0] == 2]),
        (la.Integers(0, 1000, 4), lambda x: [x[0] == 1, x[0] == 2]),
        (la.Lists(3, 2), lambda x: x.previous[:2] == [1, 0]),
        (la.Lists(3, 2), lambda x: x.previous[:2] == 2),
        (la.Lists(3, 2), lambda x: x.previous == -1),
        (la.Lists(3, 2), lambda x: [x.previous[0] == 1, x.owner[:2] == [0, 1]]),
        (la.Lists(3, 2), lambda x: x.previous[0] == 0),
    ],
)
def test_pins_that_contradict_each_other_are_reported(space, pins):
    model = la.Model()
    model.require(pins(model.variable("x", space)), "pins")
    assert la.anneal(model, 500, seed=0, check=True).violations.keys() == {"pins"}


@pytest.mark.filterwarnings("ignore:no feasible state")
def test_a_start_that_breaks_a_pin_is_still_the_result_to_beat():
    model = la.Model()
    x = model.variable("x", la.Choices(3, 10))
    model.require(x[0] == 1, "pin")
    model.require(5 * x[0] + x[1] >= 19, "heavy")
    assert la.anneal(model, 0, start={"x": [7, 0, 0]}).violations == {"pin": 6}
    assert la.anneal(model, 500, start={"x": [2, 9, 0]}).violations == {"pin": 1}
    assert la.anneal(model, 500, start={"x": [7, 0, 0]}).violations == {"heavy": 5}


def with_pins(statement, space, old, seed):
    rng, old = np.random.default_rng([seed, 2]), arrays_of(old, space.n)
    kept = rng.random(space.n) < rng.choice([0.3, 0.6, 0.9])
    if rng.random() < 0.4:
        kept = old.position < rng.integers(1, 4)
    choices = ["previous"], ["previous", "owner"], ["next"], ["owner"], ["owner", "position"]
    parts = choices[rng.integers(len(choices))]

    def pinned(model):
        variables, make = {}, model.variable
        model.variable = lambda name, space: variables.setdefault(name, make(name, space))
        statement(model)
        for part in parts:
            model.require(getattr(variables["x"], part)[kept] == getattr(old, part)[kept], "pins")

    return pinned


@pytest.mark.parametrize("seed", range(COUNT))
def test_walks_keep_the_pins_of_lists(seed):
    statement, space = random_case(seed, (14, 70)[seed % 2])
    old = solve(stated(statement), 300, seed=seed)
    statement = with_pins(statement, space, old.x["x"], seed)
    for start in None, old.x:
        result = solve(stated(statement), 1000, seed=seed, start=start)
        plain = judged(statement, result.x)
        assert math.isclose(plain.cost, result.cost, rel_tol=1e-12)
        assert plain.broken == {*result.violations}
        assert space.optional or not old.feasible or "pins" not in plain.broken


@pytest.mark.parametrize("seed", range(2000, 2000 + COUNT // 2))
def test_small_lists_with_pins_match_brute_force(seed):
    statement, space = random_case(seed, 4)
    states = [*all_states(space)]
    statement = with_pins(statement, space, states[seed * 7919 % len(states)], seed)
    result = solve(stated(statement), 4000, seed=seed)
    others = {name: value for name, value in result.x.items() if name != "x"}

    def with_others(plain):
        plain.x |= others
        statement(plain)

    assert (result.cost if result.feasible else math.inf) == least_cost(with_others, space)


@pytest.mark.parametrize(
    ("rule", "cause"),
    [
        (lambda x: x[0] == 2, "'past' and 'rule' leave an entry no value"),
        (
            lambda x: ~((x != 2) & (np.arange(6) == 1)),
            "'rule' cannot hold within the ranges and pins",
        ),
        (lambda x: x[0] + x[1] + x[5] >= 5, "'rule' cannot hold within the ranges and pins"),
    ],
)
def test_a_rule_that_the_pins_forbid_is_not_told_to_take_more_time(rule, cause):
    model = la.Model()
    x = model.variable("x", la.Choices(6, 3))
    model.require(x[:3] == 1, "past")
    model.require(rule(x), "rule")
    with pytest.warns(RuntimeWarning, match=cause) as caught:
        la.anneal(model, 500, seed=0)
    assert "more time" not in str(caught[0].message)


def test_items_that_must_come_first_can_trade_lists():
    model = la.Model()
    x = model.variable("x", la.Lists(5, 2))
    model.require([x.owner[[1, 4]] == 0, x.position[[0, 2]] == 0])
    model.minimize(x.owner[0])
    start = {"x": [[2, 1, 4], [0, 3]]}
    result = la.anneal(model, 2000, seed=0, start=start, schedule=la.UphillLam(refine=True))
    assert result.feasible and result.cost == 0
