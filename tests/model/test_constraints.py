"""`require`, against brute force and plain numpy."""

import itertools
import math
import os
import pickle

import numpy as np
import pytest
from checkpoint_calls import past, saved_iterations

import lamanneal as la

INFEASIBLE = "no feasible state"


def violations_at(model, x):
    with pytest.warns(RuntimeWarning, match=INFEASIBLE):
        return la.anneal(model, 0, start=x).violations


@pytest.mark.parametrize(
    ("condition", "amount"),
    [
        (lambda x: x <= 4, 1 + 4),
        (lambda x: x < 4, 2 + 5),
        (lambda x: x >= 3, 1),
        (lambda x: x > 5, 4 + 1),
        (lambda x: x == 4, 2 + 1 + 4),
        (lambda x: x != 5, 1),
        (lambda x: ~(x > 4), 1 + 4),
        (lambda x: x / 2 <= 1.25, 1.25 + 2.75),
        (lambda x: (x[0] >= 4) & (x[2] <= 5), 2 + 3),
        (lambda x: (x[0] >= 4) | (x[2] <= 5), 2),
        (lambda x: ((x[0] >= 4) & (x[1] == 0)) | (x[2] <= 0) | (x[1] * 0.5 == 6), 3.5),
        (lambda x: ~((x[0] < 4) & (x[2] > 5)), 2),
        (lambda x: (x <= 4).all(), 5),
        (lambda x: (x == 11).any(), 3),
        (lambda x: ~(x == 5).any(), 1),
        (lambda x: (x[0] != 2) | (x[1] != 5), 1),
        (lambda x: [x[0] == 0, x[1:] == 7], 2 + 2 + 1),
        (lambda x: (each <= 4 for each in x), 5),
        (lambda x: np.sqrt(x - 3.0) <= 9, 1),
        (lambda x: np.isin(x, [2, 8]), 3),
        (lambda x: False, 1),
    ],
)
def test_the_amount_of_a_violation(condition, amount):
    model = la.Model()
    model.require(condition(model.variable("x", la.Integers([0] * 3, 12))), "rule")
    assert violations_at(model, {"x": [2, 5, 8]}) == {"rule": pytest.approx(amount)}


def random_problem(seed):
    """An objective, and conditions that hold at some state."""
    rng = np.random.default_rng(seed)
    space, values = [
        (la.Bits(9), itertools.product(range(2), repeat=9)),
        (la.Choices(6, 3), itertools.product(range(3), repeat=6)),
        (la.Integers([-2] * 4, 3), itertools.product(range(-2, 4), repeat=4)),
        (la.Permutations(6), itertools.permutations(range(6))),
        (la.Subsets(10, 4), (x for x in itertools.product(range(2), repeat=10) if sum(x) == 4)),
    ][seed % 5]
    states, n = np.array(list(values)), space.n
    witness, weights = rng.choice(states), rng.integers(-9, 10, (n + 4, n))
    some, table = rng.permutation(n)[:3], rng.integers(9, size=12)
    sides = [
        lambda x, c: weights[n] @ x,
        lambda x, c: weights[n + 1 : n + 3] @ x / 3,
        lambda x, c: x[some].sum(),
        lambda x, c: x[some[0]] * x[some[1]] - x[some[2]],
        lambda x, c: c(table)[x + 2][some].max(),
        lambda x, c: np.bincount(x + 2, abs(weights[n + 3]), minlength=8)[2:4],
        lambda x, c: np.cumsum(x * weights[n])[::2],
        lambda x, c: abs(np.diff(x)).sum(),
        lambda x, c: x[some[0]],
    ]
    tests = [
        lambda a, b: a <= b,
        lambda a, b: a >= b,
        lambda a, b: a == b,
        lambda a, b: (a < b + 1) & (a != b - 1),
        lambda a, b: (a == b) | (a > b + 3),
    ]
    rules = [(sides[rng.integers(9)], tests[rng.integers(5)]) for _ in range(rng.integers(1, 5))]

    def conditions(x, constant):
        return [test(side(x, constant), side(witness, np.asarray)) for side, test in rules]

    return space, states, lambda x: x @ weights[:n] @ x, conditions


