"""The same subclasses under simanneal and under its stand-in."""

import json
import math
import pickle
import random
import signal
import sys
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from itertools import product

import numpy as np
import pytest

from lamanneal.simanneal import Annealer

Original = pytest.importorskip("simanneal").Annealer
BOTH = pytest.mark.parametrize("base", [Original, Annealer], ids=["simanneal", "lamanneal"])
TEMPERATURES = pytest.mark.parametrize("temperatures", [{}, {"Tmax": 20, "Tmin": 0.1}])


@pytest.fixture(autouse=True)
def _seed_and_restore_the_handler():
    handler, state = signal.getsignal(signal.SIGINT), random.getstate()
    random.seed(1)
    yield
    signal.signal(signal.SIGINT, handler)
    random.setstate(state)


class Bowl:
    steps, moves, differences = 2000, 0, False

    def move(self):
        self.moves += 1
        at = random.randrange(len(self.state))
        before = self.state[at]
        self.state[at] += random.choice((-1, 1))
        return self.state[at] ** 2 - before**2 if self.differences else None

    def energy(self):
        return sum(x * x for x in self.state)

    def update(self, step, T, E, acceptance, improvement):
        assert self.energy() == E >= self.best_energy
        self.log.append((step, T, E, acceptance, improvement))


def bowl(base=Annealer, start=(9, -7, 5), **attributes):
    kind = type("Subclass", (Bowl, base), {"log": [], **attributes})
    return kind(list(start) if isinstance(start, tuple) else start)


@BOTH
@pytest.mark.parametrize("differences", [False, True])
@pytest.mark.parametrize("strategy", ["deepcopy", "slice", "method"])
def test_attributes_after_a_run(base, differences, strategy):
    annealer = bowl(base, differences=differences, copy_strategy=strategy, Tmax=20, Tmin=0.1)
    state, energy = annealer.anneal()
    assert state == annealer.state == [0, 0, 0]
    assert state is annealer.best_state and state is not annealer.state
    assert energy == annealer.best_energy == 0 and type(energy) is int
    assert (annealer.moves, annealer.user_exit) == (2000, False)


@pytest.mark.parametrize(
    ("steps", "updates"),
    [(1000, 100), (1000, 8), (10, 4), (5, 20), (100, 1), (100, 0), (0, 10), (1, 2), (1e3, 2.5)],
)
def test_updates_come_at_the_same_steps_and_temperatures(steps, updates):
    pair = [
        bowl(base, steps=steps, updates=updates, Tmax=20, Tmin=0.1) for base in (Annealer, Original)
    ]
    for annealer in pair:
        annealer.anneal()
    ours, theirs = pair
    assert ours.moves == theirs.moves
    assert ours.log[:1] == theirs.log[:1]
    assert [row[0] for row in ours.log] == [row[0] for row in theirs.log]
    assert [row[1] for row in ours.log] == pytest.approx([row[1] for row in theirs.log])


def test_rates_are_the_same_where_chance_plays_no_part():
    def log(base):
        changes = iter([-2, 0, 10**6, -1, 10**6, 10**6, 0] * 20)

        def move(self):
            self.state[0] += next(changes)

        attributes = {"steps": 140, "updates": 28, "Tmax": 1, "Tmin": 1, "move": move}
        annealer = bowl(base, (0,), energy=lambda self: self.state[0], **attributes)
        annealer.anneal()
        return annealer.log

    assert log(Annealer) == log(Original)


@BOTH
def test_move_sees_the_best_so_far(base):
    def move(self):
        assert self.best_energy == self.energy() == self.best_state[0] ** 2
        self.state[0] -= 1

    assert bowl(base, (9,), move=move, steps=9, updates=0).anneal() == ([0], 0)


@TEMPERATURES
def test_random_seed_repeats_a_run(temperatures):
    def log(seed):
        random.seed(seed)
        annealer = bowl(**temperatures)
        assert annealer.anneal()[1] == 0 and annealer.moves == 2000
        return annealer.log

    assert log(1) == log(1) != log(2)


@BOTH
@pytest.mark.parametrize("hook", ["move", "update"])
def test_user_exit(base, hook):
    def stopping(self, *args):
        getattr(Bowl, hook)(self, *args)
        self.user_exit = self.moves >= 40

    annealer = bowl(base, **{hook: stopping})
    assert annealer.anneal()[1] == annealer.energy()
    assert annealer.moves == 40


@BOTH
def test_ctrl_c_returns_the_best_so_far(base):
    def move(self):
        self.state[0] -= 1
        if self.state[0] == 4:
            self.state[0] = 1000
            signal.raise_signal(signal.SIGINT)

    annealer = bowl(base, (9,), move=move)
    assert annealer.anneal() == ([5], 25)
    assert annealer.user_exit


def test_an_error_arrives_and_leaves_the_best_state():
    def move(self):
        self.state[0] -= 1
        1 / (self.state[0] - 4)

    annealer = bowl(start=(9,), move=move)
    with pytest.raises(ZeroDivisionError):
        annealer.anneal()
    assert annealer.state == annealer.best_state == [5]


