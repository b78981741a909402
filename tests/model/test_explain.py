"""`Model.explain` and the warnings say what numpy finds on the same arrays."""

import copy
import inspect
import itertools
import pickle
import random
import re
import warnings

import numpy as np
import pytest
from random_problems import RandomProblem

import lamanneal as la

NEVER = "can never hold"


def here():
    return f"test_explain.py:{inspect.currentframe().f_back.f_lineno}"


def text_of(model, x):
    return re.sub(r" +", " ", str(model.explain(x)))


def amounts_in(text):
    return {name: float(by) for name, by in re.findall(r"'(.+)' is broken by ([\d.e+-]+)", text)}


def warnings_of(model, **options):
    with pytest.warns(RuntimeWarning) as caught:
        result = la.anneal(model, 300, seed=0, **options)
    assert {each.filename for each in caught} == {__file__}
    return [str(each.message) for each in caught], result


@pytest.mark.parametrize("shape", [(4, 5), (150, 160)], ids=["nodes", "kept whole"])
def test_the_worst_elements_are_numpys(shape):
    rng, model = np.random.default_rng(0), la.Model()
    x = {name: rng.integers(0, 999, n) for name, n in zip("ab", shape, strict=True)}
    a, b = (model.variable(name, la.Integers(0, 999, len(x[name]))) for name in x)
    limit = rng.integers(0, 600, shape)
    model.maximize(a.sum())
    line = model.require(abs(a[:, None] - b) <= limit, "near") or here()
    assert bool(model._arrays) == (limit.size > 100)

    left, text = abs(x["a"][:, None] - x["b"]), text_of(model, x)
    excess = np.maximum(left - limit, 0)
    assert f"Objective: {x['a'].sum()} (maximised)" in text
    assert f"by {excess.sum()}, in {np.count_nonzero(excess):,} of {limit.size:,} elements" in text
    assert f"{line} line = model.require(abs(a[:, None] - b) <= limit," in text
    worst = np.unravel_index(np.argsort(-excess, axis=None, kind="stable")[:5], shape)
    rows = [
        f" [{i}, {j}] by {excess[i, j]}: {left[i, j]} <= {limit[i, j]}"
        for i, j in zip(*worst, strict=True)
    ]
    assert text.splitlines()[-5:] == rows


@pytest.mark.parametrize("seed", range(24))
def test_amounts_are_those_of_numpy_and_of_the_result(seed, treat_as_large):
    treat_as_large(seed)
    problem = RandomProblem(seed)
    model = problem.model()
    for x in random.Random(seed).sample(problem.states, 3):
        text, expected = text_of(model, x), problem.violations(x)
        assert amounts_in(text) == pytest.approx(expected, rel=1e-5, abs=2e-6)
        assert text.startswith("Infeasible" if expected else "Feasible")


@pytest.mark.parametrize("setting", [0, 2])
def test_items_and_calls_are_named(setting, treat_as_large):
    treat_as_large(setting)
    model = la.Model()
    x = model.variable("x", la.Integers(0, 9, (2, 3)))
    model.require([x[0, 0] <= 5, x * x <= 30, x[0, 1] >= 0, x * x >= 1, x[0, 2] > 4], "list")
    model.require((x[i, 1] < 2 for i in range(2)), "generator")
    for j in range(3):
        looped = model.require(x[1, j] <= 4, "calls") or here()
    single = model.require(x[0, 0] >= 2, "calls") or here()
    model.require(np.all(x * x <= 35), "all")
    model.require((x[0, 0] == 3) | ~(x[1, 2] > 5), "either")
    text = text_of(model, {"x": [[0, 1, 2], [3, 4, 6]]})
    for row in [
        "'list' is broken by 10, in 3 of 15 elements",
        "item 1, [1, 2] by 6: 36 <= 30\n item 4 by 3: 2 > 4\n item 3, [0, 0] by 1: 0 >= 1",
        "item 1 by 3: 4 < 2",
        "'calls' is broken by 4, in 2 of 4 elements",
        f"{looped} call 2 by 2: 6 <= 4\n {single} by 2: 0 >= 2",
        "entry 5 by 1: 36 <= 35" if setting else "by 1: entry 5: 36 <= 35",
        "by 1: 0 == 3 or 6 <= 5",
    ]:
        assert row in text


