"""`LamCQMSampler`, against dimod's exact solver."""

import operator

import numpy as np
import pytest
from scipy import optimize

dimod = pytest.importorskip("dimod")

from lamanneal.dimod import LamCQMSampler  # noqa: E402
from lamanneal.dimod._reals import Reals  # noqa: E402


def random_cqm(seed):
    rng, cqm = np.random.default_rng(seed), dimod.ConstrainedQuadraticModel()
    colours = [dimod.Binary(("colour", k)) for k in range(3)]
    bits = [dimod.Binary(name) for name in "ab"]
    whole = dimod.Integer(7, lower_bound=-2, upper_bound=3)
    terms = [*colours, *bits, dimod.Spin("s"), dimod.Spin("t"), whole]

    def form():
        pairs = rng.integers(len(terms), size=(3, 2))
        linear = sum(int(rng.integers(-5, 6)) * each for each in terms)
        return linear + sum(int(rng.integers(-3, 4)) * terms[u] * terms[v] for u, v in pairs)

    cqm.set_objective(form() + 0.5)
    cqm.add_discrete(sum(colours) == 1, "colour")
    witness = dict.fromkeys(cqm.variables, 1) | {("colour", 0): 0, ("colour", 1): 0}
    for sense in rng.choice(["<=", ">=", "=="], 2):
        side = form()
        cqm.add_constraint(side, str(sense), side.energy(witness))
    cqm.add_constraint(form(), str(rng.choice(["<=", ">=", "=="])), 0, weight=0.7)
    cqm.add_constraint(sum(bits) + 2 * colours[0] == 3, weight=1.5, penalty="quadratic")
    return cqm


@pytest.mark.parametrize("seed", range(12))
def test_the_exact_optimum(seed):
    cqm = random_cqm(seed)
    exact = dimod.ExactCQMSolver().sample_cqm(cqm).filter(lambda row: row.is_feasible).first
    found = LamCQMSampler().sample_cqm(cqm, seed=seed).first
    assert found.is_feasible
    assert found.energy == pytest.approx(exact.energy)


def test_default_bounds_reals_and_reads():
    cqm, i, r = dimod.ConstrainedQuadraticModel(), dimod.Integer("i"), dimod.Real("r")
    cqm.set_objective(i * i - 14 * i - r)
    cqm.add_constraint(i + 2 * r <= 9)
    found = LamCQMSampler().sample_cqm(cqm, seed=0, num_reads=2, label="mine")
    assert len(found) == 2 and found.info["problem_label"] == "mine"
    assert found.first.is_feasible and found.first.energy == pytest.approx(-50)


def test_an_impossible_model_names_the_label():
    cqm, bit = dimod.ConstrainedQuadraticModel(), dimod.Binary("b")
    cqm.add_constraint(bit >= 2, label="too much")
    with pytest.warns(RuntimeWarning, match="too much"):
        found = LamCQMSampler().sample_cqm(cqm, seed=0).first
    assert (found.sample, found.is_feasible) == ({"b": 1}, False)


def test_a_time_limit_that_is_spent_on_compiling_still_gives_a_sample():
    cqm, bits = dimod.ConstrainedQuadraticModel(), list(dimod.Binaries(range(200)))
    cqm.set_objective(sum(bits))
    found = LamCQMSampler().sample_cqm(cqm, time_limit=1e-9, seed=0).first
    assert found.energy == sum(found.sample.values()) > 50  # a random start; the least is 0


def test_an_empty_model_and_a_wrong_one():
    assert len(LamCQMSampler().sample_cqm(dimod.ConstrainedQuadraticModel()).variables) == 0
    with pytest.raises(TypeError, match="ConstrainedQuadraticModel"):
        LamCQMSampler().sample_cqm(dimod.BQM("BINARY"))


def stated(objective, *constraints):
    cqm = dimod.ConstrainedQuadraticModel()
    cqm.set_objective(objective)
    for constraint in constraints:
        cqm.add_constraint(constraint)
    return cqm


def assert_solved(cqm, least, **options):
    found = LamCQMSampler().sample_cqm(cqm, seed=0, **options).first
    assert found.is_feasible and cqm.check_feasible(found.sample)
    assert found.energy == pytest.approx(least, rel=1e-6, abs=1e-7)


@pytest.mark.parametrize(("top", "scale"), [(1, 1e4), (1000, 1), (1e9, 1)])
@pytest.mark.parametrize("sense", ["==", "<=", ">="])
def test_reals_keep_to_dimods_tolerance(top, scale, sense):
    a, b = (dimod.Real(name, upper_bound=top) for name in "ab")
    cqm = stated(-a - b)
    cqm.add_constraint(scale * (3 * b - 2 * a if sense == "<=" else 2 * a - 3 * b), sense, 0)
    assert_solved(cqm, -top * 5 / 3)


