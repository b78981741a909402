"""Workers inside a process that multiprocessing has started."""

import json
import multiprocessing
import subprocess
import sys

import pytest

from lamanneal._parallel.worker_processes import IDLE_SECONDS

SCRIPT = """
import json, multiprocessing, sys, time, warnings
import lamanneal as la

SHIFT = 0.5

class Shifted:
    def __call__(self, x):
        return cost(x - SHIFT)

def cost(x):
    return float(x @ x)

def solve(workers):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        problem = la.Problem(Shifted(), la.Box([(-1, 2)] * 3))
        result = la.anneal(problem, 200, runs=3, workers=workers, seed=0)
    ours = [str(each.message) for each in caught if each.category is RuntimeWarning]
    return [run.cost for run in result.runs], ours

def send(pipe):
    pipe.send(solve(2))

if __name__ == "__main__":
    context, lingered = multiprocessing.get_context(sys.argv[1]), None
    if sys.argv[2] == "pool":
        with context.Pool(1) as pool:
            costs, warned = pool.apply(solve, [2])
    else:
        ours, theirs = context.Pipe()
        child = context.Process(target=send, args=[theirs])
        child.start()
        theirs.close()
        costs, warned = ours.recv()
        begun = time.perf_counter()
        child.join()
        lingered = time.perf_counter() - begun
    print(json.dumps([costs == solve(1)[0], warned, lingered]))
"""
each_method = pytest.mark.parametrize("method", multiprocessing.get_all_start_methods())


def run(folder, *arguments):
    (folder / "script.py").write_text(SCRIPT)
    command = [sys.executable, folder / "script.py", *arguments]
    done = subprocess.run(command, capture_output=True, text=True, timeout=100)
    assert (done.returncode, done.stderr) == (0, "")
    return json.loads(done.stdout)


def test_a_pools_process_uses_one_worker_and_says_so(tmp_path):
    is_same, (warning,), _ = run(tmp_path, "spawn", "pool")
    assert is_same and "one worker" in warning and "multiprocessing.Pool" in warning


@each_method
def test_a_child_process_runs_a_cost_from_the_script_and_then_exits(tmp_path, method):
    is_same, warned, lingered = run(tmp_path, method, "process")
    assert is_same and not warned and lingered < IDLE_SECONDS / 2
