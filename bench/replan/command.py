"""What a start, pins and a second core are worth, as Markdown. Compiling is not timed."""

import argparse
import math
import multiprocessing
import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from statistics import fmean, median, stdev
from typing import Any

import numpy as np
from common import print_table, processor
from wide import problems
from wide.check import generator

import lamanneal as la
from replan.changes import CHANGES
from replan.pins import PAIRS

# A hasty start comes from a run with this share of the time.
HASTY_SHARE = 0.003
# One core gets this much more time than two.
LONGER = 8 / 5
# An infeasible run, or one that is further off, counts as this gap.
WORST_GAP = 1.0


def _compiled(model: la.Model) -> la.Model:
    warnings.filterwarnings("ignore", "no feasible state")
    la.anneal(model, 1, seed=0)
    return model


def _cost(model: la.Model, seconds: float, seed: int, **options: Any) -> float:
    result = la.anneal(model, time_limit=seconds, seed=seed, **options)
    return result.cost if result.feasible else math.inf


def _wide(name: str) -> tuple[la.Model, Callable[[float], float]]:
    problem, model = problems.problem(name), la.Model()
    problem.statement(model, generator())
    return _compiled(model), lambda cost: min(problem.gap(cost), WORST_GAP)


def good(name: str, seconds: float, seeds: int) -> list[float]:
    """By how much a tenth of the time is worse than the whole: from the old plan, and afresh."""
    costs = []
    for seed in range(seeds):
        before, after = map(_compiled, CHANGES[name](name, np.random.default_rng(seed)))
        old = la.anneal(before, time_limit=seconds, seed=seed).x
        short = partial(_cost, after, seconds / 10, seed)
        costs.append([_cost(after, seconds, seed), short(start=old), short()])
    return [median(each[k] / each[0] - 1 for each in costs) for k in (1, 2)]


def poor(name: str, seconds: float, seeds: int) -> list[float]:
    """Gaps with no start, a random one and a hasty one."""
    (model, gap), gaps = _wide(name), []
    for seed in range(seeds):
        drawn = la.anneal(model, 0, seed=seed + seeds).x
        hasty = la.anneal(model, time_limit=HASTY_SHARE * seconds, seed=seed + seeds).x
        gaps.append([gap(_cost(model, seconds, seed, start=x)) for x in (None, drawn, hasty)])
    return [*np.mean(gaps, axis=0)]


def cores(name: str, seconds: float, seeds: int) -> list[float]:
    """Gaps of one core, of one for longer, and of two."""
    model, gap = _wide(name)
    with ThreadPoolExecutor(2) as threads:  # both cores are busy in every column
        alone = [
            [*threads.map(partial(_cost, model, limit), range(seeds))]
            for limit in (seconds, LONGER * seconds)
        ]
    both = [_cost(model, seconds, seed + seeds, workers=2) for seed in range(seeds)]
    return [fmean(map(gap, costs)) for costs in (*alone, both)]


def pins(name: str, seconds: float, seeds: int) -> list[str]:
    """Mean costs and their spreads, and moves a second."""
    models = [*map(_compiled, PAIRS[name](np.random.default_rng(0)))]
    runs = [[la.anneal(m, time_limit=seconds, seed=seed) for m in models] for seed in range(seeds)]
    cells = []
    for own in zip(*runs, strict=True):
        costs = [run.cost for run in own]
        is_feasible = all(run.feasible for run in own)
        cells.append(f"{fmean(costs):,.1f} ± {stdev(costs):.1f}" if is_feasible else "infeasible")
    speeds = (sum(run.iterations for run in own) for own in zip(*runs, strict=True))
    return [*cells, f"{next(speeds) / next(speeds):.2f}"]


WIDE = problems.names_of("wide")
# The measure, its problems, its seconds and its columns.
PARTS: dict[str, tuple[Any, list[str], float, list[str]]] = {
    "good": (good, [*CHANGES], 10, ["A tenth, from the old plan", "A tenth, afresh"]),
    "poor": (poor, WIDE, 1, ["No start", "A random start", "A hasty start"]),
    "pins": (pins, [*PAIRS], 0.5, ["Pinned", "Smaller, by hand", "Ratio of speeds"]),
    "cores": (cores, WIDE, 5, ["One core", f"One core, {LONGER:g} times as long", "Two cores"]),
}


def _in_percent(names: list[str], rows: Iterable[list[float]]) -> Iterator[list[str]]:
    seen = []
    for name, row in zip(names, rows, strict=True):
        seen.append(row)
        yield [name, *(f"{each:z.2%}" for each in row)]
    for label, summary in ("Mean", fmean), ("Median", median):
        yield [label, *(f"{summary(column):z.2%}" for column in zip(*seen, strict=True))]


def main() -> None:
    parser = argparse.ArgumentParser("python bench/replan", description=__doc__)
    parser.add_argument("part", choices=PARTS)
    parser.add_argument("names", nargs="*", metavar="NAME", help="only rows that begin so")
    parser.add_argument("--seconds", type=float, help="of a whole run")
    parser.add_argument("--seeds", type=int, default=3, help="at least 2; 3")
    parser.add_argument("--jobs", type=int, default=1, help="problems at once; 1")
    options = parser.parse_intermixed_args()
    measure, names, seconds, columns = PARTS[options.part]
    names = [name for name in names if name.startswith((*options.names,) or "")]
    if not names or options.seeds < 2:
        parser.error("there must be a row to measure, and two seeds")
    seconds = options.seconds or seconds
    print(f"{options.seeds} seeds of {seconds:g} s, {options.jobs} at once, on {processor()}.\n")
    with multiprocessing.get_context("spawn").Pool(options.jobs) as pool:
        rows = pool.imap(partial(measure, seconds=seconds, seeds=options.seeds), names)
        named = ([name, *row] for name, row in zip(names, rows, strict=True))
        print_table(["Problem", *columns], named if measure is pins else _in_percent(names, rows))
