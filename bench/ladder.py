"""Times each step of docs/your-own-problem.md, on the page's own code: `python bench/ladder.py`."""

import contextlib
import io
import re
from functools import partial
from pathlib import Path

from common import least_seconds, print_table

import lamanneal as la

ROOT = Path(__file__).resolve().parents[1]
ITERATIONS = 200_000
STEPS = {
    "in_python": "1. Python cost, with numpy",
    "in_numba": "2. numba cost",
    "incremental": "3. `IncrementalProblem`",
    "in_c": "4. C, through pointers",
    "inlined": "5. C, inlined",
}


def problems_of_the_page() -> list:
    page = (ROOT / "docs" / "your-own-problem.md").read_text(encoding="utf-8")
    names = {"__name__": "__main__"}
    with contextlib.chdir(ROOT), contextlib.redirect_stdout(io.StringIO()):
        for block in re.findall(r"```python\n(.*?)```", page, re.DOTALL):
            exec(block, names)
    return [names[name] for name in STEPS]


if __name__ == "__main__":
    calls = [partial(la.anneal, problem, ITERATIONS, seed=1) for problem in problems_of_the_page()]
    times = least_seconds(*calls, rounds=3)
    print_table(
        ["Step", "ns an iteration", "Speed-up", "Conflicts left"],
        (
            [step, f"{t / ITERATIONS * 1e9:,.0f}", f"{times[0] / t:.1f}", f"{call().cost:.0f}"]
            for step, t, call in zip(STEPS.values(), times, calls, strict=True)
        ),
    )
