"""Under a time limit alone, one run spreads over its workers."""

import threading
import time

import numpy as np
import pytest
from clocks import ctrl_c_when, has_computed

import lamanneal as la
from lamanneal._run import runner, team
from lamanneal._solve import call

RNG = np.random.default_rng(0)


def model(ranked=False):
    made = la.Model()
    x = made.variable("x", la.Choices(300, 7))
    totals = np.bincount(x, np.random.default_rng(0).random(300), 7)
    made.minimize(np.ptp(totals), *[x.sum()] * ranked)
    made.require(np.bincount(x, minlength=7) >= 40)
    return made


PROBLEMS = {
    "model": model,
    "ranked": lambda: model(ranked=True),
    "tour": lambda: la.problems.TSP(RNG.random((200, 2))),
    "qubo": lambda: la.problems.QUBO(RNG.normal(size=(60, 60))),
}


@pytest.fixture(autouse=True)
def teams(monkeypatch):
    """Each team's walks, on a machine with four cores."""
    made = []
    monkeypatch.setattr(call, "usable_cores", lambda: 4)

    class Noted(team.Team):
        def __init__(self, walks):
            made.append(walks)
            super().__init__(walks)

    monkeypatch.setattr(runner, "Team", Noted)
    return made


@pytest.mark.parametrize("name", PROBLEMS)
def test_it_is_one_run_with_the_best_walks_state(name, teams):
    problem, threads = PROBLEMS[name](), threading.active_count()
    la.anneal(problem, 9000, seed=0)  # compiles it
    result = la.anneal(problem, time_limit=0.3, workers=3, seed=0, trace=20)
    assert len(result.runs) == 1 and result.stop_reason == "time_limit"
    assert result.cost == pytest.approx(problem.cost(result.x))
    assert {len(walks) for walks in teams} == {3} and threading.active_count() == threads
    assert result.iterations == sum(walk.iterations for walks in teams for walk in walks)
    assert result.cost <= min(walk.best_cost for walk in teams[0]) + 1e-4  # of float32


def test_the_walks_differ(teams):
    la.anneal(model(), time_limit=0.2, workers=2, seed=0)
    first, second = (walk.best(0, False)[0] for walk in teams[0])
    assert (first != second).any()


@pytest.mark.parametrize(("runs", "workers", "walks"), [(2, 4, [2, 2]), (3, 4, []), (1, 99, [4])])
def test_spare_cores_are_shared_out(runs, workers, walks, teams):
    result = la.anneal(model(), time_limit=0.3, runs=runs, workers=workers)
    assert len(result.runs) == runs and [*map(len, teams)] == walks


@pytest.mark.parametrize("limit", [None, 60])
def test_with_iterations_the_seed_decides(limit, teams):
    one, many = (la.anneal(model(), 20_000, time_limit=limit, workers=w, seed=3) for w in (1, 4))
    assert (one.x["x"] == many.x["x"]).all() and one.iterations == many.iterations and not teams


def test_a_python_cost_stays_on_the_callers_thread(teams):
    seen = set()
    problem = la.Problem(lambda x: seen.add(threading.get_ident()) or x.sum(), la.Bits(9))
    la.anneal(problem, time_limit=0.05, workers=4)
    assert seen == {threading.get_ident()} and not teams


def test_one_walk_at_the_target_ends_all():
    result = la.anneal(model(), time_limit=100, workers=2, target_cost=8)
    assert result.stop_reason == "target_cost" and result.cost <= 8 and result.elapsed < 50


def test_ctrl_c_keeps_the_best_and_leaves_no_thread():
    problem, threads = model(), threading.active_count()
    la.anneal(problem, 5000)
    with pytest.raises(KeyboardInterrupt) as caught, ctrl_c_when(has_computed(0.3)):
        la.anneal(problem, time_limit=100, workers=2)
    result = caught.value.anneal_result
    assert result.stop_reason == "interrupted" and result.cost == problem.cost(result.x)
    assert threading.active_count() == threads


def test_ctrl_c_while_a_thread_starts_leaves_no_walk_under_way(monkeypatch):
    started, is_stepping, start = [], threading.Event(), threading.Thread.start

    class Walk:
        iterations = 0

        def advance(self, seconds, count):
            is_stepping.set()
            time.sleep(seconds)
            self.iterations = count

    def interrupted(thread):
        start(thread)
        started.append(thread)
        is_stepping.wait()
        raise KeyboardInterrupt

    walks = team.Team([Walk(), Walk()])
    with monkeypatch.context() as patch:
        patch.setattr(threading.Thread, "start", interrupted)
        with pytest.raises(KeyboardInterrupt):
            walks.advance(0.1, 7)
    assert walks.iterations == 7
    started[0].join()


@pytest.mark.parametrize("name", ["model", "tour", "qubo"])
@pytest.mark.parametrize(("before", "after"), [(2, 2), (3, 1), (1, 3)])
def test_any_number_of_workers_goes_on_from_a_checkpoint(tmp_path, name, before, after):
    problem, options = PROBLEMS[name](), {"time_limit": 0.5, "checkpoint": tmp_path / "saved"}
    la.anneal(problem, 5000)
    cut = la.anneal(problem, workers=before, callback=lambda now: now.fraction > 0.5, **options)
    rest = la.anneal(problem, workers=after, **options)
    assert rest.cost <= cut.cost + 1e-9 and rest.iterations >= cut.iterations
    assert len(rest.runs) == 1 and rest.stop_reason == "time_limit"
