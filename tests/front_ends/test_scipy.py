"""`scipy_method`, always called through `scipy.optimize.minimize`."""

import sys

import numpy as np
import pytest
from scipy import optimize

import lamanneal as la

BOX = [(-2, 2), (-2, 2)]


def bowl(x, centre=0.5):
    return float(((x - centre) ** 2).sum())


def solve(fun=bowl, x0=(1, -1), bounds=BOX, options=None, **keywords):
    options = {"seed": 1, **(options or {"maxfev": 300})}
    return optimize.minimize(
        fun, x0, method=la.scipy_method, bounds=bounds, options=options, **keywords
    )


@pytest.mark.parametrize(
    "bounds",
    [
        BOX,
        np.array(BOX),
        [(-2, 2)],
        [(1, 1), (-2, 0)],
        [(1, 1), (-1, -1)],
        optimize.Bounds(-2, 2),
        optimize.Bounds([-2, -2], 2, keep_feasible=True),
        optimize.Bounds([0.75, -2], [2, 0]),
    ],
)
@pytest.mark.parametrize("args", [(), -0.25])
def test_bounds_and_args_mean_what_they_mean_to_scipy(bounds, args):
    found = solve(bounds=bounds, args=args)
    expected = optimize.minimize(bowl, (1, -1), args, "Nelder-Mead", bounds=bounds, tol=1e-7)
    assert isinstance(found, optimize.OptimizeResult)
    assert (found.success, found.status) == (True, 0)
    assert found.x == pytest.approx(expected.x, abs=1e-5)
    assert found.fun == pytest.approx(expected.fun, abs=1e-7)


def test_a_scalar_start_and_a_cost_in_an_array():
    found = solve(lambda x: (x - 1) ** 2, 0, [(-3, 3)])
    assert found.x == pytest.approx([1], abs=1e-5) and isinstance(found.fun, float)


@pytest.mark.parametrize("name", ["iterations", "maxfun", "maxfev", "maxiter"])
def test_the_budget_and_the_count_of_calls(name):
    calls = []
    found = solve(lambda x: calls.append(x) or bowl(x), options={name: 300})
    assert found.nfev == len(calls) <= 300


@pytest.mark.parametrize(
    "options",
    [
        {"target_cost": 0.1},
        {"time_limit": 0.02},
        {"runs": 2, "maxfev": 200},
        {"restarts": [100, 200]},
        {"maxiter": None, "polish": False},
        {"integrality": [True, False], "maxfev": 300},
    ],
)
def test_options_of_minimize(options, clock):
    found = solve(options=options)
    assert found.success and found.message and found.fun == bowl(found.x) < 0.3


def test_the_seed_in_a_result_repeats_it():
    first = solve(options={"seed": None, "maxfev": 50})
    assert (solve(options={"seed": first.seed, "maxfev": 50}).x == first.x).all()


def test_jac_true():
    with pytest.warns(RuntimeWarning, match="jac") as caught:
        found = solve(lambda x: (bowl(x), 2 * x - 1), jac=True)
    assert found.fun < 1e-9 and caught[0].filename == __file__


def test_tol_and_a_start_outside_are_warned_about():
    with pytest.warns(RuntimeWarning, match="tol"):
        solve(tol=1e-3)
    with pytest.warns(RuntimeWarning, match="x0"):
        assert solve(x0=(5, 0), options={"maxfev": 0}).x.tolist() == [2, 0]


def test_both_conventions_of_callbacks():
    points, results = [], []

    def old(xk):
        points.append(xk.copy())
        xk[:] = 99
        return True  # means nothing to scipy

    def new(intermediate_result):
        results.append(intermediate_result)

    assert (solve(callback=old).x == solve().x).all()
    assert solve(callback=new).success
    assert points and all(point.shape == (2,) for point in points)
    assert results and all(result.fun == bowl(result.x) for result in results)


def stop_old(xk):
    raise StopIteration


def stop_new(*, intermediate_result):
    raise StopIteration


@pytest.mark.parametrize("callback", [stop_old, stop_new])
def test_stop_iteration(callback):
    found = solve(callback=callback, options={"maxfev": 10**9})
    expected = optimize.minimize(bowl, (1, -1), bounds=BOX, callback=callback)
    for field in ("success", "status", "message"):
        assert found[field] == expected[field]
    assert found.fun == bowl(found.x)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"bounds": None}, "bounds"),
        ({"bounds": [(0, None), (0, 1)]}, "bounds"),
        ({"bounds": optimize.Bounds(0, np.inf)}, "bounds"),
        ({"bounds": BOX * 2}, "bounds"),
        ({"bounds": [(2, -2)] * 2}, "bound"),
        ({"constraints": bowl}, "constraint 0"),
        ({"options": {"maxiter": -1}}, "maxiter"),
        ({"options": {"maxiter": 5, "maxfev": "many"}}, "maxfev"),
        ({"callback": 3}, "callback"),
        ({"x0": (np.nan, 0)}, "x0"),
    ],
)
def test_what_cannot_be_honoured_is_an_error(keywords, message):
    with pytest.raises((TypeError, ValueError), match=message):
        solve(**keywords)


