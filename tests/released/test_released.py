"""What each release stored still opens, and what was compiled against it still runs.

Only what every release must keep is asserted, which leaves the search itself free to change.
"""

import json
import math
import pickle
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from checkpoint_calls import CC, build, content, everything, past, rugged
from released_calls import CALLS, PROBLEMS, call, values

import lamanneal as la

RELEASE = Path(__file__).with_name("434c28b")
STORED_RUNS = json.loads((RELEASE / "results.json").read_text())


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    return build(tmp_path_factory.mktemp("released")) or pytest.skip("needs a C compiler")


@pytest.fixture
def beside_the_library(library, monkeypatch):
    monkeypatch.chdir(library.parent)


def unpickled(name):
    return pickle.loads((RELEASE / f"{name}.pickle").read_bytes())


def as_text(result):
    return [[np.asarray(run.x, str).tolist(), run.cost, run.iterations] for run in result.runs]


@pytest.fixture
def sample(name, tmp_path, beside_the_library):
    return Path(shutil.copy(RELEASE / "checkpoints" / f"{name}.checkpoint", tmp_path))


each_call = pytest.mark.parametrize("name", STORED_RUNS)


@each_call
def test_a_checkpoint_finishes_from_where_it_was(name, sample):
    kind, settings, _ = CALLS[name]
    stopped, seen = unpickled("results")[name][0], []
    more_time = {"time_limit": None} if name == "tuning" else {}
    result = call(name, sample, seed=None, callback=seen.append, **more_time)
    timed = settings.get("time_limit")
    assert result.seed == 5
    assert {run.stop_reason for run in result.runs} == {"time_limit" if timed else "iterations"}
    if not timed:
        budget = settings.get("iterations", 4000) or 128_000
        assert result.iterations == budget * settings.get("runs", 1)
    assert all(now.iterations >= stopped.iterations for now in seen)

    true_cost = rugged if kind is None else PROBLEMS[kind]().cost
    for before, after in zip(stopped.runs, result.runs, strict=False):
        assert after.cost == pytest.approx(true_cost(after.x), abs=1e-4)
        assert after.cost <= before.cost + 1e-4 * (kind == "c") + 1e-12 * abs(before.cost)
        if before.stop_reason == "iterations":
            known, now = (vars(each) | vars(each.trace) for each in (before, after))
            assert repr({name: now[name] for name in known}) == repr(known)
        for column, samples in vars(before.trace).items():
            np.testing.assert_array_equal(getattr(after.trace, column)[: len(samples)], samples)


@pytest.mark.parametrize(
    "name", [name for name, (_, own, at) in CALLS.items() if at < 1 and "time_limit" not in own]
)
def test_a_run_goes_on_from_its_state_and_its_place_in_the_schedule(name, sample):
    then, seen = unpickled("results")[name][1], []
    call(name, sample, callback=lambda now: seen.append(now) or True)
    now = seen[0]
    assert now.iterations == then.iterations
    if not name.startswith("lanes"):  # where the best lane may tie with another
        assert now.current_cost == pytest.approx(then.current_cost, abs=1e-4)
        assert now.temperature == pytest.approx(then.temperature, rel=1e-6)
    assert now.target_rate == pytest.approx(then.target_rate, rel=0.05, nan_ok=True)


@pytest.mark.parametrize("name", ["tsp", "lanes_real", "c", "incremental", "minimize_polish"])
def test_a_migrated_checkpoint_then_resumes_exactly(name, sample):
    twin = shutil.copy(sample, sample.with_name("twin"))
    call(name, sample, callback=past(0.85))
    assert sample.read_bytes().startswith(b"lamanneal checkpoint 2 ") and content(sample)["open"]
    assert everything(call(name, sample)) == everything(call(name, twin))


@pytest.mark.parametrize("name", ["c"])
def test_a_c_problem_keeps_its_own_memory(name, sample):
    call(name, sample, time_limit=0)
    assert any(content(sample)["open"][0]["saved"]["exact"]["kernel"]["scratch"])


def test_pickled_results_are_whole():
    for name, (result, snapshot) in unpickled("results").items():
        assert as_text(result) == STORED_RUNS[name]
        for value in filter(None, [result, snapshot, *result.runs, result.trace]):
            assert all(hasattr(value, field) for field in type(value).__dataclass_fields__)
        assert repr(result).startswith("Result(cost=")
        assert result.schedule.start(10).accept(-1)
        assert as_text(pickle.loads(pickle.dumps(result))) == STORED_RUNS[name]


def test_pickled_problems_are_the_same_problems(beside_the_library):
    for name, stored in unpickled("problems").items():
        for runs in (1, 32):
            old, new = (
                la.anneal(problem, 300, seed=1, runs=runs) for problem in (stored, PROBLEMS[name]())
            )
            assert everything(old) == everything(new), name


def test_pickled_names_and_values():
    stored, fresh = unpickled("values"), values()
    assert all(value is getattr(la, name) for name, value in stored["names"].items())
    assert stored["call"]().cost == fresh["call"]().cost < math.inf
    for part in ("schedules", "restarts", "checkpoint"):
        assert stored[part] == fresh[part]
    for old, new in zip(stored["spaces"], fresh["spaces"], strict=True):
        runs = [la.anneal(la.Problem(rugged, space), 50, seed=1) for space in (old, new)]
        assert repr(old) == repr(new) and everything(runs[0]) == everything(runs[1])


@pytest.mark.parametrize("name", ["problem", "inlined", "branchless", "inlined_branchless"])
def test_a_library_compiled_against_its_header_takes_the_same_walk(library, tmp_path, name):
    walks = []
    for number, include in enumerate([RELEASE / "include", la.get_include()]):
        built, source = tmp_path / f"goal{number}.so", RELEASE / "c_problem.c"
        subprocess.run([CC, "-shared", "-fPIC", "-I", include, source, "-o", built], check=True)
        problem = la.CProblem(built, name, goal=[5, 80, 33, 61], scale=2)
        walks.append(la.anneal(problem, 5000, seed=1, trace=20))
    assert walks[0].cost == 0 and everything(walks[0]) == everything(walks[1])
