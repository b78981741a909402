"""PyVRP, OR-Tools' routing solver and CP-SAT, as their own manuals state these problems.

Building a peer's model is free. Each function returns a cost, which is infinite if none was found.
"""

import math
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from models.peers import run_cp_sat
from ortools.constraint_solver import pywrapcp, routing_enums_pb2
from ortools.sat.python import cp_model

from lists import fleets, own, shops

# PyVRP's own rounding for each family, and the factor by which that scales the cost.
ROUNDINGS = {"capacity": ("round", 1), "fleet": ("exact", 1000), "depots": ("exact", 1000)}
# OR-Tools needs whole numbers, so real distances are counted in these parts.
PARTS = 1000
# On two cores, CP-SAT schedules large shops far better with two workers than with eight.
SHOP_WORKERS = 2


def _as_vrplib(f: fleets.Fleet, path: Path) -> None:
    import vrplib

    sections = {"NODE_COORD": f.xy, "DEMAND": [*f.demand, 0], "TIME_WINDOW": f.window}
    sections["SERVICE_TIME"] = [*f.service, 0]
    data = {"DIMENSION": f.n + 1, "VEHICLES": f.vans, "CAPACITY": int(f.capacity[0])}
    data |= {"EDGE_WEIGHT_TYPE": "EUC_2D"}
    data |= {f"{name}_SECTION": np.roll(rows, 1, axis=0) for name, rows in sections.items()}
    vrplib.write_instance(path, data | {"DEPOT_SECTION": [1, -1]})


def pyvrp(f: fleets.Fleet, seconds: float, seed: int) -> float:
    """With its defaults, and the cost as it reports it."""
    import pyvrp as peer

    rounding, scale = ROUNDINGS.get(f.path.parent.name, ("dimacs", 10))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "instance.vrp") if f.path.suffix == ".txt" else f.path
        if path != f.path:
            _as_vrplib(f, path)
        data = peer.read(path, rounding)
    result = peer.solve(data, peer.stop.MaxRuntime(seconds), seed=seed, collect_stats=False)
    return result.cost() / scale if result.is_feasible() else math.inf


class Routing:
    """The depot is the last place."""

    def __init__(self, places: int, vans: int) -> None:
        self.manager = pywrapcp.RoutingIndexManager(places, vans, places - 1)
        self.model, self.index = pywrapcp.RoutingModel(self.manager), self.manager.NodeToIndex

    def matrix(self, values: Any) -> int:
        return int(self.model.RegisterTransitMatrix(np.asarray(values).astype(int).tolist()))

    def dimension(self, name: str, values: Any, slack: float, most: float) -> Any:
        self.model.AddDimension(self.matrix(values), int(slack), int(most), True, name)
        return self.model.GetDimensionOrDie(name)

    def solve(self, seconds: float, first: str) -> list[list[int]] | None:
        settings = pywrapcp.DefaultRoutingSearchParameters()
        settings.first_solution_strategy = getattr(routing_enums_pb2.FirstSolutionStrategy, first)
        metaheuristics = routing_enums_pb2.LocalSearchMetaheuristic
        settings.local_search_metaheuristic = metaheuristics.GUIDED_LOCAL_SEARCH
        settings.time_limit.FromMilliseconds(int(1000 * seconds))
        if not (found := self.model.SolveWithParameters(settings)):
            return None
        routes: list[list[int]] = [[] for _ in range(self.model.vehicles())]
        for van, route in enumerate(routes):
            at = self.model.Start(van)
            while not self.model.IsEnd(at := found.Value(self.model.NextVar(at))):
                route.append(self.manager.IndexToNode(at))
        return routes


def routing_of_pickups(f: fleets.Fleet, seconds: float, _seed: int) -> float:
    routing, service = Routing(f.n + 1, f.vans), np.append(f.service, 0)[:, None]
    model, index, horizon = routing.model, routing.index, PARTS * f.window[-1, 1]
    model.SetArcCostEvaluatorOfAllVehicles(routing.matrix(np.round(PARTS * f.road)))
    time = routing.dimension("time", np.ceil(PARTS * (f.road + service)), horizon, horizon)
    routing.dimension("load", np.append(f.demand, 0)[:, None] + 0 * f.road, 0, f.capacity[0])
    for stop, (opens, closes) in enumerate((PARTS * f.window[:-1]).astype(int).tolist()):
        time.CumulVar(index(stop)).SetRange(opens, closes)
    for pickup, delivery in (map(index, pair) for pair in f.pairs.tolist()):
        model.AddPickupAndDelivery(pickup, delivery)
        model.solver().Add(model.VehicleVar(pickup) == model.VehicleVar(delivery))
        model.solver().Add(time.CumulVar(pickup) <= time.CumulVar(delivery))
    routes = routing.solve(seconds, "PARALLEL_CHEAPEST_INSERTION")
    return math.inf if routes is None else fleets.cost(f, routes)


