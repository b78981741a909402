import ctypes
import gc
import itertools
import math
import threading
import weakref

import numpy as np
import pytest
from samples import far_integer, next_integer, sphere

import lamanneal as la

SPACES = {
    "bits": la.Bits(6),
    "permutations": la.Permutations(6),
    "box": la.Box([(-1, 1)] * 6),
    "neighborhood": la.Neighborhood(far_integer, next_integer),
}
each_space = pytest.mark.parametrize("space", SPACES.values(), ids=SPACES)
FIXED = la.Exponential(1.5, 1)


def size(x):
    return abs(x) if isinstance(x, int) else float(np.arange(1, 7) @ abs(x))


def visited(problem):
    return la.anneal(problem, 60_000, schedule=FIXED, seed=0, trace=60_000).trace.cost


def code(x):
    return sum(int(value) * 3**i for i, value in enumerate(x)) / 4


@pytest.mark.parametrize(
    ("problem", "states"),
    [
        (la.Problem(code, la.Bits(3)), list(itertools.product((0, 1), repeat=3))),
        (la.Problem(code, la.Choices(3, 3)), list(itertools.product(range(3), repeat=3))),
        (la.Problem(code, la.Subsets(3, 1)), np.eye(3, dtype=int)),
        (la.problems.OneMax(4), list(itertools.product((0, 1), repeat=4))),
        (la.Problem(abs, la.Neighborhood(lambda rng: 0, next_integer)), range(-30, 31)),
        *[
            (la.Problem(code, la.Permutations(3, moves)), list(itertools.permutations(range(3))))
            for moves in ("swap", "insertion", "reversal")
        ],
        (
            la.problems.TSP([(0, 0), (2, 0), (3, 2), (0, 1), (1, 4)], moves="two-change"),
            list(itertools.permutations(range(5))),
        ),
    ],
)
def test_boltzmann_frequencies(problem, states):
    costs, seen = np.array([problem.cost(x) for x in states]), visited(problem)
    weights = np.exp(-costs / 1.5)
    for level in np.unique(costs.round(9)):
        expected = weights[np.isclose(costs, level)].sum() / weights.sum()
        assert np.isclose(seen, level).mean() == pytest.approx(expected, abs=0.015)


@pytest.mark.parametrize(
    ("space", "least"),
    [
        (la.Bits((2, 3)), -15),
        (la.Choices((2, 3), 4), -45),
        (la.Integers(np.zeros((2, 3)), 2), -30),
        (la.Subsets(6, 2), -9),
    ],
    ids=repr,
)
def test_shapes_with_python_and_compiled_costs(space, least):
    def in_python(x):
        assert x.shape == space.shape
        return -float(x.ravel() @ np.arange(6))

    @ctypes.CFUNCTYPE(ctypes.c_double, ctypes.POINTER(ctypes.c_int64), ctypes.c_size_t)
    def compiled(x, n):
        return -sum(i * x[i] for i in range(n))

    for cost in in_python, compiled:
        problem = la.Problem(cost, space)
        result = la.anneal(problem, 3000, seed=0)
        assert result.cost == problem.cost(result.x) == in_python(result.x) == least
        assert la.anneal(problem, 0, start=result.x).cost == least


@pytest.mark.parametrize(
    ("make", "named"),
    [
        (lambda: la.Choices(3, 0), "k"),
        (lambda: la.Choices((2, -1), 3), "shape"),
        (lambda: la.Choices((10**6, 10**6), 3), "entries"),
        (lambda: la.Subsets(3, 4), "k"),
        (lambda: la.Problem(sum, la.Subsets(3, 1)).cost([1, 1, 0]), "1 ones"),
        (lambda: la.Problem(sum, la.Choices(2, 3)).cost([0, 3]), r"x\[1\]"),
        (lambda: la.Problem(np.sum, la.Bits((2, 3))).cost(np.zeros((3, 2))), r"\(2, 3\)"),
    ],
)
def test_bad_shapes_and_counts_are_named(make, named):
    with pytest.raises(ValueError, match=named):
        make()


