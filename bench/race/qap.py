"""QAPLIB instances, against restarts of scipy's `quadratic_assignment`."""

import math
from functools import partial
from time import perf_counter

import numpy as np
from common import best_known, print_table
from numpy.typing import NDArray

import lamanneal as la
from race import instances
from race.measure import Outcome, anneal_within, mean_outcome, percent_above, verdict

TARGETS = {"nug30": 0.05, "tai50a": 1.4, "tai100a": 1.6, "sko100a": 0.15}  # percent


def scipy_restarts(seconds: float, matrices: NDArray[np.float64], seed: int) -> Outcome:
    """Its default method, FAQ, from random starts. The last restart may finish late."""
    from scipy.optimize import quadratic_assignment

    options = {"P0": "randomized", "rng": np.random.default_rng(seed)}
    best, begun = math.inf, perf_counter()
    while perf_counter() - begun < seconds:
        best = min(best, quadratic_assignment(*matrices, options=options).fun)
    return Outcome(best, perf_counter() - begun)


def report(quick: bool) -> None:
    seconds, seeds = (0.05, 1) if quick else (1, 3)
    known = best_known()
    scipy_restarts(0.01, instances.flow_and_distance("nug30"), 0)

    def row(name: str) -> list[str]:
        matrices = instances.flow_and_distance(name)
        build = partial(la.problems.QAP, *matrices)
        ours = mean_outcome([anneal_within(seconds, build, seed) for seed in range(seeds)])
        theirs = mean_outcome([scipy_restarts(seconds, matrices, seed) for seed in range(seeds)])
        gap = percent_above(ours.cost, known[name])
        return [
            name,
            f"{gap:.3f}%",
            f"{TARGETS[name]}%: {verdict(gap <= TARGETS[name])}",
            f"{percent_above(theirs.cost, known[name]):.3f}%",
            verdict(ours.cost <= theirs.cost),
        ]

    print(f"Above the best known after {seconds} s, mean of {seeds} seeds.\n")
    header = ["Instance", "lamanneal", "Target", "scipy, restarted", "Target: never behind"]
    print_table(header, map(row, TARGETS))
