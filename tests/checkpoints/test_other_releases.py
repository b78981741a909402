"""A checkpoint outlives the code that wrote it: what a later release may change is changed here."""

import numpy as np
import pytest
from checkpoint_calls import (
    KINDS,
    POINTS,
    build,
    c_problem,
    call,
    content,
    everything,
    past,
    rugged,
    saved_iterations,
)
from samples import each_schedule

import lamanneal as la
from lamanneal._native import engine
from lamanneal._run.polish import runner
from lamanneal.problems import QAP, TSP, Ising, _qap, _quadratic


def goes_on(solve, path, change, cost):
    """Stops a call half way, makes the change, and finishes the call."""
    seen = []
    stopped = solve(checkpoint=path, callback=lambda now: seen.append(now) or now.fraction >= 0.5)
    then, whole = seen[-1], solve()
    change()
    seen.clear()
    result = solve(checkpoint=path, callback=seen.append)
    assert all(now.iterations >= then.iterations for now in seen)
    assert [run.iterations for run in result.runs] == [run.iterations for run in whole.runs]
    assert result.cost <= stopped.cost + 1e-4
    assert all(run.cost == pytest.approx(cost(run.x), abs=1e-4) for run in result.runs)
    return result, whole


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != "threads"])
def test_another_build(kind, library, path, monkeypatch):
    cost = rugged if kind == "minimize" else KINDS[kind][0](library).cost
    result, whole = goes_on(
        lambda **settings: call(kind, library, 0.05, **settings),
        path,
        lambda: monkeypatch.setattr(engine, "BUILD", "later"),
        cost,
    )
    assert result.trace.iteration.tolist() == whole.trace.iteration.tolist()
    assert result.tuning == whole.tuning


@each_schedule
def test_each_schedule_goes_on_from_its_place(schedule, path, monkeypatch):
    """Whole-number differences and a kernel with no memory leave nothing else to differ."""
    problem = TSP(POINTS, "manhattan", moves="two-change")
    result, whole = goes_on(
        lambda **settings: la.anneal(
            problem, 2000, schedule=schedule, seed=1, trace=40, **settings
        ),
        path,
        lambda: monkeypatch.setattr(engine, "BUILD", "later"),
        problem.cost,
    )
    np.testing.assert_allclose(result.trace.target_rate, whole.trace.target_rate, rtol=0.02)
    np.testing.assert_allclose(result.trace.temperature[:24], whole.trace.temperature[:24], 1e-6)
    assert result.trace.cost[:24].tolist() == whole.trace.cost[:24].tolist()


@pytest.mark.parametrize("runs", [1, 16])
def test_a_cooling_planned_for_mixed_sizes_goes_on(runs, path, monkeypatch):
    rng = np.random.default_rng(0)
    weak = np.r_[np.zeros(200), np.full(100, 1e-4)]
    couplings = np.zeros((300, 300))
    couplings[:200, :200] = rng.choice([-1, 0, 1], (200, 200), p=[0.01, 0.98, 0.01])
    settings = {"iterations": 300_000, "seed": 1, "trace": 100, "runs": runs}
    problem = Ising(weak, couplings)
    whole = la.anneal(problem, **settings).runs[0].trace
    la.anneal(problem, checkpoint=path, callback=past(0.1), **settings)
    monkeypatch.setattr(engine, "BUILD", "later")
    resumed = la.anneal(problem, checkpoint=path, **settings).runs[0].trace
    assert resumed.temperature[15:35].min() > 0.1
    np.testing.assert_allclose(resumed.temperature[15:35], whole.temperature[15:35], rtol=0.1)


def test_another_layout_of_a_built_in_kernel(path, monkeypatch):
    def narrow_then_wide():
        monkeypatch.setattr(_qap, "_fits_narrow", lambda flow, distance: False)

    def cached_then_not():
        monkeypatch.setattr(_quadratic, "WIDEST_CACHED_RANGE", 1)

    for kind, change in {"qap": narrow_then_wide, "ising": cached_then_not}.items():
        file = path.with_name(kind)

        def solve(kind=kind, **settings):
            return call(kind, share=0.01, **settings)

        solve(checkpoint=file, callback=past(0.3))
        layout = content(file)["open"][0]["saved"]["exact"]["kernel"]["version"]
        goes_on(solve, path.with_name(kind + "2"), change, KINDS[kind][0](None).cost)
        solve(checkpoint=file, callback=past(0.6))
        assert content(file)["open"][0]["saved"]["exact"]["kernel"]["version"] != layout


@pytest.mark.parametrize("kind", ["c"])
def test_another_layout_of_a_users_kernel(library, path):
    problems = [c_problem(library)]
    goes_on(
        lambda **settings: la.anneal(problems[-1], 10_000, seed=1, **settings),
        path,
        lambda: problems.append(c_problem(build(path.parent, "-DSCRATCH=64"))),
        problems[0].cost,
    )


@pytest.mark.parametrize("budget", [1000, 10**7])
def test_another_default_budget(budget, path, monkeypatch):
    problem = TSP(POINTS[:10])
    result, whole = goes_on(
        lambda **settings: la.anneal(problem, seed=1, **settings),
        path,
        lambda: monkeypatch.setattr(TSP, "_default_iterations", lambda self: budget),
        problem.cost,
    )
    assert everything(result) == everything(whole)


def test_a_given_budget_is_not_taken_for_the_default(path):
    la.anneal(TSP(POINTS), 1000, checkpoint=path)
    with pytest.raises(ValueError, match="iterations differs"):
        la.anneal(TSP(POINTS), checkpoint=path)


@pytest.mark.parametrize(("runs", "least"), [(16, 20), (3, 2), (35, 2), (40, 10)])
def test_another_threshold_for_lanes(runs, least, path, monkeypatch):
    result, whole = goes_on(
        lambda **settings: call("lanes", share=0.002, runs=runs, **settings),
        path,
        lambda: monkeypatch.setitem(_quadratic.LEAST_RUNS_IN_LANES, 1, least),
        KINDS["lanes"][0](None).cost,
    )
    assert everything(result) == everything(whole)
    assert everything(result) != everything(call("lanes", share=0.002, runs=runs))


def test_another_share_for_the_polish(path, monkeypatch):
    expected = everything(call("minimize", share=0.5))
    call("minimize", share=0.5, checkpoint=path, callback=past(0.3))
    monkeypatch.setattr(runner, "LEAST_POLISH_SHARE", 0.75)
    assert everything(call("minimize", share=0.5, checkpoint=path)) == expected


def test_the_size_follows_the_solutions(path):
    flow, distance = np.random.default_rng(0).random((2, 500, 500))
    la.anneal(QAP(flow, distance), 20_000, checkpoint=path, callback=past(0.5))
    assert saved_iterations(path) > 0 and path.stat().st_size < 50 * 500 + 10_000
