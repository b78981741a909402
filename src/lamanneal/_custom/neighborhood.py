"""A space of any Python objects."""

from collections.abc import Callable
from dataclasses import dataclass
from random import Random
from typing import Any

from lamanneal._annealable import Start
from lamanneal._custom.in_place import InPlaceGuard, harmless_copy
from lamanneal._native.kernel import Kernel
from lamanneal._native.neighborhood import NeighborhoodKernel
from lamanneal._native.rng import run_rng
from lamanneal._util import checks


@dataclass(frozen=True)
class Neighborhood:
    """A space of any Python objects, for `Problem`.

    `rng` is a `random.Random` that is seeded from the call's `seed`, with its common methods
    compiled. Draw from it alone, and `result.seed` repeats the run.

    Attributes:
        initial: `initial(rng)` makes a state.
        neighbor: `neighbor(state, rng)` returns a new state close to it, and leaves its argument
            alone. A guard watches the first calls and ever fewer of the rest. If it sees a change,
            it warns and passes deep copies from then on, which is slow. It cannot watch a state
            that does not pickle, so the best state is costed again at the end.
    """

    initial: Callable[[Random], Any]
    neighbor: Callable[[Any, Random], Any]

    def __post_init__(self) -> None:
        checks.function(self.initial, "initial")
        checks.function(self.neighbor, "neighbor")

    def _open(
        self, cost: Callable[[Any], Any], start: Start, seed: int, stream: int
    ) -> tuple[Kernel, Start]:
        rng = run_rng(seed, stream)
        first = harmless_copy(start[0]) if start else self.initial(rng)
        return NeighborhoodKernel(cost, self.neighbor, InPlaceGuard(self.neighbor), rng), (first,)
