"""One run of an `Annealer`. The loop's states are pairs of the user's state and its energy."""

import math
import random
from collections.abc import Callable
from fractions import Fraction
from operator import itemgetter
from typing import TYPE_CHECKING, Any, TypeAlias

from lamanneal._annealable import Annealable, Start
from lamanneal._native.kernel import Kernel
from lamanneal._native.neighborhood import NeighborhoodKernel, checked_cost
from lamanneal._run.jobs import Job, Settings, Task
from lamanneal._run.runner import Runner
from lamanneal._schedules import Schedule

if TYPE_CHECKING:
    from lamanneal.simanneal._annealer import Annealer

Pair: TypeAlias = tuple[Any, Any]


class _UserExit(Exception):
    pass


class Session(Annealable):
    """Both the run's problem and its watcher."""

    slice_seconds = math.inf  # a slice is the stretch between two updates

    def __init__(
        self, annealer: "Annealer", steps: int, updates: float, quiet: bool = False
    ) -> None:
        self._quiet = quiet
        self._annealer, self._steps, self._updates = annealer, steps, updates
        energy = annealer.energy()
        lowest = checked_cost(energy)
        self._present = self._proposed = (annealer.copy_state(annealer.state), energy)
        self._keep(self._present)
        if math.isnan(lowest):
            self._lowest = math.inf  # so that any finite energy replaces it
        self._accepted = self._improved = self._reported_step = self._next_update = 0
        self.slice_iterations = steps
        self.temperatures: list[float] = []

    def cost(self, x: Pair, /) -> float:
        return float(x[1])

    def _default_iterations(self) -> int:
        return self._steps

    def _open(self, start: Start, seed: int, stream: int) -> tuple[Kernel, Start]:
        return NeighborhoodKernel(itemgetter(1), self._neighbor(), None, None), (self._present,)

    def _moved_to(self, pair: Pair) -> None:
        self._accepted += 1
        if pair[1] < self._present[1]:
            self._improved += 1
        if pair[1] < self._lowest:
            self._keep(pair)
        self._present = pair

    def _keep(self, pair: Pair) -> None:
        # Published at once, since `move` and `energy` may read it.
        self._best, self._lowest = pair
        self._annealer.best_state, self._annealer.best_energy = pair

    def _neighbor(self) -> Callable[[Pair, object], Pair]:
        annealer = self._annealer

        def neighbor(present: Pair, _rng: object) -> Pair:
            if present is not self._present:
                self._moved_to(present)
            if annealer.user_exit:
                raise _UserExit
            # The one copy of a step: `move` may do what it likes, and no pair ever changes.
            annealer.state = annealer.copy_state(present[0])
            delta = annealer.move()
            energy = annealer.energy() if delta is None else present[1] + delta
            pair = self._proposed = (annealer.state, energy)
            return pair

        return neighbor

    def _publish(self, state: Any) -> None:
        self._annealer.state = self._annealer.copy_state(state)

    def look(self, runner: Runner) -> None:
        step, (cost, temperature, *_) = runner.iterations, runner.reading()
        if self._proposed is not self._present and cost == float(self._proposed[1]):
            self._moved_to(self._proposed)
        self.temperatures.append(temperature)
        tried = step - self._reported_step
        if step < self._next_update:
            self.slice_iterations = self._next_update - step
            return
        if self._updates > 0 and not self._quiet:
            self._publish(self._present[0])
            rates = (self._accepted / tried, self._improved / tried) if tried else (None, None)
            self._annealer.update(step, temperature, self._present[1], *rates)
        self._accepted = self._improved = 0
        self._reported_step = step
        self._next_update = self._update_after(step)
        self.slice_iterations = self._next_update - step

    def _update_after(self, step: int) -> int:
        """The step of the next update, which may lie beyond the run."""
        if self._updates <= 1 or not self._steps:
            return self._steps + 1
        stretch = self._steps / Fraction(self._updates)
        return math.ceil((step // stretch + 1) * stretch)

    def run(self, schedule: Schedule) -> None:
        """However it ends, the annealer is left in its best state."""
        settings = Settings(self, self._steps, schedule, random.getrandbits(64))
        try:
            runner = Runner(settings, Task(Job(range(1), self._steps)))
            runner.run_to_end(self)
            self.look(runner)
        except _UserExit:
            pass
        finally:
            self._publish(self._best)
