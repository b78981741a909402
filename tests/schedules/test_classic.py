import math
import pickle

import pytest
from samples import each_schedule

import lamanneal as la

FORMULAS = [
    (la.Exponential(3, 0.99), lambda done: 3 * 0.99**done),
    (la.Exponential(3, final_temperature=0.03), lambda done: 3 * 0.01 ** (done / 500)),
    (la.Linear(3, 0.01), lambda done: max(3 - 0.01 * done, 0)),
    (la.Linear(3, final_temperature=1), lambda done: 3 - 2 * done / 500),
    (la.Logarithmic(3), lambda done: 3 / math.log(done + 2)),
    (la.Logarithmic(3, 0.5), lambda done: 3 / math.log(done + 1.5)),
]


@pytest.mark.parametrize(("schedule", "formula"), FORMULAS)
def test_temperatures_follow_the_formula(schedule, formula):
    stepper = schedule.start(500)
    for done in range(501):
        assert stepper.temperature == pytest.approx(formula(done))
        stepper.accept(1)
    trace = la.anneal(la.problems.Trap(), 500, schedule=schedule, trace=50).trace
    assert trace.temperature == pytest.approx([formula(done) for done in trace.iteration])


@pytest.mark.parametrize("delta", [0.1, 2, 10])
def test_uphill_moves_are_accepted_with_the_metropolis_probability(delta):
    n, p = 50_000, math.exp(-delta / 2)
    stepper = la.Exponential(2, 1).start(n, seed=0)
    assert abs(sum(stepper.accept(delta) for _ in range(n)) - n * p) < 4 * math.sqrt(n * p)


@each_schedule
@pytest.mark.parametrize("n", [0, 1, 300])
def test_a_stepper_may_be_used_past_its_end(schedule, n):
    stepper = schedule.start(n, seed=0)
    for _ in range(1000):
        assert stepper.accept(0) and stepper.accept(-1)
        assert not stepper.accept(math.inf) and not stepper.accept(math.nan)
    assert 0 < stepper.temperature < math.inf


@each_schedule
def test_schedules_are_values(schedule):
    assert {pickle.loads(pickle.dumps(schedule))} == {schedule}
    one, other = schedule.start(500, seed=3), schedule.start(500, seed=3)
    assert all(one.accept(0.5) == other.accept(0.5) for _ in range(500))


@pytest.mark.parametrize(
    ("make", "named"),
    [
        (lambda: la.Exponential(0, 0.5), "initial_temperature"),
        (lambda: la.Exponential(1, 1.5), "rate"),
        (lambda: la.Exponential(1), "rate"),
        (lambda: la.Exponential(1, 0.5, final_temperature=0.1), "rate"),
        (lambda: la.Exponential(1, final_temperature=0), "final_temperature"),
        (lambda: la.Linear(1, final_temperature=2), "final_temperature"),
        (lambda: la.Linear(1, -1), "step"),
        (lambda: la.Linear("1", 1), "initial_temperature"),
        (lambda: la.Logarithmic(math.nan), "c must"),
        (lambda: la.Logarithmic(1, 0), "d must"),
        (lambda: la.SelfTuningLam(1000), "prior"),
        (lambda: la.ModifiedLam().start(-1), "iterations"),
    ],
)
def test_bad_arguments_are_named(make, named):
    with pytest.raises((TypeError, ValueError), match=named):
        make()
