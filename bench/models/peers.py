"""The same problems for CP-SAT and HiGHS, stated as their users would."""

from collections.abc import Callable
from itertools import combinations
from typing import Any

import numpy as np
from ortools.sat.python import cp_model
from scipy import sparse
from scipy.optimize import LinearConstraint, milp

from models import instances, problems

WORKERS = 8
Solver = Callable[[float], Any]  # takes seconds, and gives a state or None


def run_cp_sat(
    model: cp_model.CpModel, seconds: float, variables: Any, workers: int = WORKERS
) -> Any:
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, workers
    if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return None
    return np.vectorize(solver.value, [int])(np.array(variables, object))


class Linear:
    """An integer program, which either solver can be given."""

    def __init__(self) -> None:
        self._costs: list[float] = []
        self._highs: list[int] = []
        self._rows: list[tuple[Any, Any, float, float]] = []
        self.read: Callable[[Any], Any] = lambda values: values

    def variables(self, costs: Any, high: int = 1) -> np.ndarray:
        first = len(self._costs)
        self._costs += np.ravel(costs).tolist()
        self._highs += [high] * np.size(costs)
        return np.arange(first, len(self._costs)).reshape(np.shape(costs))

    def add(
        self, columns: Any, weights: Any = 1, low: float = -np.inf, high: float = np.inf
    ) -> None:
        columns, weights = np.broadcast_arrays(columns, weights)
        self._rows.append((columns.ravel(), weights.ravel(), low, high))

    def highs(self, seconds: float) -> Any:
        columns, weights, lows, highs = zip(*self._rows, strict=True)
        starts = np.cumsum([0, *map(len, columns)])
        shape = len(lows), len(self._costs)
        matrix = sparse.csr_array((np.concatenate(weights), np.concatenate(columns), starts), shape)
        found = milp(
            self._costs,
            constraints=LinearConstraint(matrix, lows, highs),
            integrality=1,
            bounds=(0, self._highs),
            options={"time_limit": seconds, "mip_rel_gap": 0},
        )
        return None if found.x is None else self.read(np.round(found.x).astype(int))

    def cp_sat(self, seconds: float) -> Any:
        model = cp_model.CpModel()
        x = [model.new_int_var(0, high, "") for high in self._highs]
        for columns, weights, low, high in self._rows:
            total = cp_model.LinearExpr.weighted_sum([x[k] for k in columns], weights.tolist())
            model.add_linear_constraint(total, int(max(low, -1e15)), int(min(high, 1e15)))
        model.minimize(cp_model.LinearExpr.weighted_sum(x, [*map(int, self._costs)]))
        found = run_cp_sat(model, seconds, x)
        return None if found is None else self.read(found)


def assignment(name: str) -> Linear:
    (costs, sizes, capacities), program = instances.assignment(name), Linear()
    does = program.variables(costs)
    for job in does.T:
        program.add(job, 1, 1, 1)
    for agent, size, capacity in zip(does, sizes, capacities, strict=True):
        program.add(agent, size, high=capacity)
    program.read = lambda values: values[does].argmax(axis=0)
    return program


def knapsack(name: str) -> Linear:
    (profits, weights, capacities), program = instances.knapsack(name), Linear()
    x = program.variables(-profits)
    for row, capacity in zip(weights, capacities, strict=True):
        program.add(x, row, high=capacity)
    return program


def cover(name: str) -> Linear:
    (costs, covers), program = instances.cover(name), Linear()
    program.variables(costs)
    covers = sparse.csr_array(covers)
    for columns in np.split(covers.indices, covers.indptr[1:-1]):
        program.add(columns, low=1)
    return program


