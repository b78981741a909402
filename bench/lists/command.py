"""Fleets and shops in two spellings, beside their peers, as Markdown. Building counts as time."""

import argparse
import math
import multiprocessing
import subprocess
import sys
import warnings
from statistics import fmean
from time import perf_counter
from typing import Any

from common import best_known, print_table, processor

import lamanneal as la
from lists import fleets, own, scale, shops

FAMILIES = {
    "capacity": ["X-n101-k25", "X-n251-k28", "X-n502-k39", "X-n1001-k43"],
    "windows": ["R1_10_1", "RC2_10_1", "C1_10_4"],
    "solomon": ["R101", "RC208"],
    "variants": ["X148-HVRP", "X219-HD", "PR11A", "RC1_10_3"],
    "pickups": ["lr104", "lrc2_2_1"],
    "jobshop": ["ft10", "ta21js", "ta41js", "swv11", "ta71js"],
    "flexible": ["mk06", "mk10", "18a"],
    "own": [*own.KINDS],
}
SPELLINGS = {"first": "by_previous", "second": "by_next"}
PEERS = {"pickups": ["routing"], "jobshop": ["CP-SAT"], "flexible": ["CP-SAT"]}
PEERS["own"] = ["routing", "CP-SAT"]


def kind_of(name: str) -> Any:
    return own.KINDS.get(name) or (
        shops if name in FAMILIES["jobshop"] + FAMILIES["flexible"] else fleets
    )


def ours(name: str, spelling: str, seconds: float, seed: int) -> float:
    kind = kind_of(name)
    data, statement = kind.read(name), getattr(kind, SPELLINGS[spelling])
    la.anneal(own.Waiting.by_previous(own.Waiting.read("")), 1)  # imports are no part of building
    begun = perf_counter()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "no feasible state")
        model = statement(data)
        result = la.anneal(model, time_limit=seconds - (perf_counter() - begun), seed=seed)
    cost: float = kind.cost(data, result.x["x"])
    assert math.isclose(cost, result.cost if result.feasible else math.inf), (name, cost, result)
    return cost


def by_the_command(name: str, seconds: float, seed: int) -> float:
    """Its time does not include reading the file."""
    fleet, budget = fleets.read(name), ["--time-limit", str(seconds), "--seed", str(seed)]
    command = [sys.executable, "-m", "lamanneal", "solve", fleet.path, *budget, "--output", "-"]
    done = subprocess.run(command, capture_output=True, text=True)
    routes, listed = fleet.solution_in(done.stdout)
    cost = fleets.cost(fleet, routes)
    assert math.isclose(cost, math.inf if done.returncode else listed), (name, cost, done)
    return cost


def solve(name: str, solver: str, seconds: float, seed: int) -> float:
    if solver in SPELLINGS:
        return ours(name, solver, seconds, seed)
    if solver == "command":
        return by_the_command(name, seconds, seed)
    from lists import peers  # needs OR-Tools

    kind = kind_of(name)
    if name in own.KINDS:
        peer = peers.routing_of_own if solver == "routing" else peers.cp_sat_of_own
        return peer(kind, kind.read(name), seconds)
    others = {"PyVRP": peers.pyvrp, "routing": peers.routing_of_pickups}
    return others.get(solver, peers.cp_sat_of_shop)(kind.read(name), seconds, seed)


def report(family: str, options: argparse.Namespace, pool: Any) -> None:
    peers = PEERS.get(family, ["PyVRP"]) * ("peers" in options.solvers)
    solvers, known = [each for each in SPELLINGS if each in options.solvers] + peers, best_known()
    names = FAMILIES[family]
    solvers += ["command"] * ("command" in options.solvers and kind_of(names[0]) is fleets)
    tasks = [
        (name, solver, options.seconds, seed)
        for name in names
        for solver in solvers
        for seed in range(options.seeds if solver in (*SPELLINGS, "command", "PyVRP") else 1)
    ]
    shared = [task for task in tasks if task[1] != "CP-SAT"]
    costs = dict(zip(shared, pool.starmap(solve, shared, 1), strict=True))
    costs |= {task: pool.apply(solve, task) for task in tasks if task not in costs}  # on all cores

    def figure(name: str, solver: str) -> float:
        mean = fmean(cost for task, cost in costs.items() if task[:2] == (name, solver))
        return mean / known[name] - 1 if name in known else mean

    def shown(value: float) -> str:
        return (
            "none" if value == math.inf else f"{value:,.0f}" if family == "own" else f"{value:z.2%}"
        )

    rows = [[name, *(shown(figure(name, each)) for each in solvers)] for name in names]
    means = ["Mean", *(shown(fmean(figure(name, each) for name in names)) for each in solvers)]
    print_table([f"{family}, {options.seconds:g} s", *solvers], rows + [means] * (family != "own"))


def main() -> None:
    parser = argparse.ArgumentParser("python bench/lists", description=__doc__)
    parts, solvers = [*FAMILIES, "scale"], [*SPELLINGS, "peers"]
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"some of: {', '.join(parts)}")
    parser.add_argument("--seconds", type=float, default=10, help="of a run; 10")
    parser.add_argument("--seeds", type=int, default=3, help="of ours and of PyVRP; 3")
    parser.add_argument("--jobs", type=int, default=1, help="runs at once, each on one core; 1")
    parser.add_argument("--solvers", nargs="+", choices=[*solvers, "command"], default=solvers)
    options = parser.parse_args()
    if unknown := [part for part in options.parts if part not in parts]:
        parser.error(f"there is no part {unknown[0]!r}: choose from {', '.join(parts)}")
    print(f"{options.seeds} seeds, {options.jobs} at once, on {processor()}.\n")
    with multiprocessing.get_context("spawn").Pool(options.jobs) as pool:
        for part in options.parts or parts:
            scale.report(options.seconds) if part == "scale" else report(part, options, pool)
