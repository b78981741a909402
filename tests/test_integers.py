import itertools
import pickle

import numpy as np
import pytest

import lamanneal as la

LEAST, MOST = -(2**63), 2**63 - 1


def evaluated(space, iterations=2000, **options):
    """Every point that a walk over a flat landscape asks about, as Python ints."""
    seen = []
    problem = la.Problem(lambda x: seen.append(x.tolist()) or 0, space)
    la.anneal(problem, iterations, seed=0, **options)
    return seen


@pytest.mark.parametrize(
    ("low", "high"), [(0, 1), (-3, 4), (5, 7), (LEAST, LEAST + 5), (MOST - 5, MOST)]
)
def test_every_value_of_a_range_is_visited_and_no_other(low, high):
    assert {x for (x,) in evaluated(la.Integers(low, high))} == set(range(low, high + 1))


@pytest.mark.parametrize(
    ("low", "high"), [(LEAST, MOST), (0, MOST), (LEAST, 0), (0, 2**32 - 1), (0, 2**32), (1, 2**32)]
)
def test_both_ends_of_a_wide_range_are_reached(low, high):
    for end, start in ((low, low + 1000), (high, high - 1000)):

        def cost(x, end=end):
            assert low <= int(x[0]) <= high
            return abs(int(x[0]) - end).bit_length()

        problem = la.Problem(cost, la.Integers(low, high))
        cold = la.Exponential(1e-3, 0.999)
        result = la.anneal(problem, 20_000, start=[start], schedule=cold, seed=0, target_cost=0)
        assert result.x.tolist() == [end]


@pytest.mark.parametrize(("low", "high"), [(LEAST, MOST), (0, 3 * 2**40), (-5, 2**32 - 7)])
def test_a_wide_range_is_covered_evenly(low, high):
    quarters = [4 * (x - low) // (high - low + 1) for (x,) in evaluated(la.Integers(low, high))]
    assert np.bincount(quarters) / len(quarters) == pytest.approx([0.25] * 4, abs=0.06)


def test_a_move_changes_one_free_variable():
    seen = np.array(evaluated(la.Integers([0, 7, -9, MOST], [1, 7, 9, MOST])))
    assert ((seen[1:] != seen[:-1]).sum(axis=1) == 1).all()
    assert (seen[:, [1, 3]] == [7, MOST]).all()


def test_boltzmann_frequencies():
    states = list(itertools.product(range(-2, 5), range(3)))
    costs = 4 * np.random.default_rng(0).random(len(states))
    table = dict(zip(states, costs, strict=True))
    problem = la.Problem(lambda x: table[tuple(x.tolist())], la.Integers([-2, 0], [4, 2]))
    steady = la.Exponential(1.5, final_temperature=1.5 - 1e-9)
    seen = la.anneal(problem, 200_000, schedule=steady, seed=0, trace=50_000).trace.cost
    weights = np.exp(-costs / 1.5)
    shares = [np.isclose(seen, cost).mean() for cost in costs]
    assert shares == pytest.approx(weights / weights.sum(), abs=0.006)


def test_amounts_are_found_in_large_ranges():
    goal = np.array([123_456, -7, 999_999, 0])
    problem = la.Problem(lambda x: np.abs(x - goal).sum(), la.Integers(-(10**6), [10**6] * 4))
    result = la.anneal(problem, 30_000, seed=0)
    assert result.x.dtype == np.int64
    assert result.x.tolist() == goal.tolist()


def test_bounds_are_copied_and_a_problem_pickles():
    high = np.array([3, 3])
    problem = la.Problem(np.sum, la.Integers(-high, high))
    high[:] = 100
    assert la.anneal(pickle.loads(pickle.dumps(problem)), 500, seed=0).x.tolist() == [-3, -3]


@pytest.mark.parametrize(
    ("low", "high", "named"),
    [
        (3, 2, "above high"),
        (0.5, 2, "low must hold whole"),
        (0, np.inf, "high must hold whole"),
        (0, np.nan, "high must hold whole"),
        (0, 2**63, "64 bits"),
        (0, [2**64], "64 bits"),
        ([LEAST - 1], 0, "64 bits"),
        (LEAST - 1, 0, "low"),
        ([0, 0], [1, 1, 1], "broadcast"),
        ("a", 1, "low"),
        (0, None, "high"),
    ],
)
def test_bad_bounds_are_named(low, high, named):
    with pytest.raises((TypeError, ValueError), match=named):
        la.Integers(low, high)


def test_large_whole_numbers_are_not_rounded_on_the_way_in():
    for low in ([MOST - 1, 0.0], np.array([MOST - 1, 0], object)):
        seen = evaluated(la.Integers(low, [MOST, 0]), 50)
        assert {x for x, _ in seen} == {MOST - 1, MOST}


@pytest.mark.parametrize(("start", "named"), [([4], "outside"), ([0.5], "whole"), ([], "length")])
def test_a_bad_start_is_named(start, named):
    with pytest.raises(ValueError, match=named):
        evaluated(la.Integers(0, 3), start=start)
