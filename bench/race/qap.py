"""QAPLIB instances, against restarts of scipy's `quadratic_assignment`."""

import math
from functools import partial
from time import perf_counter

import numpy as np
from common import best_known, print_table
from numpy.typing import NDArray

import lamanneal as la
from race import instances
from race.measure import Outcome, anneal_within, gaps, mean_and_worst

NAMES = "nug30", "tai50a", "tai50b", "tai60b", "tai100a", "sko100a"


def scipy_restarts(seconds: float, matrices: NDArray[np.float64], seed: int) -> Outcome:
    """Its default method, FAQ, from random starts. The last restart may finish late."""
    from scipy.optimize import quadratic_assignment

    options = {"P0": "randomized", "rng": np.random.default_rng(seed)}
    best, begun = math.inf, perf_counter()
    while perf_counter() - begun < seconds:
        best = min(best, quadratic_assignment(*matrices, options=options).fun)
    return Outcome(best, perf_counter() - begun)


def report(quick: bool) -> None:
    seconds, seeds, peer_seeds = (0.03, 1, 1) if quick else (1, 10, 3)
    known = best_known()
    scipy_restarts(0.01, instances.flow_and_distance("nug30"), 0)

    def row(name: str) -> list[str]:
        matrices = instances.flow_and_distance(name)
        build = partial(la.problems.QAP, *matrices)
        ours = [anneal_within(seconds, build, seed) for seed in range(seeds)]
        theirs = [scipy_restarts(seconds, matrices, seed) for seed in range(peer_seeds)]
        return [name, *(mean_and_worst(gaps(each, known[name])) for each in (ours, theirs))]

    print(
        f"Above the best known after {seconds} s: the mean and the worst of {seeds} seeds, and of "
        f"{peer_seeds} for scipy.\n"
    )
    print_table(["Instance", "lamanneal", "scipy, restarted"], map(row, NAMES))
