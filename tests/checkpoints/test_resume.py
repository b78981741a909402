import errno
import json
import os
import signal

import numpy as np
import pytest
from checkpoint_calls import (
    KINDS,
    POINTS,
    call,
    content,
    disorder,
    everything,
    orders,
    past,
    saved_iterations,
)
from samples import each_problem, each_schedule

import lamanneal as la
from lamanneal._cli import main
from lamanneal._util.plain_data import State, decode, encode
from lamanneal.problems import TSP


@pytest.mark.parametrize("kind", KINDS)
def test_stopped_resumed_and_finished(kind, library, path):
    expected = everything(call(kind, library, 0.1))
    for fraction in (0.1, 0.4, 0.7):
        call(kind, library, 0.1, checkpoint=path, callback=past(fraction))
        assert content(path)["jobs"]
    assert everything(call(kind, library, 0.1, checkpoint=path)) == expected
    finished, seen = path.read_bytes(), []
    assert everything(call(kind, library, 0.1, checkpoint=path, callback=seen.append)) == expected
    assert path.read_bytes() == finished and not seen


def resumes_exactly(problem, path, **settings):
    settings |= {"iterations": 2000, "seed": 2, "trace": 5}
    la.anneal(problem, checkpoint=path, callback=past(0.3), **settings)
    assert 0 < saved_iterations(path) < 2000
    resumed = la.anneal(problem, checkpoint=path, **settings)
    return everything(resumed) == everything(la.anneal(problem, **settings))


@each_problem
def test_each_problem(problem, path):
    assert resumes_exactly(problem, path)


@each_schedule
def test_each_schedule_from_a_start_under_check(schedule, path):
    assert resumes_exactly(TSP(POINTS), path, schedule=schedule, start=range(24), check=True)


def test_processes_resume_what_one_thread_began(path):
    expected = everything(call("lambda", share=0.1, runs=3))
    call("lambda", share=0.1, runs=3, checkpoint=path, callback=past(0.5))
    assert everything(call("lambda", share=0.1, runs=3, workers=2, checkpoint=path)) == expected


def test_work_is_not_done_again_in_the_polish(path):
    calls = []

    def counted(x):
        calls.append(1)
        return float(np.sin(3 * x).sum() + x @ x)

    def minimize(**settings):
        return la.minimize(counted, [(-3, 3)] * 2, 1000, seed=1, **settings)

    expected = everything(minimize())
    stopped = minimize(checkpoint=path, callback=past(0.8))
    assert content(path)["open"][0]["saved"]["polish"]["calls"] > 0
    calls.clear()
    assert everything(minimize(checkpoint=path)) == expected
    assert len(calls) <= 1000 - stopped.iterations + 3  # three calls identify the function


def test_a_polish_with_no_time_to_catch_up_keeps_its_best(path):
    stopped = call("minimize", share=0.1, checkpoint=path, callback=past(0.8))
    for _ in range(2):
        assert call("minimize", share=0.1, checkpoint=path, time_limit=0).cost == stopped.cost


@pytest.mark.parametrize("kind", ["tsp", "lanes", "incremental", "minimize"])
def test_ctrl_c_saves(kind, path):
    def press(snapshot):
        if snapshot.fraction > 0.7:
            signal.raise_signal(signal.SIGINT)

    rarely = la.Checkpoint(path, interval=1000)
    with pytest.raises(KeyboardInterrupt) as caught:
        call(kind, share=0.1, checkpoint=rarely, callback=press)
    assert saved_iterations(path) == caught.value.anneal_result.iterations > 0
    assert everything(call(kind, share=0.1, checkpoint=path)) == everything(call(kind, share=0.1))


def test_ctrl_c_inside_the_cost_goes_back_to_a_whole_iteration(path):
    fuse = iter(range(1500))

    def cost(order):
        if next(fuse, None) == 1499:
            signal.raise_signal(signal.SIGINT)
        return disorder(order)

    with pytest.raises(KeyboardInterrupt):
        la.anneal(orders(cost), 2000, seed=1, checkpoint=path)
    assert content(path)["open"]
    resumed = la.anneal(orders(cost), 2000, seed=1, checkpoint=path)
    assert everything(resumed) == everything(la.anneal(orders(), 2000, seed=1))


