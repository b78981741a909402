"""Run lengths against their definitions, and calls that go through them."""

import pickle
from itertools import islice

import pytest
from samples import PROBLEMS, outcome

import lamanneal as la

TOUR = PROBLEMS["tsp"]


def lengths(result):
    return [run.iterations for run in result.runs]


def luby_term(i):
    """The recurrence of Luby, Sinclair and Zuckerman, from i = 1."""
    k = i.bit_length()
    return 2 ** (k - 1) if i == 2**k - 1 else luby_term(i - 2 ** (k - 1) + 1)


def test_sequences_follow_their_definitions():
    assert list(islice(la.luby(7), 3000)) == [7 * luby_term(i) for i in range(1, 3001)]
    assert list(islice(la.doubling(), 40)) == [1000 * 2**i for i in range(40)]
    assert max(islice(la.doubling(), 200)) < 2**64


@pytest.mark.parametrize("sequence", [la.doubling, la.luby])
def test_a_sequence_pickles_and_starts_anew(sequence):
    restarts = sequence(10)
    calls = [restarts, restarts, pickle.loads(pickle.dumps(restarts))]
    first, *others = (lengths(la.anneal(TOUR, 500, restarts=each)) for each in calls)
    assert others == [first, first]


@pytest.mark.parametrize(
    ("restarts", "iterations", "expected"),
    [
        (la.doubling(100), 1000, [100, 200, 400, 300]),
        (la.doubling(100), 700, [100, 200, 400]),
        (la.doubling(100), 30, [30]),
        (la.doubling(100), 0, [0]),
        (la.luby(50), 640, [50, 50, 100, 50, 50, 100, 200, 40]),
        ([30, 10, 20], None, [30, 10, 20]),
        (range(10, 40, 10), 1000, [10, 20, 30]),
    ],
)
@pytest.mark.parametrize("runs", [1, 3])
def test_threads_go_through_the_lengths_as_one_does(restarts, iterations, expected, runs):
    alone, shared = (
        la.anneal(TOUR, iterations, restarts=restarts, runs=runs, workers=workers, seed=1)
        for workers in (1, 3)
    )
    assert lengths(alone) == [length for length in expected for _ in range(runs)]
    assert list(map(outcome, shared.runs)) == list(map(outcome, alone.runs))
    assert alone.iterations == runs * sum(expected)
    assert alone.cost == min(run.cost for run in alone.runs)


def test_a_restart_is_a_whole_run_on_its_own_stream():
    result = la.anneal(TOUR, restarts=iter([100, 200, 400]), seed=2)
    for number, run in enumerate(result.runs):
        plain = la.anneal(TOUR, 100 << number, runs=3, seed=2)
        assert outcome(run) == outcome(plain.runs[number])


def test_minimize_restarts_alike_in_processes():
    alone, shared = (
        la.minimize(lambda x: x @ x, [(-1, 2)] * 2, 900, restarts=la.luby(150), workers=n, seed=3)
        for n in (1, 2)
    )
    assert len(alone.runs) == 5 and alone.iterations <= 900
    assert list(map(outcome, shared.runs)) == list(map(outcome, alone.runs))


@pytest.mark.parametrize("threads", [1, 2])
def test_a_time_limit_leaves_finished_runs_on_any_threads(threads, clock):
    result = la.anneal(TOUR, time_limit=0.3, restarts=la.doubling(100), workers=threads, seed=4)
    finished = {n: run for n, run in enumerate(result.runs) if run.stop_reason == "iterations"}
    assert finished and all(run.iterations == 100 << n for n, run in finished.items())
    assert len(result.runs) - len(finished) <= threads
    assert result.cost == min(run.cost for run in result.runs) == TOUR.cost(result.x)


@pytest.mark.parametrize("threads", [1, 2])
def test_a_target_or_a_callback_ends_endless_restarts_on_any_threads(threads):
    options = {"restarts": la.luby(20), "workers": threads, "seed": 5}
    result = la.anneal(la.problems.OneMax(64), target_cost=0, **options)
    assert (result.cost, result.stop_reason) == (0, "target_cost") and len(result.runs) > 1
    assert la.anneal(TOUR, callback=lambda now: now.iterations > 500, **options).iterations > 500


def test_a_problem_without_moves_is_not_restarted_for_ever():
    result = la.anneal(la.Problem(sum, la.Permutations(1)), restarts=la.doubling())
    assert (result.stop_reason, len(result.runs)) == ("no_moves", 1)


@pytest.mark.parametrize("restarts", [5, la.doubling, [], iter([]), [0], [10, -1], [1.5], "ab"])
def test_bad_restarts_are_named(restarts):
    with pytest.raises((TypeError, ValueError), match="restarts"):
        la.anneal(TOUR, restarts=restarts)


@pytest.mark.parametrize(("sequence", "name"), [(la.doubling, "first"), (la.luby, "unit")])
@pytest.mark.parametrize("length", [0, -1, 2.5, "3", None])
def test_a_bad_first_length_is_named(sequence, name, length):
    with pytest.raises((TypeError, ValueError), match=name):
        sequence(length)


@pytest.mark.parametrize("threads", [1, 2])
def test_a_late_bad_length_keeps_the_earlier_runs_of_any_threads(threads):
    with pytest.raises(ValueError, match="restarts") as caught:
        la.anneal(TOUR, restarts=iter([50, 50, 50, 0]), workers=threads)
    assert 50 in lengths(caught.value.anneal_result)
