"""The command's --workers."""

import json
import os
import signal

import psutil
import pytest
from clocks import PATIENCE, wait_until

import lamanneal as la


@pytest.mark.parametrize("workers", ["3", "-1"])
def test_workers_change_nothing(run, roads, workers):
    options = ("--iterations", "2e4", "--runs", "5", "--seed", "1", "--json")
    facts = json.loads(run("solve", "roads.tsp", *options, "--workers", workers).stdout)
    alone = la.anneal(la.read(roads), 20_000, runs=5, seed=1)
    assert (facts["x"], facts["cost"]) == (alone.x.tolist(), alone.cost)
    assert (facts["runs"], facts["iterations"]) == (5, 100_000)


@pytest.mark.parametrize("workers", ["0", "-2", "many", "100000"])
def test_bad_workers_are_named(run, workers):
    done = run("solve", "roads.tsp", "--workers", workers)
    assert done.returncode != 0 and "workers" in done.stderr and "Traceback" not in done.stderr


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
def test_ctrl_c_writes_the_best_of_all_workers(launch, roads, tour_in):
    options = ("--iterations", "1e14", "--runs", "4", "--workers", "2", "--output", "best.tour")
    process = launch("solve", "roads.tsp", *options, "--json", env={"OPENBLAS_NUM_THREADS": "1"})
    threads = psutil.Process(process.pid).threads
    wait_until(lambda: sum(each.user_time > 0.1 for each in threads()[1:]) >= 2)
    process.send_signal(signal.SIGINT)
    facts = json.loads(process.communicate(timeout=PATIENCE)[0])
    assert (facts["stop_reason"], facts["runs"]) == ("interrupted", 2)
    assert la.read(roads).cost(tour_in(roads.with_name("best.tour").read_text())) == facts["cost"]