def test_boltzmann_density_in_a_box():
    seen = visited(la.Problem(lambda x: x[0], la.Box([(0, 3)])))
    for x in (0.1, 0.5, 1, 2, 2.9):
        assert (seen < x).mean() == pytest.approx(math.expm1(-x / 1.5) / math.expm1(-2), abs=0.03)


def test_no_point_outside_the_bounds_is_evaluated():
    bounds = np.array([(0, 1), (3, 3), (-1e300, 1e300), (1, 1 + 3e-16), (0, 1e-322), (-7, -2)])
    seen = []
    la.anneal(la.Problem(lambda x: seen.append(x) or x[0] - x[5], la.Box(bounds)), 10_000, seed=0)
    assert ((np.array(seen) >= bounds[:, 0]) & (np.array(seen) <= bounds[:, 1])).all()


@each_space
def test_the_scale_of_the_costs_changes_nothing(space):
    for scale in (1e-9, 1, 1e9):
        result = la.anneal(la.Problem(lambda x, s=scale: s * size(x), space), 6000, seed=0)
        assert size(result.x) == pytest.approx(35 * isinstance(space, la.Permutations), abs=0.1)


@each_space
@pytest.mark.parametrize("bad", [math.nan, math.inf, -math.inf])
@pytest.mark.parametrize("options", [{}, {"target_cost": math.inf}], ids=["plain", "any-finite"])
def test_forbidden_states(space, bad, options):
    calls = itertools.count()
    problem = la.Problem(lambda x: bad if next(calls) < 20 else size(x), space)
    result = la.anneal(problem, 300, seed=0, **options)
    assert result.cost == size(result.x)
    with pytest.raises(ValueError, match="finite"):
        la.anneal(la.Problem(lambda x: bad, space), 300, **options)


@each_space
@pytest.mark.parametrize("kind", [ZeroDivisionError, StopIteration, KeyboardInterrupt])
def test_an_exception_keeps_its_traceback_and_the_best_state(space, kind):
    costs = []

    def failing(x):
        if len(costs) == 200:
            raise kind
        costs.append(size(x))
        return costs[-1]

    with pytest.raises(kind) as caught:
        la.anneal(la.Problem(failing, space), 1000, seed=0)
    assert caught.traceback[-1].name == "failing"
    assert caught.value.anneal_result.cost == size(caught.value.anneal_result.x) == min(costs)


@each_space
@pytest.mark.parametrize(("value", "named"), [(None, "None"), ("1.5", "1.5|str"), ([1, 2], "cost")])
def test_a_cost_that_is_no_number_is_named(space, value, named):
    problem = la.Problem(lambda x: value, space)
    with pytest.raises(TypeError, match=named):
        la.anneal(problem, 10)
    with pytest.raises(TypeError, match=named):
        problem.cost(la.anneal(la.Problem(size, space), 0).x)


@pytest.mark.parametrize("space", list(SPACES.values())[:3], ids=repr)
@pytest.mark.parametrize("habit", ["keep", "view", "overwrite", "freeze", "resize"])
def test_a_cost_may_do_anything_with_its_array(space, habit):
    kept = []

    def cost(x):
        value = size(x)
        if habit in ("keep", "view"):
            kept.append((x if habit == "keep" else x[:], value))
        elif habit == "overwrite":
            x[:] = 99
        elif habit == "freeze":
            x.flags.writeable = False
        else:
            x.resize(1, refcheck=False)
        return value

    plain, other = (la.anneal(la.Problem(f, space), 500, seed=0) for f in (size, cost))
    assert other.x.tolist() == plain.x.tolist()
    assert all(size(x) == value for x, value in kept)


@each_space
def test_a_flat_landscape_keeps_a_normal_temperature(space):
    trace = la.anneal(la.Problem(lambda x: 7, space), 50_000, trace=100).trace
    assert trace.accepted.all() and trace.temperature.min() > 1e-300


