"""The class that users of simanneal subclass."""

import copy
import math
import os
import pickle
import signal
import sys
import time
from collections.abc import Mapping
from typing import Any

from lamanneal._schedules import Exponential, Schedule, UphillLam
from lamanneal._util import checks
from lamanneal.simanneal._display import time_string
from lamanneal.simanneal._session import Session

# The trials of `auto` take about this share of the run that it plans. The first is this long.
TRIAL_SHARE, FIRST_TRIAL_STEPS = 0.05, 2
TRIAL_GROWTH = 10  # a trial is up to this many times as long as the last
# At this much of the smallest change seen, practically no rise is accepted.
COLDEST_IN_CHANGES = 0.1


class Suggested(float):
    """A temperature that the user did not choose, and that the schedule need not follow."""


class Annealer:
    """Subclass this with `move` and `energy`, as for simanneal 0.5.

    It differs from simanneal in these ways:

    - If neither `Tmax` nor `Tmin` is set, `UphillLam` finds the temperatures. If one is set beyond
      the other's default, the other moves to keep their ratio. `Tmin` above `Tmax` is an error.
    - A self-tuned run of 10¹² `steps` or more, which only `user_exit` can end, cools again and
      again, each time for twice as long.
    - No signal handler is installed, so any thread will do. Ctrl-C abandons the step and sets
      `user_exit`, and `anneal` returns the best so far. In `auto` it raises `KeyboardInterrupt`.
    - `update` gets the same arguments at the same steps, up to rounding, but prints another line.
    - A change to `state`, `steps` or `Tmax` during a run is not followed. `user_exit` is.
    - `best_energy` is worked out afresh at the end, and an error leaves the best state in `state`.
    - A `move` that returns the energy or a wrong change, and a `copy_strategy` that does not copy
      what `move` alters, give a warning. Finding them takes up to 17 more calls of `energy`.
    """

    Tmax: float = Suggested(25000.0)
    Tmin: float = Suggested(2.5)
    steps: int = 50000
    updates: int = 100
    copy_strategy = "deepcopy"
    user_exit = False
    save_state_on_exit = False

    state: Any
    best_state: Any = None
    best_energy: Any = None
    start: Any = None  # when the run began, by time.time()

    def __init__(
        self, initial_state: Any = None, load_state: str | os.PathLike[str] | None = None
    ) -> None:
        if initial_state is None and not load_state:
            raise ValueError("give an initial_state, or the name of a file as load_state")
        if initial_state is None and load_state:
            self.load_state(load_state)
        else:
            self.state = self.copy_state(initial_state)

    def move(self) -> float | None:
        """Changes `self.state`, and may return the change in energy."""
        raise NotImplementedError(f"{type(self).__name__} must define move()")

    def energy(self) -> float:
        """The energy of `self.state`."""
        raise NotImplementedError(f"{type(self).__name__} must define energy()")

    def copy_state(self, state: Any) -> Any:
        """Copies as `copy_strategy` says: "deepcopy", "slice", or "method" for `state.copy()`."""
        strategy = self.copy_strategy
        if strategy == "slice":
            return state[:]
        if strategy == "method":
            return state.copy()
        if strategy != "deepcopy":
            raise RuntimeError(
                f"copy_strategy must be 'deepcopy', 'slice' or 'method', not {strategy!r}"
            )
        return copy.deepcopy(state)

    def save_state(self, fname: str | os.PathLike[str] | None = None) -> None:
        """Pickles `self.state`, by default under a name made of the time and the energy."""
        content = pickle.dumps(self.state)  # first, so that a failure spoils no file
        name = fname or f"{time.strftime('%Y-%m-%dT%Hh%Mm%Ss')}_energy_{self.energy()}.state"
        with open(name, "wb") as file:
            file.write(content)

    def load_state(self, fname: str | os.PathLike[str]) -> None:
        """Unpickles `self.state`. That can run code, so load only files that you trust."""
        with open(fname, "rb") as file:
            self.state = pickle.load(file)

    def set_user_exit(self, signum: object = None, frame: object = None) -> None:
        """Ends the run after this step. Also serves as a signal handler, if you install it."""
        self.user_exit = True

    def set_schedule(self, schedule: Mapping[str, float]) -> None:
        """Takes what `auto` returns, or a dict with the same keys."""
        self.Tmax, self.Tmin = schedule["tmax"], schedule["tmin"]
        self.steps, self.updates = int(schedule["steps"]), int(schedule["updates"])

    def update(self, *args: Any, **kwargs: Any) -> None:
        """Called `updates` times in a run, and once before it, as `default_update` is."""
        self.default_update(*args, **kwargs)

    def default_update(
        self, step: int, T: float, E: float, acceptance: float | None, improvement: float | None
    ) -> None:
        """Shows one line of progress on standard error."""
        line = f"step {step}/{self.steps}  T {T:<10.4g} energy {float(E):<12.8g}"
        if step and acceptance is not None and improvement is not None:
            elapsed = time.time() - self.start
            line += f" accepted {acceptance:6.1%}  improved {improvement:6.1%}"
            line += f" {time_string(elapsed)}"
            if self.steps < checks.MOST_ITERATIONS:
                line += f"<{time_string(elapsed * (self.steps / step - 1)).strip()}"
        print("\r" + line, end="\n" if step >= self.steps else "", file=sys.stderr, flush=True)

    def anneal(self) -> tuple[Any, Any]:
        """Returns the best state and its energy, and leaves a copy of it in `self.state`."""
        self.start = time.time()
        schedule = _schedule(self.Tmax, self.Tmin)
        given = checks.real_number(self.steps, "steps", infinite=True)
        if given < 0:
            raise ValueError(f"steps must be at least 0, not {self.steps}")
        steps = math.ceil(min(given, checks.MOST_ITERATIONS))
        session = Session(self, steps, checks.real_number(self.updates, "updates"))
        try:
            session.run(schedule)
        except KeyboardInterrupt:
            self.set_user_exit(signal.SIGINT, None)
        recorded, self.best_energy = self.best_energy, self.energy()  # summed differences drift
        session.differences.confirm(recorded, self.best_energy)
        if self.save_state_on_exit:
            self.save_state()
        return self.best_state, self.best_energy

    def auto(self, minutes: float, steps: int = 2000) -> dict[str, float]:
        """Times some silent steps, to find how many fill `minutes`.

        It makes trials of up to `steps`, in about 5% of that time. The temperatures returned span
        the changes in energy that it saw. Passed straight to `set_schedule`, they leave the
        schedule to tune itself; as plain floats, from JSON say, they are followed.
        """
        seconds = 60 * checks.positive_number(minutes, "minutes")
        most = checks.whole_number(steps, "steps", low=1)
        self.start, deadline = time.time(), time.perf_counter() + TRIAL_SHARE * seconds
        length, longer, changes = 0, min(FIRST_TRIAL_STEPS, most), []
        while longer > length:
            length = longer
            trial = Session(self, length, updates=0, is_trial=True)
            trial.run(UphillLam())
            changes += [size for size in trial.changes if 0 < size < math.inf]
            seconds_a_step = max(trial.seconds, 1e-9) / length
            fitting = (deadline - time.perf_counter()) / seconds_a_step
            longer = int(min(fitting, TRIAL_GROWTH * length, most))
        hottest, coldest = Annealer.Tmax, Annealer.Tmin
        if changes:
            hottest, coldest = max(changes), COLDEST_IN_CHANGES * min(changes)
        return {
            "tmax": Suggested(hottest),
            "tmin": Suggested(coldest),
            "steps": max(int(seconds / seconds_a_step), 1),
            "updates": self.updates,
        }


def _schedule(hottest: float, coldest: float) -> Schedule:
    if isinstance(hottest, Suggested) and isinstance(coldest, Suggested):
        return UphillLam()
    first, last = checks.positive_number(hottest, "Tmax"), checks.positive_number(coldest, "Tmin")
    # One temperature alone may lie beyond the other's default.
    if isinstance(coldest, Suggested) and last >= first:
        last = first * Annealer.Tmin / Annealer.Tmax
    elif isinstance(hottest, Suggested) and last >= first:
        first = last * Annealer.Tmax / Annealer.Tmin
    if last > first:
        raise ValueError(f"Tmin, {last}, must not be above Tmax, {first}")
    return Exponential(first, final_temperature=last)
