import itertools
import math
import traceback

import numpy as np
import pytest

import lamanneal as la


class Tour(la.IncrementalProblem):
    """Reverses a stretch of a round trip. Sums and differences each have their own precision."""

    def __init__(self, n=30, offset=0, scale=1, sums=np.float64, differences=np.float64):
        points = np.random.default_rng(n).random((n, 2))
        distances = scale * np.linalg.norm(points[:, None] - points, axis=2)
        self.n, self.offset = n, offset
        self.for_sums, self.for_moves = distances.astype(sums), distances.astype(differences)

    def initial(self, rng):
        return rng.sample(range(self.n), self.n)

    def cost(self, state):
        total = self.for_sums[state, state[1:] + state[:1]].sum()
        return total.dtype.type(self.offset) + total  # numpy 1 would widen the sum to double

    def propose(self, state, rng):
        i, j = sorted(rng.sample(range(1, self.n), 2))
        a, b, c, d = state[i - 1], state[i], state[j], state[(j + 1) % self.n]
        far = self.for_moves
        return (i, j), far[a, c] + far[b, d] - far[a, b] - far[c, d]

    def apply(self, state, move):
        i, j = move
        state[i : j + 1] = state[j : i - 1 : -1]


class Flips(la.IncrementalProblem):
    def __init__(self, n=20, offset=0, wrong_at=None):
        self.n, self.offset, self.wrong_at = n, offset, wrong_at

    def initial(self, rng):
        return [1] * self.n

    def cost(self, state):
        return self.offset + sum(state)

    def propose(self, state, rng):
        i = rng.randrange(self.n)
        return ("flip", i), 1 - 2 * state[i] - (i == self.wrong_at)

    def apply(self, state, move):
        state[move[1]] ^= 1


def test_the_optimum_of_brute_force_is_found():
    tour = Tour(8)
    best = min(tour.cost([0, *rest]) for rest in itertools.permutations(range(1, 8)))
    result = la.anneal(tour, 3000, seed=0)
    assert result.cost == tour.cost(result.x) == pytest.approx(best)


def test_the_result_is_the_best_state_visited():
    tour = Tour()
    hot = la.Exponential(0.5, 0.9999)
    result = la.anneal(tour, 5000, schedule=hot, seed=0, trace=5000)
    assert tour.cost(result.x) == pytest.approx(result.trace.cost.min())


def test_options_that_only_watch_change_nothing():
    plain = la.anneal(Tour(), 2000, seed=3)
    for options in ({}, {"check": True}, {"trace": 50}, {"callback": lambda _: None}):
        assert la.anneal(Tour(), 2000, seed=3, **options).x == plain.x
    assert la.anneal(Tour(), 2000, seed=4).x != plain.x


def test_a_start_is_left_alone_and_never_beaten_by_worse():
    start = [0] * 20
    result = la.anneal(Flips(), 50, start=start, seed=0)
    assert result.x == start == [0] * 20
    assert result.x is not start
    assert la.anneal(Flips(), 0).x == [1] * 20


@pytest.mark.parametrize("first", [50, 50.0, np.float64(50), np.int64(50)], ids=repr)
def test_an_immutable_state_is_returned_by_apply_and_may_change_its_type(first):
    class Line(la.IncrementalProblem):
        def initial(self, rng):
            return first

        def cost(self, state):
            return abs(state - 7.5)

        def propose(self, state, rng):
            step = rng.choice((-0.5, 0.5))
            return step, self.cost(state + step) - self.cost(state)

        def apply(self, state, move):
            return float(state + move)

    assert la.anneal(Line(), 3000, seed=0).x == 7.5


@pytest.mark.parametrize("offset", [0, 10**6, 10**9, 1e9 + 0.1])
def test_check_names_the_wrong_move(offset):
    with pytest.raises(ValueError, match=r"\('flip', 13\)"):
        la.anneal(Flips(offset=offset, wrong_at=13), 2000, seed=0, check=True)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"scale": 1e-9},
        {"offset": 1e6},
        {"sums": "f4", "differences": "f4"},
        {"differences": "f4", "offset": 1e6},
    ],
    ids=str,
)
def test_check_finds_a_difference_that_is_off_by_a_twentieth(options):
    class Off(Tour):
        def propose(self, state, rng):
            move, delta = super().propose(state, rng)
            return move, delta * 1.05

    with pytest.raises(ValueError, match="move"):
        la.anneal(Off(**options), 500, seed=0, check=True)


@pytest.mark.parametrize("offset", [0, 10**9])
def test_a_wrong_difference_is_warned_of_and_the_cost_stays_true(offset):
    flips = Flips(offset=offset, wrong_at=13)
    with pytest.warns(RuntimeWarning, match="check=True"):
        result = la.anneal(flips, 2000, seed=0)
    assert result.cost == flips.cost(result.x)


@pytest.mark.parametrize(
    "options",
    [
        {"sums": "f4", "differences": "f4"},
        {"sums": "f4", "differences": "f4", "scale": 1e6},
        {"sums": "f4", "offset": 1000},
        {"differences": "f4"},
        {"differences": "f4", "offset": -10},
        {"differences": "f4", "offset": 1e9},
        {"offset": 1e12},
        {"offset": -1e15},
        {"scale": 1e-9},
        {"scale": 1e9},
    ],
    ids=str,
)
def test_rounding_raises_no_alarm(options):
    tour = Tour(**options)
    for iterations, check in ((1500, True), (30_000, False)):
        result = la.anneal(tour, iterations, seed=0, check=check)
        assert result.cost == tour.cost(result.x)


