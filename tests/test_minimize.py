import math
import os
import signal
import subprocess
import sys

import numpy as np
import pytest
from scipy.optimize import Bounds

import lamanneal as la

CUBE = [(-5, 5)] * 3


def bowl(x):
    return float((x - 1) @ (x - 1))


def valley(x):
    return float(np.sum(100 * (x[1:] - x[:-1] ** 2) ** 2 + (1 - x[:-1]) ** 2))


def rastrigin(x):
    return float(np.sum(x * x + 10 - 10 * np.cos(2 * np.pi * x)))


def recorded(function, *arguments, **options):
    """The result, and every point that was evaluated."""
    seen = []
    result = la.minimize(lambda x: seen.append(x.copy()) or function(x), *arguments, **options)
    return result, np.array(seen)


@pytest.mark.parametrize("options", [{}, {"polish": False}, {"x0": [2, 2]}, {"integrality": True}])
def test_iterations_caps_the_calls(options):
    for budget in range(70):
        result, seen = recorded(bowl, CUBE[:2], budget, seed=budget, **options)
        assert len(seen) == max(budget, 1)  # the start is always evaluated
        assert (result.iterations, result.stop_reason) == (budget, "iterations")
        assert result.cost == bowl(result.x) == min(map(bowl, seen))


@pytest.mark.parametrize("bad", [math.inf, math.nan])
def test_the_cap_holds_from_a_forbidden_start(bad):
    for budget in range(15, 60):
        result, seen = recorded(
            lambda x: bad if x[0] > 4 else bowl(x), CUBE, budget, x0=[5, 0, 0], seed=0
        )
        assert result.iterations == len(seen) <= budget


@pytest.mark.parametrize("sign", [1, -1])
def test_only_allowed_points_are_evaluated_and_a_corner_is_reached(sign):
    bounds = np.array([(0.1, 0.7), (3, 3), (-2.5, 3.5), (1, 1 + 3e-16), (0, 1e-322), (-7, -2)])
    whole = np.array([0, 0, 1, 0, 0, 1], bool)
    result, seen = recorded(lambda x: sign * x.sum(), bounds, 1500, integrality=whole, seed=0)
    assert ((seen >= bounds[:, 0]) & (seen <= bounds[:, 1])).all()
    assert set(seen[:, 2]) == set(range(-2, 4))
    assert set(seen[:, 5]) == set(range(-7, -1))
    assert result.x[[0, 2, 5]] == pytest.approx([0.1, -2, -7] if sign > 0 else [0.7, 3, -2])


def test_the_widest_bounds():
    result, seen = recorded(
        lambda x: abs(x / 1e300 - 0.5).sum(), [(-1e300, 1e300)] * 2, 999, seed=0
    )
    assert (abs(seen) <= 1e300).all()
    assert result.cost < 1e-4


def test_a_problem_of_one_point_takes_one_call():
    for bounds in ([], [(2, 2), (3, 3)]):
        result, seen = recorded(np.sum, bounds)
        assert (len(seen), result.stop_reason) == (1, "no_moves")
        assert result.x.tolist() == [low for low, _ in bounds]


@pytest.mark.parametrize("scale", [1e-9, 1, 1e9])
@pytest.mark.parametrize("units", [[1, 1, 1], [1e-5, 1, 1e4], [1e9, 1, 1e-9]], ids=str)
def test_units_of_costs_and_variables_do_not_matter(scale, units):
    bounds = np.outer(units, [-5, 5])
    result = la.minimize(lambda x: scale * valley(x / units), bounds, 2000, seed=0)
    assert result.x / units == pytest.approx([1, 1, 1], abs=1e-4)


@pytest.mark.parametrize("scale", [1e-300, 1e300])
def test_extreme_costs_give_no_warning(scale):
    assert bowl(la.minimize(lambda x: scale * bowl(x), CUBE, 1500, seed=0).x) < 1e-4


def test_the_global_minimum_among_many():
    assert la.minimize(rastrigin, [(-4, 6)] * 4, seed=0).cost < 1e-8


@pytest.mark.parametrize("bad", [math.inf, -math.inf, math.nan, 1e308])
def test_a_minimum_at_the_edge_of_a_forbidden_region(bad):
    result = la.minimize(lambda x: bad if x[0] > 0 else bowl(x), CUBE, 3000, seed=0)
    assert result.cost == pytest.approx(1, abs=0.01)


def test_no_finite_cost_is_an_error():
    with pytest.raises(ValueError, match="finite"):
        la.minimize(lambda x: math.nan, CUBE, 200)


def test_the_whole_budget_goes_into_the_search_for_a_finite_cost():
    costs = iter([math.inf] * 900 + [1.0] * 100)
    assert la.minimize(lambda x: next(costs), CUBE, 1000, seed=0).cost == 1


def test_rounded_flat_and_noisy_functions():
    assert valley(la.minimize(lambda x: np.float32(1 + valley(x)), CUBE, 4000, seed=0).x) < 1e-3
    assert la.minimize(lambda x: bowl(np.round(x)), CUBE, 1000, seed=0).cost == 0
    assert la.minimize(lambda x: 7, CUBE, 300, seed=0).iterations == 300
    noise = np.random.default_rng(0).normal
    assert bowl(la.minimize(lambda x: bowl(x) + noise(0, 0.01), CUBE, 2000, seed=0).x) < 0.1


@pytest.mark.parametrize(("n", "budget"), [(1, 200), (100, 5000), (150, 5000), (1000, 20_000)])
def test_few_and_many_variables(n, budget):
    result = la.minimize(bowl, [(-5, 5)] * n, budget, seed=0)
    assert result.cost < 1e-8
    assert result.iterations == budget