@pytest.mark.parametrize("seed", range(int(os.environ.get("LAMANNEAL_RANDOM_MODELS", 80))))
def test_small_random_models_reach_the_optimum(seed):
    space, states, objective, conditions = random_problem(seed)

    def is_feasible(x):
        return all(np.all(each) for each in conditions(x, np.asarray))

    model = la.Model()
    x = model.variable("x", space)
    model.minimize(objective(x))
    model.require(conditions(x, model.constant))
    result = la.anneal(model, 40_000, seed=seed)
    assert result.feasible and is_feasible(result.x["x"])
    assert result.cost == objective(result.x["x"]) == model.cost(result.x)
    assert result.cost == objective(next(filter(is_feasible, sorted(states, key=objective))))
    la.anneal(model, 500, seed=seed, check=True, start=result.x)


def assignment(with_bits=False, objective=1, first_capacity=1, jobs=30):
    rng, model = np.random.default_rng(0), la.Model()
    sizes = rng.integers(1, 60, (jobs, 4))
    costs = 70 - sizes + rng.integers(-9, 10, sizes.shape)
    if with_bits:
        does = model.variable("x", la.Bits(sizes.shape))
        model.require(does.sum(axis=1) == 1, "one agent")
    else:
        does = model.variable("x", la.Choices(jobs, 4))[:, None] == np.arange(4)
    scales = np.array([first_capacity, 1, 1, 1])
    model.minimize(objective * (costs * does).sum())
    model.require((sizes * does).sum(axis=0) * scales <= sizes.sum(axis=0) // 5 * scales, "size")
    return model, costs, sizes


@pytest.fixture(scope="module")
def least_assignment():
    from scipy.optimize import LinearConstraint, milp

    _, costs, sizes = assignment()
    loads = np.tile(np.eye(4), 30) * sizes.ravel()
    rules = [LinearConstraint(np.kron(np.eye(30), np.ones(4)), 1, 1)]
    rules.append(LinearConstraint(loads, ub=sizes.sum(axis=0) // 5))
    return milp(costs.ravel(), constraints=rules, integrality=1, bounds=(0, 1)).fun


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"with_bits": True},
        *({name: scale} for name in ("objective", "first_capacity") for scale in (1e-6, 1e6)),
    ],
    ids=str,
)
def test_neither_scales_nor_bits_change_the_quality(options, least_assignment):
    result = la.anneal(assignment(**options)[0], 300_000, seed=0)
    assert result.feasible
    assert -1e-6 < result.cost / options.get("objective", 1) / least_assignment - 1 < 0.012


@pytest.mark.parametrize(
    ("rules", "spaces"),
    [
        (lambda x: x.sum(axis=2) == 1, ["Choices(shape=(2, 3), k=4)"]),
        (lambda x: 1e-6 * x.sum(axis=1) <= 1e-6, ["Choices(shape=(2, 4), k=4)"]),
        (lambda x: [sum(row) == 1 for row in x.reshape(6, 4)], ["Choices(shape=(2, 3), k=4)"]),
        (lambda x: x[0].sum() == 5, ["Bits(n=12)", "Subsets(n=12, k=5)"]),
        (lambda x: [x.sum(axis=0) == 1, x.sum(axis=2) == 2], ["Choices(shape=(3, 4), k=2)"]),
        (lambda x: x.ravel()[:3] @ [1, 1, 2] == 2, ["Bits(shape=(2, 3, 4))"]),
    ],
)
def test_structure_is_taken_out_and_always_holds(rules, spaces):
    model, gains = la.Model(), np.random.default_rng(0).normal(size=(2, 3, 4))
    x = model.variable("x", la.Bits((2, 3, 4)))
    model.maximize((gains * x).sum())
    model.require(rules(x))
    assert [repr(each) for each in model._compiled.layout.spaces.values() if each.n] == spaces
    result = la.anneal(model, 20_000, seed=0, start={"x": np.ones((2, 3, 4))})
    met = rules(result.x["x"])
    assert all(map(np.all, met if isinstance(met, list) else [met]))
    assert result.cost == pytest.approx(-(gains * result.x["x"]).sum())
    assert la.anneal(model, 0, start=result.x).cost == result.cost
    assert model.cost({"x": np.ones((2, 3, 4))}) == pytest.approx(-gains.sum())


def test_heat_and_weights_do_not_drive_each_other_up():
    """Hardly any move keeps these equalities, so no temperature gives the first rate."""
    model, gains = la.Model(), np.random.default_rng(0).random((12, 12))
    x = model.variable("x", la.Choices((12, 12), 4))
    model.maximize((gains * x).sum())
    model.require([x.sum(axis=0) == 18, x.sum(axis=1) == 18, abs(np.diff(x)) <= 1])
    result = la.anneal(model, 300_000, seed=0, trace=100)
    assert result.feasible and result.trace.temperature[2:].max() < 3


