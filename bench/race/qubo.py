"""OR-Library's ten QUBOs of 1000 variables."""

from collections.abc import Iterator
from functools import partial

from common import best_known, print_table

import lamanneal as la
from race import instances
from race.measure import anneal_within


def rows(limits: tuple[float, ...], seeds: int) -> Iterator[list[str]]:
    known = best_known()
    records = [-known[f"bqp1000-{number}"] for number in range(1, 11)]
    builds = [partial(la.problems.QUBO, matrix) for matrix in instances.or_library("bqp1000")]
    for runs in 1, 32:
        cells = ["The default" if runs == 1 else f"`runs={runs}`"]
        for seconds in limits:
            hits = [
                anneal_within(seconds, build, seed, runs=runs, target_cost=record).cost <= record
                for build, record in zip(builds, records, strict=True)
                for seed in range(seeds)
            ]
            cells.append(f"{sum(hits)} of {len(hits)}")
        yield cells


def report(quick: bool) -> None:
    limits, seeds = ((0.02,), 1) if quick else ((0.1, 1, 10), 10)
    print(f"Calls that reach the best known value: ten instances, {seeds} seeds each.\n")
    print_table(["Call", *(f"{seconds} s" for seconds in limits)], rows(limits, seeds))