def test_recurrences_lists_and_connected():
    model = la.Model()
    routes = model.variable("routes", la.Lists(4, 2))
    end = model.recurrence(4, lambda t: np.append(t, 0)[routes.previous] + [1, 2, 3, 4])
    model.require(end <= 5, "on time")
    model.require(la.connected([(0, 1), (1, 2), (2, 3)], routes.owner + 1), "together")
    text = text_of(model, {"routes": [[3, 0, 2], [1]]})
    assert "[2] by 3: 8 <= 5" in text and "largest piece of their group: 1" in text
    text = text_of(model, {"routes": [[0, 1], [2, 3]]})
    assert amounts_in(text) == {"on time": 2}


def test_a_feasible_state_shows_what_is_tight():
    model = la.Model()
    x = model.variable("x", la.Box((0, 1), 3))
    assert text_of(model, {"x": [0, 0, 0]}).startswith("Feasible: there are no constraints")
    line = model.require(x <= 0.5, "half") or here()
    assert f"element [1] of 'half' ({line}) 0.4 <= 0.5" in text_of(model, {"x": [0.1, 0.4, 0.2]})
    assert text_of(model, {"x": [0, 0.5 + 1e-13, 0]}).startswith("Feasible")
    assert "0.50000001 <= 0.5" in text_of(model, {"x": [0, 0.5 + 1e-8, 0]})


def test_a_forbidden_state_shows_its_cause_and_line():
    model = la.Model()
    x = model.variable("x", la.Choices(3, 4))
    root, of_root = np.sqrt(x[0] - 1), here()
    picked, of_index = model.constant([5, 6, 7, 8, 9])[x[1] * 2], here()
    time, of_cycle = model.recurrence(2, lambda t: np.append(t, 0)[[2, x[2] % 3]] + 1), here()
    model.minimize(root + picked + time.sum())
    for state, cause, line in [
        ([0, 0, 0], "the objective is NaN", of_root),
        ([1, 3, 0], "out of range: 6", of_index),
        ([1, 0, 1], "entry [1] of a recurrence depends on itself", of_cycle),
    ]:
        text = text_of(model, {"x": state})
        assert model.cost({"x": state}) == np.inf
        assert text.startswith("Forbidden") and cause in text and line in text


def test_many_constraints_are_counted_and_a_notebook_gets_no_markup():
    model = la.Model()
    x = model.variable("x", la.Bits(50))
    for k in range(50):
        model.require(x[k] > 0, f"<i>{k}</i>")
    report = model.explain({"x": np.zeros(50, int)})
    assert "30 more constraints" in str(report) and repr(report) == str(report)
    assert "<i>" not in report._repr_html_() and "&lt;i&gt;0" in report._repr_html_()
    assert "x[k] &gt; 0" in report._repr_html_()


def test_lines_go_with_copies_and_pickles_but_are_no_part_of_the_identity():
    first, second = la.Model(), la.Model()
    x, y = (each.variable("x", la.Bits(3)) for each in (first, second))
    line = first.require(x.sum() >= 2, "two") or here()
    second.require(y.sum() >= 2, "two")
    assert first._details() == second._details()
    variant, state = copy.copy(first), {"x": [0, 0, 0]}
    variant.require(x[0] == 1, "more")
    assert "more" not in text_of(first, state)
    assert all(
        line in text_of(each, state) for each in (variant, pickle.loads(pickle.dumps(first)))
    )


def test_the_warning_names_the_worst_element():
    model = la.Model()
    x = model.variable("x", la.Permutations(3))
    line = model.require(x * [1, 9, 5] <= 0, "none") or here()
    [message], _ = warnings_of(model)
    assert f"element [2] of 'none' ({line}), by 5: 5 <= 0" in message
    assert "more time" in message and "model.explain(result.x)" in message


