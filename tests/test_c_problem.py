import ctypes
import gc
import os
import pickle
import shutil
import subprocess
import sys
import weakref
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from types import ModuleType

import numpy as np
import pytest

import lamanneal as la

CC = os.environ.get("CC", "cc")
STRICT = ["-std=c11", "-Wall", "-Wextra", "-Wpedantic", "-Werror", "-I", la.get_include()]
GOAL = [5, 80, 33, 61, 0, 17, 99, 42]
LOOPS = ["problem", "inlined", "branchless", "inlined_branchless"]
CAPSULE_NAME = b"lamanneal.problem"

pytestmark = pytest.mark.skipif(not shutil.which(CC), reason="needs a C compiler")


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    library = tmp_path_factory.mktemp("c_problem") / "goal.so"
    source = Path(__file__).with_name("c_problem.c")
    subprocess.run([CC, *STRICT, "-O2", "-shared", "-fPIC", source, "-o", library], check=True)
    return library


@pytest.fixture
def path(built, tmp_path):
    """A copy for each test, which therefore has the library's globals to itself."""
    return Path(shutil.copy(built, tmp_path))


@pytest.fixture
def library(path):
    return ctypes.CDLL(str(path))


def variable(library, name):
    return ctypes.c_int.in_dll(library, name)


def load(source, name="problem"):
    return la.CProblem(source, name, goal=GOAL, scale=2)


def true_cost(x):
    return 2 * np.abs(np.subtract(x, GOAL)).sum()


def capsule_of(library, name=CAPSULE_NAME):
    signature = ctypes.PYFUNCTYPE(ctypes.py_object, *[ctypes.c_void_p] * 3)
    new = signature(("PyCapsule_New", ctypes.pythonapi))
    return new(ctypes.addressof(variable(library, "problem")), name, None)


@pytest.fixture
def module(library, monkeypatch):
    module = ModuleType("goal_module")
    module.problem = capsule_of(library)
    monkeypatch.setitem(sys.modules, module.__name__, module)
    return module


def outcome(problem, iterations=3000, **options):
    result = la.anneal(problem, iterations, seed=1, trace=50, **options)
    assert result.cost == true_cost(result.x)
    return result.x.tolist(), result.trace.cost.tolist(), result.trace.temperature.tolist()


class TestLoading:
    def test_every_kind_of_source(self, path, library, module, monkeypatch):
        monkeypatch.chdir(path.parent)
        for source in path, str(path), path.name, library, module, module.problem:
            result = la.anneal(load(source), 50_000, seed=1)
            assert (result.x.tolist(), result.x.dtype, result.cost) == (GOAL, np.int32, 0)

    def test_a_shorter_struct_is_filled_up(self, library):
        assert outcome(load(library, "shorter")) == outcome(load(library))
        assert variable(library, "own_loop_calls").value == 0

    def test_a_longer_struct_is_read_in_part(self, library):
        assert outcome(load(library, "longer")) == outcome(load(library))

    @pytest.mark.parametrize(
        ("name", "message"),
        [
            ("absent", "exports nothing named 'absent'"),
            ("no_header", "version is 0.*LAM_HEADER"),
            ("future", "version is 2"),
            ("short_size", "size is 16"),
            ("odd_flags", "flags, 0x40"),
            ("no_moves", "lacks the function propose, apply$"),
            ("empty", "create, initial, cost, propose, apply"),
            ("no_type", "x_type"),
            ("small_state", "state_size too small"),
            ("no_move_size", "move_size"),
        ],
    )
    def test_a_faulty_problem_is_refused(self, library, name, message):
        with pytest.raises(ValueError, match=message):
            load(library, name)

    @pytest.mark.parametrize("name", ["huge_state", "huge_move", "huge_scratch", "huge_allocation"])
    def test_sizes_that_would_overflow(self, library, name):
        with pytest.raises(MemoryError):
            la.anneal(load(library, name), 10)

    def test_wrong_sources(self, path, library, module):
        with pytest.raises(OSError, match=r"absent\.so"):
            load(path.with_name("absent.so"))
        with pytest.raises(ValueError, match="goal_module has no capsule named 'other'"):
            load(module, "other")
        with pytest.raises(ValueError, match=r"must be named 'lamanneal\.problem'"):
            load(capsule_of(library, b"other"))
        with pytest.raises(TypeError, match="source must be"):
            load(7)
        with pytest.raises(TypeError, match="by keyword"):
            la.CProblem(library, GOAL)
        with pytest.raises(TypeError, match="second argument"):
            la.CProblem(library, name="inlined", goal=GOAL, scale=2)


