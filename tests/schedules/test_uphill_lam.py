import math

import numpy as np
import pytest
from samples import each_problem

import lamanneal as la
from lamanneal.problems import QAP, TSP, MaxCut

UPHILL, REFINE = la.UphillLam(), la.UphillLam(refine=True)
LAG = 2.5  # feedback trails a falling target, most of all where few moves are accepted


def decisions(deltas, schedule=UPHILL):
    """Each move's verdict, and the target rate and the temperature after it."""
    stepper = schedule.start(len(deltas), seed=0)
    steps = [(stepper.accept(d), stepper.target_rate, stepper.temperature) for d in deltas]
    return np.array(steps).T


def lattice(side=20, weight=float):
    rng, cells = np.random.default_rng(0), np.arange(side * side).reshape(side, side)
    pairs = [zip(cells.flat, np.roll(cells, 1, axis).flat, strict=True) for axis in (0, 1)]
    return MaxCut({pair: weight(rng.normal()) for along in pairs for pair in along})


@pytest.mark.parametrize("schedule", [UPHILL, REFINE], ids=repr)
@pytest.mark.parametrize("scale", [1e-9, 1e9, 1e-200, 1e200])
def test_the_scale_of_the_cost_changes_no_decision(scale, schedule):
    deltas = np.random.default_rng(0).normal(1, 1, 5000)
    plain, scaled = decisions(deltas, schedule), decisions(scale * deltas, schedule)
    assert scaled[0].tolist() == plain[0].tolist()
    np.testing.assert_allclose(scaled[2, 100:], scale * plain[2, 100:], rtol=1e-9)


@pytest.mark.parametrize("spread", [0, 1, 5])
def test_follows_its_falling_target_and_ends_cold(spread):
    deltas = np.random.default_rng(0).lognormal(0, spread, 100_000)
    deltas[::3] *= -1
    accepted, target, _ = decisions(deltas)
    assert accepted[deltas < 0].all()
    after_the_probe = target[5000 * (spread == 5) :]  # which raises the target for mixed sizes
    assert (np.diff(after_the_probe) <= 0).all() and target[-1] < target[0] / 100
    for first in range(5000, 65_000, 15_000):
        uphill = first + np.flatnonzero(deltas[first : first + 15_000] > 0)
        assert 0.8 < accepted[uphill].sum() / target[uphill].sum() < LAG
    assert not accepted[-1400:][deltas[-1400:] > 0].any()


@pytest.mark.parametrize("length", [0, 1, 2, 9, 300])
def test_a_stepper_outlives_its_length(length):
    stepper = UPHILL.start(length, seed=0)
    verdicts = [stepper.accept(delta) for delta in [1, 0, -1, math.inf, math.nan] * 200]
    assert verdicts[-500:] == [False, True, True, False, False] * 100
    assert 0 < stepper.temperature < math.inf


@pytest.mark.parametrize("filler", [0, math.inf])
def test_a_long_plateau_or_wall_only_delays_it(filler):
    accepted, target, _ = decisions([filler] * 3000 + [1.0, filler] * 8000)
    assert accepted[:3000].all() if filler == 0 else not accepted[:3000].any()
    assert 0.8 < accepted[5000::2].sum() / target[5000::2].sum() < LAG


def test_flat_and_mostly_forbidden_landscapes():
    flat = la.anneal(la.Problem(lambda x: 7, la.Bits(5)), 500, schedule=UPHILL, seed=0, trace=50)
    assert flat.cost == 7 and flat.trace.accepted.all()
    assert np.isfinite(flat.trace.temperature).all()
    walled = la.Problem(lambda x: math.inf if x.sum() > 3 else -x @ np.arange(10), la.Bits(10))
    assert la.anneal(walled, 5000, schedule=UPHILL, seed=0, start=np.ones(10)).cost == -24


@each_problem
def test_it_solves_every_kind_of_problem_as_the_papers_schedule_does(problem):
    reference = la.anneal(problem, 10_000, seed=0, schedule=la.SelfTuningLam()).cost
    result = la.anneal(problem, 10_000, seed=0, schedule=UPHILL, runs=10, trace=1000)
    assert result.cost == pytest.approx(problem.cost(result.x))
    assert result.cost <= reference + 0.05 * abs(reference) + 0.01
    # A plain descent would get that far too, so see that it climbed.
    climbs = sum((np.diff(run.trace.cost[30:]) > 0).sum() for run in result.runs)
    assert climbs > 50 or isinstance(problem, TSP)  # its repairs undo every kick of so few cities