def test_no_seed_takes_the_stored_one(path):
    seed = call("tsp", share=0.1, seed=None, checkpoint=path, callback=past(0.5)).seed
    resumed = call("tsp", share=0.1, seed=None, checkpoint=path)
    assert everything(resumed) == everything(call("tsp", share=0.1, seed=seed))


@pytest.mark.parametrize("kind", ["tsp", "lanes", "minimize"])
def test_a_time_limit_alone_resumes_with_the_time_left(kind, path, clock):
    clock.seconds_a_look, clock.seconds_an_iteration = 2e-5, 2e-5
    settings = {"iterations": None, "time_limit": 0.4, "checkpoint": path}
    stopped = call(kind, callback=past(0.6), **settings)
    spent, fractions = content(path)["seconds"], []
    resumed = call(kind, callback=lambda now: fractions.append(now.fraction), **settings)
    assert 0.24 <= spent < 0.3 and min(fractions) >= 0.6
    assert resumed.stop_reason == "time_limit"
    assert resumed.elapsed == pytest.approx(0.4 - spent, abs=0.002)
    assert resumed.iterations > stopped.iterations and resumed.cost <= stopped.cost + 1e-9
    assert everything(call(kind, **settings)) == everything(resumed)


@pytest.mark.parametrize("kind", ["tsp", "incremental", "minimize"])
def test_with_a_budget_the_time_limit_is_for_each_call(kind, path, clock):
    expected = call(kind, share=0.1)
    clock.seconds_an_iteration = 1 / expected.iterations  # so a second in all
    results = [call(kind, share=0.1, time_limit=0.15, checkpoint=path)]
    while results[-1].stop_reason == "time_limit" and len(results) < 10:
        results.append(call(kind, share=0.1, time_limit=0.15, checkpoint=path))
    assert len(results) > 1
    assert everything(results[-1]) == everything(expected)


def test_a_reached_target_stays_reached(path):
    first = call("runs", target_cost=600, checkpoint=path)
    assert first.stop_reason == "target_cost"
    assert everything(call("runs", target_cost=600, checkpoint=path)) == everything(first)


def test_a_full_disk_loses_neither_the_checkpoint_nor_the_run(path, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    expected = everything(call("tsp", share=0.1))
    call("tsp", share=0.1, checkpoint=path, callback=past(0.5))
    before = path.read_bytes()
    with monkeypatch.context() as patch, pytest.warns(RuntimeWarning, match="No space") as warned:
        patch.setattr(os, "fsync", full)
        assert everything(call("tsp", share=0.1, checkpoint=path)) == expected
    assert len(warned) == 1 and path.read_bytes() == before
    assert list(path.parent.iterdir()) == [path]
    assert everything(call("tsp", share=0.1, checkpoint=path)) == expected


def test_the_command(path, capsys, clock):
    cities = path.with_name("cities.csv")
    cities.write_text("x,y\n" + "".join(f"{x},{y}\n" for x, y in POINTS))

    def solve(*options):
        status = main(["solve", str(cities), "--json", "--iterations", "1e6", *options])
        return status, capsys.readouterr()

    def answer(*options):
        shown = json.loads(solve("--seed", "3", *options)[1].out)
        return {
            name: shown[name]
            for name in shown
            if name not in ("elapsed", "seconds", "resumed_after")
        }

    assert answer("--checkpoint", str(path), "--time-limit", "0.005")["stop_reason"] == "time_limit"
    assert content(path)["open"]
    assert answer("--checkpoint", str(path)) == answer()
    status, printed = solve("--checkpoint", str(path), "--seed", "4")
    assert status != 0 and "seed differs" in printed.err


@pytest.mark.parametrize(
    "state",
    [
        [None, True, -0.0, float("inf"), "\udc80é", b"\0", (1, (2,)), {3}, frozenset({4})],
        {(1, 2): {"pickle": "x"}, "dict": []},
        [np.float32(0.1), np.str_(""), np.array(3), np.zeros((0, 2)), np.eye(2, dtype=">i2").T],
    ],
)
def test_plain_states_keep_their_types(state):
    assert repr(decode(encode(State(state), False), False)) == repr(state)


def test_a_huge_integer_is_a_plain_state():
    assert decode(encode(State(-(7**9000)), False), False) == -(7**9000)


def test_a_missing_folder_is_named_before_any_work(path):
    with pytest.raises(FileNotFoundError, match="folder does not exist"):
        la.anneal(TSP(POINTS), 10**15, checkpoint=path / "deeper")
