"""What each release stored still opens, and what was compiled against it still runs.

Only what every release must keep is asserted, which leaves the search itself free to change.
"""

import json
import math
import pickle
import shutil
import subprocess
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from checkpoint_calls import CC, build, content, everything, past, rugged
from released_calls import CALLS, PROBLEMS, call, text_of, values
from released_models import STATEMENTS

import lamanneal as la

HERE = Path(__file__).parent
RELEASES = ["434c28b", "f36278b"]
STORED_RUNS = {each: json.loads((HERE / each / "results.json").read_text()) for each in RELEASES}
SAMPLES = [(release, name) for release in RELEASES for name in STORED_RUNS[release]]
each_release = pytest.mark.parametrize("release", RELEASES)
pytestmark = pytest.mark.filterwarnings("ignore:no feasible state")


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    return build(tmp_path_factory.mktemp("released")) or pytest.skip("needs a C compiler")


@pytest.fixture
def beside_the_library(library, monkeypatch):
    monkeypatch.chdir(library.parent)


@cache
def unpickled(release, name):
    return pickle.loads((HERE / release / f"{name}.pickle").read_bytes())


def as_text(release, result):
    text = (lambda x: np.asarray(x, str).tolist()) if release == "434c28b" else text_of
    return [[text(run.x), run.cost, run.iterations] for run in result.runs]


@pytest.fixture
def sample(release, name, tmp_path, beside_the_library):
    return Path(shutil.copy(HERE / release / "checkpoints" / f"{name}.checkpoint", tmp_path))


def assert_numpy_agrees(statement, run):
    objective, conditions = statement(run.x, np.asarray)
    assert run.cost == pytest.approx(objective)
    broken = {name for name, met in conditions.items() if not np.all(met)}
    assert broken - {"all"} <= set(run.violations) <= broken  # "all" is an equality of reals


@pytest.mark.parametrize(("release", "name"), SAMPLES)
def test_a_checkpoint_finishes_from_where_it_was(release, name, sample):
    kind, settings, _ = CALLS[name]
    stopped, seen = unpickled(release, "results")[name][0], []
    more_time = {"time_limit": None} if name == "tuning" else {}
    result = call(name, sample, seed=None, callback=seen.append, **more_time)
    timed = settings.get("time_limit")
    assert result.seed == 5
    assert {run.stop_reason for run in result.runs} == {"time_limit" if timed else "iterations"}
    if not timed:
        budget = settings.get("iterations", 4000) or content(sample)["identity"]["iterations"]
        unspent = budget * settings.get("runs", 1) - result.iterations
        assert 0 <= unspent <= ("constraints" in settings)  # SLSQP may leave a call over
    assert all(now.iterations >= stopped.iterations for now in seen)

    true_cost = rugged if kind is None else PROBLEMS[kind]().cost
    for before, after in zip(stopped.runs, result.runs, strict=False):
        assert after.cost == pytest.approx(true_cost(after.x), abs=1e-4)
        if before.feasible:
            assert after.feasible
            assert after.cost <= before.cost + 1e-4 * (kind == "c") + 1e-12 * abs(before.cost)
        else:
            assert sum(after.violations.values()) <= sum(before.violations.values())
        if kind in STATEMENTS:
            assert_numpy_agrees(STATEMENTS[kind][0], after)
        if before.stop_reason == "iterations":
            known, now = (vars(each) | vars(each.trace) for each in (before, after))
            assert repr({name: now[name] for name in known}) == repr(known)
        for column, samples in vars(before.trace).items():
            if samples is not None:
                np.testing.assert_array_equal(getattr(after.trace, column)[: len(samples)], samples)


@pytest.mark.parametrize(
    ("release", "name"),
    [each for each in SAMPLES if CALLS[each[1]][2] < 1 and "time_limit" not in CALLS[each[1]][1]],
)
def test_a_run_goes_on_from_its_state_and_its_place_in_the_schedule(release, name, sample):
    then, seen = unpickled(release, "results")[name][1], []
    call(name, sample, callback=lambda now: seen.append(now) or True)
    now = seen[0]
    assert now.iterations == then.iterations
    if not name.startswith("lanes"):  # where the best lane may tie with another
        assert now.current_cost == pytest.approx(then.current_cost, abs=1e-4)
        assert now.temperature == pytest.approx(then.temperature, rel=1e-6)
    assert now.target_rate == pytest.approx(then.target_rate, rel=0.05, nan_ok=True)