def test_a_product_and_a_large_coefficient_keep_to_dimods_tolerance():
    i, j = (dimod.Integer(name, upper_bound=30) for name in "ij")
    a, used = dimod.Real("a", upper_bound=1000), dimod.Binary("used")
    assert_solved(stated(-a, i * j / 0.7 - a == 0, i + j <= 41), -20 * 21 / 0.7)
    assert_solved(stated(2000 * used - a, a - 1e9 * used <= 0), 0)


def test_fractions_hold_just_where_dimod_says_so():
    bits, i = list(dimod.Binaries("xyz")), dimod.Integer("i", upper_bound=10**6)
    assert_solved(stated(sum(bits), 0.3333333 * sum(bits) == 1), 3)
    assert_solved(stated(-sum(bits), 1.0000004 * sum(bits) <= 3), -3)
    assert_solved(stated(-sum(bits), -1.000002 * sum(bits) >= -3), -2)
    assert_solved(stated(i - bits[0], 1e-7 * bits[0] + i <= 0), 0)


@pytest.mark.filterwarnings("ignore:no feasible state exists")
def test_a_violation_is_told_in_the_users_units():
    cqm = dimod.ConstrainedQuadraticModel()
    cqm.add_constraint(dimod.Real("a", lower_bound=2.5, upper_bound=3) <= 0, label="low")
    with pytest.warns(RuntimeWarning, match=r"'low' by 2\.5\b"):
        assert not LamCQMSampler().sample_cqm(cqm, seed=0).first.is_feasible


@pytest.mark.parametrize("seed", range(5))
def test_a_sample_that_is_off_by_rounding_is_mended(seed):
    rng = np.random.default_rng(seed)
    weights, point = rng.uniform(-1, 1, (4, 8)), rng.uniform(1e8, 1e9, 8)
    point[0] = 1e9  # on its bound
    weights[:, -1] -= weights @ point / point[-1]
    reals = [dimod.Real(at, upper_bound=1e9) for at in range(8)]
    sides = [dimod.quicksum(map(operator.mul, reals, row)) for row in weights]
    cqm = stated(reals[0], sides[0] == 0, sides[1] == 0, sides[2] <= 0, sides[3] >= 0)
    sample = np.minimum(point + rng.normal(0, 1e-6, 8), 1e9)
    mended = Reals(cqm, list(range(8))).mended(sample)
    assert not cqm.check_feasible(dict(enumerate(sample)))
    assert cqm.check_feasible(dict(enumerate(mended)))
    assert mended == pytest.approx(point, rel=1e-11) and mended.max() <= 1e9


def test_with_no_objective_every_read_is_made():
    bits, cqm = list(dimod.Binaries(range(30))), dimod.ConstrainedQuadraticModel()
    cqm.add_constraint(sum(at * bit for at, bit in enumerate(bits)) == 100)
    found = LamCQMSampler().sample_cqm(cqm, seed=0, num_reads=20)
    assert len(found.aggregate()) == 20 and found.record.is_feasible.all()


@pytest.mark.parametrize("top", [1, 1e4, 1e8])
def test_reals_reach_the_optimum_of_their_linear_program(top):
    rng = np.random.default_rng(1)
    costs, weights, point = rng.normal(size=8), rng.normal(size=(5, 8)), rng.random(8)
    weights[:, -1] -= weights @ point / point[-1]
    reals = [dimod.Real(at, upper_bound=top) for at in range(8)]
    cost, *sides = (dimod.quicksum(map(operator.mul, reals, row)) for row in [costs, *weights])
    cqm = stated(cost, *(side == 0 for side in sides[:2]), *(side >= 0 for side in sides[2:]))
    exact = optimize.linprog(costs, -weights[2:], [0] * 3, weights[:2], [0] * 2, (0, 1))
    assert_solved(cqm, top * exact.fun)


@pytest.mark.parametrize(("weight", "least"), [(0.5, -10 + 0.5 * 6), (3, -4)])
@pytest.mark.parametrize("sense", ["==", "<="])
def test_reals_under_a_soft_constraint_alone(weight, least, sense):
    a = dimod.Real("a", upper_bound=10)
    cqm = stated(-a)
    cqm.add_constraint(a, sense, 4, weight=weight)
    found = LamCQMSampler().sample_cqm(cqm, seed=0).first
    assert found.is_feasible and found.energy == pytest.approx(least, rel=1e-6)


def test_reals_with_no_constraint_or_under_a_time_limit(clock):
    clock.seconds_an_iteration = 0.1
    a, b = (dimod.Real(name, upper_bound=1000) for name in "ab")
    assert_solved(stated(a - b), -1000)
    assert_solved(stated(-a - b, 2 * a - 3 * b == 0), -5000 / 3, time_limit=1000)
