"""Very large instances. Each is measured in a fresh process, for the sake of its peak memory."""

import os
import re
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from time import perf_counter
from typing import NamedTuple, TypeVar

import numpy as np
from common import best_known, print_table
from scipy import sparse

import lamanneal as la
from race import instances
from race.measure import Outcome, anneal_within, gaps, mean_and_worst, warm_up

T = TypeVar("T")
SWEEPS, ROUNDS = 100, 2


def in_fresh_process(function: Callable[..., T], *arguments: object) -> T:
    with ProcessPoolExecutor(1, get_context("spawn"), initializer=warm_up) as pool:
        return pool.submit(function, *arguments).result()


def memory_bytes(field: str) -> int:
    """Linux only. `getrusage` would not do: its peak is inherited from the parent process."""
    status = Path("/proc/self/status").read_text()
    return 1024 * int(dict(re.findall(r"(\w+):\s*(\d+) kB", status))[field])


def measure_tsp(name: str, seconds: float, seed: int) -> tuple[Outcome, int]:
    return anneal_within(seconds, instances.cities(name).problem, seed), memory_bytes("VmHWM")


def tsp(quick: bool) -> None:
    limits, seeds = ({"usa13509": 0.5}, 1) if quick else ({"usa13509": 10, "pla85900": 60}, 5)

    def row(name: str) -> list[str]:
        solve = partial(in_fresh_process, measure_tsp, name, limits[name])
        with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
            found = [*pool.map(solve, range(seeds))]
        excess = gaps([outcome for outcome, _ in found], best_known()[name])
        peak = max(peak for _, peak in found)
        return [name, str(limits[name]), mean_and_worst(excess), f"{peak / 1e6:.0f} MB"]

    print(
        f"The mean of {seeds} seeds, and the worst. The memory is the whole process's, Python and "
        "the data included.\n"
    )
    print_table(["Instance", "Seconds", "Above the optimum", "Peak memory"], map(row, limits))


class PerSpin(NamedTuple):
    peak_bytes: float
    set_up_ns: float
    sweep_ns: float


def spin_glass(n: int, layout: str) -> sparse.coo_array:
    """Couplings of -1 and 1, four to a spin on average."""
    rng, spins = np.random.default_rng(0), np.arange(n)
    if layout == "Lattice":
        others = np.concatenate([spins + 1, spins + round(n**0.5)]) % n
    else:
        others = rng.integers(n, size=2 * n)
    return sparse.coo_array((rng.choice([-1.0, 1.0], 2 * n), (np.tile(spins, 2), others)), (n, n))


def measure_ising(n: int, layout: str) -> PerSpin:
    before, couplings = memory_bytes("VmRSS"), spin_glass(n, layout)
    set_up = sweeps = 0.0
    for seed in range(ROUNDS):
        begun = perf_counter()
        problem = la.problems.Ising(None, couplings)
        la.anneal(problem, 1, seed=seed)  # the kernel is made on first use
        set_up += perf_counter() - begun
        sweeps += la.anneal(problem, SWEEPS * n, seed=seed).elapsed / SWEEPS
        del problem
    scale = 1e9 / (n * ROUNDS)
    return PerSpin((memory_bytes("VmHWM") - before) / n, set_up * scale, sweeps * scale)


def ising(quick: bool) -> None:
    sizes = (10_000, 100_000) if quick else (100_000, 1_000_000)
    labels = "Peak memory, bytes", "Set-up, ns", "A sweep, ns"
    rows = []
    for layout in "Lattice", "Random graph":
        few, many = (in_fresh_process(measure_ising, n, layout) for n in sizes)
        for label, small, large in zip(labels, few, many, strict=True):
            figures = f"{small:.1f}", f"{large:.1f}", f"{large / small:.2f}x"
            rows.append([layout, label, *figures])
    print(
        f"Couplings of -1 and 1, four to a spin; {SWEEPS} sweeps, mean of {ROUNDS} seeds. The "
        "memory includes the input.\n"
    )
    print_table(["Model", "A spin", *(f"{n:,} spins" for n in sizes), "Ratio"], rows)
