"""Resource-constrained project scheduling: the manual's recipe beside CP-SAT.

    python bench/projects.py [--seconds 10] [--seeds 2] [--workers 2] [NAME ...]

The seconds include building each model. Every schedule is checked in plain Python. Needs `ortools`.
"""

import argparse
import math
import statistics
import time
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from common import best_known, data_folder, print_table, processor

import lamanneal as la


class Project(NamedTuple):
    days: Any  # by task
    needs: Any  # by task and resource
    capacity: Any
    pairs: Any  # rows of a task and one that must wait for it


def read(name: str) -> Project:
    """Patterson's format."""
    numbers = map(int, (data_folder() / "project" / f"{name}.rcp").read_text().split())
    n, resources = next(numbers), next(numbers)
    capacity, rows, pairs = [next(numbers) for _ in range(resources)], [], []
    for task in range(n):
        rows.append([next(numbers) for _ in range(1 + resources)])
        pairs += [(task, next(numbers) - 1) for _ in range(next(numbers))]
    table = np.array(rows)
    return Project(table[:, 0], table[:, 1:], np.array(capacity), np.array(pairs))


def generated(n: int, density: float, capacity: int) -> Project:
    """A task needs that share of four resources, and waits for up to two of the 30 before it."""
    rng = np.random.default_rng(n)
    needs = rng.integers(1, 11, (n, 4)) * (rng.random((n, 4)) < density)
    pairs = {(int(rng.integers(max(b - 30, 0), b)), b) for b in range(5, n) for _ in range(2)}
    return Project(rng.integers(1, 11, n), needs, np.full(4, capacity), np.array(sorted(pairs)))


def makespan(p: Project, start: list[int] | None) -> float:
    """Infinite if the schedule breaks a rule."""
    if start is None or min(start) < 0:
        return math.inf
    end = [begin + days for begin, days in zip(start, p.days.tolist(), strict=True)]
    if any(end[a] > start[b] for a, b in p.pairs.tolist()):
        return math.inf
    for day in range(max(end)):
        running = [task for task in range(len(end)) if start[task] <= day < end[task]]
        for needs, capacity in zip(p.needs.T.tolist(), p.capacity.tolist(), strict=True):
            if sum(needs[task] for task in running) > capacity:
                return math.inf
    return max(end)


def by_recipe(p: Project, deadline: float, seed: int, workers: int) -> list[int] | None:
    """As in docs/tasks/shops.md."""
    model, days = la.Model(), p.days
    start = model.variable("start", la.Integers(0, days.sum(), len(days)))
    end = start + days
    model.require(end[p.pairs[:, 0]] <= start[p.pairs[:, 1]], "order")
    task, day = np.nonzero(np.arange(days.max()) < days[:, None])
    for need, limit in zip(p.needs.T, p.capacity, strict=True):
        model.require(np.bincount(start[task] + day, need[task]) <= limit, "capacity")
    model.minimize(end.max() + end.mean())
    seconds = max(deadline - time.perf_counter(), 0)
    result = la.anneal(model, time_limit=seconds, seed=seed, runs=workers, workers=workers)
    return result.x["start"].tolist()


def by_cp_sat(p: Project, deadline: float, seed: int, workers: int) -> list[int] | None:
    from ortools.sat.python import cp_model

    model, days, horizon = cp_model.CpModel(), p.days.tolist(), int(p.days.sum())
    start = [model.NewIntVar(0, horizon - each, "") for each in days]
    spans = [model.NewFixedSizeIntervalVar(*pair, "") for pair in zip(start, days, strict=True)]
    for a, b in p.pairs.tolist():
        model.Add(start[a] + days[a] <= start[b])
    # As in OR-Tools' own example, a last task takes all of each resource, which helps it to prune.
    last, rest = model.NewIntVar(0, horizon, ""), model.NewIntVar(1, horizon + 1, "")
    spans.append(model.NewIntervalVar(last, rest, horizon + 1, ""))
    for needs, capacity in zip(p.needs.T.tolist(), p.capacity.tolist(), strict=True):
        model.AddCumulative(spans, [*needs, capacity], capacity)
    for begin, each in zip(start, days, strict=True):
        model.Add(begin + each <= last)
    model.Minimize(last)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.random_seed = workers, seed
    solver.parameters.max_time_in_seconds = max(deadline - time.perf_counter(), 0)
    is_found = solver.Solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return [solver.Value(each) for each in start] if is_found else None


PROJECTS: dict[str, Callable[[], Project]] = {
    "j90_13_1": partial(read, "j90_13_1"),
    "random-60": partial(generated, 60, 0.5, 14),
    "random-300": partial(generated, 300, 0.75, 25),
}


def rows(options: argparse.Namespace) -> Iterator[list[object]]:
    for name in options.names:
        project, cells = PROJECTS[name](), []
        for solve in by_recipe, by_cp_sat:
            found = []
            for seed in range(options.seeds):
                deadline = time.perf_counter() + options.seconds
                found.append(makespan(project, solve(project, deadline, seed, options.workers)))
            cells.append(f"{statistics.mean(found):g} ({', '.join(map(str, found))})")
        known = best_known().get(name)
        yield [name, len(project.days), f"{known:g}" if known else "", *cells]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("names", nargs="*", default=[*PROJECTS], help=", ".join(PROJECTS))
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--seeds", type=int, default=2)
    parser.add_argument("--workers", type=int, default=2, help="for each side")
    options = parser.parse_args()
    if unknown := set(options.names) - set(PROJECTS):
        parser.error(f"there is no project {unknown.pop()!r}")
    import ortools.sat.python.cp_model  # here, so that loading it is not timed

    warnings.filterwarnings("ignore", "no feasible state")  # the table says so
    print(f"{processor()}; OR-Tools {ortools.__version__}")
    print(f"Makespans in {options.seconds:g} s on {options.workers} workers: mean (each seed)\n")
    print_table(["Project", "Tasks", "Best known", "lamanneal", "CP-SAT"], rows(options))


if __name__ == "__main__":
    main()
