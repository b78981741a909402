"""The loop against a textbook C loop, and what Python adds to it."""

import ctypes
import subprocess
import sys
import timeit
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
from common import compile_library, least_seconds, print_table, processor

import lamanneal as la
from lamanneal.problems import TSP, Forrester, Trap

N = 1_000_000


def against_textbook() -> Iterator[list[str]]:
    textbook = compile_library(Path(__file__).with_name("textbook.c"))
    points = np.random.default_rng(0).random((1000, 2))
    races = [
        ("Trap", Trap(), textbook.trap, 15),
        ("Forrester", Forrester(), textbook.forrester, 15),
        ("TSP, 1000 cities, 2-opt", TSP(points, moves="two-change"), textbook.tsp, 15),
    ]
    for name, problem, baseline, rounds in races:
        baseline.restype = ctypes.c_double
        arguments = ctypes.c_int64(N), ctypes.c_uint64(1), ctypes.c_void_p(points.ctypes.data)
        theirs, ours = partial(baseline, *arguments), partial(la.anneal, problem, N, seed=1)
        costs = f"{theirs():.4g}, {ours().cost:.4g}"
        slow, fast = (1e9 * time / N for time in least_seconds(theirs, ours, rounds=rounds))
        yield [name, f"{slow:.1f}", f"{fast:.1f}", f"{slow / fast:.1f}x", costs]


def overheads() -> Iterator[list[str]]:
    square = lambda x: x[0] * x[0]  # noqa: E731
    bare = timeit.Timer("square(x)", globals={"square": square, "x": np.ones(1)})
    problem = la.Problem(square, la.Box([(-1, 1)]))
    times = least_seconds(lambda: bare.timeit(N), lambda: la.anneal(problem, N, seed=1))
    call, iteration = (1e9 * time / N for time in times)
    yield ["A bare call of `lambda x: x[0] * x[0]`", f"{call:.0f} ns"]
    yield ["What an iteration over `Box` adds to it", f"{iteration - call:.0f} ns"]

    cities = np.random.default_rng(0).random((1000, 2))
    for name, native in {
        "Trap": Trap(),
        "a 1000-city TSP": TSP(cities, moves="two-change"),
    }.items():
        short, long = least_seconds(
            lambda p=native: [la.anneal(p, 1000, seed=seed).cost for seed in range(1000)],
            lambda p=native: la.anneal(p, N, seed=1),
        )
        yield [f"What a call adds to 1000 iterations of {name}", f"{1e3 * (short - long):.0f} µs"]

    for exponent in (4, 9):
        program = (
            f"import lamanneal as la; la.anneal(la.problems.Trap(), 10**{exponent});"
            "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
        )
        kilobytes = int(subprocess.check_output([sys.executable, "-c", program]))
        yield [f"Peak memory of the process at N = 1e{exponent}", f"{kilobytes / 1024:.1f} MB"]


if __name__ == "__main__":
    print(f"On {processor()}.\n")
    print_table(["Problem", "Textbook, ns", "lamanneal, ns", "Ratio", "Costs"], against_textbook())
    print_table(["Overhead", "Measured"], overheads())
