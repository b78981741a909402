"""Times the five problems of examples/coloring/five_ways.py: `python bench/ladder.py`."""

import runpy
from functools import partial
from pathlib import Path

from common import least_seconds, print_table

import lamanneal as la

EXAMPLE = Path(__file__).resolve().parents[1] / "examples" / "coloring" / "five_ways.py"
ITERATIONS = 200_000


if __name__ == "__main__":
    problems = runpy.run_path(str(EXAMPLE))["five_problems"]()
    calls = [partial(la.anneal, problem, ITERATIONS, seed=1) for problem in problems.values()]
    times = least_seconds(*calls, rounds=3)
    print_table(
        ["Way", "ns an iteration", "Speed-up", "Conflicts left"],
        (
            [step, f"{t / ITERATIONS * 1e9:,.0f}", f"{times[0] / t:.1f}", f"{call().cost:.0f}"]
            for step, t, call in zip(problems, times, calls, strict=True)
        ),
    )
