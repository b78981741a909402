"""Local workers: the same result as one gives, a prompt end, and nothing left computing.

The sanitizer steps choose tests by the words "thread" and "process" in their names.
"""

import contextlib
import ctypes
import gc
import importlib
import itertools
import json
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import psutil
import pytest
from clocks import PATIENCE, wait_until
from samples import PROBLEMS, outcome

import lamanneal as la
from lamanneal._parallel import worker_processes
from lamanneal._parallel.mailbox import Mailbox
from lamanneal._parallel.processes import Processes
from lamanneal._parallel.threads import Threads
from lamanneal.problems import QAP, QUBO, Ising, MaxCut, OneMax

HERE = Path(__file__).parent
TOUR, BOX = PROBLEMS["tsp"], la.Box([(-1, 2)] * 3)
ENDLESS = 10**15
STUCK = 10 * PATIENCE  # seconds
COUPLINGS = np.triu(np.random.default_rng(0).integers(-3, 4, (40, 40)), 1)
posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")


# Not that of `samples`, which each new process would take a second to import.
BOWL = la.Problem(sphere := lambda x: float(x @ x), BOX)


def walker(lie=0):
    class Walker(la.IncrementalProblem):
        def initial(self, rng):
            return [rng.randrange(1000) for _ in range(4)]

        def cost(self, state):
            return sum(map(abs, state))

        def propose(self, state, rng):
            i, step = rng.randrange(4), rng.choice((-1, 1))
            return (i, step), abs(state[i] + step) - abs(state[i]) - lie

        def apply(self, state, move):
            state[move[0]] += move[1]

    return Walker()


NATIVE = {name: each for name, each in PROBLEMS.items() if not isinstance(each, la.Problem)} | {
    "qap": QAP(COUPLINGS[:9, :9], COUPLINGS[1:10, 11:20]),
    "qubo": QUBO(COUPLINGS / 7),
    "ising": Ising(None, COUPLINGS),
}
PYTHON = {name: each for name, each in PROBLEMS.items() if isinstance(each, la.Problem)} | {
    "lambda": la.Problem(lambda x: float(x @ x), la.Integers(-50, [50] * 6)),
    "incremental": walker(),
}
each_pool = pytest.mark.parametrize("problem", [TOUR, BOWL], ids=["thread", "process"])


def course(result):
    return outcome(result), [(outcome(run), run.trace.cost.tolist()) for run in result.runs]


def assert_workers_change_nothing(*arguments, solve=la.anneal, runs=5, counts=(2, 3, -1)):
    alone = solve(*arguments, runs=runs, seed=1, trace=9)
    assert len(alone.runs) == runs
    for workers in counts:
        shared = solve(*arguments, runs=runs, seed=1, trace=9, workers=workers)
        assert course(shared) == course(alone)


def assert_keeps_the_best(result, problem):
    assert result.cost == min(run.cost for run in result.runs) == problem.cost(result.x)


def processor_seconds():
    seconds = {}
    for process in [psutil.Process(), *psutil.Process().children(recursive=True)]:
        with contextlib.suppress(psutil.NoSuchProcess):
            seconds[process.pid] = sum(process.cpu_times()[:2])
    return seconds


def nothing_computes():
    before = processor_seconds()
    time.sleep(0.1)
    return sum(now - before.get(pid, 0) for pid, now in processor_seconds().items()) < 0.025


@pytest.fixture
def ends_cleanly(monkeypatch, tmp_path_factory):
    folder, begun = tmp_path_factory.mktemp("temporary"), time.perf_counter()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    yield
    assert time.perf_counter() - begun < PATIENCE
    assert not [each for each in threading.enumerate() if each.name.startswith("lamanneal")]
    assert not list(folder.glob("lamanneal*"))
    wait_until(nothing_computes)  # a spare process may still be starting


@pytest.fixture
def both_heard(tmp_path, monkeypatch):
    """A file that appears once two processes have told the caller of 200 iterations each."""
    collect, runs, path = Mailbox.collect, set(), tmp_path / "both heard"

    def listen(mailbox):
        reports = collect(mailbox)
        if threading.current_thread() is threading.main_thread():
            runs.update(report.job.key for report in reports if report.iterations > 200)
        if len(runs) > 1:
            path.touch()
        return reports

    monkeypatch.setattr(Mailbox, "collect", listen)
    return path


