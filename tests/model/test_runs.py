"""Everything that `anneal` offers works for a model."""

import pickle
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest
from checkpoint_calls import past, saved_iterations

import lamanneal as la


def mixed(shift=0):
    rng, model = np.random.default_rng(0), la.Model()
    bits = model.variable("bits", la.Bits(70))
    order = model.variable("order", la.Permutations(30))
    group = model.variable("group", la.Choices((3, 4), 3))
    real = model.variable("real", la.Box([(-1, 1)] * 3))
    table = model.constant(rng.random((30, 30)))
    model.minimize(
        bits @ rng.normal(size=(70, 70)) @ bits
        + table[order[:-1], order[1:]].sum()
        + np.bincount(group.ravel(), rng.random(12)).var()
        + np.cos(5 * real + shift) @ real[group[:, 0]]
    )
    return model


def schedule_of_jobs():
    rng, model = np.random.default_rng(0), la.Model()
    hours = model.constant(rng.integers(1, 9, 60))[model.variable("order", la.Permutations(60))]
    model.minimize((np.cumsum(np.cumsum(hours)) % 7).sum())
    return model


def outcome(result):
    return [
        (run.cost, run.iterations, [each.tolist() for each in run.x.values()])
        for run in result.runs
    ]


@pytest.fixture(scope="module")
def model():
    return mixed()


@pytest.fixture(scope="module")
def expected(model):
    return outcome(la.anneal(model, 20_000, runs=3, seed=1))


def test_a_seed_decides_whatever_watches(model, expected):
    seen = []
    result = la.anneal(model, 20_000, runs=3, seed=1, trace=50, callback=seen.append, workers=2)
    assert outcome(result) == expected
    assert result.trace.best_cost[-1] == pytest.approx(result.cost)
    assert all(model.cost(each.x) == each.cost for each in seen) and seen


def test_a_pickle(model, expected):
    assert outcome(la.anneal(pickle.loads(pickle.dumps(model)), 20_000, runs=3, seed=1)) == expected


def test_an_expression_pickles_with_its_model():
    model = la.Model()
    x = model.variable("x", la.Bits(3))
    model, first, total = pickle.loads(pickle.dumps((model, x[0] + 1, x.cumsum())))
    assert model.value(first * total, {"x": [1, 0, 1]}).tolist() == [2, 2, 4]


def test_processes(model, expected):
    with ProcessPoolExecutor(2) as pool:
        assert outcome(la.anneal(model, 20_000, runs=3, seed=1, workers=pool)) == expected


def test_a_dask_cluster_in_this_process(model, expected):
    distributed = pytest.importorskip("distributed")
    with distributed.Client(processes=False, n_workers=1, dashboard_address=None) as client:
        result = la.anneal(model, 20_000, runs=3, seed=1, workers=client.get_executor())
    assert outcome(result) == expected


def test_restarts_a_start_and_a_target(model):
    first = la.anneal(model, 3000, restarts=la.doubling(200), seed=0)
    assert [run.iterations for run in first.runs] == [200, 400, 800, 1600]
    assert la.anneal(model, 10, start=first.x, seed=0).cost <= first.cost
    assert la.anneal(model, 10**6, target_cost=first.cost, seed=0).stop_reason == "target_cost"


@pytest.mark.parametrize("schedule", [la.UphillLam(), la.SelfTuningLam(), la.ModifiedLam()])
def test_check_finds_every_difference_right(model, schedule):
    result = la.anneal(model, 5000, schedule=schedule, seed=0, check=True)
    assert result.cost < la.anneal(model, 0, seed=0).cost


@pytest.mark.parametrize("make", [mixed, schedule_of_jobs])
def test_a_resumed_run_equals_one_that_never_stopped(make, tmp_path):
    settings = {"iterations": 60_000, "seed": 2, "checkpoint": tmp_path / "saved"}
    for fraction in 0.1, 0.4, 0.7:
        la.anneal(make(), callback=past(fraction), **settings)
        assert 0 < saved_iterations(tmp_path / "saved") < 60_000
    assert outcome(la.anneal(make(), **settings)) == outcome(la.anneal(make(), 60_000, seed=2))


def test_another_models_checkpoint_is_refused(model, tmp_path):
    la.anneal(model, 1000, checkpoint=tmp_path / "saved")
    with pytest.raises(ValueError, match="problem"):
        la.anneal(mixed(shift=1), 1000, checkpoint=tmp_path / "saved")