@pytest.mark.parametrize("check", [False, True])
@pytest.mark.parametrize("start", [[1] * 20, [0] + [1] * 19], ids=["allowed", "forbidden"])
def test_an_infinite_difference_forbids_a_move(check, start):
    class Pinned(Flips):
        def cost(self, state):
            return sum(state) if state[0] else math.inf

        def propose(self, state, rng):
            move, _ = super().propose(state, rng)
            after = list(state)
            self.apply(after, move)
            return move, self.cost(after) - self.cost(state)

    assert la.anneal(Pinned(), 2000, start=start, seed=0, check=check).x == [1] + [0] * 19


@pytest.mark.parametrize("bad", [math.inf, -math.inf, math.nan])
def test_check_accepts_forbidden_states_of_a_space(bad):
    problem = la.Problem(lambda x: x.sum() if x[0] else bad, la.Bits(6))
    assert la.anneal(problem, 500, start=[0] * 6, seed=0, check=True).cost == 1


def test_check_finds_a_propose_that_changes_the_state():
    class Eager(Flips):
        def propose(self, state, rng):
            move, delta = super().propose(state, rng)
            self.apply(state, move)
            return move, delta

    with pytest.raises(ValueError, match="flip"):
        la.anneal(Eager(), 100, seed=0, check=True)


def test_copies_and_whole_costs_are_rare():
    counts = {"copies": 0, "costs": 0}

    class Counted(list):
        def __deepcopy__(self, memo):
            counts["copies"] += 1
            return Counted(self)

    class Large(Flips):
        def initial(self, rng):
            return Counted(super().initial(rng))

        def cost(self, state):
            counts["costs"] += 1
            return super().cost(state)

    assert la.anneal(Large(5000), 200_000, seed=0).cost < 50  # thousands of improvements
    assert 0 < counts["copies"] < 100
    assert 0 < counts["costs"] < 100


@pytest.mark.parametrize("check", [False, True])
@pytest.mark.parametrize("kind", [ZeroDivisionError, KeyboardInterrupt])
@pytest.mark.parametrize(
    ("method", "call"),
    [("initial", 0), ("cost", 0), ("cost", 1), ("propose", 0), ("propose", 300), ("apply", 100)],
)
def test_an_exception_arrives_with_its_traceback_and_the_best_state(method, call, kind, check):
    flips, calls, error = Flips(), itertools.count(), kind()
    working = getattr(flips, method)

    def failing(*arguments):
        if next(calls) == call:
            raise error
        return working(*arguments)

    setattr(flips, method, failing)
    with pytest.raises(kind) as caught:
        la.anneal(flips, 2000, seed=0, check=check)
    assert caught.value is error
    assert traceback.extract_tb(error.__traceback__)[-1].name == "failing"
    if call > 1:
        assert error.anneal_result.cost == sum(error.anneal_result.x) < 20


@pytest.mark.parametrize(
    ("method", "returned", "named"),
    [
        ("propose", None, "move, delta"),
        ("propose", (1, 2, 3), "move, delta"),
        ("propose", (1, None), "None"),
        ("propose", (1, "2"), "'2'"),
        ("cost", None, "None"),
    ],
)
def test_a_wrong_return_value_is_named(method, returned, named):
    flips = Flips()
    setattr(flips, method, lambda *_: returned)
    with pytest.raises(TypeError, match=named):
        la.anneal(flips, 10)


class Tuples(la.IncrementalProblem):
    def __init__(self, kind):
        self.kind = kind

    def initial(self, rng):
        return self.kind([9, 9, 9])

    def cost(self, state):
        return sum(abs(value) for value in state)

    def propose(self, state, rng):
        i, step = rng.randrange(3), rng.choice((-1, 1))
        return (i, step), abs(state[i] + step) - abs(state[i])

    def apply(self, state, move):
        return self.kind([value + move[1] * (i == move[0]) for i, value in enumerate(state)])


@pytest.mark.parametrize("kind", [tuple, list, np.array])
@pytest.mark.parametrize("start", [tuple, list, np.array])
def test_what_apply_returns_is_the_next_state_whatever_the_starts_type(kind, start):
    assert list(la.anneal(Tuples(kind), 2000, start=start([5, -5, 5]), seed=0).x) == [0, 0, 0]


@pytest.mark.parametrize("by_the_way", [True, (1, 2), "done"], ids=repr)
def test_a_move_in_place_that_changes_nothing_is_not_misread(by_the_way):
    class InPlace(Tuples):
        proposed = 0

        def cost(self, state):
            return abs(state[0]) + abs(state[1]) + abs(state[2])

        def propose(self, state, rng):
            self.proposed += 1
            return ((0, 0), 0) if self.proposed < 4 else super().propose(state, rng)

        def apply(self, state, move):
            state[move[0]] += move[1]
            return by_the_way

    assert la.anneal(InPlace(list), 2000, seed=0).x == [0, 0, 0]
