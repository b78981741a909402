"""`Model.profile` puts a line that is made to be heavy first."""

import copy
import pickle
import re

import numpy as np
import pytest

import lamanneal as la
from lamanneal._model.collection import FEWEST_ELEMENTS
from lamanneal._model.kernel import compile_model
from lamanneal._model.ops import BLOCKS
from lamanneal._model.reports.sampling import SECONDS
from lamanneal._native.profile import Profile


def fused(model, rng):
    p = model.variable("p", la.Box((0, 1), 150))
    apart = p[:, None] - p
    energy = np.sin(apart) + np.exp(apart)  # heavy
    return energy.sum() + np.square(p).sum()


def pairs(model, rng):
    x = model.variable("x", la.Bits(300))
    light = rng.integers(-9, 9, 300) @ x + (x[:-1] * x[1:]).sum()
    dense = x @ rng.integers(-9, 10, (300, 300)) @ x  # heavy
    return light + dense


def rows(model, rng):
    x = model.variable("x", la.Bits(60))
    load = rng.integers(0, 9, (300, 60)) @ x  # heavy
    model.require(load <= 90)
    return -x.sum()


def helper(a, b, k):
    return np.maximum(a * b, k) % 7  # heavy


def loop(model, rng):
    x = model.variable("x", la.Integers(0, 9, 10))
    return sum(helper(x[k % 10], x[k // 10 % 10], k % 37) for k in range(600)) + x.sum()


def recurrence(model, rng):
    x = model.variable("x", la.Integers(0, 9, 100))

    def stock(level):
        before = np.append(0, level[:-1])
        return np.tanh(np.tanh(before)) / 99 + np.sin(before) / 99 + before + x  # heavy

    return model.recurrence(100, stock)[-1]


def lists(model, rng):
    routes = model.variable("routes", la.Lists(20, 3))
    legs = model.constant(rng.random((21, 21)))[routes.previous, np.arange(20)]
    waves = np.sin(routes.position[:, None] * rng.random((20, 50))).sum(axis=0).max()  # heavy
    return legs.sum() + waves / 1000


def made_by(statement):
    model = la.Model()
    model.minimize(statement(model, np.random.default_rng(0)))
    return model


def assert_heavy_comes_first(model, clock, moves):
    clock.seconds_an_iteration = SECONDS / moves
    report = model.profile()
    first = str(report).splitlines()[1]
    assert re.match(r" +\d+% +test_profile.py:\d+ .*# heavy", first), report
    assert sum(map(int, re.findall(r"(?m)^ +(\d+)%", str(report)))) == pytest.approx(100, abs=4)
    assert "# heavy</td>" in report._repr_html_()


@pytest.mark.parametrize(
    ("statement", "moves"),
    [
        (fused, 4e3),
        pytest.param(pairs, 1e6, marks=pytest.mark.long_search),
        (rows, 2e4),
        (loop, 5e4),
        (recurrence, 1e4),
        (lists, 1500),
    ],
)
def test_the_heavy_line_comes_first(statement, moves, clock):
    assert_heavy_comes_first(made_by(statement), clock, moves)


@pytest.mark.parametrize(("statement", "moves"), [(fused, 4e3), (loop, 5e4)])
def test_lines_outlast_renumbering_copies_and_pickles(statement, moves, clock):
    model = la.Model()
    model.minimize(np.cumsum(model.variable("unused", la.Bits(1)).repeat(2 * FEWEST_ELEMENTS))[-1])
    before = model._graph.count
    model.minimize(statement(model, np.random.default_rng(0)))
    assert model._graph.count < before
    assert_heavy_comes_first(pickle.loads(pickle.dumps(copy.copy(model))), clock, moves)


@pytest.mark.filterwarnings("ignore:no feasible state")
@pytest.mark.parametrize("statement", [fused, rows, recurrence, lists])
def test_a_profile_leaves_the_walk_as_it_is(statement):
    plain, watched = made_by(statement), made_by(statement)
    watched._compiled = compile_model(watched._statement, watched._layout)
    profile = Profile(watched._compiled.kernel, BLOCKS)
    walks = [la.anneal(each, 200, seed=0, trace=20).trace.cost for each in (plain, watched)]
    assert np.array_equal(*walks) and profile.visits.any()


def test_a_model_with_no_work_or_no_moves(clock):
    model = la.Model()
    assert "no moves" in str(model.profile())
    model.variable("x", la.Bits(3))
    assert "100%" in str(model.profile())
