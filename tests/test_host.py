"""A run as a guest in someone's process: seeds, threads, signals and imports."""

import os
import random
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from clocks import PATIENCE, ctrl_c_when, has_computed
from samples import PROBLEMS, each_problem, outcome

import lamanneal as la


def python(code, **variables):
    options = {"env": os.environ | variables, "cwd": Path(__file__).parent, "timeout": PATIENCE}
    return subprocess.check_output([sys.executable, "-c", code], text=True, **options).strip()


def test_importing_loads_numpy_only():
    code = """import sys, numpy
before = set(sys.modules)
import lamanneal
new = {name.partition('.')[0] for name in set(sys.modules) - before} - sys.stdlib_module_names
new -= {'numpy', '_missing_stdlib_info'}  # the latter is Python 3.15's own
print(*(name for name in new if 'cython' not in name))"""
    assert python(code) == "lamanneal"


def test_a_seed_gives_one_result_in_any_process():
    code = """import lamanneal as la, samples
print([samples.outcome(la.anneal(p, 500, seed=7)) for p in samples.PROBLEMS.values()])"""
    here = [outcome(la.anneal(problem, 500, seed=7)) for problem in PROBLEMS.values()]
    assert python(code, PYTHONHASHSEED="123") == str(here)


def test_seeds_of_every_kind_differ_and_repeat():
    seeds = [0, 1, 2**64, 2**200, np.int8(2), np.random.SeedSequence(1), np.random.default_rng(1)]
    results = [la.anneal(PROBLEMS["box"], 50, seed=seed) for seed in [*seeds, None, None]]
    assert len({result.cost for result in results}) == len(results)
    for result in results:
        assert la.anneal(PROBLEMS["box"], 50, seed=result.seed).cost == result.cost


@each_problem
def test_global_state_is_left_alone(problem):
    def state():
        return random.getstate(), np.random.get_state()[1].tolist(), np.random.get_state()[2]

    before, handler, during = state(), signal.getsignal(signal.SIGINT), set()
    la.anneal(problem, 200, callback=lambda _: during.add(signal.getsignal(signal.SIGINT)))
    assert state() == before and during == {handler}


@each_problem
def test_threads_share_a_problem(problem):
    def run(seed):
        return outcome(la.anneal(problem, 4000, seed=seed))

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(run, range(4))) == [run(seed) for seed in range(4)]


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_ctrl_c_ends_a_native_run_and_loses_nothing():
    problem = PROBLEMS["tsp"]
    la.anneal(problem, 1)  # the imports
    # The other thread can only press it if the annealer has released the GIL or yields it.
    with pytest.raises(KeyboardInterrupt) as caught, ctrl_c_when(has_computed(0.2)) as pressed:
        la.anneal(problem, time_limit=PATIENCE, seed=0)
    assert time.process_time() - pressed[0] < 2
    result = caught.value.anneal_result
    assert result.stop_reason == "interrupted" and result.iterations > 0
    assert result.cost == problem.cost(result.x)
