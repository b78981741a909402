"""Time limits hold, and watching a run takes a bounded share of it."""

import ctypes
import os
import shutil
import subprocess
import threading
import time
from pathlib import Path

import pytest
from checkpoint_calls import CC, POINTS

import lamanneal as la
from lamanneal._checkpoint import file
from lamanneal.problems import TSP, MaxCut, OneMax


@pytest.fixture(scope="module")
def moody(tmp_path_factory):
    if not shutil.which(CC):
        pytest.skip("needs a C compiler")
    library, source = tmp_path_factory.mktemp("moody") / "moody.so", Path(__file__).parent
    options = ["-O2", "-shared", "-fPIC", "-I", la.get_include()]
    subprocess.run([CC, *options, source / "moody.c", "-o", library], check=True)
    return ctypes.CDLL(str(library))


def moody_cost(library):
    function = library.moody_cost
    function.restype = ctypes.c_double
    function.argtypes = [ctypes.POINTER(ctypes.c_double), ctypes.c_int]
    return function


@pytest.mark.parametrize("kind", ["cost", "minimize", "problem", "inlined"])
def test_compiled_code_that_turns_slow_is_stopped_in_time(moody, use_clock, kind):
    """The limit holds 50 slow calls. But for the heartbeat, the next look would be 10,000 away."""
    calls, quick = (ctypes.c_int64.in_dll(moody, name) for name in ("calls", "quick_calls"))
    calls.value = 0
    use_clock(lambda _: 2e-8 * calls.value + 0.002 * max(calls.value - quick.value, 0))
    if kind == "minimize":
        la.minimize(moody_cost(moody), [(0, 1)], time_limit=0.1)
    elif kind == "cost":
        la.anneal(la.Problem(moody_cost(moody), la.Box([(0, 1)])), time_limit=0.1)
    else:
        la.anneal(la.CProblem(moody, kind), time_limit=0.1)
    assert 40 < calls.value - quick.value < 1000
    assert not [each for each in threading.enumerate() if each.name.startswith("lamanneal")]


@pytest.mark.parametrize("name", ["board", "branchless_board", "inlined_branchless_board"])
@pytest.mark.parametrize("start", [0, 9])
def test_a_c_problem_is_never_given_a_forbidden_move(moody, name, start):
    assert la.anneal(la.CProblem(moody, name), 500, start=[start], seed=1).x.tolist() == [4]


@pytest.mark.parametrize(("problem", "runs"), [(OneMax(), 1), (MaxCut({(0, 1): 1}), 32)], ids=repr)
def test_a_huge_trace_does_not_stretch_a_time_limit(problem, runs, clock):
    result = la.anneal(problem, time_limit=0.2, trace=10**7, runs=runs)
    assert len(result.trace.cost) == 10_000 and result.elapsed < 0.201


def test_of_too_many_runs_those_that_start_do_some_work(clock):
    result = la.anneal(TSP(POINTS), time_limit=0.03, runs=10**7)
    assert 100 < len(result.runs) <= 300  # each gets 0.1 ms, which is about ten iterations
    assert min(run.iterations for run in result.runs[:-1]) >= 5 and result.runs[-1].iterations


class SlowCost(la.IncrementalProblem):
    def __init__(self, clock):
        self.costs, self._clock = 0, clock

    def initial(self, rng):
        return 10**6

    def cost(self, state):
        self.costs += 1
        self._clock.sleep(0.1)
        return state

    def propose(self, state, rng):
        return -1, -1

    def apply(self, state, move):
        return state + move


def test_snapshots_do_not_work_out_a_slow_cost(clock):
    alone, watched, seen = SlowCost(clock), SlowCost(clock), []
    la.anneal(alone, 2000)
    la.anneal(watched, 2000, callback=seen.append)
    assert watched.costs <= alone.costs + 1
    assert len(seen) >= 15 and all(now.cost == now.x for now in seen)
    assert seen[-1].current_cost < 10**6 - 1500


def test_a_process_is_given_the_time_for_its_last_slow_costs(use_clock, tmp_path):
    """Once the call is stopped, only those costs move the caller's clock."""
    stopped, stopped_at = tmp_path / "stopped", []

    class Slower(la.IncrementalProblem):
        initial, propose, apply = (lambda *_: 0), (lambda *_: (-1, -1)), (lambda _, x, m: x + m)

        def cost(self, state):
            if stopped.exists():
                with open(tmp_path / f"{os.getpid()}.costs", "a") as costs:
                    costs.write(".")
            time.sleep(0.6)
            return state

    def seconds(_):
        costs = max((path.stat().st_size for path in tmp_path.glob("*.costs")), default=0)
        return stopped_at[0] + 0.6 * costs if stopped_at else time.perf_counter()

    def moved(now):
        if now.current_cost < 0:
            stopped_at.append(time.perf_counter())
            stopped.touch()
        return stopped_at

    use_clock(seconds)
    result = la.anneal(Slower(), 10**15, runs=2, workers=2, callback=moved)
    assert result.cost == -max(run.iterations for run in result.runs) < 0


@pytest.mark.parametrize("interval", [{}, {"interval": 0.05}], ids=["automatic", "given"])
def test_one_slow_save_does_not_put_off_the_next(tmp_path, monkeypatch, interval, clock):
    write, saves = file.write, []

    def slow_at_first(*arguments):
        clock.sleep(0 if saves else 0.25)
        saves.append(write(*arguments))

    monkeypatch.setattr(file, "write", slow_at_first)
    checkpoint = la.Checkpoint(tmp_path / "saved", **interval)
    result = la.anneal(
        OneMax(), 10**15, time_limit=20, checkpoint=checkpoint, callback=lambda _: len(saves) > 1
    )
    assert result.stop_reason == "callback"


def test_a_given_interval_holds_though_saves_are_slow(tmp_path, monkeypatch, clock):
    saves = []
    monkeypatch.setattr(file, "write", lambda *_: saves.append(clock.sleep(0.1)))
    checkpoint = la.Checkpoint(tmp_path / "saved", interval=0.2)
    result = la.anneal(
        OneMax(), 10**15, time_limit=20, checkpoint=checkpoint, callback=lambda _: len(saves) > 4
    )
    assert result.stop_reason == "callback"
