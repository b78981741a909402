"""Which runs a call makes, and which of them it returns."""

import math
import threading
from concurrent.futures import Executor, Future, ThreadPoolExecutor

import numpy as np
import pytest
from clocks import PATIENCE
from samples import PROBLEMS, sphere

import lamanneal as la

TOUR, BOUNDS = PROBLEMS["tsp"], [(-1, 2)] * 3
ROWS = np.arange(12)
LONG = 10**6


class AtOnce(Executor):
    """A remote executor, whose jobs are done in turn as they are submitted."""

    _max_workers = 3

    def submit(self, function, *arguments):
        future = Future()
        future.set_result(function(*arguments))
        return future


@pytest.fixture(scope="module")
def queens():
    model = la.Model()
    column = model.variable("column", la.Permutations(len(ROWS)))
    for diagonal in column + ROWS, column - ROWS + len(ROWS):
        model.require(np.bincount(diagonal) <= 1)
    return model


def boards(result):
    return [run.x["column"].tolist() for run in result.runs]


def assert_all_solved(result, count):
    assert len(result.runs) == count
    assert {run.stop_reason for run in result.runs} == {"target_cost"}
    for board in boards(result):
        assert len({*(board + ROWS)}) == len({*(board - ROWS)}) == len(ROWS)


@pytest.mark.parametrize("workers", [1, 3, AtOnce()], ids=["alone", "threads", "remote"])
def test_with_no_objective_each_run_stops_when_it_is_feasible(queens, workers):
    result = la.anneal(queens, LONG, runs=20, seed=0, workers=workers)
    assert_all_solved(result, 20)
    assert max(run.iterations for run in result.runs) < LONG
    assert boards(result) == boards(la.anneal(queens, LONG, runs=20, seed=0))
    assert len({*map(tuple, boards(result))}) > 15


@pytest.mark.parametrize("workers", [1, 3])
@pytest.mark.parametrize("iterations", [None, LONG])
def test_with_no_objective_a_time_limit_is_not_used_up(queens, clock, iterations, workers):
    result = la.anneal(queens, iterations, time_limit=100, runs=20, seed=0, workers=workers)
    assert_all_solved(result, 20)
    assert result.elapsed < 90


def test_with_no_objective_a_feasible_start_ends_every_run(queens):
    result = la.anneal(queens, LONG, runs=4, start=la.anneal(queens, LONG).x)
    assert_all_solved(result, 4)
    assert result.iterations == 0


@pytest.mark.parametrize("target", [0, 5, math.inf])
def test_with_no_objective_a_given_target_ends_the_call(queens, target):
    assert_all_solved(la.anneal(queens, LONG, runs=20, target_cost=target), 1)


def test_with_no_objective_a_checkpoint_goes_on_to_the_other_runs(queens, tmp_path):
    options = {"iterations": LONG, "runs": 20, "seed": 0}
    expected, options["checkpoint"] = la.anneal(queens, **options), tmp_path / "saved"
    stopped = la.anneal(queens, callback=lambda now: now.fraction > 0.3, **options)
    assert 5 < len(stopped.runs) < 20
    for _ in range(2):
        resumed = la.anneal(queens, **options)
        assert_all_solved(resumed, 20)
        assert boards(resumed) == boards(expected)


@pytest.mark.parametrize("runs", [1, 5])
def test_with_no_objective_restarts_end_with_the_first_feasible_length(queens, runs, tmp_path):
    options = {"restarts": la.doubling(4), "runs": runs, "seed": 0}
    result = la.anneal(queens, **options)
    feasible = np.reshape([run.feasible for run in result.runs], (-1, runs))
    assert len(feasible) > 1 and feasible[-1].any() and not feasible[:-1].any()
    last = [run.iterations for run in result.runs[-runs:] if not run.feasible]
    assert last == [4 << len(feasible) - 1] * len(last)
    for _ in range(2):
        again = la.anneal(queens, checkpoint=tmp_path / "saved", **options)
        assert boards(again) == boards(result)
    assert la.anneal(queens, workers=2, **options).feasible
    remote = la.anneal(queens, workers=AtOnce(), **options)
    assert boards(remote)[: len(result.runs)] == boards(result)
    assert len(remote.runs) < len(result.runs) + AtOnce._max_workers


class OneAtATime(ThreadPoolExecutor):
    """Seems to have room for three jobs, as an executor does that is busy with other work."""

    def __init__(self):
        super().__init__(3)
        self._thread, self._full = ThreadPoolExecutor(1), threading.Semaphore(0)
        self._thread.submit(lambda: [self._full.acquire(timeout=PATIENCE) for _ in range(3)])

    def submit(self, *call):
        future = self._thread.submit(*call)
        self._full.release()
        return future

    def shutdown(self, wait):
        self._thread.shutdown(wait)


@pytest.mark.parametrize("iterations", [None, 10**15])
@pytest.mark.parametrize(
    ("solve", "problem"), [(la.anneal, [TOUR]), (la.minimize, [sphere, BOUNDS])]
)
def test_a_run_whose_time_was_up_before_it_began_is_left_out(clock, solve, problem, iterations):
    clock.seconds_a_look = clock.seconds_an_iteration = 1e-4
    with OneAtATime() as executor:
        result = solve(*problem, iterations, time_limit=0.05, runs=3, workers=executor)
    assert [run.iterations > 100 for run in result.runs] == [True]


def test_a_run_that_is_stopped_at_its_start_is_left_out(clock):
    def cost(x):
        clock.sleep(1)  # so that the callback hears of every start
        return x

    def two_runs(*starts):
        waiting, seen = iter(starts), []
        problem = la.Problem(cost, la.Neighborhood(lambda rng: next(waiting), lambda x, rng: x - 1))

        def second_start(now):
            seen.append(now.cost)
            return now.current_cost == starts[1]

        result = la.anneal(problem, 3, runs=2, callback=second_start)
        assert result.cost == seen[-1]
        return [(run.cost, run.iterations) for run in result.runs]

    assert two_runs(10, 20) == [(7, 3)]
    assert two_runs(10, 0) == [(7, 3), (0, 0)]  # the callback has seen that state, and chose it


@pytest.mark.parametrize("workers", [1, 3, AtOnce()], ids=["alone", "threads", "remote"])
def test_runs_with_no_budget_are_returned(workers):
    assert len(la.anneal(TOUR, 0, runs=5, workers=workers).runs) == 5
    assert len(la.minimize(sphere, BOUNDS, 1, runs=5).runs) == 5
    assert len(la.anneal(TOUR, time_limit=0, runs=5, workers=workers).runs) == 1
