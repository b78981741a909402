"""Objectives whose terms differ by many powers of ten, against HiGHS on the plain problem."""

import functools

import numpy as np
import pytest
from checkpoint_calls import content, past, rewrite
from scipy.optimize import LinearConstraint, NonlinearConstraint, milp

import lamanneal as la

JOBS, AGENTS = 30, 4


class Assignment:
    """Some agents should not get some jobs, and there is a way to respect that."""

    def __init__(self, seed):
        rng = np.random.default_rng(seed)
        self.sizes = rng.integers(1, 60, (JOBS, AGENTS))
        self.costs = 70 - self.sizes + rng.integers(-9, 10, self.sizes.shape)
        self.unwanted = rng.integers(AGENTS + 2, size=(JOBS, 1)) == np.arange(AGENTS)
        self.room = self.sizes.sum(axis=0) // 5

    def total(self, table, x):
        return (table * (x[:, None] == np.arange(AGENTS))).sum(axis=0)

    def cost(self, x, price=0):
        return self.total(self.costs + price * self.unwanted, x).sum()

    def add_to(self, model, name, price=0):
        x = model.variable(name, la.Choices(JOBS, AGENTS))
        model.require(self.total(self.sizes, x) <= self.room)
        return self.cost(x, price)

    def least(self, is_picky):
        rules = [
            LinearConstraint(np.kron(np.eye(JOBS), np.ones(AGENTS)), 1, 1),
            LinearConstraint(np.tile(np.eye(AGENTS), JOBS) * self.sizes.ravel(), ub=self.room),
        ]
        most = 1 - is_picky * self.unwanted.ravel()
        return milp(self.costs.ravel(), constraints=rules, integrality=1, bounds=(0, most)).fun


FIRST, SECOND = Assignment(0), Assignment(1)
least = functools.cache(Assignment.least)


def picky(price):
    model = la.Model()
    model.minimize(FIRST.add_to(model, "x", price))
    return model


def mean_excess(costs, optimum):
    assert min(costs) > optimum - 1e-6
    return np.mean(costs) / optimum - 1


@pytest.mark.parametrize("price", [10**5, 10**9])
def test_a_huge_price_leaves_the_rest_well_solved(price):
    runs = la.anneal(picky(price), 200_000, runs=4, seed=0).runs
    assert mean_excess([run.cost for run in runs], least(FIRST, True)) < 0.01


def test_the_same_for_a_python_cost():
    loads = NonlinearConstraint(functools.partial(FIRST.total, FIRST.sizes), -np.inf, FIRST.room)
    problem = la.Problem(
        lambda x: FIRST.cost(x, 10**9), la.Choices(JOBS, AGENTS), constraints=loads
    )
    runs = la.anneal(problem, 20_000, runs=2, seed=0).runs
    assert mean_excess([run.cost for run in runs], least(FIRST, True)) < 0.04


def test_a_slight_part_is_annealed_in_the_best_arrangement_of_a_weighty_one():
    model = la.Model()
    model.minimize(10**5 * FIRST.add_to(model, "first") + SECOND.add_to(model, "second"))
    runs = la.anneal(model, 400_000, runs=4, seed=0).runs
    for name, part in ("first", FIRST), ("second", SECOND):
        assert mean_excess([part.cost(run.x[name]) for run in runs], least(part, False)) < 0.03


def test_a_run_goes_through_both_scales_and_skips_the_gap():
    temperatures = la.anneal(picky(10**9), 200_000, seed=0, trace=100).trace.temperature
    hot, cold = (temperatures > 1e7).sum(), (temperatures < 100).sum()
    assert hot > 10 and cold > 40 and hot + cold > 85


def test_rounding_is_not_taken_for_a_scale():
    hours = np.random.default_rng(0).random(40)

    def cost(x):  # many moves change nothing but the order of a sum
        return 1e5 + hours[x] @ (np.arange(40) < 20) + 1e4 * hours[x].sum()

    apart = NonlinearConstraint(lambda x: abs(x[0] - x[1]), 2, np.inf)
    problem = la.Problem(cost, la.Permutations(40), constraints=apart)
    assert la.anneal(problem, 10_000, seed=0, trace=10).trace.temperature[8] > 1e-3


@pytest.mark.parametrize("by_another_build", [False, True])
def test_a_run_resumes_at_either_scale(by_another_build, tmp_path):
    def call(**options):
        return la.anneal(picky(10**9), 200_000, seed=1, trace=50, **options)

    path = tmp_path / "saved"
    for fraction in 0.3, 0.6, 0.7:
        call(callback=past(fraction), checkpoint=path)
        stored = content(path)
        if by_another_build:
            stored["open"][0]["saved"]["exact"] = {}
            rewrite(path, stored)
    resumed = call(checkpoint=path)
    assert resumed.cost < 1.03 * least(FIRST, True)
    assert resumed.trace.temperature[45] < 3
    assert by_another_build or np.array_equal(resumed.trace.cost, call().trace.cost)