@pytest.mark.parametrize("runs", [4, 32])
def test_it_is_far_ahead_of_a_plain_descent_and_of_a_constant_heat(runs):
    def mean_cost(schedule):
        result = la.anneal(lattice(), 200_000, seed=0, schedule=schedule, runs=runs)
        return np.mean([run.cost for run in result.runs])

    assert mean_cost(UPHILL) < 1.1 * mean_cost(la.Linear(1e-300, 0))
    assert mean_cost(UPHILL) < 1.1 * mean_cost(la.Linear(1, 0))


def test_an_incremental_problem():
    class Walk(la.IncrementalProblem):
        def initial(self, rng):
            return 200

        def cost(self, state):
            return abs(state) + 3 * (state % 2)

        def propose(self, state, rng):
            step = rng.choice((-1, 1))
            return step, self.cost(state + step) - self.cost(state)

        def apply(self, state, move):
            return state + move

    assert la.anneal(Walk(), 20_000, schedule=UPHILL, seed=0).x == 0


@pytest.mark.parametrize("runs", [1, 32])
def test_the_whole_curve_is_fitted_into_a_time_limit(runs, clock):
    clock.seconds_an_iteration = 1e-7
    trace = la.anneal(lattice(60, np.sign), time_limit=0.5, runs=runs, seed=0, trace=200).trace
    early, middle, late = (np.median(trace.temperature[at : at + 20]) for at in (10, 90, 170))
    assert early > 1.5 * middle > 1.5**2 * late > 0
    assert trace.temperature[-1] < late / 1000
    assert trace.target_rate[100] == pytest.approx(math.sqrt(0.2 * 0.0004), rel=0.5)


def flip_some(x):
    return x ^ (np.arange(len(x)) % 80 == 0)


def swap_two(x):
    return x[np.r_[:20, 31, 21:31, 20, 32 : len(x)]]


SPOILED = {
    "max-cut": (lattice(), flip_some, 1),
    "lanes": (lattice(), flip_some, 32),
    "tsp": (TSP(np.random.default_rng(0).random((200, 2))), swap_two, 1),
    "qap": (QAP(*np.random.default_rng(0).integers(0, 100, (2, 40, 40))), swap_two, 1),
}


@pytest.mark.parametrize("name", SPOILED)
def test_refining_mends_a_spoiled_start(name):
    problem, spoil, runs = SPOILED[name]
    good = la.anneal(problem, 1_000_000, seed=0)
    start = spoil(good.x)
    mended = la.anneal(problem, 20_000, schedule=REFINE, start=start, runs=runs, seed=1)
    assert mended.cost < (good.cost + problem.cost(start)) / 2


@pytest.mark.parametrize("name", ["max-cut", "lanes", "qap"])
def test_refining_does_not_scramble_a_good_start(name):
    problem, _, runs = SPOILED[name]
    good = la.anneal(problem, 1_000_000, seed=0)
    gentle, hot = (
        la.anneal(problem, 20_000, schedule=schedule, start=good.x, runs=runs, seed=1, trace=200)
        for schedule in (REFINE, UPHILL)
    )
    assert gentle.trace.cost.max() - good.cost < (hot.trace.cost.max() - good.cost) / 4


def test_refine_is_true_or_false():
    with pytest.raises(TypeError, match="refine"):
        la.UphillLam(refine="yes")


def descents(result):
    return 1 + int((np.diff(result.trace.target_rate) > 0.01).sum())


def test_a_long_run_makes_short_descents_and_goes_on_only_if_they_agree():
    """A short descent is 1000 sweeps on both."""
    easy, hard = lattice(6), lattice(24)
    easy._plain_runs = hard._plain_runs = True
    assert 35 <= descents(la.anneal(easy, 40_000 * easy.n, seed=0, trace=4000)) <= 40
    assert 15 <= descents(la.anneal(hard, 40_000 * hard.n, seed=0, trace=4000)) <= 22
