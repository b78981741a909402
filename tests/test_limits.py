"""Time limits hold, and watching a run takes a bounded share of it.

Work is counted where it can be. Where it cannot, the bounds are far from both right and wrong.
"""

import ctypes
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


@pytest.mark.real_time
@pytest.mark.parametrize("kind", ["cost", "minimize", "problem", "inlined"])
def test_compiled_code_that_turns_slow_is_stopped_in_time(moody, kind):
    """Between two looks at the clock there used to be thousands of slow calls, of 2 ms each."""
    calls = ctypes.c_int64.in_dll(moody, "calls")
    calls.value = 0
    if kind == "minimize":
        la.minimize(moody_cost(moody), [(0, 1)], time_limit=0.3)
    elif kind == "cost":
        la.anneal(la.Problem(moody_cost(moody), la.Box([(0, 1)])), time_limit=0.3)
    else:
        la.anneal(la.CProblem(moody, kind), time_limit=0.3)
    assert 0 < calls.value - ctypes.c_int64.in_dll(moody, "quick_calls").value < 200
    assert not [each for each in threading.enumerate() if each.name.startswith("lamanneal")]


@pytest.mark.parametrize("name", ["board", "branchless_board", "inlined_branchless_board"])
@pytest.mark.parametrize("start", [0, 9])
def test_a_c_problem_is_never_given_a_forbidden_move(moody, name, start):
    assert la.anneal(la.CProblem(moody, name), 500, start=[start], seed=1).x.tolist() == [4]


@pytest.mark.real_time
@pytest.mark.parametrize(("problem", "runs"), [(OneMax(), 1), (MaxCut({(0, 1): 1}), 32)], ids=repr)
def test_a_huge_trace_does_not_stretch_a_time_limit(problem, runs):
    result = la.anneal(problem, time_limit=0.2, trace=10**7, runs=runs)
    assert len(result.trace.cost) == 10_000


@pytest.mark.real_time
def test_of_too_many_runs_those_that_start_do_some_work():
    result = la.anneal(TSP(POINTS), time_limit=0.3, runs=10**7)
    assert 1 < len(result.runs) < 3000
    assert sum(run.iterations > 0 for run in result.runs) > 0.9 * len(result.runs)


class SlowCost(la.IncrementalProblem):
    costs = 0

    def initial(self, rng):
        return 10**6

    def cost(self, state):
        self.costs += 1
        time.sleep(0.1)
        return state

    def propose(self, state, rng):
        return -1, -1

    def apply(self, state, move):
        return state + move


@pytest.mark.real_time
def test_snapshots_do_not_work_out_a_slow_cost():
    alone, watched, seen = SlowCost(), SlowCost(), []
    la.anneal(alone, 2000)
    la.anneal(watched, 2000, callback=seen.append)
    assert watched.costs <= alone.costs + 1
    assert len(seen) >= 15 and all(now.cost == now.x for now in seen)
    assert seen[-1].current_cost < 10**6 - 1500


def test_a_process_is_given_the_time_for_its_last_slow_costs():
    class Slower(la.IncrementalProblem):
        initial, propose, apply = (lambda *_: 0), (lambda *_: (-1, -1)), (lambda _, x, m: x + m)

        def cost(self, state):
            time.sleep(0.4)
            return state

    def moved(now):
        return now.current_cost < 0

    assert la.anneal(Slower(), 10**15, runs=2, workers=2, callback=moved).cost < 0


@pytest.mark.parametrize("interval", [{}, {"interval": 0.05}], ids=["automatic", "given"])
def test_one_slow_save_does_not_put_off_the_next(tmp_path, monkeypatch, interval):
    write, saves = file.write, []

    def slow_at_first(*arguments):
        time.sleep(0 if saves else 0.25)
        saves.append(write(*arguments))

    monkeypatch.setattr(file, "write", slow_at_first)
    checkpoint = la.Checkpoint(tmp_path / "saved", **interval)
    result = la.anneal(
        OneMax(), 10**15, time_limit=20, checkpoint=checkpoint, callback=lambda _: len(saves) > 1
    )
    assert result.stop_reason == "callback"


def test_a_given_interval_holds_though_saves_are_slow(tmp_path, monkeypatch):
    saves = []
    monkeypatch.setattr(file, "write", lambda *_: saves.append(time.sleep(0.1)))
    checkpoint = la.Checkpoint(tmp_path / "saved", interval=0.2)
    result = la.anneal(
        OneMax(), 10**15, time_limit=20, checkpoint=checkpoint, callback=lambda _: len(saves) > 4
    )
    assert result.stop_reason == "callback"
