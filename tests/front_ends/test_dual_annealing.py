"""`dual_annealing` beside scipy's."""

import inspect
import math

import numpy as np
import pytest
from scipy import optimize

import lamanneal as la

BOX = [(-5, 5)] * 3
BOTH = pytest.mark.parametrize(
    "solve", [optimize.dual_annealing, la.dual_annealing], ids=["scipy", "lamanneal"]
)


def rastrigin(x, shift=0.5):
    return float(np.sum((x - shift) ** 2 + 10 - 10 * np.cos(2 * np.pi * (x - shift))))


def test_the_signature_is_scipys():
    def defaults(function):
        listed = inspect.signature(function).parameters.values()
        return [(each.name, each.default) for each in listed if each.name not in ("rng", "seed")]

    assert defaults(la.dual_annealing) == defaults(optimize.dual_annealing)
    assert list(inspect.signature(la.dual_annealing).parameters)[10] == "rng"


@pytest.mark.parametrize(
    "keywords",
    [
        {},
        {"maxiter": 200, "args": (-1,)},
        {"maxiter": 200, "args": range(-1, 0)},
        {"maxfun": 2500, "no_local_search": True},
        {"maxiter": 200, "x0": np.array([4.0, 4, 4])},
        {"bounds": optimize.Bounds([-5] * 3, [5] * 3), "maxiter": 200},
        {"bounds": np.array(BOX), "maxiter": 200, "minimizer_kwargs": {}},
    ],
)
def test_results_look_alike(keywords):
    keywords = {"bounds": BOX, "seed": 1, **keywords}
    found = la.dual_annealing(rastrigin, **keywords)
    expected = optimize.dual_annealing(rastrigin, **keywords)
    assert isinstance(found, optimize.OptimizeResult) and set(expected) <= set(found)
    for field in "success", "status", "message", "nhev":
        assert found[field] == expected[field]
    assert found.nit == pytest.approx(expected.nit, abs=1)
    assert found.nfev == pytest.approx(expected.nfev, rel=0.3)
    assert found.x == pytest.approx([*keywords.get("args", [0.5])] * 3, abs=1e-3)
    assert found.fun == rastrigin(found.x, *keywords.get("args", ())) <= expected.fun + 1e-6


@pytest.mark.parametrize("maxfun", [0, 1, 7, 100.5, 1e3])
@pytest.mark.parametrize("callback", [None, lambda *_: None])
def test_maxfun_is_never_exceeded(maxfun, callback):
    calls = []
    found = la.dual_annealing(
        lambda x: calls.append(x) or rastrigin(x), BOX, maxfun=maxfun, callback=callback
    )
    assert found.nfev == len(calls) == max(math.floor(maxfun), 1)
    assert found.fun == min(map(rastrigin, calls))


def test_at_equal_calls_it_is_minimize_whether_or_not_a_callback_watches():
    expected = la.minimize(rastrigin, BOX, 900, seed=4)
    for callback in None, lambda x, f, context: x.fill(0):
        found = la.dual_annealing(rastrigin, BOX, (), 10**9, maxfun=900, rng=4, callback=callback)
        assert (found.fun, found.x.tolist()) == (expected.cost, expected.x.tolist())


@BOTH
@pytest.mark.parametrize("no_local_search", [False, True])
def test_the_callback_hears_of_each_new_minimum(solve, no_local_search):
    heard = []
    keywords = {"maxiter": 100, "seed": 2, "no_local_search": no_local_search}
    found = solve(rastrigin, BOX, callback=lambda *news: heard.append(news), **keywords)
    points, values, contexts = zip(*heard, strict=True)
    assert list(values) == [rastrigin(x) for x in points] == sorted(set(values), reverse=True)
    assert values[-1] == found.fun
    assert set(contexts) - {2} == ({0} if no_local_search else {0, 1})
    assert contexts.count(1) < 15


@BOTH
@pytest.mark.parametrize("last", [1, 4])
def test_a_callback_stops_the_call(solve, last):
    heard = []

    def callback(x, f, context):
        heard.append(f)
        return len(heard) >= last

    found = solve(rastrigin, BOX, callback=callback, seed=3, no_local_search=True)
    assert not found.success and found.nfev < 1000
    assert found.message == ["Callback function requested to stop early by returning True"]
    assert found.fun == heard[-1] == rastrigin(found.x)


