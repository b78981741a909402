"""The space `Lists`: its states, its variable, and all that `anneal` offers."""

import copy
import pickle
from collections import Counter
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest
from checkpoint_calls import past, saved_iterations
from plain_model import all_states, arrays_of, judged, least_cost, stated

import lamanneal as la

NAMES = "owner", "position", "previous", "next", "first", "last"


def vans(model, n=24, k=5, late=0):
    rng = np.random.default_rng(0)
    xy, opens = rng.random((n + 1, 2)) * 30, rng.integers(0, 100, n)
    routes = model.variable("x", la.Lists(n, k))
    road = model.constant(np.linalg.norm(xy[:, None] - xy, axis=2))
    leg = road[routes.previous, np.arange(n)]
    model.minimize(leg.sum() + road[routes.last, -1].sum())
    model.require(np.bincount(routes.owner, rng.integers(1, 9, n), k) <= 32, "capacity")
    start = model.recurrence(
        n, lambda t: np.maximum(np.append(t + 3, 0)[routes.previous] + leg, opens)
    )
    model.require(start <= opens + 45.5 + late, "on time")


def shop(model, n=24, k=4, late=0):
    rng = np.random.default_rng(0)
    hours = rng.integers(1, 9, (n, k)) * (rng.random((n, k)) < 0.5)
    hours[np.arange(n), np.arange(n) % k] = 5
    queues, before = model.variable("x", la.Lists(n, k)), np.arange(n) - 1
    takes = model.constant(hours)[np.arange(n), queues.owner]
    model.require(takes > 0, "able")
    before[::4] = -1

    def ends(end):
        end = np.append(end, 0)
        return np.maximum(end[before], end[queues.previous]) + takes + late

    model.minimize(model.recurrence(n, ends).max())


def breaks(model, n=20, k=3, late=0):
    """Beside reals and bits, and with a function that is no longest path."""
    rng = np.random.default_rng(0)
    routes = model.variable("x", la.Lists(n, k, optional=True))
    speed, rests = model.variable("v", la.Box((1, 2), k + 1)), model.variable("r", la.Bits(n))
    leg = model.constant(rng.random((n + 1, n)) * 9)[routes.previous, np.arange(n)]

    def times(time):
        time = np.append(time, 0)[routes.previous] + leg / speed[routes.owner] + rests
        return np.where(time > 6 + late, time * 1.1, time)

    worth = (routes.owner < k) @ rng.integers(5, 15, n) + rests.sum()
    model.maximize(worth - model.recurrence(n, times).sum() / 2 - (speed**2).sum())


def outcome(result):
    return [(run.cost, run.iterations, run.x["x"].tolist()) for run in result.runs]


def test_the_space():
    space = la.Lists(5, 2, optional=True)
    assert (space.n, space.k, space.optional) == (5, 2, True) and not la.Lists(5, 2).optional
    assert repr(pickle.loads(pickle.dumps(space))) == "Lists(n=5, k=2, optional=True)"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((-1, 2), "n must"),
        ((3, 0), "k must"),
        ((10**9, 2), "n must"),
        ((3, 2.5), "k must"),
        ((3, 2, [True, False, True]), "optional must be True or False"),
    ],
)
def test_a_bad_space(arguments, message):
    with pytest.raises((TypeError, ValueError), match=message):
        la.Lists(*arguments)


@pytest.mark.parametrize("shape", [(0, 2), (1, 1), (1, 3), (3, 1), (3, 2, True), (2, 4, True)])
def test_every_state_has_its_six_arrays(shape):
    space, model = la.Lists(*shape), la.Model()
    variable = model.variable("x", space)
    for lists in all_states(space):
        state, expected = la.anneal(model, 0, start={"x": lists}).x["x"], arrays_of(lists, space.n)
        assert state == lists == state.tolist() and len(state) == space.k
        assert all(each.dtype == np.int64 for each in state)
        for name in NAMES:
            np.testing.assert_array_equal(
                getattr(state, name), getattr(expected, name), strict=True
            )
            value = model.value(getattr(variable, name), {"x": state})
            np.testing.assert_array_equal(value, getattr(expected, name), strict=True)


def test_a_state_can_be_copied_and_changed():
    state = la.anneal(la.Problem(len, la.Lists(3, 2)), 0, start=[[2, 0], [1]]).x
    assert copy.deepcopy(state) == pickle.loads(pickle.dumps(state)) == state != [[0, 2], [1]]
    assert repr(state) == "[[2, 0], [1]]" and state[-1].tolist() == [1]
    state[0][:] = 0, 2
    assert la.anneal(la.Problem(len, la.Lists(3, 2)), 0, start=state).x.first.tolist() == [0, 1]