def test_threads_and_signal_handlers():
    handler = signal.getsignal(signal.SIGINT)
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(lambda: bowl().anneal()).result()[1] == 0
    bowl().anneal()
    assert signal.getsignal(signal.SIGINT) is handler


@TEMPERATURES
@pytest.mark.parametrize("bad", [math.nan, math.inf])
def test_a_start_without_a_finite_energy_gives_way(bad, temperatures):
    def energy(self):
        return bad if self.state[0] >= 9 else Bowl.energy(self)

    assert bowl(energy=energy, updates=0, **temperatures).anneal()[1] == 0


def test_an_array_as_the_state():
    start = np.array([4, -3])
    assert bowl(start=start, copy_strategy="method").anneal()[0].tolist() == [0, 0]
    assert start.tolist() == [4, -3]


@pytest.mark.parametrize(
    ("given", "ends"),
    [
        ({"Tmax": 100}, (100, 2.5)),
        ({"Tmin": 1}, (25000, 1)),
        ({"Tmax": 1}, (1, 1e-4)),
        ({"Tmin": 1e5}, (1e9, 1e5)),
        ({"Tmax": 25000.0, "Tmin": 2.5}, (25000, 2.5)),
    ],
)
def test_temperatures_that_were_set_are_honoured(given, ends):
    annealer = bowl(**given)
    annealer.anneal()
    assert (annealer.log[0][1], annealer.log[-1][1]) == pytest.approx(ends)


@pytest.mark.parametrize("scale", [1e-9, 1e9])
def test_the_schedule_tunes_itself(scale):
    assert bowl(energy=lambda self: scale * Bowl.energy(self)).anneal()[1] == 0


@pytest.mark.parametrize("flat", [False, True])
@pytest.mark.parametrize("steps", [1, 2000])
def test_auto_gives_a_schedule_that_survives_json(flat, steps):
    annealer = bowl(**({"energy": lambda self: 0} if flat else {}))
    schedule = annealer.auto(minutes=3e-5, steps=steps)
    assert set(schedule) == {"tmax", "tmin", "steps", "updates"}
    assert 0 < schedule["tmin"] <= schedule["tmax"] < math.inf
    for form in (schedule, pickle.loads(pickle.dumps(schedule)), json.loads(json.dumps(schedule))):
        annealer.set_schedule(form)
        annealer.moves = 0
        annealer.anneal()
        assert annealer.moves == schedule["steps"]