def once(signal_file, action):
    """A problem whose cost does `action` in one process only, once that file is there."""
    marker, calls = signal_file.with_name("marker"), [0]

    def cost(x):
        calls[0] += 1
        if calls[0] == 1:
            Path(f"{marker}.{os.getpid()}").touch()
        if calls[0] % 100 == 0 and signal_file.exists():
            with contextlib.suppress(FileExistsError):
                marker.touch(exist_ok=False)
                action()
        return float(x @ x)

    return la.Problem(cost, BOX)


@pytest.mark.parametrize("problem", NATIVE.values(), ids=NATIVE)
def test_threads_change_nothing(problem):
    assert_workers_change_nothing(problem, 3000)


@pytest.mark.parametrize("runs", [2, 33, 70, 130])
def test_threads_change_nothing_in_lanes(runs):
    assert_workers_change_nothing(MaxCut(COUPLINGS), 2000, runs=runs)


def test_threads_change_nothing_for_a_compiled_cost():
    signature = ctypes.CFUNCTYPE(ctypes.c_double, ctypes.POINTER(ctypes.c_double), ctypes.c_int)
    threads = set()

    def cost(x, n):
        threads.add(threading.get_ident())
        return x[0] ** 2 + x[1] ** 2 + x[2] ** 2

    assert_workers_change_nothing(la.Problem(signature(cost), BOX), 300)
    assert_workers_change_nothing(signature(cost), [(-1, 2)] * 3, 300, solve=la.minimize)
    assert len(threads) > 1


def test_threads_change_nothing_for_a_c_problem(tmp_path):
    compiler = shutil.which(os.environ.get("CC", "cc")) or pytest.skip("needs a C compiler")
    library = tmp_path / "goal.so"
    flags = ["-shared", "-fPIC", "-I", la.get_include(), "-o", library]
    subprocess.run([compiler, *flags, HERE / "c_problem.c"], check=True)
    assert_workers_change_nothing(la.CProblem(library, goal=[5, 80, 33, 61], scale=2), 300)


@pytest.mark.parametrize("problem", PYTHON.values(), ids=PYTHON)
def test_threads_of_an_executor_change_nothing(problem):
    with ThreadPoolExecutor(3) as executor:
        assert_workers_change_nothing(problem, 500, counts=[executor])


def test_processes_change_nothing():
    for problem in PYTHON.values():
        assert_workers_change_nothing(problem, 500, counts=[2])
    assert_workers_change_nothing(sphere, [(-1, 2)] * 3, 500, solve=la.minimize, counts=[2])


def test_each_run_has_its_own_stream():
    costs = [run.cost for run in la.anneal(BOWL, 10, runs=50, seed=0).runs]
    assert len(set(costs)) == 50 and costs[0] == la.anneal(BOWL, 10, seed=0).cost
    assert not set(costs) & {run.cost for run in la.anneal(BOWL, 10, runs=50, seed=1).runs}


@each_pool
def test_a_time_limit_is_shared_by_all_runs(problem, ends_cleanly, clock, monkeypatch):
    pool, shares = Threads if problem is TOUR else Processes, []
    submit = pool.submit

    def note_the_share(self, task):
        shares.append(task.seconds / task.most_seconds)
        submit(self, task)

    monkeypatch.setattr(pool, "submit", note_the_share)
    result = la.anneal(problem, time_limit=0.3, runs=4, workers=2)
    assert shares[:3] == [0.5, 0.5, 1]
    assert {run.stop_reason for run in result.runs} == {"time_limit"}
    assert_keeps_the_best(result, problem)
    if pool is Threads:  # processes have clocks of their own
        assert result.elapsed == pytest.approx(0.3, rel=0.1) and len(result.runs) > 2


@each_pool
@pytest.mark.parametrize("seconds", [0, 0.1])
def test_a_time_limit_cuts_runs_short(problem, seconds, ends_cleanly):
    result = la.anneal(problem, ENDLESS, time_limit=seconds, runs=1000, workers=2)
    assert result.stop_reason == "time_limit" and len(result.runs) <= 2
    assert_keeps_the_best(result, problem)


