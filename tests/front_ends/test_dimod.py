"""LamSampler beside dwave-samplers, dimod's own checks and brute force."""

import inspect
import math
import pickle
import time
import unittest

import numpy as np
import pytest
from clocks import PATIENCE, ctrl_c_when, has_computed

dimod = pytest.importorskip("dimod")
pytest.importorskip("dimod.testing")
samplers = pytest.importorskip("dwave.samplers")

from lamanneal.dimod import LamSampler  # noqa: E402

LABELS = ["z", ("a", 1), 7, frozenset({2}), 0, "b", 2.5, 3]
BOTH = pytest.mark.parametrize("vartype", ["SPIN", "BINARY"])


def model(vartype="SPIN", labels=LABELS, dtype=np.float64):
    rng = np.random.default_rng(1)
    linear = {label: rng.normal() for label in labels}
    quadratic = {(u, v): rng.normal() for i, u in enumerate(labels) for v in labels[:i]}
    return dimod.BQM(linear, quadratic, 3.25, vartype, dtype=dtype)


def ours(bqm, **keywords):
    return LamSampler().sample(bqm, **{"seed": 1, **keywords})


def theirs(bqm, **keywords):
    return samplers.SimulatedAnnealingSampler().sample(bqm, **{"seed": 1, **keywords})


def rows(sampleset):
    return [dict(sample) for sample in sampleset.samples(sorted_by=None)]


@dimod.testing.load_sampler_bqm_tests(LamSampler)
class TestDimodsOwnChecks(unittest.TestCase):
    def test_api(self):
        dimod.testing.assert_sampler_api(LamSampler())
        assert set(samplers.SimulatedAnnealingSampler().parameters) < set(LamSampler().parameters)


@BOTH
@pytest.mark.parametrize("dtype", [np.float64, np.float32, object])
@pytest.mark.parametrize("labels", [LABELS, [3, 1, 2, 0], ["only"]])
def test_sample_sets_look_alike_and_hold_the_optimum(vartype, dtype, labels):
    bqm = model(vartype, labels, dtype)
    found, expected = ours(bqm, num_reads=11), theirs(bqm, num_reads=11)
    assert list(found.variables) == list(expected.variables)
    assert (found.vartype, found.record.dtype) == (expected.vartype, expected.record.dtype)
    assert found.record.num_occurrences.tolist() == [1] * 11
    dimod.testing.assert_sampleset_energies(found, bqm, precision=5)
    assert found.first.sample == dimod.ExactSolver().sample(bqm).first.sample


@BOTH
def test_a_view_of_a_model(vartype):
    view = model(vartype).binary if vartype == "SPIN" else model(vartype).spin
    assert ours(view).first.energy == pytest.approx(dimod.ExactSolver().sample(view).first.energy)


@BOTH
@pytest.mark.parametrize("budget", [{}, {"num_sweeps": 0}, {"time_limit": 600}])
def test_an_empty_model_keeps_its_offset(vartype, budget):
    found = ours(model(vartype, []), num_reads=3, **budget)
    assert found.record.sample.shape == (3, 0)
    assert found.record.energy.tolist() == [3.25] * 3


@BOTH
@pytest.mark.parametrize("values", [(-1, 1), (0, 1)])
@pytest.mark.parametrize(
    ("generator", "reads"),
    [("none", None), ("none", 2), ("tile", 11), ("random", None), ("random", 2), ("random", 9)],
)
def test_no_sweeps_return_the_initial_states(vartype, values, generator, reads):
    states = np.random.default_rng(0).choice(np.int8(values), (3, len(LABELS)))[[0, 0, 1, 2]]
    keywords = {
        "initial_states": (states, LABELS[::-1]),
        "initial_states_generator": generator,
        "num_reads": reads,
        "num_sweeps": 0,
    }
    found, expected = (rows(sample(model(vartype), **keywords)) for sample in (ours, theirs))
    given = 4 if generator == "random" else None
    assert len(found) == len(expected)
    assert found[:given] == expected[:given]


def test_reads_without_a_start_differ_and_a_seed_repeats_them():
    bqm = model(labels=range(40))
    keywords = {"num_reads": 20, "num_sweeps": 0, "initial_states": dict.fromkeys(range(40), 1)}
    found = ours(bqm, **keywords, seed=None)
    assert len(found.aggregate()) == 20
    assert rows(ours(bqm, **keywords, seed=found.info["seed"])) == rows(found)


