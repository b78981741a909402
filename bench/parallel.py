"""Two workers against one, a checkpoint's cost, memory over many calls, and a very long run.

Needs two idle cores and psutil. Name parts to run only those: workers checkpoint memory long
"""

import gc
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from unittest.mock import patch

import numpy as np
import psutil
from common import least_seconds, print_table

import lamanneal as la
from lamanneal._checkpoint.store import Store
from lamanneal._run.work import Reporter

Rows = Iterator[tuple[object, ...]]
rng = np.random.default_rng(0)


def costly(x: np.ndarray) -> float:
    return float(x @ x) + 1e-12 * sum(i * i % 7 for i in range(10_000))


TOUR = la.problems.TSP(rng.random((1000, 2)))
COSTLY = la.Problem(costly, la.Box([(-5, 5)] * 10))


def workers() -> Rows:
    cut = la.problems.MaxCut(np.triu(rng.random((800, 800)) < 0.06, 1).astype(float))
    for name, problem, iterations, runs in [
        ("TSP, 1000 cities", TOUR, 4_000_000, 4),
        ("MaxCut, 800 nodes, in lanes", cut, 2_000_000, 128),
        ("a costly Python function", COSTLY, 500, 4),
    ]:
        call = partial(la.anneal, problem, iterations, runs=runs, seed=0)
        [first] = least_seconds(partial(call, workers=2), rounds=1)
        one, two = least_seconds(call, partial(call, workers=2), rounds=3)
        yield name, f"{one:.2f}", f"{two:.2f}", f"{one / two:.2f}x", f"{one / first:.2f}x"


def timed(function: Callable[..., object], seconds: list[float]) -> Callable[..., object]:
    def wrapper(*arguments: object, **options: object) -> object:
        begun = time.perf_counter()
        try:
            return function(*arguments, **options)
        finally:
            seconds.append(time.perf_counter() - begun)

    return wrapper


def checkpoint() -> Rows:
    """Times the saving itself, since 1% is less than two timings of one run differ by."""
    large = la.problems.TSP(rng.random((50_000, 2)))
    for name, problem in [
        ("TSP, 1000 cities", TOUR),
        ("TSP, 50,000 cities", large),
        ("a costly Python function", COSTLY),
    ]:
        reports: list[float] = []
        writes: list[float] = []
        with (
            tempfile.TemporaryDirectory() as folder,
            patch.object(Reporter, "report", timed(Reporter.report, reports)),
            patch.object(Store, "save", timed(Store.save, writes)),
        ):
            result = la.anneal(problem, time_limit=5, seed=0, checkpoint=Path(folder, "saved"))
        share = (sum(reports) + sum(writes)) / result.elapsed
        yield name, f"{result.elapsed:.1f}", len(writes), f"{share:.2%}"


def memory() -> Rows:
    small = la.problems.TSP(rng.random((100, 2)))
    bowl = la.Problem(lambda x: float(x @ x), la.Box([(-5, 5)] * 10))
    for name, call in [
        ("TSP", partial(la.anneal, small, 100)),
        ("TSP, 2 threads", partial(la.anneal, small, 100, runs=2, workers=2)),
        ("a Python function", partial(la.anneal, bowl, 20)),
    ]:
        sizes = []
        for calls in (500, 5000, 5000):
            for _ in range(calls):
                call()
            gc.collect()
            sizes.append(f"{psutil.Process().memory_info().rss / 1e6:.2f}")
        yield name, *sizes


def long() -> Rows:
    budget = 2**32 + 10**6
    result = la.anneal(la.problems.OneMax(256), budget, seed=0, trace=4)
    last = result.trace.iteration[-1]
    yield budget, result.iterations, last, result.cost, f"{result.elapsed:.1f}"


TABLES = {
    workers: ["Problem", "1 worker (s)", "2 workers (s)", "Gain", "Gain in the first call"],
    checkpoint: ["Problem", "Seconds", "Saves", "Share of the time"],
    memory: ["Problem", "MB after warming up", "After 5,000 calls", "After 10,000"],
    long: ["Budget", "Iterations made", "Last one traced", "Cost (least is 0)", "Seconds"],
}

if __name__ == "__main__":
    for part, header in TABLES.items():
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            print_table(header, part())
