"""TSPLIB instances, against fast-tsp's Lin-Kernighan search."""

from time import perf_counter

import numpy as np
from common import best_known, print_table

from race import instances
from race.measure import Outcome, anneal_within, mean_outcome, percent_above, verdict

TARGETS = {  # percent
    "pcb442": 0.5,
    "pr1002": 0.5,
    "pr2392": 1,
    "fnl4461": 1.5,
    "fl1400": 1.5,
    "dsj1000": 1.5,
    "ftv70": 1,
    "kro124p": 1,
}
LONGEST_PEER_DISTANCE = 65_535


def lin_kernighan(seconds: float, cities: instances.Cities, repeats: int) -> Outcome:
    """fast-tsp takes no seed, and needs a matrix, which is made outside its time."""
    from fast_tsp import find_tour
    from scipy.spatial.distance import cdist

    exact = cdist(cities.values, cities.values)
    rounded = np.ceil(exact) if cities.metric == "CEIL_2D" else np.floor(exact + 0.5)
    shrink = max(rounded.max() / LONGEST_PEER_DISTANCE, 1)
    matrix, outcomes = np.rint(rounded / shrink).astype(np.uint16), []
    for _ in range(repeats):
        begun = perf_counter()
        tour = find_tour(matrix, duration_seconds=seconds, max_threads=1)
        elapsed = perf_counter() - begun
        outcomes.append(Outcome(rounded[tour, np.roll(tour, 1)].sum(), elapsed))
    return mean_outcome(outcomes)


def report(quick: bool) -> None:
    seconds, seeds, repeats = (0.05, 1, 1) if quick else (1, 3, 2)
    known = best_known()

    def row(name: str) -> list[str]:
        cities = instances.cities(name)
        ours = mean_outcome([anneal_within(seconds, cities.problem, s) for s in range(seeds)])
        gap, peer = percent_above(ours.cost, known[name]), ["symmetric only", ""]
        if cities.metric != "EXPLICIT":
            theirs = lin_kernighan(seconds, cities, repeats)
            peer = [f"{percent_above(theirs.cost, known[name]):.2f}%", f"{theirs.seconds:.2f}"]
        target = f"{TARGETS[name]}%: {verdict(gap <= TARGETS[name])}"
        return [name, f"{gap:.2f}%", f"{ours.seconds:.2f}", target, *peer]

    print(
        f"Above the optimum after {seconds} s: the mean of {seeds} seeds, and of {repeats} runs of "
        "fast-tsp, which is given its matrix for free, scaled down if a distance exceeds its "
        f"limit of {LONGEST_PEER_DISTANCE:,}. Its tours are measured by the true distances.\n"
    )
    header = ["Instance", "lamanneal", "Seconds", "Target", "fast-tsp", "Seconds"]
    print_table(header, map(row, TARGETS))