@pytest.mark.parametrize(
    ("state", "message"),
    [
        ([[0, 1], [2, 1]], r"start\['x'\] holds item 1 twice: at \[0\]\[1\] and \[1\]\[1\]"),
        ([[0, 1, 2]], "must be 2 lists, empty ones included, but has 1"),
        ([[0, 1], [3]], r"start\['x'\]\[1\]\[0\] is 3"),
        ([[0, 1], [-1]], r"\[1\]\[0\] is -1"),
        ([[0, 1], [2.5]], r"start\['x'\]\[1\]"),
        ([0, 1], r"start\['x'\]\[0\] must be a list of items"),
        ([{0, 1}, [2]], "must be a list of items"),
        (7, "must be 2 lists of items"),
    ],
)
def test_a_bad_state_is_refused_by_name(state, message):
    model = la.Model()
    model.variable("x", la.Lists(3, 2))
    with pytest.raises((TypeError, ValueError), match=message):
        la.anneal(model, 1, start={"x": state})


@pytest.mark.parametrize(
    "use",
    [
        lambda _, x: x[0],
        lambda _, x: x + 1,
        lambda _, x: np.arange(3) * x,
        lambda _, x: x == 0,
        lambda _, x: len(x),
        lambda _, x: [*x],
        lambda _, x: x.sum(),
        lambda _, x: np.bincount(x),
        lambda _, x: np.arange(3)[x],
        lambda _, x: x.owner + x,
        lambda m, x: m.constant([1, 2, 3])[x],
        lambda m, x: m.minimize(x),
        lambda m, x: m.value(x, {"x": [[0, 1, 2], []]}),
    ],
)
def test_the_variable_is_no_array(use):
    model = la.Model()
    with pytest.raises((TypeError, AttributeError), match="Use its arrays: owner, position"):
        use(model, model.variable("x", la.Lists(3, 2)))


@pytest.mark.parametrize("statement", [vans, shop, breaks])
class TestRuns:
    def test_a_seed_decides_whatever_watches(self, statement):
        model, seen = stated(statement), []
        expected = outcome(la.anneal(model, 3000, runs=2, seed=1))
        options = {"trace": 50, "callback": seen.append, "workers": 2, "check": True}
        model = pickle.loads(pickle.dumps(model))
        result = pickle.loads(pickle.dumps(la.anneal(model, 3000, runs=2, seed=1, **options)))
        assert outcome(result) == expected
        assert judged(statement, result.x).cost == pytest.approx(result.cost)
        assert all(model.cost(each.x) == each.cost for each in seen) and seen

    def test_in_processes(self, statement):
        model = stated(statement)
        with ProcessPoolExecutor(1) as pool:
            result = la.anneal(model, 3000, runs=2, seed=1, workers=pool)
        assert outcome(result) == outcome(la.anneal(model, 3000, runs=2, seed=1))

    @pytest.mark.parametrize("share", [0.01, 0.3])
    def test_a_resume_is_exact(self, statement, share, tmp_path):
        def call(**options):
            return la.anneal(stated(statement), 8000, seed=3, trace=40, **options)

        call(callback=past(share), checkpoint=tmp_path / "saved")
        assert 0 < saved_iterations(tmp_path / "saved") < 8000
        resumed, whole = call(checkpoint=tmp_path / "saved"), call()
        assert outcome(resumed) == outcome(whole) == outcome(call(checkpoint=tmp_path / "saved"))
        np.testing.assert_array_equal(resumed.trace.cost, whole.trace.cost)

    def test_a_checkpoint_knows_its_model(self, statement, tmp_path):
        la.anneal(stated(statement), 100, seed=0, checkpoint=tmp_path / "saved")
        other = stated(lambda model: statement(model, late=1))
        with pytest.raises(ValueError, match="checkpoint"):
            la.anneal(other, 100, seed=0, checkpoint=tmp_path / "saved")

    def test_a_start_is_never_made_worse(self, statement):
        model = stated(statement)
        first = la.anneal(model, 5000, seed=0)
        for schedule in None, la.UphillLam(refine=True), la.SelfTuningLam():
            assert la.anneal(model, 300, start=first.x, schedule=schedule).cost <= first.cost


def test_with_dask():
    distributed = pytest.importorskip("distributed")
    model, options = stated(vans), {"processes": False, "dashboard_address": None}
    with distributed.Client(n_workers=1, **options) as client:
        result = la.anneal(model, 2000, runs=2, seed=1, workers=client.get_executor())
    assert outcome(result) == outcome(la.anneal(model, 2000, runs=2, seed=1))


def waiting(lists):
    hours = np.array([4, 1, 3, 9, 2])
    return sum(np.cumsum(hours[each]).sum() for each in lists) + 3 * (lists.previous[1] < 0)