@pytest.mark.parametrize("when", [0, 1])
def test_a_callbacks_error_arrives_unchanged(when):
    def callback(x, f, context):
        if context == when:
            raise StopIteration

    with pytest.raises(StopIteration):
        la.dual_annealing(rastrigin, BOX, maxiter=100, callback=callback, rng=1)


def test_an_endless_budget_gives_a_good_answer_early():
    found = la.dual_annealing(
        rastrigin, BOX, maxiter=math.inf, maxfun=math.inf, rng=1, callback=lambda x, f, _: f < 1e-9
    )
    assert found.fun < 1e-9 and found.nfev < 20_000


@pytest.mark.parametrize(
    "make", [int, np.random.default_rng, np.random.RandomState, np.random.PCG64, lambda n: [n, 1]]
)
@pytest.mark.parametrize("name", ["rng", "seed"])
def test_every_kind_of_seed_repeats_a_call(make, name):
    def point(seed):
        return la.dual_annealing(rastrigin, BOX, maxfun=20, **{name: make(seed)}).x.tolist()

    assert point(1) == point(1) != point(2)


@pytest.mark.parametrize(
    "keywords",
    [
        {"initial_temp": 100},
        {"restart_temp_ratio": 0.1},
        {"visit": 2.9},
        {"accept": -10},
        {"minimizer_kwargs": {"method": "Powell"}},
        {"x0": [9, 0, 0]},
    ],
)
def test_what_is_not_followed_is_warned_about(keywords):
    with pytest.warns(RuntimeWarning, match=next(iter(keywords))) as caught:
        la.dual_annealing(rastrigin, BOX, maxfun=50, **keywords)
    assert [each.filename for each in caught] == [__file__]


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"bounds": [(0, np.inf)]}, "bounds"),
        ({"bounds": [(1, 0)]}, "bound"),
        ({"x0": [0]}, "x0"),
        ({"maxiter": -1}, "maxiter"),
        ({"maxfun": "many"}, "maxfun"),
        ({"maxfun": -math.inf}, "maxfun"),
        ({"seed": 1, "rng": 1}, "rng or seed"),
        ({"callback": 3}, "callback"),
        ({"func": 3, "callback": print}, "func"),
        ({"func": lambda x: math.nan, "maxfun": 50}, "finite"),
    ],
)
def test_bad_arguments_are_named(keywords, message):
    with pytest.raises((TypeError, ValueError), match=message):
        la.dual_annealing(**{"func": rastrigin, "bounds": BOX, **keywords})


@pytest.mark.parametrize("maxiter", [1, 10])
@pytest.mark.parametrize("maxfun", [0, 1, 5, 6, 10, 30, 40, 41, 41.5, 42, 60, 200, 1e7])
@pytest.mark.parametrize("no_local_search", [False, True])
@pytest.mark.parametrize("callback", [None, lambda *_: False])
def test_a_call_ends_as_scipys_does(maxiter, maxfun, no_local_search, callback):
    options = {"maxfun": maxfun, "no_local_search": no_local_search, "callback": callback}
    found, expected = (
        solve(lambda x: x @ x, BOX[:2], maxiter=maxiter, seed=0, **options)
        for solve in (la.dual_annealing, optimize.dual_annealing)
    )
    for field in "success", "status", "message":
        assert found[field] == expected[field]
    assert found.nit == pytest.approx(expected.nit, abs=not no_local_search)
    assert found.nfev <= max(maxfun, 1)


@BOTH
@pytest.mark.parametrize("limits", [{"maxiter": 10, "maxfun": 200}, {"maxfun": 50}, {"maxiter": 5}])
def test_a_callbacks_stop_is_no_success_whatever_the_limits(solve, limits):
    found = solve(rastrigin, BOX, callback=lambda *_: True, x0=[5, 5, 5], seed=0, **limits)
    assert (found.success, found.status) == (False, 0) and "Callback" in found.message[0]


@BOTH
@pytest.mark.parametrize("args", [np.array([1, 2]), [1, 2], "12", {1: None, 2: None}])
def test_args_of_any_kind_are_unpacked(solve, args):
    found = solve(lambda x, a, b: (x[0] - int(a) / int(b)) ** 2, BOX[:1], args, 10, seed=0)
    assert found.x == pytest.approx([0.5], abs=1e-4)
