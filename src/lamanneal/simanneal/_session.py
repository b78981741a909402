"""One run of an `Annealer`."""

import math
import numbers
import random
from collections.abc import Callable
from fractions import Fraction
from operator import itemgetter, methodcaller
from time import perf_counter
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from lamanneal._annealable import Annealable, Start
from lamanneal._native.kernel import Kernel
from lamanneal._native.neighborhood import NeighborhoodKernel, checked_cost
from lamanneal._run.jobs import Job, Settings, Task
from lamanneal._run.runner import Runner
from lamanneal._schedules import Exponential, Schedule, UphillLam
from lamanneal.simanneal._mistakes import DifferenceCheck, slice_gives_a_view

if TYPE_CHECKING:
    from lamanneal.simanneal._annealer import Annealer

# A state of the loop: the user's state, its energy, and the float that stands for that energy.
Point: TypeAlias = tuple[Any, Any, float]

PLAIN_NUMBERS = frozenset({int, float, np.float64})
LARGEST_EXACT = 2.0**53  # past this, a float skips whole numbers
# The loop forbids a cost of -inf, so this stands in for it.
LOWEST_COST = -1e300
# Floats have lost a difference if they miss it by this share. Costs this close are at one level.
WORST_ROUNDING, SAME_LEVEL = 0.1, 1e-9
# A run this long can end only by `user_exit`, and one schedule over all of it would never cool.
# It gets a row of schedules instead, each twice as long as the last.
ENDLESS_STEPS, FIRST_OF_ENDLESS = 10**12, 1000


class _UserExit(Exception):
    pass


class _ZeroMoved(Exception):
    """The costs are measured from another energy now, so the loop has to start again."""