def _roster_rules(program: Linear, on: np.ndarray, data: Any, nurse: int) -> None:
    """`on` is by day and shift, and shift 0 is a day off."""
    limit, off = {name: values[nurse] for name, values in data.limits.items()}, on[:, 0]
    for day, shifts in enumerate(on):
        program.add(shifts, 1, 1, 1)
        for shift, banned in enumerate(data.banned if day else ()):
            if banned.any():
                program.add([on[day - 1, shift], *shifts[banned > 0]], high=1)
    for shift, most in enumerate(data.most_shifts[nurse]):
        program.add(on[:, shift], high=most)
    program.add(on, data.minutes, limit["least_minutes"], limit["most_minutes"])
    for first in range(len(on) - limit["most_in_a_row"]):
        program.add(off[first : first + limit["most_in_a_row"] + 1], low=1)
    for sign, least in (1, limit["least_off"]), (-1, limit["least_in_a_row"]):
        for length in range(1, least):
            weights = sign * np.array([-1, *[1] * length, -1])
            for first in range(len(on) - length - 1):
                program.add(
                    off[first : first + length + 2], weights, high=weights.clip(0).sum() - 1
                )
    weekends = program.variables(np.zeros(len(on) // 7))
    for week, worked in enumerate(weekends):
        for day in 5, 6:
            program.add([worked, off[7 * week + day]], low=1)
    program.add(weekends, high=limit["most_weekends"])


def roster(name: str) -> Linear:
    data, program = instances.roster(name), Linear()
    on = program.variables(data.unmet)
    for nurse, own in enumerate(on):
        _roster_rules(program, own, data, nurse)
    for off in on[..., 0][data.days_off]:
        program.add([off], low=1)
    under, over = (program.variables(costs, len(on)) for costs in (data.under, data.over))
    for (day, shift), wanted in np.ndenumerate(data.wanted):
        columns = [*on[:, day, shift], under[day, shift], over[day, shift]]
        program.add(columns, [1] * (len(on) + 1) + [-1], wanted, wanted)
    program.read = lambda values: values[on].argmax(axis=2)
    return program


def _labels(program: Linear, count: int, labels: int) -> np.ndarray:
    has = program.variables(np.zeros((count, labels)))
    for row in has:
        program.add(row, 1, 1, 1)
    program.read = lambda values: values[has].argmax(axis=1)
    return has


def coloring() -> Linear:
    (n, edges), program = instances.coloring("le450_15a"), Linear()
    has = _labels(program, n, 15)
    for (u, v), clash in zip(edges, program.variables(np.ones(len(edges))), strict=True):
        for color in range(15):
            program.add([has[u, color], has[v, color], clash], [1, 1, -1], high=1)
    return program


def bisection() -> Linear:
    (n, edges), program = instances.gset("G14"), Linear()
    side = program.variables(np.zeros(n))
    program.add(side, 1, n // 2, n // 2)
    for (u, v), cut in zip(edges, program.variables(np.ones(len(edges))), strict=True):
        for sign in 1, -1:
            program.add([side[u], side[v], cut], [sign, -sign, -1], high=0)
    program.read = lambda values: values[side]
    return program


def seating() -> Linear:
    liking, program = problems.likings(120), Linear()
    sits = _labels(program, 120, 15)
    for table in sits.T:
        program.add(table, 1, 8, 8)
    for u, v in np.argwhere(liking):
        together = program.variables([-liking[u, v]])[0]
        for a, b in zip(sits[u], sits[v], strict=True):
            if liking[u, v] > 0:
                program.add([together, a, b], [1, 1, -1], high=1)
            else:
                program.add([together, a, b], [-1, 1, 1], high=1)
    return program


def diversity() -> Linear:
    d, program = problems.differences(500), Linear()
    chosen = program.variables(np.zeros(500))
    program.add(chosen, 1, 50, 50)
    # Glover's form: a variable for each item, where pairs would need 125,000. In thousandths.
    d = np.round(1000 * (d + d.T)).astype(int)
    for item, row in enumerate(d):
        most = int(np.sort(row)[-49:].sum())
        gain = program.variables([-1], most)[0]
        program.add([gain, chosen[item]], [1, -most], high=0)
        program.add([gain, *chosen], [1, *-row], high=0)
    program.read = lambda values: values[chosen]
    return program


def tardiness(number: int) -> Solver:
    (durations, weights, dues), _ = instances.tardiness(number)
    model, horizon = cp_model.CpModel(), int(durations.sum())
    starts = [model.new_int_var(0, horizon - each, "") for each in durations.tolist()]
    model.add_no_overlap(
        map(model.new_fixed_size_interval_var, starts, durations.tolist(), [""] * len(starts))
    )
    delays = [model.new_int_var(0, horizon, "") for _ in starts]
    for delay, start, slack in zip(delays, starts, (dues - durations).tolist(), strict=True):
        model.add(delay >= start - slack)
    model.minimize(cp_model.LinearExpr.weighted_sum(delays, weights.tolist()))
    return lambda seconds: _order(run_cp_sat(model, seconds, starts))


def flow_shop() -> Solver:
    durations, model = instances.flow_shop("tfs051").tolist(), cp_model.CpModel()
    horizon, machines = int(np.sum(durations)), range(len(durations[0]))
    starts = [[model.new_int_var(0, horizon, "") for _ in machines] for _ in durations]
    end = model.new_int_var(0, horizon, "")
    for start, duration in zip(starts, durations, strict=True):
        for m, following in enumerate([*start[1:], end]):
            model.add(following >= start[m] + duration[m])
    for m in machines:
        model.add_no_overlap(
            model.new_fixed_size_interval_var(start[m], duration[m], "")
            for start, duration in zip(starts, durations, strict=True)
        )
    for i, j in combinations(range(len(durations)), 2):
        before = model.new_bool_var("")
        for m in machines:
            model.add(starts[j][m] >= starts[i][m] + durations[i][m]).only_enforce_if(before)
            model.add(starts[i][m] >= starts[j][m] + durations[j][m]).only_enforce_if(~before)
    model.minimize(end)
    return lambda seconds: _order(run_cp_sat(model, seconds, [start[0] for start in starts]))


def _order(starts: Any) -> Any:
    return None if starts is None else np.argsort(starts)