def test_values_that_are_ruled_out_are_never_visited():
    model = la.Model()
    x, y = model.variable("x", la.Choices(40, 9)), model.variable("y", la.Integers([0] * 9, 10**9))
    model.minimize((x @ np.sin(np.arange(40))) ** 2 - y.sum())
    model.require([x % 3 != np.arange(40) % 3, x >= 2, 2 * y <= 101, y > 7])
    result = la.anneal(model, 20_000, seed=0, trace=2000)
    assert not result.trace.violation.any()
    assert result.x["y"].tolist() == [50] * 9


def test_equalities_of_reals_do_not_freeze_the_walk():
    model = la.Model()
    share, point = (model.variable(name, la.Box([(0, 1)] * 5)) for name in ("share", "point"))
    risks = np.arange(1.0, 6)
    model.minimize(risks @ share**2 - risks @ point)
    model.require([share.sum() == 1, (point**2).sum() == 1])
    result = la.anneal(model, seed=0)
    assert result.feasible
    assert [result.x["share"].sum(), (result.x["point"] ** 2).sum()] == pytest.approx([1, 1], 1e-8)
    assert result.cost == pytest.approx(1 / (1 / risks).sum() - math.sqrt(55), abs=2e-3)


def test_whole_numbers_are_judged_exactly_and_reals_within_a_tolerance():
    model = la.Model()
    x = model.variable("x", la.Bits(2))
    model.maximize(x.sum())
    model.require(x @ [0.1, 0.2] <= 0.3)
    assert la.anneal(model, 500, seed=0).cost == -2
    model.require(x @ [2**50, 1] <= 2**50)
    assert la.anneal(model, 500, seed=0).cost == -1


def test_a_strict_inequality_of_reals():
    model = la.Model()
    x = model.variable("x", la.Bits(30))
    model.maximize(x.sum())
    model.require(x.sum() / 2 < 5.0)
    assert la.anneal(model, 20_000, seed=0).cost == -9


def test_with_no_objective_the_first_feasible_state_ends_the_call():
    model, rows = la.Model(), np.arange(20)
    column = model.variable("column", la.Permutations(20))
    for diagonal in column + rows, column - rows + 19:
        model.require(np.bincount(diagonal) <= 1)
    result = la.anneal(model, 10**10, runs=3, seed=0)
    assert (result.feasible, result.cost, result.stop_reason) == (True, 0, "target_cost")
    assert len({*(result.x["column"] + rows)}) == len({*(result.x["column"] - rows)}) == 20


@pytest.mark.filterwarnings("ignore:no feasible state exists")
def test_an_impossible_model_gives_its_least_violating_state():
    model = la.Model()
    x = model.variable("x", la.Choices(6, 4))
    model.minimize(x.sum())
    model.require(x.sum() >= 21, "much")
    model.require(x[0] == x[1], "alike")
    model.require(2 * x[4:].sum() <= 2)
    with pytest.warns(RuntimeWarning, match="'much' by 8") as caught:
        result = la.anneal(model, 30_000, runs=2, seed=0, target_cost=math.inf)
    assert caught[0].filename == __file__
    assert (result.feasible, result.violations, result.cost) == (False, {"much": 8}, 13)
    assert result.stop_reason == "iterations" and "feasible=False" in repr(result)
    assert [run.feasible for run in result.runs] == [False, False]
    assert pickle.loads(pickle.dumps(result)).violations == {"much": 8}


@pytest.mark.parametrize("runs", [1, 3])
@pytest.mark.parametrize("stated_as", ["model", "functions"])
def test_of_the_least_violating_states_the_best_is_returned(stated_as, runs):
    prices, shown = np.random.default_rng(0).integers(1, 100, 60), []
    if stated_as == "model":
        problem = la.Model()
        x = problem.variable("x", la.Bits(60))
        problem.minimize(prices @ x)
        problem.require(x[0] + x[1] >= 3)
    else:
        rule = {"type": "ineq", "fun": lambda x: x[0] + x[1] - 3}
        problem = la.Problem(lambda x: prices @ x, la.Bits(60), constraints=[rule])
    with pytest.warns(RuntimeWarning, match=INFEASIBLE):
        result = la.anneal(problem, 30_000, runs=runs, seed=0, callback=shown.append)
    assert (result.cost, [*result.violations.values()]) == (prices[:2].sum(), [1])
    assert all(each.cost == problem.cost(each.x) for each in shown)


