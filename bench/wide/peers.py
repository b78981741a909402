"""Those of the first statements that CP-SAT or HiGHS can state, as their users would.

Each function takes the statement's data, and gives the solvers by name. The portfolios, `atoms`,
`hypercube` and `communities` are left out, since their objectives are nonlinear and real.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from itertools import combinations
from typing import Any

import numpy as np
from common import print_table
from models.peers import Linear, Solver, run_cp_sat
from ortools.sat.python import cp_model

from wide.check import State, checked_cost, data_of, evaluate, generator
from wide.problems import problem

Data = dict[str, Any]
Solvers = dict[str, Solver]
# CP-SAT needs whole numbers, so real costs are counted in these parts.
PARTS = 1000


def both(program: Linear, read: Callable[[Any], State]) -> Solvers:
    program.read = read
    return {"CP-SAT": program.cp_sat, "HiGHS": program.highs}


def only_cp_sat(model: cp_model.CpModel, name: str, variables: Any) -> Solvers:
    def solve(seconds: float) -> State | None:
        found = run_cp_sat(model, seconds, variables)
        return None if found is None else {name: found}

    return {"CP-SAT": solve}


def one_of_each_row(program: Linear, costs: np.ndarray) -> np.ndarray:
    has = program.variables(costs)
    for row in has:
        program.add(row, 1, 1, 1)
    return has


def facilities(data: Data) -> Solvers:
    program, demand = Linear(), data["demand"].astype(int)
    price = np.round(PARTS * data["price"].reshape(-1, len(demand)).T)
    serves, is_open = one_of_each_row(program, price), program.variables(PARTS * data["fixed"])
    for column, site, capacity in zip(serves.T, is_open, data["capacity"], strict=True):
        program.add([site, *column], [-int(capacity), *demand], high=0)
        for each in column:
            program.add([each, site], [1, -1], high=0)
    return both(program, lambda x: {"site": x[serves].argmax(axis=1)})


def cars(data: Data) -> Solvers:
    program, kinds = Linear(), data["kinds"]
    has = one_of_each_row(program, np.zeros((len(data["needs"]), len(kinds))))
    for column, count in zip(has.T, kinds[:, 1], strict=True):
        program.add(column, 1, count, count)
    for needs, most, among in zip(kinds[:, 2:].T, data["most"], data["among"], strict=True):
        for first, over in enumerate(program.variables(np.ones(len(has) - among + 1), int(among))):
            inside = has[first : first + among, needs == 1].ravel()
            program.add([over, *inside], [-1, *[1] * len(inside)], high=most)
    return both(program, lambda x: {"order": x[has].argmax(axis=1).argsort().argsort()})


def _nearest_sites(distances: np.ndarray, chosen: int, reach: int) -> tuple[Linear, np.ndarray]:
    """Only so many nearest sites can serve a customer, or the program would be too large."""
    program, near = Linear(), distances.argsort(axis=1)[:, :reach]
    is_open = program.variables(np.zeros(distances.shape[1]))
    program.add(is_open, 1, chosen, chosen)
    serves = one_of_each_row(program, np.take_along_axis(distances, near, 1))
    for each, site in zip(serves.flat, is_open[near].flat, strict=True):
        program.add([each, site], [1, -1], high=0)
    return program, is_open


def medians(data: Data) -> Solvers:
    program, is_open = _nearest_sites(data["d"], data["p"], 40)
    return both(program, lambda x: {"chosen": x[is_open]})


def medoids(data: Data) -> Solvers:
    program, is_open = _nearest_sites(np.round(PARTS * data["d"]), 20, 100)
    return both(program, lambda x: {"medoid": np.flatnonzero(x[is_open])})


def districts(data: Data) -> Solvers:
    program, ideal = Linear(), data["ideal"]
    has = one_of_each_row(program, np.zeros((len(data["people"]), 8)))
    for column in has.T:
        program.add(column, data["people"], math.ceil(0.98 * ideal), math.floor(1.02 * ideal))
    cuts = program.variables(np.ones(len(data["u"])))
    for u, v, cut in zip(has[data["u"]], has[data["v"]], cuts, strict=True):
        for a, b in zip(u, v, strict=True):
            program.add([a, b, cut], [1, -1, -1], high=0)
    return both(program, lambda x: {"district": x[has].argmax(axis=1)})


def labels(data: Data) -> Solvers:
    program, size, corners = Linear(), data["size"], data["corners"]
    places = (generator().random((1000, 2)) * (792, 612))[:, None] + corners
    has = one_of_each_row(program, np.zeros(places.shape[:2]))
    i, j = data["i"], data["j"]
    close = (abs(places[i, 0] - places[j, 0]) < 2 * size).all(axis=1)
    for a, b in zip(i[close], j[close], strict=True):
        clash = program.variables([1])[0]
        for own, others in enumerate((abs(places[a, :, None] - places[b]) < size).all(axis=2)):
            program.add(
                [clash, has[a, own], *has[b, others]], [-1, *[1] * (1 + others.sum())], high=1
            )
    return both(program, lambda x: {"corner": x[has].argmax(axis=1)})


def big_m(data: Data) -> Solvers:
    program, hours, large = Linear(), data["hours"], 10**6
    start, first = program.variables([2, 1, 4, 3, 5, 2], 21), program.variables(np.zeros(15))
    for i, j, bit in zip(data["i"], data["j"], first, strict=True):
        program.add([start[i], start[j], bit], [1, -1, large], high=large - hours[i])
        program.add([start[j], start[i], bit], [1, -1, -large], high=-hours[j])
    return both(program, lambda x: {"start": x[start], "first": x[first]})


def permutation(model: cp_model.CpModel, n: int) -> list[Any]:
    places = [model.new_int_var(0, n - 1, "") for _ in range(n)]
    model.add_all_different(places)
    return places


def queens(_data: Data) -> Solvers:
    model = cp_model.CpModel()
    rows = permutation(model, 1000)
    for sign in 1, -1:
        model.add_all_different(row + sign * column for column, row in enumerate(rows))
    return only_cp_sat(model, "row", rows)


def ranking(data: Data) -> Solvers:
    model, w, gains = cp_model.CpModel(), data["w"].tolist(), []
    place = permutation(model, len(w))
    for i, j in combinations(range(len(w)), 2):
        before = model.new_bool_var("")
        model.add(place[i] < place[j]).only_enforce_if(before)
        model.add(place[j] < place[i]).only_enforce_if(~before)
        gains.append((w[i][j] - w[j][i]) * before)
    model.maximize(cp_model.LinearExpr.sum(gains))
    solve = only_cp_sat(model, "order", place)["CP-SAT"]
    return {"CP-SAT": lambda seconds: (x := solve(seconds)) and {"order": x["order"].argsort()}}


def placement(data: Data) -> Solvers:
    model, lengths = cp_model.CpModel(), []
    site = permutation(model, 1600)
    x, y = ([model.new_int_var(0, 39, "") for _ in site] for _ in range(2))
    for number, row, column in zip(site, x, y, strict=True):
        model.add(number == 40 * row + column)
    for net in data["nets"]:
        for axis in x, y:
            low, high = (model.new_int_var(0, 39, "") for _ in range(2))
            model.add_min_equality(low, [axis[cell] for cell in net])
            model.add_max_equality(high, [axis[cell] for cell in net])
            lengths.append(high - low)
    model.minimize(cp_model.LinearExpr.sum(lengths))
    return only_cp_sat(model, "site", site)


def sequence(data: Data) -> Solvers:
    model, n, squares = cp_model.CpModel(), len(data["s"]), []
    bits = [model.new_bool_var("") for _ in range(n)]
    for lag in range(1, n):
        differ = [model.new_bool_var("") for _ in bits[lag:]]
        for a, b, each in zip(bits[:-lag], bits[lag:], differ, strict=True):
            model.add_bool_xor(a, b, ~each)
        correlation = model.new_int_var(-n, n, "")
        model.add(correlation == len(differ) - 2 * sum(differ))
        squares.append(model.new_int_var(0, n * n, ""))
        model.add_multiplication_equality(squares[-1], [correlation, correlation])
    model.minimize(sum(squares))
    return only_cp_sat(model, "bit", bits)


STATED: dict[str, Callable[[Data], Solvers]] = {
    each.__name__: each
    for each in (facilities, cars, medians, medoids, placement, ranking, sequence, districts)
} | {"labels": labels, "queens": queens, "big_m": big_m, "cap124": facilities}


def race(names: Sequence[str], seconds: float) -> None:
    """One run of each solver. Building its model is free."""

    def cells(name: str) -> Iterable[str]:
        statement = problem(name).statement
        solvers = STATED[name](data_of(statement))
        yield f"`{name}`"
        for solver in "CP-SAT", "HiGHS":
            if solver not in solvers:
                yield ""
            elif (x := solvers[solver](seconds)) is None:
                yield "none"
            else:
                yield f"{checked_cost(statement, x, evaluate(statement, x).cost):,.8g}"

    rows = ([*cells(name)] for name in names if name in STATED)
    print_table(["Problem", f"CP-SAT, {seconds:g} s", f"HiGHS, {seconds:g} s"], rows)
