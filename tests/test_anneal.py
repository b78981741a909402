import dataclasses
import math
import pickle
import time

import numpy as np
import pytest
from samples import PROBLEMS, each_problem, each_schedule, outcome, sphere

import lamanneal as la

TSP = PROBLEMS["tsp"]


@each_problem
def test_watching_a_run_does_not_change_it(problem, capsys):
    plain = outcome(la.anneal(problem, 9001, seed=1))
    assert capsys.readouterr() == ("", "")
    for options in ({"trace": 77}, {"callback": lambda snapshot: None}, {"progress": True}):
        assert outcome(la.anneal(problem, 9001, seed=1, **options)) == plain
    out, err = capsys.readouterr()
    assert not out and "100%" in err


@each_problem
def test_the_trace_agrees_with_the_true_costs(problem):
    start = la.anneal(problem, 0, seed=5)
    result = la.anneal(problem, 6000, seed=2, start=start.x, trace=6000)
    costs = np.r_[start.cost, result.trace.cost]
    assert result.cost == problem.cost(result.x) == pytest.approx(costs.min())
    assert result.trace.best_cost == pytest.approx(np.minimum.accumulate(costs)[1:])
    assert np.allclose(np.diff(costs)[~result.trace.accepted], 0)


@pytest.mark.parametrize(("n", "samples"), [(1000, 200), (1003, 7), (5, 9), (0, 3), (10, 1)])
def test_trace_positions(n, samples):
    count, trace = min(n, samples), la.anneal(TSP, n, trace=samples).trace
    assert trace.iteration.tolist() == [k * n // count for k in range(1, count + 1)]


@each_problem
def test_a_start_counts_as_the_best_so_far(problem):
    good = la.anneal(problem, 3000, seed=0)
    for budget in ({"iterations": 0}, {"time_limit": 0}):
        assert outcome(la.anneal(problem, start=good.x, **budget))[:3] == (*outcome(good)[:2], 0)
    assert la.anneal(problem, 200, start=good.x, seed=1).cost <= good.cost


@each_problem
def test_target_cost_stops_at_the_first_state_that_meets_it(problem):
    full = la.anneal(problem, 3000, seed=3, trace=3000)
    result = la.anneal(problem, 3000, seed=3, target_cost=full.cost)
    assert (full.stop_reason, result.stop_reason) == ("iterations", "target_cost")
    assert result.cost <= full.cost
    near = full.cost + 1e-9
    first = full.trace.iteration[np.argmax(full.trace.best_cost <= near)]
    assert la.anneal(problem, 3000, seed=3, target_cost=near).iterations == first


@each_problem
def test_a_callback_sees_true_states_and_can_stop_the_run(problem):
    seen = []
    result = la.anneal(problem, 4000, seed=0, callback=lambda s: seen.append(s) or s.fraction > 0.5)
    assert result.stop_reason == "callback"
    assert 2000 < result.iterations == seen[-1].iterations < 4000
    assert all(s.cost == problem.cost(s.x) for s in seen)


def test_a_callback_that_is_an_empty_container_is_called():
    class History(list):
        __call__ = list.append

    history = History()
    la.anneal(TSP, 1000, callback=history)
    assert history


@pytest.mark.parametrize("name", ["tsp", "forrester", "box", "neighborhood"])
def test_a_time_limit_holds_the_whole_curve(name, clock):
    result = la.anneal(
        PROBLEMS[name], time_limit=0.2, schedule=la.SelfTuningLam(), seed=0, trace=100
    )
    trace = result.trace
    assert result.stop_reason == "time_limit" and result.elapsed == pytest.approx(0.2, rel=0.01)
    assert len(trace.iteration) == 100 and trace.iteration[-1] == result.iterations
    assert 0.44 in trace.target_rate and trace.target_rate[-1] < 0.002
    assert trace.temperature[-1] < trace.temperature.max()


@pytest.mark.parametrize("kind", [la.Exponential, la.Linear])
def test_a_time_limit_reaches_the_final_temperature(kind, clock):
    result = la.anneal(TSP, time_limit=0.03, schedule=kind(5, final_temperature=0.1), trace=10)
    assert result.trace.temperature[-1] == pytest.approx(0.1)


def test_the_first_limit_to_be_met_stops_the_run(clock):
    assert la.anneal(TSP, 100, time_limit=60).stop_reason == "iterations"
    assert la.anneal(TSP, 10**15, time_limit=0.02).stop_reason == "time_limit"


def test_a_time_limit_holds_with_a_slow_cost(clock):
    def cost(x):
        clock.sleep(0.02)
        return sphere(x)

    assert 3 <= la.anneal(la.Problem(cost, la.Bits(4)), time_limit=0.1).iterations <= 4


def test_the_clock_is_the_systems_unless_it_is_replaced():
    begun = time.perf_counter()
    result = la.anneal(TSP, 10**15, time_limit=0.05)
    assert result.stop_reason == "time_limit"
    assert 0.02 < result.elapsed <= time.perf_counter() - begun


@each_schedule
def test_a_result_is_frozen_pickles_and_prints_briefly(schedule):
    result = la.anneal(TSP, 1e3, schedule=schedule, trace=10)
    copy = pickle.loads(pickle.dumps(result))
    assert outcome(copy) == outcome(result) and copy.schedule == schedule
    assert copy.trace.cost.tolist() == result.trace.cost.tolist()
    assert len(repr(result)) < 160
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.cost = 0


@each_problem
def test_a_used_problem_pickles(problem):
    result = la.anneal(problem, 500)
    copy = pickle.loads(pickle.dumps(problem))
    assert outcome(la.anneal(copy, 500, seed=result.seed)) == outcome(result)


BAD = {
    "iterations": [-1, 1.5, "10", True, math.inf, math.nan, 10**400],
    "time_limit": [-1, math.nan, "1", 10**400],
    "schedule": ["lam", la.SelfTuningLam],
    "seed": [-1, 1.5, "a"],
    "target_cost": [math.nan, "0"],
    "callback": [3],
    "trace": [-1, 1.5, 10**12],
    "problem": [sphere, None],
    "iteratons": [10],
}


@pytest.mark.parametrize(
    ("name", "value"), [(k, v) for k in BAD for v in BAD[k]], ids=lambda v: f"{v!s:.12}"
)
def test_bad_arguments_are_named(name, value):
    with pytest.raises((TypeError, ValueError), match=name):
        la.anneal(**{"problem": TSP, "iterations": 10, name: value})


@pytest.mark.parametrize("quick_calls", range(1000, 1032, 5))  # it is looked at every 32 at most
def test_a_time_limit_holds_when_the_cost_turns_slow(clock, quick_calls):
    calls, clock.seconds_an_iteration = [], 1e-7

    def cost(x):
        calls.append(clock.sleep(0.02 if len(calls) >= quick_calls else 0))
        return 1

    la.anneal(la.Problem(cost, la.Bits(4)), time_limit=0.05)
    assert 2 <= len(calls) - quick_calls <= 3
