"""Executors of the user's: the standard library's, and a Dask cluster on this machine."""

import concurrent.futures
import contextlib
import multiprocessing
import os
import pickle
import sys
import threading
from concurrent.futures import CancelledError, Executor, ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest
from clocks import PATIENCE, wait_until
from samples import PROBLEMS, SCHEDULES, outcome

import lamanneal as la

TOUR, BOX = PROBLEMS["tsp"], la.Box([(-1, 2)] * 3)
# Dask leaves sockets to the garbage collector.
pytestmark = pytest.mark.filterwarnings("ignore::ResourceWarning")


def runs_of(result):
    return [outcome(run) for run in result.runs]


class Scales(Executor):
    """Weighs what is submitted to another executor."""

    def __init__(self, executor):
        self._executor, self.sizes = executor, []

    def __getattr__(self, name):
        return getattr(self._executor, name)

    def submit(self, *call):
        self.sizes.append(len(pickle.dumps(call)))
        return self._executor.submit(*call)


@contextlib.contextmanager
def local_client(workers, processes=True):
    distributed = pytest.importorskip("distributed")
    local = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": 50}
    with (
        distributed.LocalCluster(
            n_workers=workers,
            processes=processes,
            protocol="tcp",
            threads_per_worker=1,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            **local,
        ) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client


@pytest.fixture(scope="module")
def client():
    with local_client(2) as client:
        yield client


@pytest.fixture(scope="module", params=["processes", "dask"])
def executor(request):
    if request.param == "dask":
        yield request.getfixturevalue("client").get_executor()
        return
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as executor:
        yield executor


def test_an_executor_changes_nothing(executor):
    cut = la.problems.MaxCut(np.triu(np.random.default_rng(0).integers(0, 3, (30, 30)), 1))
    calls = [
        (la.anneal, [TOUR], {"runs": 5}),
        (la.anneal, [TOUR], {"restarts": la.luby(100), "runs": 2}),
        (la.anneal, [cut], {"runs": 70}),
        (la.anneal, [PROBLEMS["neighborhood"]], {"runs": 3}),
        (la.anneal, [la.Problem(lambda x: float(x @ x), BOX)], {}),
        (la.minimize, [lambda x: float(x @ x), [(-1, 2)] * 2], {"runs": 3}),
    ]
    for solve, problem, options in calls:
        shared = solve(*problem, 400, seed=1, workers=executor, **options)
        assert runs_of(shared) == runs_of(solve(*problem, 400, seed=1, **options))


def test_a_constrained_model_gives_the_result_of_one_core(executor):
    cost, load = np.random.default_rng(0).integers(1, 50, (2, 60, 5))
    model = la.Model()
    agent = model.variable("agent", la.Choices(60, 5))
    model.minimize(model.constant(cost)[np.arange(60), agent].sum())
    model.require(np.bincount(agent, model.constant(load)[np.arange(60), agent]) <= 200, "load")
    model.require(agent[:10] != agent[10:20], "apart")

    def runs(workers):
        found = la.anneal(model, 30_000, runs=6, seed=1, workers=workers).runs
        return [(run.x["agent"].tolist(), run.cost, run.violations) for run in found]

    alone = runs(1)
    assert runs(executor) == alone
    assert len({cost for _, cost, _ in alone}) > 1 and not any(each[2] for each in alone)


@pytest.mark.parametrize(
    "budget",
    [
        {"iterations": 30, "runs": 12},
        {"time_limit": 10**4, "runs": 12},
        {"iterations": 30, "time_limit": 10**6, "runs": 12},
        {"restarts": [30] * 12},
    ],
    ids=["iterations", "time", "both", "restarts"],
)
def test_an_adaptive_cluster_grows(budget, clock, tmp_path):
    """No run gets anywhere until it has."""
    clock.seconds_a_look, clock.seconds_an_iteration = 0.02, 100
    grown = tmp_path / "grown"

    def cost(x):
        wait_until(grown.exists)
        return float(x @ x)

    def watch():
        try:
            wait_until(lambda: len(client.nthreads()) >= 3)
        finally:
            grown.touch()

    with local_client(0, processes=False) as client, ThreadPoolExecutor(1) as host:
        client.cluster.adapt(minimum=0, maximum=4, interval="50ms", target_duration="100ms")
        watcher = host.submit(watch)
        result = la.anneal(la.Problem(cost, BOX), workers=client.get_executor(), **budget)
        watcher.result()
    # Of runs that share a time limit alone, the last are not made if one worker gets far ahead.
    assert len(result.runs) >= (4 if budget.keys() == {"time_limit", "runs"} else 12)
    assert all(run.iterations for run in result.runs)


@pytest.mark.parametrize("iterations", [10**15, None])
def test_runs_that_wait_out_the_time_limit_on_an_adaptive_cluster_are_left_out(iterations):
    with local_client(1, processes=False) as client:
        adaptive = client.cluster.adapt(minimum=1, maximum=8, interval="1h")  # so it never grows
        options = {"time_limit": 0.3, "runs": 8, "workers": client.get_executor()}
        assert len(la.anneal(TOUR, iterations, **options).runs) == 1
        adaptive.stop()


def test_a_cluster_that_no_longer_adapts_shares_the_time_among_all_runs(clock):
    clock.seconds_an_iteration = 0.1
    with local_client(1, processes=False) as client:
        client.cluster.adapt(minimum=1, maximum=8).stop()
        result = la.anneal(TOUR, time_limit=800, runs=8, workers=client.get_executor())
    assert [run.iterations for run in result.runs] == pytest.approx([1000] * 8, rel=0.02)


@pytest.mark.skipif(sys.version_info < (3, 14), reason="needs InterpreterPoolExecutor")
def test_a_pool_of_interpreters_is_refused_with_the_cause():
    executor = concurrent.futures.InterpreterPoolExecutor(2)
    with executor, pytest.raises(TypeError, match="numpy does not load"):
        la.anneal(TOUR, 10, workers=executor)


def test_a_large_instance_is_not_sent_for_each_run(executor):
    problem = la.problems.QAP(*np.random.default_rng(0).random((2, 150, 150)))
    scales = Scales(executor)
    shared = la.anneal(problem, 100, runs=40, seed=2, workers=scales)
    assert runs_of(shared) == runs_of(la.anneal(problem, 100, runs=40, seed=2))
    assert 1 <= sum(size > 100_000 for size in scales.sizes) <= 10


def test_limits_end_a_call_on_an_executor(executor):
    options = {"restarts": la.luby(200), "workers": executor}
    assert la.anneal(TOUR, 10**15, time_limit=0.1, workers=executor).stop_reason == "time_limit"
    assert la.anneal(TOUR, time_limit=0.2, **options).elapsed >= 0.2
    assert la.anneal(la.problems.OneMax(20), target_cost=0, **options).cost == 0
    assert la.anneal(TOUR, callback=lambda now: now.iterations > 900, **options).iterations > 900


def test_an_error_comes_with_the_finished_runs(executor):
    def cost(x):
        return 1 / (x < 1000) - x

    # Only the last run is long enough to get that far.
    problem = la.Problem(cost, la.Neighborhood(lambda rng: 0, lambda x, rng: x + 1))
    with pytest.raises(ZeroDivisionError) as caught:
        la.anneal(problem, restarts=[10, 10, 10, 2000], workers=executor)
    assert "in cost" in str(caught.value.__cause__)
    assert caught.value.anneal_result.cost == -998
    assert caught.value.anneal_result.runs[0].cost in (-9, -998)
    assert len(caught.value.anneal_result.runs) >= 3


def test_a_dask_client_is_told_from_its_executor(client):
    with pytest.raises(TypeError, match="get_executor"):
        la.anneal(TOUR, 10, workers=client)


def test_a_dask_worker_killed_in_mid_run_changes_nothing(client, tmp_path):
    marker, caller, calls = tmp_path / "killed", os.getpid(), []
    weights = np.random.default_rng(0).random(10_000)  # too large to travel with each run

    def cost(x):
        calls.append(None)
        if len(calls) == 450 and os.getpid() != caller:
            try:
                marker.touch(exist_ok=False)
            except FileExistsError:
                pass
            else:
                os.kill(os.getpid(), 9)
        return float(weights[:3] @ x**2)

    problem = la.Problem(cost, BOX)
    shared = la.anneal(problem, 300, runs=8, seed=3, workers=client.get_executor())
    assert marker.exists()
    assert runs_of(shared) == runs_of(la.anneal(problem, 300, runs=8, seed=3))
    client.wait_for_workers(2, timeout=PATIENCE)  # closing a cluster during a restart is slow


def test_an_executor_that_is_shut_down_ends_the_call():
    over = threading.Event()
    with ThreadPoolExecutor(1) as executor, ThreadPoolExecutor(1) as host:
        wait_until(executor.submit(over.wait, PATIENCE).running)
        call = host.submit(la.anneal, TOUR, 10, workers=executor)
        wait_until(executor._work_queue.qsize)
        executor.shutdown(wait=False, cancel_futures=True)
        over.set()
        assert isinstance(call.exception(timeout=PATIENCE), CancelledError)


def test_problems_schedules_and_results_pickle():
    for problem, schedule in zip(PROBLEMS.values(), SCHEDULES * 2, strict=False):
        result = la.anneal(problem, 100, schedule=schedule, runs=2, seed=4, trace=3)
        problem, copy = pickle.loads(pickle.dumps((problem, result)))
        again = la.anneal(problem, 100, schedule=copy.schedule, runs=2, seed=copy.seed)
        assert runs_of(again) == runs_of(copy) == runs_of(result)
