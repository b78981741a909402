"""`minimize` on the constrained problems g01 to g13 of CEC 2006, beside differential evolution.

Each gets the same number of points at which anything is evaluated. As the competition has it, an
equality holds within 1e-4. scipy is told so; `minimize` is given the exact equality.
"""

import warnings
from concurrent.futures import ProcessPoolExecutor
from statistics import median
from typing import Any

import numpy as np
from common import print_table
from pymoo.problems import get_problem
from scipy.optimize import NonlinearConstraint, differential_evolution

import lamanneal as la

CALLS, SEEDS, CLOSE = 20_000, 5, 1e-3
EQUAL, AT_MOST = 1e-4, 1e-6


class OutOfCallsError(Exception):
    pass


def g12(x: np.ndarray, out: dict[str, Any]) -> None:
    """pymoo tries all 729 centres in Python, in milliseconds. Rounding finds the nearest."""
    out["F"] = -1 + 0.01 * ((x - 5) ** 2).sum(axis=1)
    out["G"] = ((x - np.clip(np.round(x), 1, 9)) ** 2).sum(axis=1) - 0.0625


class Counted:
    """Keeps the best feasible value among the first points that are evaluated."""

    def __init__(self, number: int) -> None:
        self.problem, self.best = get_problem(f"g{number}"), np.inf
        self.bounds = np.column_stack([self.problem.xl, self.problem.xu])
        self._evaluate = g12 if number == 12 else self.problem._evaluate
        self._seen: dict[bytes, tuple[Any, ...]] = {}

    def at(self, x: np.ndarray) -> tuple[Any, ...]:
        if x.tobytes() not in self._seen:
            if len(self._seen) == CALLS:
                raise OutOfCallsError
            out: dict[str, Any] = {}
            self._evaluate(x[None], out)
            f, g, h = (np.ravel(out.get(name, [])).astype(float) for name in "FGH")
            self._seen[x.tobytes()] = f[0], g, h
            if (g <= AT_MOST).all() and (abs(h) <= EQUAL).all() and f[0] < self.best:
                self.best = f[0]
        return self._seen[x.tobytes()]

    def constraints(self, equal: float) -> list[NonlinearConstraint]:
        below = NonlinearConstraint(lambda x: self.at(x)[1], -np.inf, 0)
        on = NonlinearConstraint(lambda x: self.at(x)[2], -equal, equal)
        return [below] * bool(self.problem.n_ieq_constr) + [on] * bool(self.problem.n_eq_constr)


def ours(number: int, seed: int) -> float:
    task = Counted(number)
    calls = CALLS - 3  # three points show how large the constraints are
    options = {"constraints": task.constraints(0), "seed": seed}
    result = la.minimize(lambda x: task.at(x)[0], task.bounds, calls, **options)
    f, g, h = task.at(result.x)
    return f if (g <= AT_MOST).all() and (abs(h) <= EQUAL).all() else np.inf


def evolution(number: int, seed: int) -> float:
    """A tenth of the calls is left for its own polish."""
    task = Counted(number)
    generations = int(0.9 * CALLS / (15 * len(task.bounds))) - 1
    options = {"constraints": task.constraints(EQUAL), "maxiter": generations, "tol": 0}
    try:
        differential_evolution(lambda x: task.at(x)[0], task.bounds, seed=seed, **options)
    except OutOfCallsError:
        return task.best
    return task.best


def errors(number: int) -> list[float]:
    warnings.simplefilter("ignore")
    best = float(get_problem(f"g{number}").pareto_front().min())
    costs = [median(method(number, seed) for seed in range(SEEDS)) for method in (ours, evolution)]
    return [max(cost - best, 0) / abs(best) for cost in costs]


if __name__ == "__main__":
    with ProcessPoolExecutor() as pool:  # nothing here is timed
        table = np.array(list(pool.map(errors, range(1, 14))))
    rows = [
        [f"g{number:02}", *("none" if e == np.inf else f"{e:.4%}" for e in row)]
        for number, row in enumerate(table, 1)
    ]
    rows.append(["Within 0.1%", *map(str, (table <= CLOSE).sum(axis=0))])
    print_table(["Problem", "`minimize`", "`differential_evolution`"], rows)