@each_pool
def test_a_callback_stops_every_run(problem, ends_cleanly):
    seen = []

    def callback(now):
        assert threading.current_thread() is threading.main_thread()
        seen.append(now.cost)
        return len(seen) == 2

    result = la.anneal(problem, ENDLESS, runs=9, workers=2, callback=callback)
    assert {run.stop_reason for run in result.runs} == {"callback"}
    assert len(seen) == 2 and result.cost <= seen[1] + 1e-9 <= seen[0] + 2e-9
    assert_keeps_the_best(result, problem)


@each_pool
def test_an_error_in_a_callback_stops_every_run(problem, ends_cleanly):
    with pytest.raises(ZeroDivisionError) as caught:
        la.anneal(problem, ENDLESS, runs=9, workers=2, callback=lambda _: 1 / 0)
    assert_keeps_the_best(caught.value.anneal_result, problem)


def test_a_target_in_one_thread_stops_the_other(ends_cleanly):
    # The first run is too hot for too long to get there.
    schedule = la.Exponential(1000, final_temperature=0.001)
    options = {"restarts": [ENDLESS, 10**5], "schedule": schedule, "workers": 2, "seed": 0}
    result = la.anneal(OneMax(200), target_cost=0, **options)
    assert [run.cost == 0 for run in result.runs] in ([False, True], [True])  # if it began late
    assert result.stop_reason == "target_cost"


def test_a_target_in_one_process_stops_the_other(ends_cleanly):
    schedule = la.Exponential(1000, final_temperature=0.001)
    options = {"restarts": [ENDLESS, 10**4], "schedule": schedule, "workers": 2, "seed": 0}
    result = la.anneal(la.Problem(np.count_nonzero, la.Bits(80)), target_cost=0, **options)
    assert (result.cost, result.stop_reason) == (0, "target_cost")


def test_an_error_in_one_process_comes_with_the_best_of_both(both_heard, ends_cleanly):
    class Spilled(Exception):
        pass

    def spill():
        raise Spilled("the tank")

    with pytest.raises(Spilled, match="the tank") as caught:
        la.anneal(once(both_heard, spill), ENDLESS, runs=5, workers=2)
    assert "in spill" in str(caught.value.__cause__)
    assert [run.iterations > 200 for run in caught.value.anneal_result.runs] == [True, True]
    assert_keeps_the_best(caught.value.anneal_result, BOWL)


def test_an_error_in_one_thread_comes_with_the_best_of_both(ends_cleanly):
    calls, threads = itertools.count(), set()

    def cost(x):
        threads.add(threading.get_ident())
        return 1 / 0 if len(threads) == 2 and next(calls) == 500 else sphere(x)

    with ThreadPoolExecutor(2) as executor, pytest.raises(ZeroDivisionError) as caught:
        la.anneal(la.Problem(cost, BOX), ENDLESS, runs=5, workers=executor)
    assert len(caught.value.anneal_result.runs) == 2
    assert_keeps_the_best(caught.value.anneal_result, BOWL)


def test_what_cannot_go_between_processes_is_named():
    lock = threading.Lock()
    with pytest.raises(TypeError, match="cannot be pickled"):
        la.anneal(la.Problem(lambda x: float(lock.locked()), BOX), 9, runs=2, workers=2)

    def cost(x):
        raise KeyError("held", threading.Lock())

    with pytest.raises(RuntimeError, match=r"KeyError.*held"):
        la.anneal(la.Problem(cost, BOX), 9, runs=2, workers=2)


def test_a_warning_comes_back_from_a_process():
    with pytest.warns(RuntimeWarning, match="strayed"):
        la.anneal(walker(lie=0.5), 200, runs=2, workers=2)