@pytest.mark.parametrize("last", [1, 3, 19, 40])
def test_an_interrupt_keeps_the_reads_so_far(last):
    def count(sample):
        answers = iter([False] * (last - 1) + [True])
        return len(sample(model(), num_reads=30, interrupt_function=lambda: next(answers)))

    assert count(ours) == count(theirs) == min(last, 30)


@pytest.mark.parametrize("error", [ZeroDivisionError, StopIteration, KeyboardInterrupt])
def test_an_error_in_the_interrupt_function_arrives(error):
    def fail():
        raise error

    with pytest.raises(error):
        ours(model(), num_reads=3, interrupt_function=fail)


@pytest.mark.parametrize("interrupt", [None, lambda: False])
def test_ctrl_c_arrives(interrupt):
    bqm = model()
    with pytest.raises(KeyboardInterrupt), ctrl_c_when(has_computed(0.1)) as pressed:
        ours(bqm, num_reads=20, time_limit=PATIENCE, interrupt_function=interrupt)
    assert time.process_time() - pressed[0] < 2


def test_a_time_limit_is_shared_or_cuts_short(clock):
    bqm = model()
    assert len(ours(bqm, num_reads=4, time_limit=0.3)) == 4
    for limit in (1e-9, 0.05):
        cut = ours(bqm, num_reads=100, num_sweeps=10**12, time_limit=limit)
        assert 1 <= len(cut) < 100
        dimod.testing.assert_sampleset_energies(cut, bqm)


@BOTH
def test_beta_range_is_followed(vartype):
    bqm = model(vartype, range(60))

    def mean(sample, betas):
        return sample(bqm, beta_range=betas, num_reads=32, num_sweeps=100).record.energy.mean()

    assert mean(ours, (0.1, 5)) == pytest.approx(mean(theirs, (0.1, 5)), rel=0.05)
    assert mean(ours, (1e-3, 1e-3)) > 0.7 * mean(ours, (0.1, 5))


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"beta_schedule_type": "linear"}, "beta_schedule_type"),
        ({"num_sweeps_per_beta": 10}, "num_sweeps_per_beta"),
        ({"randomize_order": True}, "randomize_order"),
        ({"proposal_acceptance_criteria": "Gibbs"}, "Gibbs"),
        ({"beta_range": (0, 1)}, "tunes itself"),
        ({"beta_range": (2, 1)}, "tunes itself"),
        ({"beta_schedule": np.array([1, 2, 3])}, "ends of beta_schedule"),
        ({"num_raeds": 3}, "num_raeds"),
    ],
)
def test_what_is_not_followed_is_warned_about(keywords, message):
    with pytest.warns(UserWarning, match=message) as caught:
        ours(model(), **keywords)
    assert "num_raeds" in keywords or caught[0].filename == __file__


def test_a_beta_schedule_sets_the_number_of_sweeps():
    bqm = model(labels=range(60))
    with pytest.warns(UserWarning):
        found = ours(bqm, beta_schedule=[0.1, 1, 2], num_sweeps_per_beta=4, num_reads=5)
    assert rows(found) == rows(ours(bqm, beta_range=(0.1, 2), num_sweeps=12, num_reads=5))


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"num_reads": 0}, "num_reads"),
        ({"num_reads": 10**12, "interrupt_function": bool}, "num_reads"),
        ({"num_reads": math.inf}, "time_limit"),
        ({"num_sweeps": -1}, "num_sweeps"),
        ({"seed": "x"}, "seed"),
        ({"time_limit": -1}, "time_limit"),
        ({"interrupt_function": 3}, "interrupt_function"),
        ({"beta_range": (1,)}, "beta_range"),
        ({"beta_range": (-1, 1)}, "beta_range"),
        ({"beta_schedule": [1, -1, 2]}, "beta_schedule"),
        ({"beta_schedule": [1, 2], "beta_range": (1, 3)}, "beta_range"),
        ({"initial_states": {"z": 1}}, "initial_states"),
        ({"initial_states_generator": "none"}, "initial states"),
        ({"initial_states_generator": "other"}, "initial_states_generator"),
    ],
)
def test_bad_arguments_are_named(keywords, message):
    with pytest.raises((TypeError, ValueError), match=message):
        ours(model(), **keywords)


def test_ising_qubo_and_composites():
    sampler = dimod.TruncateComposite(LamSampler(), 2)
    assert sampler.sample_ising({"a": 1}, {("a", "b"): 2}, num_reads=5).first.energy == -3
    assert sampler.sample_qubo({(0, 0): -1, (1, 1): -2, (0, 1): 5}).first.sample == {0: 0, 1: 1}


