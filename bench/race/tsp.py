"""TSPLIB instances, against fast-tsp's Lin-Kernighan search."""

from collections.abc import Iterator
from functools import partial
from statistics import fmean
from time import perf_counter

import numpy as np
from common import best_known, one_to_a_core, print_table

from race import instances
from race.measure import Outcome, anneal_within, gaps, mean_and_worst

SYMMETRIC = "pcb442", "p654", "pr1002", "dsj1000", "fl1400", "pr2392", "fl3795", "fnl4461"
ASYMMETRIC = "ftv70", "kro124p"
LONGEST_PEER_DISTANCE = 65_535


def lin_kernighan(seconds: float, cities: instances.Cities) -> Outcome:
    """fast-tsp takes no seed, and needs a matrix, which is made outside its time."""
    from fast_tsp import find_tour
    from scipy.spatial.distance import cdist

    exact = cdist(cities.values, cities.values)
    rounded = np.ceil(exact) if cities.metric == "CEIL_2D" else np.floor(exact + 0.5)
    shrink = max(rounded.max() / LONGEST_PEER_DISTANCE, 1)
    matrix = np.rint(rounded / shrink).astype(np.uint16)
    begun = perf_counter()
    tour = find_tour(matrix, duration_seconds=seconds, max_threads=1)
    elapsed = perf_counter() - begun
    return Outcome(rounded[tour, np.roll(tour, 1)].sum(), elapsed)


def report(quick: bool) -> None:
    repeats_by_limit, seeds = ({0.05: 1}, 1) if quick else ({1: 5, 10: 2}, 5)
    known, means = best_known(), []

    def ours(name: str, seconds: float) -> list[float]:
        build, optimum = instances.cities(name).problem, known[name]
        solve = partial(anneal_within, seconds, build, target_cost=optimum)
        return gaps(one_to_a_core(partial(solve, seed) for seed in range(seeds)), optimum)

    def rows() -> Iterator[list[str]]:
        for name in SYMMETRIC[:2] if quick else SYMMETRIC:
            cities, found = instances.cities(name), []
            for seconds, repeats in repeats_by_limit.items():
                theirs = one_to_a_core([partial(lin_kernighan, seconds, cities)] * repeats)
                found += [ours(name, seconds), gaps(theirs, known[name])]
            means.append([*map(fmean, found)])
            yield [name, *map(mean_and_worst, found)]
        yield ["Mean", *(f"{mean:.3f}%" for mean in np.mean(means, axis=0))]

    print(
        f"Above the optimum: the mean of {seeds} seeds, and the worst. A call ends early at the "
        f"optimum. fast-tsp has {' and '.join(map(str, repeats_by_limit.values()))} runs. It is "
        "given its matrix for free, scaled down if a distance exceeds its limit of "
        f"{LONGEST_PEER_DISTANCE:,}, and its tours are measured by the true distances.\n"
    )
    labels = [f"{who}, {s} s" for s in repeats_by_limit for who in ("lamanneal", "fast-tsp")]
    print_table(["Instance", *labels], rows())
    seconds = min(repeats_by_limit)
    asymmetric = ([name, mean_and_worst(ours(name, seconds))] for name in ASYMMETRIC)
    print_table(["Asymmetric, which fast-tsp does not take", f"lamanneal, {seconds} s"], asymmetric)