@pytest.mark.parametrize(
    ("release", "name"),
    [
        *(
            ("434c28b", each)
            for each in ("tsp", "lanes_real", "c", "incremental", "minimize_polish")
        ),
        *(("f36278b", each) for each in ("population_merging", "model_mixed", "model_assignment")),
    ],
)
def test_a_migrated_checkpoint_then_resumes_exactly(name, sample):
    twin = shutil.copy(sample, sample.with_name("twin"))
    call(name, sample, callback=past(0.85))
    assert sample.read_bytes().startswith(b"lamanneal checkpoint 2 ") and content(sample)["open"]
    assert everything(call(name, sample)) == everything(call(name, twin))


@each_release
@pytest.mark.parametrize("name", ["c"])
def test_a_c_problem_keeps_its_own_memory(name, sample):
    call(name, sample, time_limit=0)
    assert any(content(sample)["open"][0]["saved"]["exact"]["kernel"]["scratch"])


@each_release
def test_pickled_results_are_whole(release):
    for name, (result, snapshot) in unpickled(release, "results").items():
        assert as_text(release, result) == STORED_RUNS[release][name]
        for value in filter(None, [result, snapshot, *result.runs, result.trace]):
            assert all(hasattr(value, field) for field in type(value).__dataclass_fields__)
        assert repr(result).startswith("Result(cost=")
        assert result.schedule.start(10).accept(-1)
        assert as_text(release, pickle.loads(pickle.dumps(result))) == STORED_RUNS[release][name]


@each_release
def test_pickled_problems_are_the_same_problems(release, beside_the_library):
    for name, stored in unpickled(release, "problems").items():
        for runs in (1, 32):
            old, new = (
                la.anneal(problem, 300, seed=1, runs=runs) for problem in (stored, PROBLEMS[name]())
            )
            if name in STATEMENTS:  # an operation may have become other nodes since
                for run in old.runs:
                    assert_numpy_agrees(STATEMENTS[name][0], run)
            else:
                assert everything(old) == everything(new), name


def test_pickled_models_are_explained_without_lines(beside_the_library, clock):
    for name in STATEMENTS:
        model = unpickled("f36278b", "problems")[name]
        result = la.anneal(model, 0, seed=0)
        text = str(model.explain(result.x))
        assert text.count("is broken by") == len(result.violations) and ".py" not in text
        for key, amount in result.violations.items():
            assert f"{key!r} is broken by {amount:g}" in text
    assert ".py" not in str(model.profile())


def test_pickled_expressions_still_serve_their_model():
    model, expressions = pickle.loads(pickle.dumps(unpickled("f36278b", "values")["expressions"]))
    fresh_model, fresh = values()["expressions"]
    x = {"take": np.arange(30) % 2}
    for name, expression in expressions.items():
        assert np.array_equal(model.value(expression, x), fresh_model.value(fresh[name], x))
    model.require(expressions["array"][9] + expressions["scalar"] == 3, "new")
    take = la.anneal(model, 5000, seed=0).x["take"]
    assert take[:10].sum() + take[0] + 1 == 3


@each_release
def test_pickled_names_and_values(release):
    stored, fresh = unpickled(release, "values"), values()
    assert all(value is getattr(la, name) for name, value in stored["names"].items())
    assert stored["call"]().cost == fresh["call"]().cost < math.inf
    for part in ("schedules", "restarts", "checkpoint"):
        assert stored[part] == fresh[part]
    for old, new in zip(stored["spaces"], fresh["spaces"], strict=False):
        runs = [la.anneal(la.Problem(rugged, space), 50, seed=1) for space in (old, new)]
        assert repr(old) == repr(new) and everything(runs[0]) == everything(runs[1])


@each_release
@pytest.mark.parametrize("name", ["problem", "inlined", "branchless", "inlined_branchless"])
def test_a_library_compiled_against_its_header_takes_the_same_walk(
    release, library, tmp_path, name
):
    walks = []
    for number, include in enumerate([HERE / release / "include", la.get_include()]):
        built, source = tmp_path / f"goal{number}.so", HERE / release / "c_problem.c"
        subprocess.run([CC, "-shared", "-fPIC", "-I", include, source, "-o", built], check=True)
        problem = la.CProblem(built, name, goal=[5, 80, 33, 61], scale=2)
        walks.append(la.anneal(problem, 5000, seed=1, trace=20))
    assert walks[0].cost == 0 and everything(walks[0]) == everything(walks[1])