def test_a_program_for_neal_changes_only_its_import():
    import lamanneal.dimod as neal

    assert neal.SimulatedAnnealingSampler is neal.Neal is LamSampler
    assert b"_sampler" not in pickle.dumps(LamSampler())
    ordered = [
        list(inspect.signature(kind.sample).parameters)[:14]
        for kind in (LamSampler, samplers.SimulatedAnnealingSampler)
    ]
    assert ordered[0] == ordered[1]
    ours(model(), proposal_acceptance_criteria="metropolis")  # a warning would be an error


def test_info_and_properties_are_as_in_dwave_samplers():
    peer = samplers.SimulatedAnnealingSampler()
    assert LamSampler().properties == peer.properties
    assert LamSampler().parameters == peer.parameters | {"time_limit": []}
    found, expected = (sample(model(), beta_range=[0.5, 2]).info for sample in (ours, theirs))
    timing = found.pop("timing")
    assert timing.keys() == expected.pop("timing").keys()
    assert all(type(each) is int and each > 0 for each in timing.values())
    assert found == expected | {"seed": 1}


@pytest.mark.parametrize(
    "budget",
    [
        {"num_sweeps": 200},
        {"num_sweeps": 5},
        {"time_limit": 0.05},
    ],
)
@pytest.mark.parametrize("reads", [1, 40])
@pytest.mark.parametrize("scale", [1e-6, 1e6])
def test_the_beta_range_of_a_self_tuned_call_serves_the_peer(budget, reads, scale, clock):
    bqm, clock.seconds_an_iteration = scale * model(labels=range(60)), 1e-6
    found = ours(bqm, num_reads=reads, **budget)
    hot, cold = found.info["beta_range"]
    assert 0.01 < hot * scale < 1 and hot < cold < 500 / scale
    again = theirs(bqm, beta_range=(hot, cold), num_reads=10)
    assert again.first.energy < 0.9 * found.first.energy < 0


def test_a_subclass_may_add_parameters():
    class Extended(LamSampler):
        def __init__(self):
            super().__init__()
            self.parameters["polish"] = []
            self.properties = {"mine": 1}

    sampler = Extended()
    assert len(sampler.sample(model(), polish=True)) == 1
    assert sampler.properties == {"mine": 1} and "polish" not in LamSampler().parameters


def test_as_many_reads_as_fit_are_whole_reads(clock):
    bqm = model(labels=range(60))
    found = ours(bqm, num_reads=math.inf, num_sweeps=100, time_limit=0.3)
    assert len(found) > 32
    assert rows(found)[:64] == rows(ours(bqm, num_reads=64, num_sweeps=100))
    assert len(found) % 32 == 0
    assert len(ours(bqm, num_reads=math.inf, num_sweeps=10**12, time_limit=0.01)) >= 1


@pytest.mark.parametrize(("generator", "repeats"), [("tile", True), ("random", False)])
@pytest.mark.parametrize("count", [1, 2])
def test_endless_reads_follow_their_initial_states(generator, repeats, count):
    states = [dict.fromkeys(range(40), spin) for spin in (1, -1)][:count]
    answers = iter([False] * 49 + [True])
    keywords = {"initial_states": states, "initial_states_generator": generator, "num_sweeps": 0}
    bqm = model(labels=range(40))
    found = rows(ours(bqm, num_reads=math.inf, interrupt_function=answers.__next__, **keywords))
    assert len(found) == 50 and found[:count] == states
    assert (found == states * (50 // count)) == repeats


def test_an_error_has_the_finished_reads():
    answers = iter([False] * 40)
    with pytest.raises(StopIteration) as caught:
        ours(model(), num_reads=200, interrupt_function=answers.__next__)
    assert rows(caught.value.sampleset) == rows(ours(model(), num_reads=64))


def test_ctrl_c_has_the_finished_reads():
    bqm, reads = model(), []
    with pytest.raises(KeyboardInterrupt) as caught, ctrl_c_when(lambda: len(reads) > 32):
        ours(bqm, num_reads=math.inf, interrupt_function=lambda: reads.append(None))
    assert len(caught.value.sampleset) >= len(reads) > 32
    dimod.testing.assert_sampleset_energies(caught.value.sampleset, bqm)


def test_a_batch_of_reads_that_begins_as_the_time_is_up_is_left_out(clock):
    bqm, clock.seconds_a_look, clock.seconds_an_iteration = model(labels=range(60)), 1, 0
    for limit in range(30, 70):
        found = ours(bqm, num_reads=96, num_sweeps=10, time_limit=limit)
        starts = ours(bqm, num_reads=96, num_sweeps=0)
        assert len(found) <= 32 or rows(found)[-32:] != rows(starts)[len(found) - 32 : len(found)]
