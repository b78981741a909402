"""Draws two pictures of the manual into docs/images: `python bench/pictures.py`."""

import contextlib
import re
from pathlib import Path

from matplotlib.figure import Figure

import lamanneal as la
from lamanneal import plot

DOCS = Path(__file__).resolve().parents[1] / "docs"
RUNS, ITERATIONS = 1000, 10_000
SCHEDULES = {"Self-Tuning Lam": la.SelfTuningLam(), "Modified Lam": la.ModifiedLam()}


def tutorial() -> None:
    """The page's own code saves its picture."""
    page, names = (DOCS / "tutorial.md").read_text(encoding="utf-8"), {}
    with contextlib.chdir(DOCS / "images"):
        for block in re.findall(r"```python\n(.*?)```", page, re.DOTALL):
            exec(block, names)


def tracking() -> None:
    """Both Lam schedules against the target on a badly scaled problem."""
    problem = la.problems.Forrester(scale=1000)
    figure = Figure(figsize=(7, 3.4), layout="constrained")
    ax = figure.add_subplot()
    for name, schedule in SCHEDULES.items():
        results = [
            la.anneal(problem, ITERATIONS, schedule=schedule, seed=seed, trace=200)
            for seed in range(RUNS)
        ]
        plot.acceptance(results, ax, name)
    ax.set_title(f"Costs multiplied by 1000 (Forrester's function; {RUNS} runs each)")
    figure.savefig(DOCS / "images" / "tracking.png", dpi=120)


if __name__ == "__main__":
    tutorial()
    tracking()
