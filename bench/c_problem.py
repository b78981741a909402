"""What a C problem loses by lying in a user's library: `python bench/c_problem.py`.

The built-in kernels' own sources are compiled with a plain `-O2` and loaded by `CProblem`.
"""

import ctypes
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from common import compile_library, least_seconds, print_table

import lamanneal as la

KERNELS = Path(__file__).parents[1] / "csrc"
ITERATIONS = 5_000_000
VARIANTS = """
lam_problem pointers, plain_pointers;
void copy_problem(void) {{
    pointers = {symbol};
    pointers.loop = NULL;
    plain_pointers = pointers;
    plain_pointers.apply_if = NULL;
}}
"""


def user_library(symbol: str, *sources: str) -> ctypes.CDLL:
    includes = "".join(f'#include "{KERNELS / source}"\n' for source in sources)
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "problem.c")
        source.write_text(includes + VARIANTS.format(symbol=symbol))
        library = compile_library(source, "-I", la.get_include(), "-I", str(KERNELS))
    library.copy_problem()
    return library


def row(name, built_in, symbol, sources, **arguments) -> list[str]:
    library = user_library(symbol, *sources)
    variants = (symbol, "pointers", "plain_pointers")
    problems = [built_in, *(la.CProblem(library, variant, **arguments) for variant in variants)]
    calls = [partial(la.anneal, problem, ITERATIONS, seed=1) for problem in problems]
    np.testing.assert_allclose([call().cost for call in calls[1:]], calls[0]().cost)
    times = [seconds / ITERATIONS * 1e9 for seconds in least_seconds(*calls, rounds=9)]
    return [name, f"{times[0]:.1f}", *(f"{t:.1f} ({t / times[0]:.2f}x)" for t in times[1:])]


def rows():
    trap = la.problems.Trap(256)
    costs = [trap.cost(np.arange(256) < ones) for ones in range(257)]
    yield row("Trap, 256 bits", trap, "lam_ones_count", ["problems/ones_count.c"], costs=costs)

    curve = {"scale": 1, "low": 0, "high": 1, "low_fidelity": 0}
    yield row("Forrester", la.problems.Forrester(), "lam_forrester", ["problems/curves.c"], **curve)

    points = np.random.default_rng(0).random((1000, 2))
    tsp = la.problems.TSP(points, moves="two-change")
    sources = ["tsp/tsp.c", "tsp/tsp_distances.c", "tsp/tsp_two_change.c"]
    instance = {"values": points, "n": len(points), "metric": 0, "ends": []}
    yield row("TSP 2-opt, 1000 cities", tsp, "lam_tsp_two_change", sources, **instance)


if __name__ == "__main__":
    header = ["ns an iteration", "Built in", "Inlined", "Pointers", "Pointers, no `apply_if`"]
    print_table(header, rows())