class Session(Annealable):
    """Both the run's problem and its watcher. A trial shows nothing, and ignores `user_exit`."""

    slice_seconds = math.inf  # a slice is the stretch between two updates

    def __init__(
        self, annealer: "Annealer", steps: int, updates: float, is_trial: bool = False
    ) -> None:
        self._annealer, self._steps, self._updates = annealer, steps, updates
        self._is_trial = is_trial
        self._copy_state: Callable[[Any], Any] = annealer.copy_state
        if slice_gives_a_view(annealer):
            self._copy_state = methodcaller("copy")
        energy = annealer.energy()
        self._zero: Any = energy if isinstance(energy, int) and abs(energy) > LARGEST_EXACT else 0
        is_nan = math.isnan(checked_cost(energy - self._zero if self._zero else energy))
        self._present = self._proposed = self._point(self._copy_state(annealer.state), energy)
        self._held: Point | None = None  # a proposal that is still to be decided on
        self._keep(self._present)
        if is_nan:
            self._lowest = math.inf  # so that any finite energy replaces it
        self.differences = DifferenceCheck(annealer, energy)
        self._earlier_steps = self._accepted = self._improved = 0
        self._reported_step = self._next_update = 0
        self.slice_iterations = steps
        self.changes: list[float] = []  # in a trial, the size of each move's
        self.seconds = 0.0  # of the steps alone

    def _point(self, state: Any, energy: Any) -> Point:
        cost = checked_cost(energy - self._zero if self._zero else energy)
        return state, energy, LOWEST_COST if cost < LOWEST_COST else cost

    def cost(self, x: Point, /) -> float:
        return x[2]

    def _default_iterations(self) -> int:
        return self._steps

    def _open(self, start: Start, seed: int, stream: int) -> tuple[Kernel, Start]:
        return NeighborhoodKernel(itemgetter(2), self._neighbor(), None, None), (self._present,)

    def _moved_to(self, point: Point) -> None:
        self._accepted += 1
        if point[1] < self._present[1]:
            self._improved += 1
        if point[1] < self._lowest:
            self._keep(point)
        self._present = point

    def _keep(self, point: Point) -> None:
        # Published at once, since `move` and `energy` may read it.
        self._best, self._lowest = point[:2]
        self._annealer.best_state, self._annealer.best_energy = point[:2]

    def _neighbor(self) -> Callable[[Point, object], Point]:
        annealer, copy_state, differences = self._annealer, self._copy_state, self.differences
        # Between these, a plain energy is its own cost.
        highest = 0 if self._zero or self._is_trial else LARGEST_EXACT
        lowest = -highest

        def neighbor(present: Point, _rng: object) -> Point:
            if present is not self._present:
                self._moved_to(present)
            if self._held:
                self._proposed, self._held = self._held, None
                return self._proposed
            if annealer.user_exit and not self._is_trial:
                raise _UserExit
            # The one copy of a step: `move` may do what it likes, and no point ever changes.
            annealer.state = copy_state(present[0])
            delta = annealer.move()
            if delta is None:
                energy = annealer.energy()
            elif differences.is_watching:
                energy = differences.energy_after(present[1], delta)
            else:
                energy = present[1] + delta
            if type(energy) in PLAIN_NUMBERS and lowest < energy < highest:
                point = self._proposed = (annealer.state, energy, energy)
                return point
            return self._propose_with_care(energy)

        return neighbor

    def _propose_with_care(self, energy: Any) -> Point:
        point = self._proposed = self._point(self._annealer.state, energy)
        if self._is_trial:
            self.changes.append(abs(point[2] - self._present[2]))
        if abs(point[2]) > LARGEST_EXACT:
            self._keep_the_difference(point)
        return point

    def _keep_the_difference(self, point: Point) -> None:
        """Where floats blur a difference beside the best energy, measures from there."""
        state, energy, cost = self._present
        if not LOWEST_COST < min(cost, point[2]) <= max(cost, point[2]) < math.inf:
            return
        difference = float(point[1] - energy)
        if abs(point[2] - cost - difference) <= WORST_ROUNDING * abs(difference):
            return
        if math.isclose(self._point(self._best, self._lowest)[2], cost, rel_tol=SAME_LEVEL):
            self._zero = math.floor(energy) if isinstance(energy, numbers.Rational) else 0
            self._present, self._held = self._point(state, energy), self._point(*point[:2])
            self._proposed = self._present
            raise _ZeroMoved

    def _publish(self, state: Any) -> None:
        self._annealer.state = self._copy_state(state)

    def look(self, runner: Runner) -> None:
        step, (cost, temperature, *_) = self._earlier_steps + runner.iterations, runner.reading()
        if self._proposed is not self._present and cost == self._proposed[2]:
            self._moved_to(self._proposed)
        if step >= self._next_update:
            self._update(step, temperature)
        self.slice_iterations = min(self._next_update - step, ENDLESS_STEPS)

    def _update(self, step: int, temperature: float) -> None:
        if self._updates > 0 and not self._is_trial:
            self._publish(self._present[0])
            tried = step - self._reported_step
            rates = (self._accepted / tried, self._improved / tried) if tried else (None, None)
            self._annealer.update(step, temperature, self._present[1], *rates)
        self._accepted = self._improved = 0
        self._reported_step = step
        self._next_update = self._update_after(step)

    def _update_after(self, step: int) -> int:
        """The step of the next update, which may lie beyond the run."""
        if self._updates <= 1 or not self._steps:
            return self._steps + 1
        stretch = self._steps / Fraction(self._updates)
        return math.ceil((step // stretch + 1) * stretch)

    def _run_for(self, steps: int, schedule: Schedule) -> None:
        end = self._earlier_steps + steps
        while True:
            left = end - self._earlier_steps
            settings = Settings(self, left, schedule, random.getrandbits(64))
            runner, begun = Runner(settings, Task(Job(range(1), left))), perf_counter()
            try:
                runner.run_to_end(self)
                break
            except _ZeroMoved:
                self._earlier_steps += runner.iterations
                if isinstance(schedule, Exponential):
                    last = schedule.final_temperature or 0
                    schedule = Exponential(max(runner.reading()[1], last), final_temperature=last)
        self.seconds = (perf_counter() - begun) * steps / max(left, 1)
        self.look(runner)
        self._earlier_steps, self._proposed = end, self._present

    def run(self, schedule: Schedule) -> None:
        """However it ends, the annealer is left in its best state."""
        is_endless = self._steps >= ENDLESS_STEPS and isinstance(schedule, UphillLam)
        try:
            self._run_for(FIRST_OF_ENDLESS if is_endless else self._steps, schedule)
            while self._earlier_steps < self._steps:
                self._run_for(min(self._earlier_steps, self._steps - self._earlier_steps), schedule)
        except _UserExit:
            pass
        finally:
            self._publish(self._best)