class TestLifetime:
    def test_the_source_lives_as_long_as_the_problem(self, path):
        library = ctypes.CDLL(str(path))
        alive, problem = weakref.ref(library), load(library)
        del library
        gc.collect()
        assert alive() is not None
        del problem
        gc.collect()
        assert alive() is None

    @pytest.mark.parametrize("in_a_cycle", [False, True])
    def test_destroy_runs_once(self, library, in_a_cycle):
        problem = load(library)
        problem.other = problem if in_a_cycle else None
        results = [la.anneal(problem, 50_000, seed=seed) for seed in range(2)]
        assert variable(library, "destroyed").value == 0
        del problem
        gc.collect()
        assert variable(library, "destroyed").value == 1
        assert results[0].x.tolist() == GOAL

    def test_destroy_runs_only_if_create_succeeded(self, library):
        with pytest.raises(TypeError):
            la.CProblem(library, goal=GOAL)
        gc.collect()
        assert variable(library, "destroyed").value == 0
        with pytest.raises(TypeError):
            la.CProblem(library, goal=GOAL, scale=1, unread=1)
        gc.collect()
        assert variable(library, "destroyed").value == 1


class TestArguments:
    @pytest.mark.parametrize(
        ("arguments", "kind", "message"),
        [
            ({"scale": 1}, TypeError, "needs the argument 'goal'"),
            ({"goal": GOAL, "scael": 1}, TypeError, "needs the argument 'scale'"),
            ({"goal": GOAL, "scale": 1, "sclae": 1}, TypeError, "no argument 'sclae'"),
            ({"goal": [1.5], "scale": 1}, ValueError, "goal holds values that int32 cannot"),
            ({"goal": [2**31], "scale": 1}, ValueError, "int32 cannot"),
            ({"goal": [np.nan], "scale": 1}, ValueError, "int32 cannot"),
            ({"goal": "abc", "scale": 1}, TypeError, "goal must hold real numbers"),
            ({"goal": [[1], [2, 3]], "scale": 1}, ValueError, "goal must be a rectangular"),
            ({"goal": GOAL, "scale": [1, 2]}, TypeError, "scale must be one number"),
        ],
    )
    def test_refused(self, library, arguments, kind, message):
        with pytest.raises(kind, match=message):
            la.CProblem(library, **arguments)

    @pytest.mark.parametrize(
        "goal",
        [
            np.array(GOAL, np.float32),
            np.array(GOAL, ">i4"),
            np.repeat(np.array(GOAL, np.int32), 2)[::2],
            np.asfortranarray(np.reshape(GOAL, (2, 4)), np.int32),
        ],
    )
    def test_any_layout_arrives_in_c_order(self, library, goal):
        assert la.CProblem(library, goal=goal, scale=2).cost(range(8)) == true_cost(range(8))

    def test_later_changes_do_no_harm(self, library):
        goal = np.array(GOAL, np.int32)
        problem = la.CProblem(library, goal=goal, scale=1)
        goal[:] = 0
        assert problem.cost(GOAL) == pickle.loads(pickle.dumps(problem)).cost(GOAL) == 0

    @pytest.mark.parametrize(
        ("start", "message"),
        [
            (GOAL[1:], "start"),
            ([0.5] * 8, "start is no valid state.*int32"),
            ([10**7] * 8, "start is no valid state: a value is too large"),
        ],
    )
    def test_bad_start(self, library, start, message):
        with pytest.raises(ValueError, match=message):
            la.anneal(load(library), 10, start=start)


class TestErrors:
    def test_create(self, library):
        variable(library, "create_fuse").value = 1
        with pytest.raises(ValueError, match="create failed"):
            load(library)

    @pytest.mark.parametrize("function", ["initial", "prepare", "cost"])
    def test_before_there_is_a_state(self, library, function):
        variable(library, f"{function}_fuse").value = 1
        with pytest.raises(RuntimeError, match=f"{function} failed") as caught:
            la.anneal(load(library), 1000)
        assert caught.value.anneal_result is None

    @pytest.mark.parametrize("name", LOOPS)
    @pytest.mark.parametrize(("function", "fuse"), [("cost", 3), ("propose", 900), ("apply", 900)])
    def test_the_best_so_far_comes_with_the_error(self, library, name, function, fuse):
        problem, start = load(library, name), [200] * 8
        variable(library, f"{function}_fuse").value = fuse + 1  # checking the start is a call too
        with pytest.raises(RuntimeError, match=f"{function} failed") as caught:
            la.anneal(problem, 10_000, seed=1, start=start)
        result = caught.value.anneal_result
        assert result.stop_reason == "error"
        assert result.cost == true_cost(result.x) <= true_cost(start)
        if function == "propose":  # the others are needed to rebuild a better state
            assert result.cost < true_cost(start)

    @pytest.mark.parametrize("name", [*LOOPS, "whole"])
    def test_check_names_a_wrong_move(self, library, name):
        problem = load(library, name)
        assert outcome(problem, check=True) == outcome(problem)
        variable(library, "lie").value = 1
        with pytest.raises(ValueError, match=r"wrong difference.*as int32: \[3, 1\]"):
            la.anneal(problem, 1000, seed=1, check=True)

    @pytest.mark.parametrize("name", LOOPS)
    def test_wrong_differences_end_in_a_warning(self, library, name):
        variable(library, "lie").value = 1
        with pytest.warns(RuntimeWarning, match="check=True"):
            result = la.anneal(load(library, name), 10_000, seed=1)
        assert result.cost == true_cost(result.x)


