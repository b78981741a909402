"""Annealers in numba, each written for one problem, with temperatures that were set by hand.

Each is a function `name(rng, data, moves, tailored)`. It takes the statement's local variables, and
returns pairs of a running cost and its state. It makes the moves of a model, or with `tailored`
those that suit the problem best. It leaves `data` as it is.
"""

import importlib
from time import thread_time

import numpy as np

from wide.check import checked_cost, data_of
from wide.problems import Problem

# Those that have a variant with a model's moves.
TIMED = ("atoms", "hypercube", "ranking", "medoids", "medians", "placement", "cars", "sequence")
MODULES = dict.fromkeys(["medoids", "medians"], "nearest") | dict.fromkeys(
    ["communities", "districts", "bisection", "seating"], "groups"
)
# Enough moves to estimate the pace from.
TRIAL_MOVES = 100_000


class Annealer:
    def __init__(self, problem: Problem, tailored: bool = False) -> None:
        module = importlib.import_module(f"wide.hand.{MODULES.get(problem.name, problem.name)}")
        self._anneal = getattr(module, problem.name)
        self._statement, self._tailored = problem.statement, tailored
        self._data = data_of(problem.statement)
        self._setup = min(self._timed(1, 0)[0] for _ in range(3))  # the first call compiles

    def _timed(self, moves: int, seed: int) -> tuple[float, list[tuple[float, dict]]]:
        rng = np.random.Generator(np.random.SFC64(seed))  # numba's own generator is far slower
        begun = thread_time()
        found = self._anneal(rng, self._data, moves, self._tailored)
        return thread_time() - begun, found

    def moves_in(self, seconds: float) -> int:
        return round(TRIAL_MOVES * seconds / (self._timed(TRIAL_MOVES, 0)[0] - self._setup))

    def run(self, moves: int, seed: int) -> tuple[float, float]:
        """The cost, which numpy has confirmed, and the nanoseconds a move."""
        seconds, found = self._timed(moves, seed)
        cost = min(checked_cost(self._statement, state, cost) for cost, state in found)
        return cost, 1e9 * (seconds - self._setup) / moves
