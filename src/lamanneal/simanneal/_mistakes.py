"""Finds the mistakes in a subclass that would give a wrong answer without a word."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from lamanneal._util.warn import warn

if TYPE_CHECKING:
    from lamanneal.simanneal._annealer import Annealer

# Two energies agree within this share of the largest in play. It allows for sums in float32.
TOLERANCE = 1e-4
# What `move` returns is compared with `energy` until so many moves have shown it to be right, but
# for no more than so many steps, since `energy` may be slow.
TELLING_MOVES, MOST_CHECKED_MOVES = 2, 16


def slice_gives_a_view(annealer: "Annealer") -> bool:
    state = annealer.state
    if annealer.copy_strategy != "slice" or not isinstance(state, np.ndarray):
        return False
    is_view = np.shares_memory(state, annealer.copy_state(state))
    if is_view:
        warn(
            "a slice of a numpy array is no copy, so copy_strategy='slice' cannot undo a move; "
            "using state.copy() instead. Set copy_strategy = 'method'"
        )
    return is_view


class DifferenceCheck:
    """Holds the first differences that `move` returns, and their sum, against `energy`."""

    def __init__(self, annealer: "Annealer", first_energy: Any) -> None:
        self._annealer, self._first_energy = annealer, first_energy
        self._checked = self._telling = 0
        self._has_warned = False
        self.is_watching = True

    def _agree(self, a: Any, b: Any, *others: Any) -> bool:
        sizes = [abs(each) for each in (a, b, *others)]
        if a == b or not all(size < math.inf for size in sizes):
            return True
        return bool(abs(a - b) <= max(sizes) / round(1 / TOLERANCE))

    def energy_after(self, before: Any, returned: Any) -> Any:
        """Of the state that `move` has just made."""
        if self._has_warned:
            return self._annealer.energy()
        self._checked += 1
        self._telling += bool(before and returned)
        self.is_watching = self._telling < TELLING_MOVES and self._checked < MOST_CHECKED_MOVES
        actual = self._annealer.energy()
        if self._agree(before + returned, actual, before) or not self._agree(returned, actual):
            return before + returned
        self._has_warned = self.is_watching = True
        warn(
            f"move() returned {returned}, which is the new energy. It must return the change in "
            "energy, or None; using energy() instead"
        )
        return actual

    def confirm(self, recorded: Any, actual: Any) -> None:
        """Warns if the best state's energy is not what the run took it to be."""
        if self._agree(recorded, actual, self._first_energy):
            return
        if self._annealer.energy() == actual:  # or else the energy is random
            warn(
                f"the best state's energy was {recorded} in the run, and is {actual} now: either "
                "move() returns a wrong change, or it alters something that copy_strategy="
                f"{self._annealer.copy_strategy!r} does not copy"
            )