@pytest.mark.parametrize("space", [la.Bits(0), la.Permutations(1), la.Box([]), la.Box([(2, 2)])])
def test_a_space_of_one_state_returns_at_once(space):
    result = la.anneal(la.Problem(sphere, space), time_limit=5)
    assert (result.iterations, result.cost) == (0, sphere(result.x))


@pytest.mark.parametrize("fail_at", [None, 0, 1, 700])
def test_object_states_are_released(fail_at):
    alive, calls = weakref.WeakSet(), itertools.count()

    class State:
        def __init__(self, value):
            self.value = value
            alive.add(self)

    def cost(state):
        if next(calls) == fail_at:
            raise KeyError
        return abs(state.value)

    space = la.Neighborhood(lambda rng: State(50), lambda s, rng: State(next_integer(s.value, rng)))
    try:
        assert la.anneal(la.Problem(cost, space), 5000, seed=0, callback=lambda s: None).cost == 0
    except KeyError:
        assert fail_at is not None
    gc.collect()
    assert not alive


def test_a_neighbor_that_changes_its_state_in_place_never_gives_a_false_result():
    def in_place(x, rng):
        x[0] += rng.choice((-1, 1))
        return x

    problem = la.Problem(lambda x: abs(x[0]), la.Neighborhood(lambda rng: [5], in_place))
    start = [9]
    with pytest.warns(RuntimeWarning, match="neighbor changed its state in place"):
        result = la.anneal(problem, 2000, seed=0, start=start)
    assert (result.x, result.cost, start) == ([0], 0, [9])


def test_a_change_in_place_that_was_not_watched_is_reported_at_the_end():
    states = []

    def late_vandal(x, rng):
        states.append(x)
        if len(states) == 2000:
            for state in states:
                state[0] = 77
        return [x[0] + rng.choice((-1, 1))]

    problem = la.Problem(lambda x: abs(x[0]), la.Neighborhood(lambda rng: [5], late_vandal))
    with pytest.warns(RuntimeWarning, match="costs 77.0 now"):
        result = la.anneal(problem, 2000, seed=0)
    assert result.cost == problem.cost(result.x)


def test_states_may_rely_on_identity_and_need_not_pickle():
    nodes = [threading.Lock() for _ in range(10)]
    height = {node: index for index, node in enumerate(nodes)}
    space = la.Neighborhood(lambda rng: nodes[9], lambda node, rng: rng.choice(nodes))
    assert la.anneal(la.Problem(height.get, space), 500, start=nodes[5], seed=0).x is nodes[0]


@pytest.mark.parametrize(
    ("make", "named"),
    [
        (lambda: la.Bits(-1), "n must"),
        (lambda: la.Bits(10**30), "n must"),
        (lambda: la.Permutations(3, "flip"), "moves"),
        (lambda: la.Box([(1, 0)]), "bounds"),
        (lambda: la.Box([(0, math.inf)]), "bounds"),
        (lambda: la.Box((0, 1)), "bounds"),
        (lambda: la.Neighborhood(0, next_integer), "initial"),
        (lambda: la.Problem(size, [(0, 1)]), "space"),
        (lambda: la.anneal(la.Problem(size, la.Bits(2)), start=[0, 2]), "start"),
        (lambda: la.anneal(la.Problem(size, la.Box([(0, 1)])), start=[math.nan]), "start"),
        (lambda: la.anneal(la.problems.Forrester(), start=[2]), "start"),
    ],
)
def test_bad_arguments_are_named(make, named):
    with pytest.raises((TypeError, ValueError), match=named):
        make()


def test_a_warning_points_at_the_users_line():
    space = la.Neighborhood(lambda rng: [0], lambda x, rng: x.append(0) or x)
    with pytest.warns(RuntimeWarning, match="in place") as caught:
        la.anneal(la.Problem(len, space), 10)
    assert caught[0].filename == __file__
