"""OR-Library's ten QUBOs of 1000 variables."""

from collections.abc import Iterator
from functools import partial

from common import best_known, print_table

import lamanneal as la
from race import instances
from race.measure import anneal_within, mean_outcome, verdict


def rows(seconds: float, seeds: int) -> Iterator[list[str]]:
    known = best_known()
    for number, matrix in enumerate(instances.or_library("bqp1000"), 1):
        name, build = f"bqp1000-{number}", partial(la.problems.QUBO, matrix)
        cells = [name, f"{known[name]:.0f}"]
        for runs in 1, 32:
            outcomes = [anneal_within(seconds, build, seed, runs) for seed in range(seeds)]
            hits = sum(-outcome.cost >= known[name] for outcome in outcomes)
            mean = f"{-mean_outcome(outcomes).cost:.1f}"
            cells += [mean, f"{hits} of {seeds}: {verdict(hits == seeds)}"]
        yield cells


def report(quick: bool) -> None:
    seconds, seeds = (0.03, 1) if quick else (1, 2)
    print(f"Mean values after {seconds} s. The target is the best known value, from every seed.\n")
    header = ["Instance", "Best known", "One run", "Reached", "`runs=32`", "Reached"]
    print_table(header, rows(seconds, seeds))
