"""Charts of quality against time beside the peers: `python bench/curves.py [CHART...]`.

Every point is a call with its own budget, and stands at the time that the call really took.
The charts go to docs/images, and the points to standard output.
"""

import math
import os
import sys
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from statistics import fmean
from time import perf_counter
from typing import Any, NamedTuple

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # one core for numpy too
os.environ["OMP_NUM_THREADS"] = "1"  # and for OpenJij

import numpy as np
from charts import Curves, draw
from common import best_known, one_to_a_core, print_table
from models import problems
from models import race as models
from race import gset, instances, qap, tsp
from race.measure import Outcome, anneal_within, percent_above, warm_up

import lamanneal as la

IMAGES = Path(__file__).resolve().parents[1] / "docs" / "images"
SECONDS, SEEDS = (0.1, 0.3, 1, 3, 10), 3
PROBES = 200, 20_000  # sweeps: far apart, or the noise in a peer's set-up would hide their time
MODELS = (
    "Assignment d201600",
    "Cover scpnrg1",
    "Roster Instance8",
    "Flow shop tfs051",
    "Knapsack mknapcb9-1",
    "Roster Instance2",
)
Contestant = Callable[[float, int], Outcome]  # takes seconds and a seed


class Panel(NamedTuple):
    title: str
    best: float
    contestants: dict[str, Contestant]


def timed(solve: Callable[[], float]) -> Outcome:
    begun = perf_counter()
    return Outcome(solve(), perf_counter() - begun)


def model_panel(name: str, case: models.Case) -> Panel:
    statement, peer = case.statement(), case.peer()

    def theirs(solve: Any, seconds: float, _seed: int) -> Outcome:
        begun, x = perf_counter(), solve(seconds)
        took = perf_counter() - begun
        return Outcome(math.inf if x is None else statement.checked_cost(x), took)

    contestants = {
        "lamanneal": lambda seconds, seed: timed(partial(models.ours, statement, seconds, seed)),
        "CP-SAT": partial(theirs, getattr(peer, "cp_sat", peer)),
    }
    if case.is_linear:
        contestants["HiGHS"] = partial(theirs, peer.highs)
    return Panel(name, case.best, contestants)


def model_panels() -> Iterator[Panel]:
    cases = models.cases()
    return (model_panel(name, cases[name]) for name in MODELS)


def ours(build: Callable[[], Any], seconds: float, seed: int) -> Outcome:
    return anneal_within(seconds, build, seed)


def cut_panel(name: str) -> Panel:
    from dwave.samplers import SimulatedAnnealingSampler
    from openjij import SASampler

    graph = instances.graph(name)

    def peer(sampler: Any, **options: Any) -> Contestant:
        """These take no time limit, so one read gets as many sweeps as should fill it."""
        sample = partial(gset.sample, sampler, graph, reads=1, **options)
        sample(2)
        short, long = (sample(sweeps, seed=1).seconds for sweeps in PROBES)
        a_sweep = (long - short) / (PROBES[1] - PROBES[0])

        def solve(seconds: float, seed: int) -> Outcome:
            sweeps = max(round(PROBES[0] + (seconds - short) / a_sweep), 50)
            mark = sample(sweeps, seed=seed + 1)
            return Outcome(-mark.cut, mark.seconds)

        return solve

    contestants = {
        "lamanneal": partial(ours, partial(la.problems.MaxCut, graph)),
        "dwave-samplers": peer(SimulatedAnnealingSampler()),
        "OpenJij": peer(SASampler(), sparse=True),
    }
    return Panel(f"Max-cut {name}", -best_known()[name], contestants)


def tour_panel(name: str) -> Panel:
    cities = instances.cities(name)
    contestants = {
        "lamanneal": partial(ours, cities.problem),
        "fast-tsp": lambda seconds, _: tsp.lin_kernighan(seconds, cities),
    }
    return Panel(f"TSP {name}", best_known()[name], contestants)


def assignment_panel(name: str) -> Panel:
    matrices = instances.flow_and_distance(name)
    contestants = {
        "lamanneal": partial(ours, partial(la.problems.QAP, *matrices)),
        "scipy": lambda seconds, seed: qap.scipy_restarts(seconds, matrices, seed),
    }
    return Panel(f"QAP {name}", best_known()[name], contestants)


def built_in_panels() -> Iterator[Panel]:
    yield from map(cut_panel, ("G22", "G55"))
    yield assignment_panel("tai100a")
    yield from map(tour_panel, ("pr1002", "fl3795", "fnl4461"))


def measure(panel: Panel) -> Curves:
    """A point is left out unless every one of its calls found a feasible answer."""
    curves: Curves = {name: [] for name in panel.contestants}
    for seconds in SECONDS:
        calls = {
            (name, seed): partial(solve, seconds, seed)
            for seed in range(SEEDS)
            for name, solve in panel.contestants.items()
        }
        shared = {key: call for key, call in calls.items() if key[0] != "CP-SAT"}
        outcomes = dict(zip(shared, one_to_a_core(shared.values()), strict=True))
        outcomes |= {key: call() for key, call in calls.items() if key not in shared}  # all cores
        for name in panel.contestants:
            found = [outcomes[name, seed] for seed in range(SEEDS)]
            gaps = [percent_above(each.cost, panel.best) for each in found]
            if np.isfinite(gaps).all():
                took = fmean(each.seconds for each in found)
                curves[name].append((took, fmean(gaps), min(gaps), max(gaps)))
    return curves


if __name__ == "__main__":
    charts = {"models": model_panels, "built-in": built_in_panels}
    if unknown := set(sys.argv[1:]) - set(charts):
        sys.exit(f"There is no chart {unknown.pop()!r}: choose from {', '.join(charts)}")
    warm_up()
    models.ours(problems.seating(), 0.01, 0)
    for chart in sys.argv[1:] or charts:
        panels = {panel.title: measure(panel) for panel in charts[chart]()}
        rows = (
            [title, name, *(f"{each:.4g}" for each in point)]
            for title, curves in panels.items()
            for name, points in curves.items()
            for point in points
        )
        print_table(["Problem", "Solver", "Seconds", "Mean, %", "Best", "Worst"], rows)
        draw(panels, "seconds", "% above the best known", IMAGES / f"curves-{chart}.png")