def routing_of_own(kind: Any, d: own.Lines, seconds: float) -> float:
    routing = Routing(d.n + 1, d.k)
    time = routing.dimension("time", d.step, 0, d.step.max() * d.n)
    if kind is own.Longest:
        routing.model.SetArcCostEvaluatorOfAllVehicles(routing.matrix(d.step))
        time.SetGlobalSpanCostCoefficient(100)
    for item in range(d.n if kind is not own.Longest else 0):
        due, weight = (d.due[item], d.weight[item]) if kind is own.Lateness else (0, 1)
        time.SetCumulVarSoftUpperBound(routing.index(item), int(due), int(weight))
    first = "PATH_CHEAPEST_ARC" if kind is own.Longest else "LOCAL_CHEAPEST_INSERTION"
    routes = routing.solve(seconds, first)
    return math.inf if routes is None else kind.cost(d, [np.array(r, int) for r in routes])


def cp_sat_of_own(kind: Any, d: own.Lines, seconds: float) -> float:
    model, n, step = cp_model.CpModel(), d.n, d.step.tolist()
    horizon = int(d.step.max()) * n // d.k
    ends = [model.new_int_var(0, horizon, "") for _ in range(n)]
    arcs = [(a, b, model.new_bool_var("")) for a in range(-1, n) for b in range(-1, n) if a != b]
    model.add_multiple_circuit([(a + 1, b + 1, used) for a, b, used in arcs])
    model.add(sum(used for a, _, used in arcs if a < 0) <= d.k)
    for a, b, used in arcs:
        if b >= 0:
            model.add(ends[b] >= (ends[a] if a >= 0 else 0) + step[a][b]).only_enforce_if(used)
    if kind is own.Longest:
        model.minimize(longest := model.new_int_var(0, horizon, ""))
        for item in range(n):
            model.add(longest >= ends[item] + step[item][-1])
    elif kind is own.Waiting:
        model.minimize(sum(ends))
    else:
        late = [model.new_int_var(0, horizon, "") for _ in ends]
        for each, end, due in zip(late, ends, d.due.tolist(), strict=True):
            model.add(each >= end - due)
        model.minimize(cp_model.LinearExpr.weighted_sum(late, d.weight.tolist()))
    if (found := run_cp_sat(model, seconds, [used for *_, used in arcs])) is None:
        return math.inf
    chosen = [arc[:2] for arc, is_used in zip(arcs, found, strict=True) if is_used]
    onward, routes = dict(chosen), [[b] for a, b in chosen if a < 0]
    for route in routes:
        while onward[route[-1]] >= 0:
            route.append(onward[route[-1]])
    return float(kind.cost(d, [*map(np.array, routes)]))


def cp_sat_of_shop(shop: shops.Shop, seconds: float, _seed: int) -> float:
    model, horizon = cp_model.CpModel(), int(shop.hours.max(axis=1).sum())
    starts, ends = ([model.new_int_var(0, horizon, "") for _ in shop.hours] for _ in range(2))
    queues: list[list[Any]] = [[] for _ in shop.hours.T]
    machines = []
    for start, end, hours, before in zip(starts, ends, shop.hours, shop.before, strict=True):
        options = np.flatnonzero(hours).tolist()
        uses = [model.new_bool_var("") for _ in options]
        model.add_exactly_one(uses)
        takes = model.new_int_var(int(hours[options].min()), int(hours.max()), "")
        model.new_interval_var(start, takes, end, "")
        model.add(takes == cp_model.LinearExpr.weighted_sum(uses, hours[options].tolist()))
        for machine, used in zip(options, uses, strict=True):
            size = int(hours[machine])
            queues[machine].append(
                model.new_optional_fixed_size_interval_var(start, size, used, "")
            )
        machines.append(model.new_int_var(0, len(queues), ""))
        model.add(machines[-1] == cp_model.LinearExpr.weighted_sum(uses, options))
        if before >= 0:
            model.add(start >= ends[before])
    for queue in queues:
        model.add_no_overlap(queue)
    model.minimize(makespan := model.new_int_var(0, horizon, ""))
    model.add_max_equality(makespan, [ends[k] for k in np.setdiff1d(range(len(ends)), shop.before)])
    if (found := run_cp_sat(model, seconds, [*starts, *machines], SHOP_WORKERS)) is None:
        return math.inf
    order, owner = np.argsort(found[: len(starts)]), found[len(starts) :]
    return shops.cost(shop, [order[owner[order] == machine] for machine in range(len(queues))])