def test_a_mixed_problem():
    def cost(x):
        return (x[0] - 317.3) ** 2 + (x[1] - x[0] / 100) ** 2

    result = la.minimize(cost, [(0, 1000), (-5, 5)], 2000, integrality=[True, False], seed=0)
    assert result.x == pytest.approx([317, 3.17])


def test_an_integer_is_never_minus_zero():
    _, seen = recorded(bowl, [(-3, 3), (-0.5, 3)], 300, integrality=True, seed=0)
    assert not np.signbit(seen[seen == 0]).any()


def test_x0_comes_first_and_is_never_lost():
    x0 = np.array([0.123, 4, -5])
    result, seen = recorded(lambda x: bowl(x) if (x != x0).any() else -1, CUBE, 500, x0=x0, seed=0)
    assert seen[0].tolist() == result.x.tolist() == [0.123, 4, -5]


@pytest.mark.parametrize("args", [(2,), 2])
def test_args(args):
    result = la.minimize(lambda x, shift: bowl(x - shift), CUBE, 600, args=args, seed=0)
    assert result.x == pytest.approx([3] * 3)


def test_the_seed_alone_decides_the_result():
    def run(bounds=CUBE, seed=1, **options):
        return recorded(rastrigin, bounds, 800, seed=seed, **options)[1].tolist()

    assert run() == run(Bounds([-5] * 3, 5)) == run(zip([-5] * 3, [5] * 3, strict=True))
    assert run() == run(np.array(CUBE, "f4"), trace=10, callback=lambda _: None) != run(seed=2)


def test_the_function_may_overwrite_its_argument():
    def scribble(x):
        cost, x[:] = valley(x), np.nan
        return cost

    ours, model = (la.minimize(f, CUBE, 800, seed=0) for f in (scribble, valley))
    assert ours.x.tolist() == model.x.tolist()


@pytest.mark.parametrize("iterations", [None, 10**12])
def test_time_limit(iterations, clock):
    clock.seconds_a_look = 2e-5  # the polish looks at each call
    result = la.minimize(bowl, CUBE, iterations, time_limit=0.15, seed=0)
    assert result.elapsed == pytest.approx(0.15, rel=0.01)
    assert result.stop_reason == "time_limit"


@pytest.mark.parametrize("target", [1000, 1, 1e-12])
def test_the_call_that_reaches_target_cost_is_the_last(target):
    result, seen = recorded(valley, CUBE, 2000, target_cost=target, seed=0)
    assert (result.stop_reason, result.iterations) == ("target_cost", len(seen))
    assert [valley(x) <= target for x in seen].index(True) == len(seen) - 1


@pytest.mark.parametrize("stop_at", [0.1, 0.8])
def test_a_callback_watches_and_stops_both_phases(stop_at):
    shots = []
    result = la.minimize(
        valley, CUBE, 2000, seed=0, callback=lambda s: shots.append(s) or s.fraction >= stop_at
    )
    assert result.stop_reason == "callback"
    assert result.iterations == pytest.approx(2000 * stop_at, abs=200)
    assert [s.cost for s in shots] == sorted((valley(s.x) for s in shots), reverse=True)
    assert result.cost == shots[-1].cost


def fail(kind):
    if kind is KeyboardInterrupt:
        signal.raise_signal(signal.SIGINT)
    else:
        raise kind


@pytest.mark.parametrize("kind", [ValueError, StopIteration, KeyboardInterrupt])
@pytest.mark.parametrize("call", [50, *range(610, 1000, 55)])  # the polish starts at 600
def test_an_exception_loses_nothing(kind, call):
    costs = []

    def failing(x):
        if len(costs) == call:
            fail(kind)
        costs.append(valley(x))
        return costs[-1]

    with pytest.raises(kind) as caught:
        la.minimize(failing, CUBE, 1000, seed=0)
    result = caught.value.anneal_result
    assert result.cost == valley(result.x) == min(costs)
    assert result.stop_reason == ("interrupted" if kind is KeyboardInterrupt else "error")


@pytest.mark.parametrize(
    ("options", "named"),
    [
        ({"fun": 3}, "callable"),
        ({"fun": lambda x: x}, "cost"),
        ({"bounds": [(0, None)]}, "finite"),
        ({"bounds": Bounds(0, np.inf)}, "finite"),
        ({"bounds": [(1, 0)]}, "above"),
        ({"bounds": (0, 1)}, "pairs"),
        ({"bounds": [(0.2, 0.8)], "integrality": True}, "no whole number"),
        ({"integrality": [True, False]}, "integrality"),
        ({"x0": [0, 0]}, "x0"),
        ({"x0": [0, 0, 6]}, r"x0\[2\]"),
        ({"x0": [0, 0, math.nan]}, r"x0\[2\]"),
        ({"x0": [0, 0.5, 0], "integrality": True}, r"x0\[1\]"),
        ({"iterations": -1}, "iterations"),
        ({"maxiter": 5}, "maxiter"),
    ],
)
def test_bad_arguments_are_named(options, named):
    with pytest.raises((TypeError, ValueError), match=named):
        la.minimize(**{"fun": bowl, "bounds": CUBE} | options)


def test_the_polish_does_not_depend_on_the_number_of_blas_threads():
    program = (
        "import lamanneal as la; bowl = lambda x: (x * x).sum() + x[0] * x[1];"
        "print([la.minimize(bowl, [(-1, 2)] * n, 400 * n, seed=1).cost for n in (3, 10, 120)])"
    )
    answers = {
        subprocess.check_output(
            [sys.executable, "-c", program], env=os.environ | {"OPENBLAS_NUM_THREADS": threads}
        )
        for threads in "12"
    }
    assert len(answers) == 1