def test_a_warning_and_an_error_with_their_own_init_come_back_from_a_process():
    class Overdrawn(UserWarning):
        def __init__(self, account, amount):
            super().__init__(f"{account} is short of {amount}")
            self.amount = amount

    def warning(x):
        warnings.warn(Overdrawn("Savings", 3), stacklevel=1)
        return sphere(x)

    def failing(x):
        raise Overdrawn("Savings", 3)

    with pytest.warns(Overdrawn, match="^Savings is short of 3$") as caught:
        assert la.anneal(la.Problem(warning, BOX), 20, runs=2, workers=2).iterations == 40
    assert caught[0].message.amount == 3
    with pytest.raises(Overdrawn, match=r"^Savings is short of 3$"):
        la.anneal(la.Problem(failing, BOX), 20, runs=2, workers=2)


def test_a_process_that_dies_loses_no_run(both_heard, ends_cleanly):
    with pytest.raises(RuntimeError, match="terminated") as caught:
        la.anneal(once(both_heard, lambda: os._exit(3)), ENDLESS, runs=2, workers=2)
    assert len(caught.value.anneal_result.runs) == 2
    assert la.anneal(BOWL, 10, runs=2, workers=2).iterations == 20


def test_a_stuck_process_is_killed_and_another_call_goes_on(tmp_path, both_heard, ends_cleanly):
    marker, over = tmp_path / "marker", threading.Event()
    options = {"iterations": ENDLESS, "runs": 2, "workers": 2}
    idle = la.Problem(lambda x: time.sleep(0.01) or 0.0, BOX)
    with ThreadPoolExecutor(1) as host:
        other = host.submit(la.anneal, idle, callback=lambda _: over.is_set(), **options)
        try:
            problem = once(both_heard, lambda: time.sleep(STUCK))
            result = la.anneal(problem, callback=lambda _: marker.exists(), **options)
        finally:
            over.set()
    assert result.stop_reason == other.result().stop_reason == "callback"
    assert len(result.runs) == 2
    assert not any(psutil.pid_exists(int(path.suffix[1:])) for path in tmp_path.glob("marker.*"))


def test_a_time_limit_ends_stuck_processes(tmp_path, use_clock, ends_cleanly):
    calls, stuck = iter(range(ENDLESS)), tmp_path / "stuck"

    def cost(x):
        if next(calls) > 50:
            stuck.touch()
            time.sleep(STUCK)
        return sphere(x)

    use_clock(lambda _: time.perf_counter() + STUCK * stuck.exists())
    result = la.anneal(la.Problem(cost, BOX), time_limit=STUCK, runs=2, workers=2)
    assert result.stop_reason == "time_limit"
    assert_keeps_the_best(result, BOWL)


def test_processes_near_the_end_of_their_wait_are_not_used_again(monkeypatch):
    def used():
        problem = la.Problem(lambda x: os.getpid(), BOX)
        return {run.cost for run in la.anneal(problem, 10, runs=8, workers=2).runs}

    first = used()
    monkeypatch.setattr("lamanneal._parallel.worker_processes.REUSE_SECONDS", 0)
    assert not first & used()


def test_a_process_that_finished_early_has_been_waiting_since_then(monkeypatch):
    def processes_of_a_call():
        la.anneal(BOWL, 1, runs=2, workers=2)
        return worker_processes._idle[0]

    def open_much_later(*arguments):
        now[0] = begun + worker_processes.REUSE_SECONDS
        return open_answer(*arguments)

    begun, open_answer = time.monotonic(), Processes._open
    now = [begun]
    stopped_time = SimpleNamespace(time=time.time, monotonic=lambda: now[0])
    monkeypatch.setattr(worker_processes, "time", stopped_time)
    monkeypatch.setattr(worker_processes, "_code_edited_since", lambda moment: False)
    first = processes_of_a_call()
    with monkeypatch.context() as patch:
        patch.setattr(Processes, "_open", open_much_later)
        assert processes_of_a_call() is first
    assert processes_of_a_call() is not first
    worker_processes._dismiss_idle()  # by the real clock, they were last busy in the future


