"""A checkpoint knows its model, and what it holds is judged anew."""

import numpy as np
import pytest
from scipy.optimize import NonlinearConstraint

import lamanneal as la
from lamanneal._checkpoint import file
from lamanneal._util.plain_data import decode, encode

VALUE, WEIGHT = np.random.default_rng(0).integers(1, 100, (2, 40))
PRICES = np.random.default_rng(1).random((50, 50))


def model_with(
    limit=500, weight=WEIGHT, value=VALUE, name="weight", sense=np.less_equal, either=np.logical_or,
    big=10**12, bound=7, prices=PRICES, maximize=True,
):  # fmt: skip
    model = la.Model()
    x, y = model.variable("x", la.Bits(40)), model.variable("y", la.Choices(2, 50))
    gain = value @ x - model.constant(prices)[y[0], y[1]]
    model.maximize(gain) if maximize else model.minimize(-gain)
    model.require(sense(weight @ x, limit), name)
    model.require([either(y[0] >= 0, y[1] <= 99), y[0] <= big, y[1] <= bound + 1e16 * (1 - x[0])])
    return model


def changed(array, index):
    array = array.copy()
    array[index] += 1
    return array


def test_any_change_is_another_model(tmp_path):
    path = tmp_path / "saved"
    first = la.anneal(model_with(), 2000, seed=0, checkpoint=path)
    content = path.read_bytes()
    changes = [{"limit": 300}, {"limit": 501}, {"name": "mass"}, {"sense": np.less}, {"bound": 8}]
    changes += [{"either": np.logical_and}, {"big": 10**12 + 1}, {"maximize": False}]
    changes += [{"prices": changed(PRICES, (17, 31))}]
    changes += [{"weight": changed(WEIGHT, k)} for k in range(40)]
    changes += [{"value": changed(VALUE, k)} for k in range(40)]
    for change in changes:
        with pytest.raises(ValueError, match="another problem"):
            la.anneal(model_with(**change), 2000, seed=0, checkpoint=path)
    assert path.read_bytes() == content
    assert la.anneal(model_with(), 2000, seed=0, checkpoint=path).cost == first.cost


def test_a_model_is_known_by_its_values_and_not_by_its_nodes():
    def details(rule):
        model = la.Model()
        x = model.variable("x", la.Bits(40))
        model.minimize(0.1 * VALUE @ x)
        model.require(rule(x, model))
        return model._details()

    plain = details(lambda x, _: (WEIGHT @ x <= 500) & (x[0] == x[1]) & (x[2] < 1))

    def otherwise(x, model):
        model.constant(VALUE)[x]  # never used
        return np.stack([x[2] < 1, x[1] == x[0], sum(x * WEIGHT) <= 500]).all()

    assert details(otherwise) == plain
    # Checkpoints hold these, so no release may change them.
    assert {name: digest[:8] for name, digest in plain.items()} == {
        "objective": "f0259b29",
        "constraints": "1f818648",
        "tables": "e3b0c442",
    }


def as_an_older_release_wrote_it(path):
    stored = decode(file.read(path)[1], False)
    del stored["identity"]["details"]
    file.write(str(path), encode(stored, False).encode())


def knapsack(limit):
    model = la.Model()
    x = model.variable("x", la.Bits(40))
    model.maximize(VALUE @ x)
    model.require(WEIGHT @ x <= limit, "constraint 0")
    return model


def python_knapsack(limit):
    """Its constraint is the same at all the states by which it is known."""
    fits = NonlinearConstraint(
        lambda x: WEIGHT @ x - (500 if WEIGHT @ x > 500 else limit), -np.inf, 0
    )
    return la.Problem(lambda x: -VALUE @ x, la.Bits(40), fits)


@pytest.mark.filterwarnings("ignore:no feasible state")
@pytest.mark.parametrize("fraction", [0.7, 2])
@pytest.mark.parametrize("problem", [knapsack, python_knapsack])
def test_what_a_checkpoint_holds_is_judged_anew(problem, fraction, tmp_path):
    options = {"seed": 0, "checkpoint": tmp_path / "saved"}
    first = la.anneal(problem(500), 3000, callback=lambda now: now.fraction > fraction, **options)
    assert (
        first.feasible and np.sum(WEIGHT * (first.x["x"] if problem is knapsack else first.x)) > 300
    )
    with pytest.raises(ValueError, match="another problem"):
        la.anneal(problem(300), 3000, **options)
    as_an_older_release_wrote_it(tmp_path / "saved")
    seen = []
    with pytest.warns(RuntimeWarning, match="another problem, or from a release"):
        result = la.anneal(problem(300), 3000, callback=seen.append, **options)
    for found in result, *seen:
        load = WEIGHT @ (found.x["x"] if problem is knapsack else found.x)
        assert found.feasible == (load <= 300)


@pytest.mark.filterwarnings("ignore:no feasible state")
def test_the_best_point_of_a_polish_is_judged_anew(tmp_path):
    def call(limit, **options):
        rule = NonlinearConstraint(lambda x: x[0] - (limit if x[0] > 0.985 else 0.99), -np.inf, 0)
        options |= {"constraints": rule, "seed": 0, "checkpoint": tmp_path / "saved"}
        return la.minimize(lambda x: -x[0] + x[1] ** 2, [(0, 1)] * 2, 1000, **options)

    assert call(0.99, callback=lambda now: now.fraction > 0.8).x[0] > 0.985
    with pytest.raises(ValueError, match="another problem"):
        call(0.9)
    as_an_older_release_wrote_it(tmp_path / "saved")
    with pytest.warns(RuntimeWarning, match="another problem, or from a release"):
        result = call(0.9)
    assert result.feasible and result.x[0] <= 0.985


def test_a_threshold_within_the_objective_is_part_of_the_model():
    def details(limit):
        model = la.Model()
        x = model.variable("x", la.Bits(40))
        model.maximize(np.where(WEIGHT @ x <= limit, VALUE @ x, 0))
        return model._details()["objective"]

    assert len({*map(details, [0, 200, 400, 700, 1500])}) == 5


def test_a_model_is_the_same_whether_or_not_its_conditions_are_kept_whole(treat_as_large):
    """Checkpoints of earlier releases know it by the truth of each, in the order stated."""

    def outline():
        model = la.Model()
        x = model.variable("x", la.Integers(0, 99, 9))
        model.minimize(np.sqrt(x[:, None] * x + 1.0).sum())
        model.require([x[0] <= 50, abs(x[:, None] - x) != 30, x[1] <= 50])
        model.require(((x[:, None] - x) ** 2 <= 8000).all())
        model.require(x <= 70)
        return len(model._arrays), model._identity()[1]["values"].tolist()

    none, expected = outline()
    treat_as_large(2)
    assert none == 0 and outline() == (3, expected)
