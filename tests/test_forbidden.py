"""Forbidden starts and forbidden moves."""

import math

import numpy as np
import pytest

import lamanneal as la


class Board(la.IncrementalProblem):
    """A piece on squares 0 to 9, of which the first four are forbidden."""

    def __init__(self, starts=(0,), into_forbidden=math.nan):
        self.starts, self.into_forbidden = starts, into_forbidden

    def initial(self, rng):
        return rng.choice(self.starts)

    def cost(self, square):
        return math.inf if 0 <= square < 4 else abs(square + 5)

    def propose(self, square, rng):
        step = rng.choice((-1, 1))
        if not 0 <= square + step <= 9:
            return step, math.inf
        if max(square, square + step) < 4:
            return step, self.into_forbidden
        return step, self.cost(square + step) - self.cost(square)

    def apply(self, square, step):
        assert 0 <= square + step <= 9
        return square + step


@pytest.mark.parametrize("seed", range(5))
def test_a_forbidden_start_never_steps_off_the_board(seed):
    assert la.anneal(Board(), 500, seed=seed).x == 4


def test_a_start_with_no_way_out_is_drawn_again_unless_it_is_the_users():
    walled = Board(starts=(0, 0, 0, 1, 9), into_forbidden=math.inf)
    assert {run.x for run in la.anneal(walled, 5000, runs=8, seed=0).runs} == {4}
    with pytest.raises(ValueError, match="no state had a finite cost, in 500 iterations"):
        la.anneal(walled, 500, start=0)


def five_set(x):
    return float(x @ np.arange(30)) if x.sum() == 5 else math.inf


def test_a_forbidden_start_over_a_space_finds_its_way_out():
    few = la.Problem(lambda x: float(x.sum()) if x.sum() <= 2 else math.inf, la.Bits(10))
    assert la.anneal(few, 5000, start=np.ones(10), seed=0).cost == 0
    walk = la.Neighborhood(lambda rng: 0, lambda x, rng: x + rng.choice((-1, 1)))
    assert la.anneal(la.Problem(lambda x: x if x > 5 else math.inf, walk), 5000, seed=1).cost == 6


@pytest.mark.parametrize("schedule", [None, la.UphillLam(), la.Exponential(1, 0.99)], ids=repr)
def test_a_warning_says_that_every_move_was_forbidden(schedule):
    problem, start = la.Problem(five_set, la.Bits(30)), np.arange(30) >= 25
    with pytest.warns(RuntimeWarning, match="every move was forbidden"):
        assert la.anneal(problem, 300, start=start, schedule=schedule).cost == 135


def test_one_allowed_move_is_enough_for_silence():
    problem = la.Problem(lambda x: math.inf if x[1:].any() else float(x[0]), la.Bits(30))
    assert la.anneal(problem, 1000, start=np.zeros(30), schedule=la.Linear(1e-9, 0)).cost == 0
