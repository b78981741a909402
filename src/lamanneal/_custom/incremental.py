"""Problems in Python that know what a move would change."""

import copy
import pickle
from abc import ABC, abstractmethod
from random import Random
from typing import Any, Generic, TypeVar

from lamanneal._annealable import Annealable, Start
from lamanneal._custom.in_place import ApplyStyle
from lamanneal._native.incremental import IncrementalKernel
from lamanneal._native.kernel import Kernel
from lamanneal._native.rng import run_rng

State = TypeVar("State")
Move = TypeVar("Move")


class IncrementalProblem(ABC, Generic[State, Move]):
    """Subclass this to work out only the difference that a move makes.

    The best state is kept by replaying moves on a `copy.deepcopy` of an earlier one. So all that
    changes belongs in the state, not in `self`, and a move is a value of its own, such as a tuple
    of indices, that refers to no part of the state. `rng` is as for `Neighborhood`.

    `result.cost` always comes from `cost`. If the summed differences strayed from it, the run ends
    with a warning, and `anneal(..., check=True)` finds the move.
    """

    @abstractmethod
    def initial(self, rng: Random) -> State:
        """A state to start from."""

    @abstractmethod
    def cost(self, state: State) -> float:
        """The whole cost, which is asked for only now and then."""

    @abstractmethod
    def propose(self, state: State, rng: Random) -> tuple[Move, float]:
        """A random move, and what it would add to the cost. It changes nothing.

        A move of `inf` is never applied. So between two forbidden states return NaN, which is what
        `inf - inf` gives. After 100 moves of `inf` in a row from a forbidden start, `initial` is
        asked again. If every move from the first finite state was forbidden, a warning says so.
        """

    @abstractmethod
    def apply(self, state: State, move: Move) -> State | None:
        """Makes the move in place, or returns the next state if states are immutable."""


def _moves_between_copies(state: Any) -> int:
    """Grows with the state, so that copying costs a constant time a move."""
    try:
        return min(max(len(pickle.dumps(state)), 1024), 1 << 20)
    except Exception:
        return 8192


class IncrementalAdapter(Annealable):
    """Keeps our private names out of the user's class."""

    _trusted = False

    def __init__(self, problem: IncrementalProblem[Any, Any]) -> None:
        self._problem = problem

    def cost(self, x: Any, /) -> float:
        return self._problem.cost(x)

    def _open(self, start: Start, seed: int, stream: int) -> tuple[Kernel, Start]:
        problem, rng = self._problem, run_rng(seed, stream)
        # `initial` may hand out the same object every time.
        waiting = [copy.deepcopy(start[0] if start else problem.initial(rng))]
        page_moves = _moves_between_copies(waiting[0])

        def draw() -> Any:
            return waiting.pop() if waiting else copy.deepcopy(problem.initial(rng))

        style = ApplyStyle(problem.apply, problem.cost)
        kernel = IncrementalKernel(problem, draw, style, rng, page_moves)
        return kernel, (draw(),) if start else ()

    def _identity(self) -> tuple[str, dict[str, Any]]:
        return type(self._problem).__name__, {}

    def _default_iterations(self) -> int:
        return 300_000