def test_a_python_cost(tmp_path):
    space = la.Lists(5, 2)
    best = least_cost(lambda m: m.minimize(la.Problem(waiting, space).cost(m.x["x"])), space)
    problem = pickle.loads(pickle.dumps(la.Problem(waiting, space)))
    la.anneal(problem, 2000, seed=0, callback=past(0.4), checkpoint=tmp_path / "saved")
    result = la.anneal(problem, 2000, seed=0, check=True)
    assert result.cost == waiting(result.x) == best
    assert la.anneal(problem, 2000, seed=0, checkpoint=tmp_path / "saved").x == result.x


def test_a_python_cost_beside_other_spaces_and_with_constraints():
    spaces = {"x": la.Lists(5, 2, optional=True), "bit": la.Bits(1)}
    served = {"type": "ineq", "fun": lambda x: (x["x"].owner < 2).sum() - 3}
    problem = la.Problem(lambda x: waiting(x["x"]) - x["bit"][0], spaces, served)
    result = la.anneal(problem, 4000, seed=0)
    assert result.feasible and result.cost == 7 and result.x["bit"] == 1


@pytest.mark.parametrize("shape", [(4, 1), (3, 2), (3, 2, True)])
def test_a_fixed_temperature_gives_boltzmanns_distribution(shape):
    space, model = la.Lists(*shape), la.Model()
    table = np.random.default_rng(0).random((space.n + 1, space.k + 1, space.n))
    x = model.variable("x", space)
    model.minimize(model.constant(table)[x.previous, x.owner, np.arange(space.n)].sum())
    costs = np.round([model.cost({"x": state}) for state in all_states(space)], 9)
    steady = la.Exponential(1, final_temperature=1)
    trace = la.anneal(model, 400_000, schedule=steady, seed=0, trace=5000).trace
    counts = Counter(np.round(trace.cost, 9))
    expected = np.exp(-costs) / np.exp(-costs).sum() * len(trace.cost)
    assert {*counts} == {*costs}
    misfit = sum((counts[c] - e) ** 2 / e for c, e in zip(costs, expected, strict=True))
    assert misfit < 2.5 * len(costs)


def test_a_refused_rebuild_leaves_no_trace_in_the_next_moves():
    rng, model = np.random.default_rng(0), la.Model()
    x, bits = model.variable("x", la.Lists(16, 2)), model.variable("bits", la.Bits(16))
    legs = model.constant(rng.integers(0, 9, (17, 16)))[x.previous, np.arange(16)]
    model.minimize(
        50 * legs.sum() + (rng.integers(-9, 9, (16, 16)) * (x.owner[:, None] * bits)).sum()
    )
    assert la.anneal(model, 20_000, seed=0, check=True).cost < la.anneal(model, 0, seed=0).cost


def test_lists_that_would_have_a_cycle_if_they_were_empty():
    def statement(model):
        x, item = model.variable("x", la.Lists(12, 3)), np.arange(12)
        is_first = x.first[x.owner] == item
        model.minimize(
            model.recurrence(12, lambda t: np.where(is_first, 0, t[x.previous]) + 1).sum()
        )

    assert la.anneal(stated(statement), 3000, seed=0, check=True).cost == 3 * (1 + 2 + 3 + 4)


def test_arcs_that_are_forbidden_or_huge():
    rng, model = np.random.default_rng(0), la.Model()
    table = np.where(rng.random((41, 41)) < 0.3, np.inf, rng.random((41, 41)))
    table[-1], table[3, 4] = 1, np.finfo(float).max
    x = model.variable("x", la.Lists(40, 2))
    model.minimize(model.constant(table)[x.previous, np.arange(40)].sum())
    near = model._kernel.arguments["near"].reshape(40, -1)
    assert (near != np.arange(40)[:, None]).all()
    assert la.anneal(model, 5000, seed=0, check=True).cost < 7


def test_a_shop_with_infinite_hours():
    def statement(model):
        queues, rng = model.variable("x", la.Lists(40, 5)), np.random.default_rng(0)
        hours = rng.permuted(np.tile([np.inf, np.inf, np.inf, 2, 3], (40, 1)), axis=1)
        takes = model.constant(hours)[np.arange(40), queues.owner]
        before = np.where(np.arange(40) % 4, np.arange(40) - 1, -1)

        def ends(end):
            return np.maximum(np.append(end, 0)[before], np.append(end, 0)[queues.previous]) + takes

        model.minimize(model.recurrence(40, ends).max())

    first = la.anneal(stated(statement), 0, seed=0)
    assert first.cost == judged(statement, first.x).cost <= 120
