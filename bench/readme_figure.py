"""Draws the README's picture: both Lam schedules against the target on a badly scaled problem."""

from pathlib import Path

from matplotlib.figure import Figure

import lamanneal as la
from lamanneal import plot

RUNS, ITERATIONS = 1000, 10_000
SCHEDULES = {"Self-Tuning Lam": la.SelfTuningLam(), "Modified Lam": la.ModifiedLam()}


def main() -> None:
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
    figure.savefig(Path(__file__).parents[1] / "docs" / "images" / "tracking.png", dpi=120)


if __name__ == "__main__":
    main()