class TestAnnealing:
    @pytest.mark.parametrize(
        "schedule",
        [
            la.SelfTuningLam(),
            la.ModifiedLam(),
            la.Exponential(10, final_temperature=0.01),
            la.Linear(10, final_temperature=0.01),
            la.Logarithmic(3),
        ],
        ids=repr,
    )
    def test_every_loop_takes_the_same_walk(self, library, schedule):
        expected = outcome(load(library), 50_000, schedule=schedule)
        assert expected[0] == GOAL
        for name in *LOOPS[1:], "whole":
            assert outcome(load(library, name), 50_000, schedule=schedule) == expected

    def test_a_loop_of_another_version_is_passed_over(self, library):
        expected = outcome(load(library, "foreign_loop"))
        assert variable(library, "own_loop_calls").value == 0
        assert outcome(load(library, "inlined")) == expected
        assert variable(library, "own_loop_calls").value > 0

    @pytest.mark.parametrize("name", LOOPS)
    def test_options(self, library, name):
        problem = load(library, name)
        assert la.anneal(problem, 0, start=range(8)).x.tolist() == list(range(8))
        assert la.anneal(problem, 100, start=GOAL).cost == 0
        reached = la.anneal(problem, target_cost=20, seed=1)
        assert reached.stop_reason == "target_cost"
        assert reached.cost <= 20
        assert la.anneal(problem, time_limit=0.02).stop_reason == "time_limit"
        assert la.anneal(problem, 10**12, callback=lambda _: True).stop_reason == "callback"
        prior = la.SelfTuningLam(reached.tuning)
        assert la.anneal(problem, 50_000, schedule=prior, seed=1).cost == 0
        assert outcome(problem, progress=True, callback=lambda _: False) == outcome(problem)

    @pytest.mark.parametrize("name", LOOPS)
    def test_infinity_forbids_a_move(self, library, name):
        variable(library, "forbid_negative").value = 1
        problem = la.CProblem(library, name, goal=[-5, 7], scale=1)
        assert la.anneal(problem, 20_000, seed=1).x.tolist() == [0, 7]

    def test_each_run_has_zeroed_scratch(self, library):
        problem = load(library)
        for iterations in 700, 300:
            la.anneal(problem, iterations)
            assert variable(library, "scratch_calls").value == iterations

    def test_threads_share_a_problem(self, library):
        problem = load(library)
        with ThreadPoolExecutor(2) as pool:
            found = list(pool.map(outcome, [problem] * 4, [100_000] * 4))
        assert found == [outcome(problem, 100_000)] * 4


class Goal(la.CProblem):
    def __init__(self, path):
        super().__init__(path, goal=GOAL, scale=2)
        self.label = "mine"


class TestPickling:
    def test_round_trip(self, path, library, module):
        for source in path, library, module:
            assert outcome(pickle.loads(pickle.dumps(load(source)))) == outcome(load(source))

    def test_subclass(self, path):
        twin = pickle.loads(pickle.dumps(Goal(path)))
        assert (type(twin), twin.label, twin.cost(GOAL)) == (Goal, "mine", 0)

    def test_another_process_in_another_folder(self, path, monkeypatch):
        monkeypatch.chdir(path.parent)
        pickled = pickle.dumps(load(path.name))
        code = "import pickle, sys; print(pickle.load(sys.stdin.buffer).cost(range(8)))"
        printed = subprocess.check_output([sys.executable, "-c", code], input=pickled, cwd="..")
        assert float(printed) == true_cost(range(8))

    def test_a_bare_capsule_is_refused(self, module):
        with pytest.raises(TypeError, match="pass its module"):
            pickle.dumps(load(module.problem))


class TestHeader:
    def test_alone(self):
        command = [CC, *STRICT, "-fsyntax-only", "-xc", "-"]
        done = subprocess.run(command, input=b"#include <lamanneal.h>\n", capture_output=True)
        assert (done.returncode, done.stderr) == (0, b"")

    @pytest.mark.skipif(not shutil.which("nm"), reason="needs nm")
    def test_there_is_nothing_to_link(self, built):
        undefined = subprocess.check_output(["nm", "-u", built.name], cwd=built.parent, text=True)
        assert "lam" not in undefined
        assert "Py" not in undefined
