"""Every kernel as gcc builds it and as clang does. Building both takes a few minutes."""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from time import perf_counter
from typing import Any

import numpy as np
from common import print_table, processor
from scipy import sparse

import lamanneal as la
from lamanneal import problems

ROOT = Path(__file__).parents[1]
COMPILERS, ROUNDS = ("gcc", "clang"), 9


def glass(n: int, neighbours: int, weights: Callable[[int], Any]) -> problems.Ising:
    count = n * neighbours // 2
    ends = np.random.default_rng(0).integers(n, size=(2, count))
    return problems.Ising(None, sparse.coo_array((weights(count), ends), shape=(n, n)))


def models(rng: np.random.Generator) -> Iterator[tuple[str, la.Model]]:
    model = la.Model()
    colour, (u, v) = model.variable("x", la.Choices(400, 12)), rng.integers(400, size=(2, 8000))
    model.minimize((colour[u] == colour[v]).sum())
    yield "colouring", model
    model = la.Model()
    taken = model.variable("x", la.Bits(250))
    model.maximize(rng.random(250) @ taken)
    model.require(rng.random((10, 250)) @ taken <= 30)
    yield "knapsack", model
    model = la.Model()
    order, hours = model.variable("x", la.Permutations(100)), model.constant(rng.random(100))
    model.minimize(np.maximum(np.cumsum(hours[order]) - 50 * hours[::-1][order], 0).sum())
    yield "tardiness", model


def cases() -> Iterator[tuple[str, Callable[[], object]]]:
    rng = np.random.default_rng(0)

    def run(problem: Any, iterations: int, **settings: Any) -> Callable[[], object]:
        return partial(la.anneal, problem, iterations, seed=0, **settings)

    for name in ("Trap", "Forrester", "GramacyLee"):
        yield name, run(getattr(problems, name)(), 2_000_000)
    points, paper = rng.random((1000, 2)), la.SelfTuningLam()
    yield "TSP, 2-opt", run(problems.TSP(points, moves="two-change"), 1_000_000)
    yield "TSP, small steps", run(problems.TSP(points), 200_000, schedule=paper)
    yield "TSP, large steps", run(problems.TSP(points), 400_000)
    yield "TSP, asymmetric", run(problems.TSP.from_matrix(rng.random((200, 200))), 300_000)
    noise, places = rng.integers(100, size=(2, 100, 100)), rng.integers(30, size=(100, 2))
    grid = abs(places[:, None] - places).sum(2)
    yield "QAP, 16 bits", run(problems.QAP(noise[0] + noise[0].T, grid), 500_000)
    yield "QAP, reals", run(problems.QAP(noise[0] / 7, grid), 300_000)
    yield "QAP, table", run(problems.QAP(*noise), 2_000_000)
    kinds: dict[int, Callable[[int], Any]] = {
        8: partial(rng.choice, [-1, 1]),
        16: partial(rng.integers, -99, 99),
        32: partial(rng.normal, 0, 1),
        64: partial(rng.integers, -(10**12), 10**12),
    }
    for neighbours in (5, 40):
        for bits, weights in kinds.items():
            name = f"Lanes of {bits} bits, {neighbours} neighbours"
            yield name, run(glass(1000, neighbours, weights), 16_000_000 // bits, runs=32)
    yield "Population", run(glass(3000, 4, kinds[8]), 3_000_000)
    yield "Quadratic, one walk", run(glass(1000, 200, kinds[32]), 1_000_000)
    swamped = glass(1000, 10, lambda count: rng.choice([1, -1, -1, 1e15], count))
    yield "Quadratic, no cached fields", run(swamped, 1_000_000)
    for name, model in models(rng):
        yield f"Model, {name}", run(model, 150_000)


def serve() -> None:
    """Times the case that each line names."""
    if hasattr(os, "sched_setaffinity"):  # a virtual machine's cores differ from moment to moment
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    runs = dict(cases())
    print(*runs, sep="\t", flush=True)
    for line in sys.stdin:
        begun = perf_counter()
        runs[line.rstrip("\n")]()
        print(perf_counter() - begun, flush=True)


def build(compiler: str, folder: Path) -> Path:
    """From a copy, so that neither build can pick up the other's objects."""
    source = folder / f"{compiler}-source"
    shutil.copytree(ROOT, source, ignore=shutil.ignore_patterns(".*", "build", "*.so", "tests"))
    install = [sys.executable, "-m", "pip", "install", "-q", "--no-deps", "--target"]
    subprocess.run(
        [*install, folder / compiler, source], env=os.environ | {"CC": compiler}, check=True
    )
    return folder / compiler


def ask(server: subprocess.Popen[str], name: str | None = None) -> str:
    assert server.stdin and server.stdout
    if name:
        print(name, file=server.stdin, flush=True)
    return server.stdout.readline().rstrip("\n")


def compare(builds: list[Path], part: str) -> Iterator[list[str]]:
    start = partial(subprocess.Popen, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
    command = [sys.executable, __file__, "--serve"]
    first, second = (start(command, env=os.environ | {"PYTHONPATH": str(path)}) for path in builds)
    with first, second:
        names, _ = ask(first), ask(second)
        for name in filter(lambda name: part in name, names.split("\t")):
            rounds = [[float(ask(each, name)) for each in (first, second)] for _ in range(ROUNDS)]
            gcc, clang = 1e3 * np.min(rounds, axis=0)
            yield [name, f"{gcc:.1f}", f"{clang:.1f}", f"{clang / gcc:.2f}"]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--builds", nargs=2, type=Path, help="folders that hold the two already")
    parser.add_argument("--only", default="", help="the kernels with this in their name")
    parser.add_argument("--serve", action="store_true", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.serve:
        sys.exit(serve())
    with tempfile.TemporaryDirectory() as scratch:
        builds = options.builds or [build(compiler, Path(scratch)) for compiler in COMPILERS]
        print(f"On {processor()}; the best of {ROUNDS} rounds.\n")
        print_table(["Kernel", "gcc, ms", "clang, ms", "Ratio"], compare(builds, options.only))
