"""Maximum cuts of Gset graphs, against dwave-samplers and OpenJij."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from statistics import fmean, geometric_mean
from time import perf_counter
from typing import Any, NamedTuple

import numpy as np
from common import best_known, one_to_a_core, print_table
from scipy import sparse

import lamanneal as la
from race import instances
from race.measure import anneal_within, gaps, mean_and_worst

RACED = "G1", "G14", "G22", "G32", "G55"
SOLVED = "G14", "G22", "G32", "G55", "G61", "G70", "G81"
RUNS, RUNG_RATIO = 32, 1.25


class Plan(NamedTuple):
    graphs: tuple[str, ...]
    peer_sweeps: tuple[int, ...]
    openjij_reads: int
    seeds_of_many: int
    seeds_of_one: int


# dwave-samplers makes 1000 sweeps by default.
FULL = Plan(RACED, (1000, 10_000), 4, 5, 16)
QUICK = Plan(("G14", "G32"), (100,), 2, 1, 2)


class Mark(NamedTuple):
    sweeps: int
    cut: float  # the mean of all runs, never the best
    seconds: float


def sample(sampler: Any, graph: sparse.coo_array, sweeps: int, reads: int, **options: Any) -> Mark:
    """The seconds are for one read."""
    import dimod

    begun = perf_counter()
    model = dimod.BinaryQuadraticModel.from_numpy_vectors(
        np.zeros(graph.shape[0]), (graph.row, graph.col, graph.data), 0, "SPIN"
    )
    samples = sampler.sample(model, num_sweeps=sweeps, num_reads=reads, **options)
    seconds = perf_counter() - begun
    energy = np.average(model.energies(samples), weights=samples.record.num_occurrences)
    return Mark(sweeps, (graph.data.sum() - energy) / 2, seconds / reads)


def scaled(peer: Callable[..., Mark], graph: sparse.coo_array, sweeps: int, reads: int) -> Mark:
    """As if there had been RUNS reads, which would have paid for the set-up only once."""
    set_up, mark = peer(graph, 2, 1).seconds, peer(graph, sweeps, reads)
    return mark._replace(seconds=mark.seconds - set_up / reads + set_up / RUNS)


def ladder(graph: sparse.coo_array, runs: int, seeds: int, peer_sweeps: int) -> Iterator[Mark]:
    height = peer_sweeps / 50
    while height <= 2 * peer_sweeps:
        sweeps, cuts, begun = round(height), [], perf_counter()
        for seed in range(seeds):
            problem = la.problems.MaxCut(graph)
            result = la.anneal(problem, sweeps * problem.n, seed=seed, runs=runs)
            cuts += [-run.cost for run in result.runs]
        yield Mark(sweeps, fmean(cuts), (perf_counter() - begun) / seeds)
        height *= RUNG_RATIO


def first_to_reach(rungs: Iterator[Mark], *peers: Mark) -> list[Mark | None]:
    climbed = []
    for rung in rungs:
        climbed.append(rung)
        if all(rung.cut >= peer.cut for peer in peers):
            break
    return [next((rung for rung in climbed if rung.cut >= peer.cut), None) for peer in peers]


def print_race(peer: str, runs: int, marks: dict[str, tuple[Mark, Mark | None]]) -> None:
    rows, ratios = [], []
    for name, (theirs, ours) in marks.items():
        ratios.append(runs * theirs.seconds / ours.seconds if ours else 0)
        cells = ["", "not reached", "", ""]
        if ours:
            cells = [ours.sweeps, f"{ours.cut:.1f}", f"{ours.seconds:.3g}", f"{ratios[-1]:.1f}x"]
        rows.append([name, f"{theirs.cut:.1f}", f"{runs * theirs.seconds:.3g}", *cells])
    overall = f"{geometric_mean(ratios):.1f}x" if all(ratios) else "none"
    rows.append(["Geometric mean", *[""] * 5, overall])
    header = ["Graph", f"{peer}: mean cut", "Seconds", "Our sweeps", "Mean cut", "Seconds"]
    print_table([*header, "Sooner"], rows)


def race(quick: bool) -> None:
    plan = QUICK if quick else FULL
    print(
        f"Ours is the first count of sweeps, in steps of x{RUNG_RATIO}, whose mean cut reaches the "
        "peer's.\n"
    )
    for sweeps in plan.peer_sweeps:
        print(f"#### The peers at {sweeps:,} sweeps a read\n")
        race_at(plan, sweeps)


def race_at(plan: Plan, sweeps: int) -> None:
    from dwave.samplers import SimulatedAnnealingSampler
    from openjij import SASampler

    dwave = partial(sample, SimulatedAnnealingSampler(), seed=1)
    openjij = partial(sample, SASampler(), sparse=True, seed=1)
    for peer in dwave, openjij:
        peer(instances.graph("G14"), 10, 1)

    many, one, many_openjij = {}, {}, {}
    for name in plan.graphs:
        graph = instances.graph(name)
        first = dwave(graph, sweeps, RUNS)
        second = scaled(openjij, graph, sweeps, plan.openjij_reads)
        ours = first_to_reach(ladder(graph, RUNS, plan.seeds_of_many, sweeps), first, second)
        many[name], many_openjij[name] = (first, ours[0]), (second, ours[1])
        one[name] = first, first_to_reach(ladder(graph, 1, plan.seeds_of_one, sweeps), first)[0]

    print(f"{RUNS} runs (mean of {plan.seeds_of_many} seeds) against {RUNS} reads:\n")
    print_race("dwave-samplers", RUNS, many)
    print(f"OpenJij made {plan.openjij_reads} reads, scaled to {RUNS} with one set-up:\n")
    print_race("OpenJij", RUNS, many_openjij)
    print(f"One run, a population (mean of {plan.seeds_of_one} seeds), against a mean read:\n")
    print_race("dwave-samplers", 1, one)


def best(quick: bool) -> None:
    limits, seeds = ((0.03,), 1) if quick else ((0.1, 1, 10), 5)
    known, columns = best_known(), [*product(limits, (1, RUNS))]
    means: list[list[float]] = []

    def rows() -> Iterator[list[str]]:
        for name in SOLVED:
            build, record = partial(la.problems.MaxCut, instances.graph(name)), -known[name]
            solve = partial(anneal_within, build=build, target_cost=record)
            outcomes = one_to_a_core(
                partial(solve, seconds, seed=seed, runs=runs)
                for seconds, runs in columns
                for seed in range(seeds)
            )
            found = [gaps(outcomes[k * seeds :][:seeds], record) for k in range(len(columns))]
            means.append([*map(fmean, found)])
            yield [name, *map(mean_and_worst, found)]
        yield ["Mean", *(f"{mean:.3f}%" for mean in np.mean(means, axis=0))]

    print(
        f"Below the best known cut: the mean of {seeds} seeds, and the worst. A call ends early if "
        "it reaches that cut.\n"
    )
    labels = [f"{seconds} s" + f", `runs={runs}`" * (runs > 1) for seconds, runs in columns]
    print_table(["Graph", *labels], rows())
