"""How every section times a contestant and words its figures."""

from collections.abc import Callable
from statistics import fmean
from time import perf_counter
from typing import Any, NamedTuple

import numpy as np

import lamanneal as la


class Outcome(NamedTuple):
    cost: float
    seconds: float


def warm_up() -> None:
    """Loads the parts of scipy that the problems import on first use."""
    points = np.random.default_rng(0).random((20, 2))
    la.anneal(la.problems.TSP(points), 100)
    la.anneal(la.problems.MaxCut({(0, 1): 1}), 100, runs=32)


def anneal_within(seconds: float, build: Callable[[], Any], seed: int, **settings: Any) -> Outcome:
    """Building the problem comes out of the time."""
    begun = perf_counter()
    problem = build()
    left = max(seconds - (perf_counter() - begun), 0)
    result = la.anneal(problem, time_limit=left, seed=seed, **settings)
    return Outcome(result.cost, perf_counter() - begun)


def mean_outcome(outcomes: list[Outcome]) -> Outcome:
    return Outcome(fmean(o.cost for o in outcomes), fmean(o.seconds for o in outcomes))


def percent_above(cost: float, best: float) -> float:
    return 100 * (cost - best) / abs(best)


def gaps(outcomes: list[Outcome], best: float) -> list[float]:
    return [percent_above(outcome.cost, best) for outcome in outcomes]


def mean_and_worst(percents: list[float]) -> str:
    return f"{fmean(percents):.3f}% ({max(percents):.2f}%)"