@pytest.mark.parametrize(
    ("condition", "text"),
    [
        (lambda x: x.sum(axis=0) >= [1, 4, 2], "element [1] of 'rule' ({}) {}: (0 to 3) >= 4"),
        (lambda x: [x[0, 0] == 1, False], "item 1 of 'rule' ({}) {}: it is always false"),
        (lambda x: x[0, 1] == 2, "'rule' ({}) {}: (0 to 1) == 2"),
        (lambda x: x[0, 1] == 0.5, "'rule' ({}) {}: (whole numbers, 0 to 1) == 0.5"),
    ],
)
def test_what_can_never_hold_is_said_at_once_and_no_time_is_advised(condition, text):
    model = la.Model()
    x = model.variable("x", la.Bits((3, 3)))
    line = model.require(condition(x), "rule") or here()
    (early, late), result = warnings_of(model, runs=4)
    assert text.format(line, NEVER) in early and early.startswith("no feasible state exists")
    assert "more time" not in early + late + repr(result) and NEVER in text_of(model, result.x)
    with pytest.raises(RuntimeWarning, match="exists") as caught:  # as tests make them errors
        la.anneal(model, 10**12)
    assert not hasattr(caught.value, "anneal_result")


def test_runs_far_apart_get_no_advice_if_nothing_can_be_feasible():
    model = la.Model()
    x = model.variable("x", la.Integers(0, 999, 2))
    model.require(x[0] * x[1] == 499)
    with warnings.catch_warnings(action="ignore"):
        assert "more time" in repr(la.anneal(model, 0, runs=9, seed=0))
        model.require(x[0] < 0)
        assert "more time" not in repr(la.anneal(model, 0, runs=9, seed=0))


@pytest.mark.parametrize("rows", [3, 200], ids=["nodes", "kept whole"])
def test_one_impossible_element_is_found_and_shown_among_worse_ones(rows):
    model, need = la.Model(), np.full((rows, 100), 40)
    a, b = (model.variable(name, la.Integers(0, 9, n)) for name, n in [("a", rows), ("b", 100)])
    need[2, 7] = 82
    model.require(a[:, None] * b >= need)
    assert bool(model._arrays) == (rows > 3)
    x = {"a": 9 * (np.arange(rows) == 2), "b": np.full(100, 9)}
    assert text_of(model, x).endswith(f"[2, 7] by 1: 81 >= 82 {NEVER}: (0 to 81) >= 82")


def test_what_the_tolerance_forgives_is_no_alarm():
    model = la.Model()
    x = model.variable("x", la.Box((0, 1), 2))
    model.require([x[0] >= 1 + 1e-12, x[1] == -1e-10, ~(x[0] < 1 + 1e-12)])
    assert la.anneal(model, 0, start={"x": [1, 0]}).feasible


def random_condition(rng, x, constant, depth=0):
    kind = rng.integers(6 if depth < 2 else 3)
    if kind >= 3:
        a, b = (random_condition(rng, x, constant, depth + 1) for _ in range(2))
        return [a & b, a | b, ~a][kind - 3]
    data, limit = rng.integers(-3, 4, (3, 3)), rng.integers(-8, 9, 3) / rng.choice([1, 1, 2])
    side = [
        lambda: data @ x,
        lambda: x * x[::-1] * data[0],
        lambda: constant(data[0])[x] + x,
        lambda: np.where(x > 0, data[0], x % 2) / 4,
        lambda: np.cumsum(abs(x - data[0])),
    ][rng.integers(5)]()
    return rng.choice([np.less, np.less_equal, np.greater, np.equal, np.not_equal])(side, limit)


def test_no_alarm_is_false_by_brute_force(treat_as_large):
    states, alarms = np.array([*itertools.product(range(3), repeat=3)]), 0
    for seed in range(120):
        treat_as_large(2 * (seed >= 60))
        model = la.Model()
        x = model.variable("x", la.Choices(3, 3))
        model.require(random_condition(np.random.default_rng(seed), x, model.constant))
        marked = re.findall(rf"^ \[(\d)\].*{NEVER}", text_of(model, {"x": states[0]}), re.MULTILINE)
        assert bool(marked) == bool(model._why_never_feasible())
        for state in states if marked else ():
            holds = random_condition(np.random.default_rng(seed), state, np.asarray)
            assert not holds[[*map(int, marked)]].any(), seed
        alarms += len(marked)
    assert alarms > 60