def test_unknown_options_are_warned_about_as_by_scipy():
    with pytest.warns(optimize.OptimizeWarning, match="sead, ftol") as caught:
        assert solve(options={"sead": 1, "ftol": 1e-9, "maxfev": 300}).fun < 1e-9
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    "keywords",
    [
        {"constraints": {}},
        {"options": {"maxiter": np.inf}},
        {"options": {"maxiter": np.inf, "maxfev": 300.5}},
        {"options": {"maxiter": 10**30}},
        {"fun": lambda x: [bowl(x)]},
        {"fun": lambda x: (np.array([bowl(x)]),)},
        {"bounds": [(np.array([-2]), np.array([2.0]))] * 2},
        {"bounds": [(-2, np.array([2.0])), (np.array([-2]), 2)]},
        {"bounds": np.array(BOX)[..., None]},
        {"bounds": zip([-2, -2], [2, 2], strict=True)},
    ],
)
def test_what_scipys_own_methods_accept(keywords):
    assert solve(**keywords).x == pytest.approx([0.5, 0.5], abs=1e-5)


def test_a_fractional_start_is_rounded_under_integrality():
    options = {"integrality": [True, False], "maxfev": 0}
    with pytest.warns(RuntimeWarning, match="rounded"):
        assert solve(x0=(0.7, 0.7), options=options).x.tolist() == [1, 0.7]
    with pytest.warns(RuntimeWarning, match="x0"):
        assert solve(x0=(1.6, 0), bounds=[(0, 1.7)], options=options).x.tolist() == [1, 0]


@pytest.mark.skipif(sys.version_info < (3, 14), reason="annotations are evaluated at once")
def test_a_callbacks_annotation_may_name_nothing():
    results = []

    def callback(intermediate_result: OnlyForTypeCheckers):  # noqa: F821
        results.append(intermediate_result.fun)

    assert solve(callback=callback).fun <= results[-1]


def test_bounds_may_be_a_table():
    table = pytest.importorskip("pandas").DataFrame({"low": [-2, 1], "high": [2, 3]})
    assert solve(x0=(1, 1), bounds=table).x == pytest.approx([0.5, 1], abs=1e-5)


@pytest.mark.parametrize("args", [np.array([1, 2]), [1, 2], "12", 3, (np.array([1, 2]),)])
def test_args_that_are_no_tuple_are_one_argument(args):
    def seen_by(method, **keywords):
        seen = []
        keywords |= {"bounds": BOX, "options": {"maxfev": 5}}
        optimize.minimize(lambda x, *more: seen.append(more) or 0, [0, 0], args, method, **keywords)
        return repr(seen[0])

    assert seen_by(la.scipy_method) == seen_by("Nelder-Mead")


@pytest.mark.parametrize("kind", ["eq", "ineq"])
@pytest.mark.parametrize(
    ("fun", "args"),
    [
        (lambda x, a, b: x[0] - a - b * x[1], np.array([1, 2])),
        (lambda x, a, b: x[0] - a - b * x[1], [1, 2]),
        (lambda x, a, b: x[0] - a - b * x[1], range(1, 3)),
        (lambda x, a, b: x[0] - int(a) - int(b) * x[1], "12"),
        (lambda x, *parts: x[0] - sum(parts), np.array([0.5, 0.75])),
        (lambda x, a, b: (a - b) @ x - 1, np.eye(2)),
        (lambda x, a: x[0] - a, np.array([1.5])),
        (lambda x: x[0] - 1, np.zeros(0)),
    ],
)
def test_a_constraints_args_are_unpacked_as_by_scipy(kind, fun, args):
    constraint = {"type": kind, "fun": fun, "args": args}
    expected = optimize.minimize(bowl, (1, -1), bounds=BOX, constraints=constraint, tol=1e-10)
    found = solve(constraints=constraint)
    assert found.success and found.x == pytest.approx(expected.x, abs=1e-4)


@pytest.mark.parametrize(
    ("fun", "args"),
    [
        (lambda x, a: x[0] - a, 1.5),
        (lambda x, a: x[0] - a, np.array(1.5)),
        (lambda x, weights: weights @ x - 1.5, np.array([1, 0])),
        (lambda x, a: x[0] - a[0], np.array([1.5])),
        (lambda x, text: x[0] - float(text), "1.5"),
        (lambda x, data: x[0] - data["least"], {"least": 1.5}),
    ],
)
def test_a_constraint_that_cannot_take_the_parts_gets_the_whole(fun, args):
    found = solve(constraints={"type": "ineq", "fun": fun, "args": args})
    assert found.x == pytest.approx([1.5, 0.5], abs=1e-4)


def test_args_that_could_be_meant_either_way_or_fit_neither():
    constraint = {"type": "ineq", "fun": lambda x, a, b=0: x[0] - a - b, "args": np.ones(2) * 0.75}
    with pytest.warns(RuntimeWarning, match="constraint 0 are unpacked into 2"):
        assert solve(constraints=constraint).x == pytest.approx([1.5, 0.5], abs=1e-4)
    with pytest.raises(TypeError, match="4 were given"):
        solve(constraints={"type": "ineq", "fun": lambda x, a, b: 0, "args": np.ones(3)})
