"""The default schedule against the best of a grid of hand-set exponential ones."""

from collections.abc import Sequence
from itertools import product

from common import print_table

import lamanneal as la
from wide.forked import Trial, gaps
from wide.noise import average, estimate
from wide.problems import problem
from wide.report import change_of_gap, shown_gap

# For each problem without constraints, the first and the last temperature in the middle of its
# grid. They are those of the hand-written annealers, or else where a trace melts and freezes.
MIDDLES = {
    "cars": (0.3, 0.08),
    "medians": (4, 0.4),
    "medoids": (4, 0.2),
    "placement": (12, 0.5),
    "atoms": (0.5, 0.02),
    "communities": (9e-5, 1.2e-5),
    "hypercube": (1e-4, 4e-6),
    "ranking": (80, 5),
    "sequence": (40, 12),
    "labels": (0.5, 0.08),
    "coloring": (0.4, 0.1),
    "bisection": (2.5, 0.2),
    "diversity": (10, 1),
    "tardiness": (600, 30),
    "flow_shop": (6, 1),
}
# Each end is also tried this much higher and lower.
STEP = 1.8
# The grid is first tried with runs of this share of the time.
SCREENING = 0.25


def row(name: str, seconds: float, seeds: int, jobs: int) -> list[str]:
    each, (hot, cold), factors = problem(name), MIDDLES[name], (1 / STEP, 1, STEP)
    grid = [
        la.Exponential(hot * a, final_temperature=cold * b) for a, b in product(factors, factors)
    ]
    screened = gaps(each, [Trial(SCREENING * seconds, seeds, schedule) for schedule in grid], jobs)
    best = grid[screened.index(min(screened))]
    found = gaps(each, [Trial(seconds, k, s) for k in range(seeds) for s in (None, best)], jobs)
    ours, by_hand, is_count = estimate(found[::2]), estimate(found[1::2]), each.reference == 0
    half = average([ours, by_hand._replace(mean=-by_hand.mean)])
    return [
        f"`{name}`",
        f"{best.initial_temperature:.2g} to {best.final_temperature:.2g}",
        *(shown_gap(gap, is_count) for gap in (by_hand, ours)),
        change_of_gap(half._replace(mean=2 * half.mean, error=2 * half.error), is_count),
    ]


def compare(names: Sequence[str], seconds: float, seeds: int, jobs: int) -> None:
    rows = (row(name, seconds, seeds, jobs) for name in names if name in MIDDLES)
    print_table(["Problem", "Best of the grid", "Its gap", "The default's", "Difference"], rows)
