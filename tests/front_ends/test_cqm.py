"""`LamCQMSampler`, against dimod's exact solver."""

import numpy as np
import pytest

dimod = pytest.importorskip("dimod")

from lamanneal.dimod import LamCQMSampler  # noqa: E402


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
