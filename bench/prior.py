"""How well short runs follow the target rate, with and without a prior.

The tracking error is the mean squared difference between the target and the share of the runs that
accepted each move. Every run has a prior of its own, and no two runs share a seed.
"""

import itertools
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from common import print_table

import lamanneal as la

RUNS = 1000
LENGTHS = (50, 100, 300)
SCALES = (1, 1000)
EARLIER_LENGTHS = (None, 50, 300, 5000)
SEEDS = itertools.count()


def cities(scale: float) -> la.problems.TSP:
    """Another instance each time, so that the prior comes from a like problem."""
    points = scale * np.random.default_rng(next(SEEDS)).random((30, 2))
    return la.problems.TSP(points, moves="two-change")


PROBLEMS: dict[str, Callable[[float], Any]] = {
    "Forrester": lambda scale: la.problems.Forrester(scale=scale),
    "TSP": cities,
}


def tracking_error(make: Callable[[float], Any], scale: float, n: int, earlier: int | None) -> str:
    traces = []
    for _ in range(RUNS):
        prior = earlier and la.anneal(make(scale), earlier, seed=next(SEEDS)).tuning
        schedule = la.SelfTuningLam(prior)
        traces.append(la.anneal(make(scale), n, schedule=schedule, seed=next(SEEDS), trace=n).trace)
    share = np.mean([trace.accepted for trace in traces], axis=0)
    return f"{np.mean((share - traces[0].target_rate) ** 2):.4f}"


def rows() -> Iterator[list[object]]:
    for (name, make), n in itertools.product(PROBLEMS.items(), LENGTHS):
        cells = [
            " / ".join(tracking_error(make, scale, n, earlier) for scale in SCALES)
            for earlier in EARLIER_LENGTHS
        ]
        yield [name, n, *cells]


if __name__ == "__main__":
    print(f"Tracking error at scale {SCALES[0]} / at scale {SCALES[1]}, {RUNS} runs each\n")
    priors = [f"Prior from N = {n}" if n else "No prior" for n in EARLIER_LENGTHS]
    print_table(["Problem", "N", *priors], rows())
