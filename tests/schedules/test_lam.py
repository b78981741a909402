import math
import random
import sys

import pytest
import spec_model as spec

import lamanneal as la

STREAMS = {
    "normal": lambda rng: rng.gauss(0.5, 1),
    "tiny": lambda rng: 1e-290 * rng.gauss(0.5, 1),
    "huge": lambda rng: 1e290 * rng.gauss(0.5, 1),
    "uphill": lambda rng: rng.expovariate(1),
    "ties": lambda rng: rng.choice((-1, 0, 1, 2, 3, 4)),
    "forbidden": lambda rng: rng.choice((math.inf, math.nan, *[rng.gauss(0.5, 1)] * 18)),
}


def close(value):
    return pytest.approx(value, rel=1e-9, abs=0)


def follow(schedule, model, stream):
    """Yields the stepper around each phase boundary, with the model in step."""
    n, rng = model.n, random.Random(model.n)
    stepper = schedule.start(n, seed=1)
    edges = (getattr(model, "m", 1), 15 * n // 100, 65 * n // 100, n)
    stops = {edge + offset for edge in edges for offset in (-1, 0, 1)}
    for i in range(1, n + 1):
        delta = stream(rng)
        accepted = stepper.accept(delta)
        if not math.isfinite(delta):
            assert not accepted
        elif delta <= 0 or i <= getattr(model, "m", 0):
            assert accepted
        model.observe(delta, accepted)
        if i in stops and i >= getattr(model, "m", 0):
            assert stepper.target_rate == close(model.target), i
            assert stepper.acceptance_rate == close(model.rate), i
            yield stepper


@pytest.mark.parametrize("stream", STREAMS.values(), ids=STREAMS)
@pytest.mark.parametrize("n", [1, 2, 7, 99, 100, 101, 1234, 9999, 10000, 20011])
def test_self_tuning_lam_agrees_with_the_model(n, stream):
    model = spec.SelfTuningLam(n)
    for stepper in follow(la.SelfTuningLam(), model, stream):
        # The model has no bounds on T, so T is compared only until the last phase can meet them.
        free = model.i <= 65 * n // 100 + 1
        if free and (n >= 100 or stream not in (STREAMS["tiny"], STREAMS["huge"])):
            assert stepper.temperature == close(model.temperature), model.i
    for name in ("initial_temperature", "beta", "alpha", "mean_delta", "gamma"):
        assert getattr(stepper.tuning, name) == close(getattr(model, name)), name


@pytest.mark.parametrize("n", [1, 7, 99, 1234, 6001])
def test_modified_lam_agrees_with_the_model(n):
    model = spec.ModifiedLam(n)
    for stepper in follow(la.ModifiedLam(), model, STREAMS["normal"]):
        assert stepper.temperature == close(model.temperature)
    assert stepper.tuning is None


@pytest.mark.parametrize("schedule", [la.SelfTuningLam(), la.ModifiedLam()], ids=repr)
@pytest.mark.parametrize("n", [2000, 200_000])
def test_a_run_follows_the_closed_form_of_the_target(schedule, n):
    trace = la.anneal(la.problems.Trap(), n, schedule=schedule, seed=0, trace=200).trace
    assert trace.target_rate == close([spec.lam(k / 200) for k in range(1, 201)])


def tuned(n, deltas):
    stepper = la.SelfTuningLam().start(n, seed=0)
    for delta in deltas:
        assert stepper.tuning is None
        stepper.accept(delta)
    return stepper


@pytest.mark.parametrize(
    ("n", "m", "rate", "zeta", "next_zeta"),
    [
        (100_000, 100, 0.9768670788789564, 0.3141120890121576, 0.260731492877931),
        (5000, 50, 0.8072615745900611, 0.18987910472222955, 0.17334743675123146),
    ],
)
def test_table_1(n, m, rate, zeta, next_zeta):
    stepper = tuned(n, [-1] * m)
    assert stepper.acceptance_rate == close(rate)
    assert stepper.target_rate == close(rate)
    assert stepper.temperature == close(zeta)
    assert stepper.tuning.beta**m == close(next_zeta / zeta)
    assert stepper.tuning.gamma == close(m / (m + 1))


@pytest.mark.parametrize(("n", "m", "downs"), [(9900, 99, range(100)), (2e6, 2000, [1952, 1953])])
def test_beta_stays_below_one(n, m, downs):
    for down in downs:
        assert 0 < tuned(n, [-1] * down + [1] * (m - down)).tuning.beta < 1


def test_a_flat_tuning_phase_assumes_unit_differences():
    assert tuned(1000, [0] * 10).tuning.mean_delta == 1


@pytest.mark.parametrize("scale", [1e-200, 1, 1e200])
@pytest.mark.parametrize("stuck", [0.0, math.inf, math.nan])
def test_temperature_returns_after_a_plateau_or_a_forbidden_stretch(scale, stuck):
    stepper, rng = la.SelfTuningLam().start(9000, seed=0), random.Random(0)
    for i in range(5800):
        stepper.accept(stuck if 500 < i < 3500 else scale * rng.uniform(0.5, 1.5))
        assert sys.float_info.min <= stepper.temperature < math.inf
    assert 0.1 < stepper.temperature / scale < 10


def test_the_largest_differences_do_not_overflow():
    stepper = tuned(1000, [1.7e308, -1.7e308] * 5)
    assert math.isfinite(stepper.temperature)
    assert stepper.tuning.mean_delta == close(1.7e308)
    assert 0 < stepper.tuning.beta < 1


def test_a_prior_replaces_the_tuning_phase():
    prior = tuned(1000, [3, -5] * 5).tuning
    assert la.SelfTuningLam(prior).start(1000).tuning == prior