def test_repairs_of_variables_that_index_each_other():
    model = la.Model()
    y, i = model.variable("y", la.Integers(0, 9, 6)), model.variable("i", la.Choices(4, 6))
    model.require([y[i] >= [3, 5, 7, 8], np.bincount(i, minlength=6) <= 1])
    model.minimize(y.sum())
    assert la.anneal(model, 50_000, seed=0, check=True).cost == 3 + 5 + 7 + 8


@pytest.mark.parametrize("count", [8, 9])
def test_many_real_variables_each_keep_to_an_equality(count):
    model = la.Model()
    shares = [model.variable(str(number), la.Box((0, 1), 3)) for number in range(count)]
    model.require([each @ [1, 2, 4] == 3 for each in shares])
    model.minimize(sum(np.square(each).sum() for each in shares))
    assert la.anneal(model, seed=0).cost == pytest.approx(count * 9 / 21, rel=0.01)


def test_any_feasible_run_beats_any_other():
    model = la.Model()
    x = model.variable("x", la.Bits(3))
    model.minimize(x.sum())
    model.require(x.sum() >= 2)
    result = la.anneal(model, 0, runs=60, seed=0)
    assert min(run.cost for run in result.runs) == 0
    assert (result.cost, result.feasible) == (2, True)


def test_snapshots_traces_and_the_bar_show_feasibility(capsys):
    model, costs, sizes = assignment()
    seen, start = [], {"x": np.zeros(30, int)}
    options = {"seed": 0, "start": start, "callback": seen.append, "progress": True}
    with pytest.warns(RuntimeWarning, match=INFEASIBLE):
        la.anneal(model, 4, **options)
    assert "infeasible by" in capsys.readouterr().err
    for snapshot in seen:
        does = snapshot.x["x"][:, None] == np.arange(4)
        excess = ((sizes * does).sum(axis=0) - sizes.sum(axis=0) // 5).clip(0).sum()
        assert (snapshot.feasible, snapshot.violations) == (False, {"size": excess})
        assert snapshot.cost == costs[does].sum() and snapshot.current_cost < costs.sum()
    assert seen
    result = la.anneal(model, 4000, trace=4000, **options)
    assert seen[-1].feasible
    trace = result.trace
    assert (np.isinf(trace.best_cost) == (trace.best_violation > 0)).all()
    assert trace.best_cost[-1] == result.cost == trace.cost[trace.violation == 0].min()
    assert ", feasible" in capsys.readouterr().err


@pytest.mark.parametrize("with_bits", [False, True])
def test_a_resumed_run_equals_one_that_never_stopped(with_bits, tmp_path):
    def call(**options):
        return la.anneal(
            assignment(with_bits, 0.1, jobs=80)[0], 60_000, seed=2, trace=50, **options
        )

    for fraction in 0.1, 0.4, 0.7:
        call(callback=past(fraction), checkpoint=tmp_path / "saved")
        assert 0 < saved_iterations(tmp_path / "saved") < 60_000
    resumed, expected = call(checkpoint=tmp_path / "saved"), call(workers=2)
    assert np.array_equal(resumed.x["x"], expected.x["x"])
    for name in "cost", "violation", "temperature":
        assert np.array_equal(getattr(resumed.trace, name), getattr(expected.trace, name))


def test_a_checkpoint_knows_the_constraints(tmp_path):
    model = assignment()[0]
    la.anneal(model, 3000, checkpoint=tmp_path / "saved", seed=0)
    other = pickle.loads(pickle.dumps(model))
    other.require(other.variable("y", la.Bits(0)).sum() == 0)
    with pytest.raises(ValueError, match="another problem"):
        la.anneal(other, 3000, checkpoint=tmp_path / "saved")


@pytest.mark.parametrize("schedule", [la.SelfTuningLam(), la.Exponential(9, final_temperature=0.3)])
def test_any_schedule(schedule, least_assignment):
    result = la.anneal(assignment()[0], 200_000, schedule=schedule, seed=0)
    assert result.feasible and result.cost < 1.2 * least_assignment


@pytest.mark.parametrize(
    ("arguments", "cure"),
    [(lambda x: [x.sum()], "compare"), (lambda x: [sum], "call"), (lambda x: [x == 1, 3], "name")],
)
def test_mistakes(arguments, cure):
    model = la.Model()
    with pytest.raises(TypeError, match=cure):
        model.require(*arguments(model.variable("x", la.Bits(3))))