@pytest.mark.parametrize(("writer", "reader"), [(Original, Annealer), (Annealer, Original)])
def test_saved_states_pass_between_the_two(writer, reader, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    bowl(writer, save_state_on_exit=True, Tmax=20, Tmin=0.1).anneal()
    (file,) = tmp_path.glob("*_energy_0.state")
    assert reader(load_state=str(file)).state == [0, 0, 0]


def test_the_default_update_writes_to_standard_error(capsys):
    bowl(update=Annealer.update, updates=4).anneal()
    out, err = capsys.readouterr()
    assert not out and err.count("\r") == 5 and "2000/2000" in err


@pytest.mark.parametrize(
    ("attributes", "message"),
    [
        ({"Tmin": 0}, "Tmin"),
        ({"Tmax": 1, "Tmin": 2}, "Tmin"),
        ({"steps": -5}, "steps"),
        ({"steps": "many"}, "steps"),
        ({"steps": math.nan}, "steps.*nan"),
        ({"updates": None}, "updates"),
        ({"copy_strategy": "other"}, "copy_strategy"),
        ({"energy": lambda self: None}, "None"),
        ({"start": None}, "initial_state"),
    ],
)
def test_bad_settings_are_named(attributes, message):
    with pytest.raises((TypeError, ValueError, RuntimeError), match=message):
        bowl(**attributes).anneal()


def test_the_helpers_of_simanneals_module():
    from lamanneal.simanneal import anneal as ours

    theirs = pytest.importorskip("simanneal.anneal")
    assert ours.Annealer is Annealer
    for seconds in 0, 0.5, 59.6, 3599.5, 86_461, 4e7, -3, np.float32(7.2):
        assert ours.time_string(seconds) == theirs.time_string(seconds)
    for x, n in product([1, 1000, 12345, -0.012345, 999.9, 1e-20], [1, 2, 3.0]):
        assert repr(ours.round_figures(x, n)) == repr(theirs.round_figures(x, n))


@pytest.fixture
def slow_energy(monkeypatch):
    """An energy that takes so many seconds on a clock that nothing else moves."""
    now = [0.0]
    monkeypatch.setattr("time.perf_counter", lambda: now[0])
    monkeypatch.setattr("lamanneal.simanneal._session.perf_counter", lambda: now[0])

    def make(seconds):
        def energy(self):
            now[0] += seconds
            self.user_exit = self.exits
            return Bowl.energy(self)

        return energy, now

    return make


@pytest.mark.parametrize("exits", [False, True])
@pytest.mark.parametrize(("step", "run"), [(1e-3, 3), (3e-3, 0.3), (1e-5, 600)])
def test_auto_fills_the_time_and_takes_a_small_share_of_it(slow_energy, exits, step, run):
    energy, now = slow_energy(step)
    schedule = bowl(energy=energy, exits=exits).auto(minutes=run / 60)
    assert schedule["steps"] == pytest.approx(run / step, abs=1)
    assert now[0] < 0.07 * run
    assert 0.1 <= schedule["tmin"] < schedule["tmax"] < 100


@pytest.mark.parametrize("offset", [0, -155, -1000])
def test_a_move_that_returns_the_energy_is_named(offset):
    def move(self):
        Bowl.move(self)
        return self.energy()

    annealer = bowl(move=move, energy=lambda self: Bowl.energy(self) + offset)
    with pytest.warns(RuntimeWarning, match="the new energy") as caught:
        assert annealer.anneal() == ([0, 0, 0], offset)
    assert [each.filename for each in caught] == [__file__]


def test_a_slice_of_an_array_is_named():
    annealer = bowl(start=np.array([4, -3]), copy_strategy="slice")
    with pytest.warns(RuntimeWarning, match="slice of a numpy array"):
        assert annealer.anneal()[0].tolist() == [0, 0]


def test_a_shallow_copy_and_a_wrong_change_are_named():
    def move(self):
        self.state[0][0] += random.choice((-1, 1))

    nested = {"move": move, "energy": lambda self: self.state[0][0] ** 2, "updates": 0}
    with pytest.warns(RuntimeWarning, match="copy_strategy='slice' does not copy"):
        bowl(start=([9],), copy_strategy="slice", **nested).anneal()
    with pytest.warns(RuntimeWarning, match="wrong change"):
        bowl(move=lambda self: -Bowl.move(self), differences=True, updates=0).anneal()


def test_a_noisy_energy_is_no_mistake():
    assert bowl(energy=lambda self: Bowl.energy(self) + random.random(), updates=0).anneal()[1] < 9


@BOTH
@TEMPERATURES
@pytest.mark.parametrize("steps", [sys.maxsize, math.inf, 10**30])
def test_endless_steps_end_by_user_exit(base, temperatures, steps):
    def move(self):
        Bowl.move(self)
        self.user_exit = self.moves == 5000

    annealer = bowl(base, steps=steps, move=move, update=base.update, **temperatures)
    state, energy = annealer.anneal()
    assert annealer.moves == 5000 and energy == sum(x * x for x in state)
    assert energy < 5 or (base is Original and not temperatures)


def test_endless_steps_still_cool():
    def move(self):
        Bowl.move(self)
        self.user_exit = self.moves == 20_000

    assert bowl(start=(5,) * 50, steps=math.inf, move=move).anneal()[1] == 0


@BOTH
@TEMPERATURES
@pytest.mark.parametrize("start", [(9,), (5,)])
def test_an_energy_of_minus_infinity_is_the_best(base, temperatures, start):
    def energy(self):
        return -math.inf if self.state == [5] else abs(self.state[0])

    annealer = bowl(base, start, energy=energy, **(temperatures or {"Tmax": 2, "Tmin": 1}))
    assert annealer.anneal() == ([5], -math.inf) and annealer.moves == 2000


@TEMPERATURES
@pytest.mark.parametrize("differences", [False, True])
@pytest.mark.parametrize("offset", [10**20, -(10**20), 10**400, Fraction(10**20, 3)])
def test_whole_energies_stay_exact(temperatures, differences, offset):
    def energy(self):
        return offset + Bowl.energy(self)

    annealer = bowl(energy=energy, differences=differences, **temperatures)
    assert annealer.anneal() == ([0, 0, 0], offset) and annealer.moves == 2000


@BOTH
@pytest.mark.parametrize("floor", [0, 10**20])
def test_whole_energies_stay_exact_below_a_huge_penalty(base, floor):
    def energy(self):
        return floor + 10**20 * max(self.state[0] - 6, 0) + Bowl.energy(self)

    annealer = bowl(base, energy=energy, Tmax=20, Tmin=0.1)
    assert annealer.anneal() == ([0, 0, 0], floor)
    assert [row[0] for row in annealer.log] == list(range(0, 2001, 20))
    assert annealer.log[50][1] == pytest.approx(math.sqrt(20 * 0.1), rel=0.02)


@TEMPERATURES
def test_floats_stay_exact_after_a_huge_whole_start(temperatures):
    def energy(self):
        return sys.maxsize if self.state[0] >= 9 else float(Bowl.energy(self))

    assert bowl(energy=energy, **temperatures).anneal()[1] == 0


def test_a_sliced_array_keeps_its_class():
    annealer = bowl(start=np.ma.masked_array([4, -3]), copy_strategy="slice")
    with pytest.warns(RuntimeWarning, match="slice"):
        assert type(annealer.anneal()[0]) is np.ma.MaskedArray