def test_processes_see_a_reloaded_module(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    try:
        for value in (1, 22):
            (tmp_path / "edited.py").write_text(f"def cost(x): return {value}")
            module = importlib.reload(importlib.import_module("edited"))
            result = la.anneal(la.Problem(module.cost, BOX), 5, runs=4, workers=2)
            assert {run.cost for run in result.runs} == {value}
    finally:
        del sys.modules["edited"]


def test_processes_see_the_callers_folder_and_environment(tmp_path, monkeypatch):
    problem = la.Problem(lambda x: len(os.getenv("TOLL", "")) + os.path.exists("gate"), BOX)
    assert la.anneal(problem, 1, runs=2, workers=2).cost == 0
    monkeypatch.setenv("TOLL", "ab")
    monkeypatch.chdir(tmp_path)
    (tmp_path / "gate").touch()
    assert {run.cost for run in la.anneal(problem, 1, runs=4, workers=2).runs} == {3}


SCRIPT = """
import json, os, signal, sys, time
import lamanneal as la

def cost(x):
    global calls
    calls += 1
    if kind == "stuck" and calls > 50:
        time.sleep(1200)
    return float(x @ x)

def ready(now):
    os.write(1, b"ready\\n")

signal.signal(signal.SIGINT, signal.default_int_handler)
kind, calls = sys.argv[1], 0
problem = la.problems.Trap(999) if kind == "native" else la.Problem(cost, la.Box([(-1, 2)] * 3))
if kind == "plain":
    alone, shared = (la.anneal(problem, 200, runs=3, workers=n, seed=0) for n in (1, 2))
    assert [run.cost for run in alone.runs] == [run.cost for run in shared.runs]
try:
    la.anneal(problem, 10**15, runs=4, workers=2, callback=ready)
except KeyboardInterrupt as error:
    best, kind = error.anneal_result, None
    print(json.dumps(best and [best.stop_reason, best.cost == problem.cost(best.x)]))
"""


@pytest.fixture
def script():
    with contextlib.ExitStack() as stack:

        def start(kind):
            streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
            command = [sys.executable, "-c", SCRIPT, kind]
            process = stack.enter_context(psutil.Popen(command, start_new_session=True, **streams))
            stack.callback(lambda: process.poll() is None and os.killpg(process.pid, 9))
            return process

        yield start


@posix
@pytest.mark.parametrize(
    ("kind", "send"),
    [("native", "killpg"), ("plain", "kill"), ("python", "killpg"), ("stuck", "killpg")],
)
def test_ctrl_c_ends_a_process_and_its_workers(script, kind, send):
    process = script(kind)
    assert process.stdout.readline() == "ready\n"
    getattr(os, send)(process.pid, signal.SIGINT)
    # The workers hold the same pipes, so these close only once all have gone.
    out, err = process.communicate(timeout=PATIENCE)
    assert (json.loads(out.splitlines()[-1]), err) == (["interrupted", True], "")


@posix
def test_ctrl_c_is_quiet_while_processes_start(script):
    process = script("python")
    wait_until(lambda: len(process.children()) >= 4)  # two are resource trackers
    # By then a worker has Python's handler of Ctrl-C, and is still importing.
    wait_until(lambda: max(sum(each.cpu_times()[:2]) for each in process.children()[2:]) > 0.05)
    os.killpg(process.pid, signal.SIGINT)
    assert process.communicate(timeout=PATIENCE)[1] == "" and process.returncode == 0


@each_pool
def test_one_bar_covers_the_call(problem, capsys):
    result = la.anneal(problem, 2000, runs=5, workers=2, progress=True)
    err = capsys.readouterr().err
    assert err.count("\n") == 1
    assert "100%" in err.split("\r")[-1] and f"{result.cost:.10g}" in err.split("\r")[-1]


@pytest.mark.parametrize("workers", [0, -2, 1.5, "2", None, True, 10**6, ThreadPoolExecutor])
def test_bad_workers_are_named(workers):
    with pytest.raises((TypeError, ValueError), match="workers"):
        la.anneal(TOUR, 10, runs=2, workers=workers)


def test_memory_stays_flat_over_many_calls():
    problems = [TOUR, NATIVE["ising"], BOWL, PROBLEMS["neighborhood"]]

    def after(calls):
        for call in range(calls):
            workers = 2 if call % 40 < 2 else 1  # the first two problems, on threads
            la.anneal(problems[call % 4], 5, runs=workers, workers=workers, seed=call, trace=2)
        gc.collect()
        return np.array([psutil.Process().memory_info().rss, sys.getallocatedblocks()])

    before = after(500)
    assert all(after(10_000) - before < [1_000_000, 1000])
