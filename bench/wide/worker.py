"""Builds one model and solves it on request, in lines of JSON.

This runs on any release since f36278b, so it keeps to the public interface.
"""

import json
import sys
import warnings
from collections.abc import Callable
from time import process_time
from typing import Any

from common import peak_megabytes

import lamanneal as la
from wide.check import generator
from wide.problems import problem

# A call's setup is the least time of this many calls of one move.
SETUP_ROUNDS = 3


class Metered:
    """A model that notes time and memory at its first use, by when the data has been made."""

    def __init__(self) -> None:
        self.model = la.Model()
        self.before: tuple[float, float] | None = None

    def __getattr__(self, method: str) -> Callable[..., Any]:
        def call(*arguments: Any) -> Any:
            self.before = self.before or (process_time(), peak_megabytes())
            return getattr(self.model, method)(*arguments)

        return call


def solve(model: la.Model, **options: Any) -> dict[str, Any]:
    begun = process_time()
    result = la.anneal(model, **options)
    return {
        "seconds": process_time() - begun,
        "iterations": result.iterations,
        "cost": result.cost,
        "feasible": bool(result.feasible),
        "state": {name: x.tolist() for name, x in result.x.items()},
    }


def warm_up() -> None:
    """Whatever the package imports at its first call is no part of building a model."""
    model = la.Model()
    x = model.variable("x", la.Bits(3))
    model.minimize(x[0] * x[1])
    model.require(x[1] + 2 * x[2] >= 1)
    la.anneal(model, 1, seed=0)


def serve(name: str) -> None:
    warnings.filterwarnings("ignore", "no feasible state")
    warm_up()
    metered = Metered()
    problem(name).statement(metered, generator())
    model, (begun, megabytes) = metered.model, metered.before
    la.anneal(model, 1, seed=0)
    built = {"seconds": process_time() - begun, "megabytes": peak_megabytes() - megabytes}
    setup = min(solve(model, iterations=1, seed=0)["seconds"] for _ in range(SETUP_ROUNDS))
    print(json.dumps(built | {"setup": setup}), flush=True)
    for line in sys.stdin:
        print(json.dumps(solve(model, **json.loads(line))), flush=True)
