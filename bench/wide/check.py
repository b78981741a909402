"""Runs a statement on plain arrays, to check an answer and to notice changed data."""

import hashlib
import math
import sys
from collections.abc import Callable
from typing import Any

import numpy as np

import lamanneal as la

Statement = Callable[[Any, Any], None]  # takes a model and a generator
State = dict[str, Any]
# `Model.require` lets a comparison of reals be off by at most this.
TOLERANCE = 1e-6
# A sum of reals depends on its order, and a running cost gathers the rounding of every move.
COST_TOLERANCE = 1e-8


class Failure(Exception):
    """No figure for this problem can be trusted."""


def generator() -> np.random.Generator:
    return np.random.default_rng(0)


def is_in_space(x: np.ndarray, space: Any) -> bool:
    if x.shape != space.shape or x.dtype.kind != ("f" if isinstance(space, la.Box) else "i"):
        return False
    if isinstance(space, la.Permutations):
        return np.array_equal(np.sort(x), np.arange(space.n))
    if isinstance(space, la.Box | la.Integers):
        try:  # their bounds are not public, but a Python cost refuses a state outside them
            return math.isfinite(la.Problem(np.sum, space).cost(x))
        except ValueError:
            return False
    if isinstance(space, la.Subsets) and x.sum() != space.k:
        return False
    return bool(((x >= 0) & (x < (space.k if isinstance(space, la.Choices) else 2))).all())


class Lenient(np.ndarray):
    """Reals whose comparisons hold within the tolerance, as do those of what they give."""

    def __le__(self, other: Any) -> Any:
        return np.asarray(self - other) <= TOLERANCE

    def __ge__(self, other: Any) -> Any:
        return np.asarray(other - self) <= TOLERANCE

    def __eq__(self, other: Any) -> Any:
        return np.asarray(abs(self - other)) <= TOLERANCE


class Arrays:
    """Stands in for a model. Its variables are the arrays that `value_of(name, space)` gives."""

    constant = staticmethod(np.asarray)

    def __init__(self, statement: Statement, value_of: Callable[..., Any], rng: Any = None) -> None:
        self.cost, self.conditions, self.broken, self.variable = 0.0, 0, 0, value_of
        self.data: dict[str, Any] = {}  # the statement's local variables
        with np.errstate(all="ignore"):
            statement(self, rng or generator())

    def require(self, condition: Any, name: str | None = None) -> None:
        for each in condition if isinstance(condition, list) else [condition]:
            self.conditions += np.size(each)
            self.broken += np.size(each) - np.count_nonzero(each)

    def minimize(self, objective: Any) -> None:
        self.cost, self.data = float(objective), dict(sys._getframe(1).f_locals)

    def maximize(self, objective: Any) -> None:
        self.cost, self.data = -float(objective), dict(sys._getframe(1).f_locals)


def evaluate(statement: Statement, state: State, lenient: bool = False) -> Arrays:
    def value_of(name: str, space: Any) -> np.ndarray:
        x = np.asarray(state.get(name))
        if not is_in_space(x, space):
            raise Failure(f"{name!r} is outside its space, {space!r}")
        return x.view(Lenient) if lenient and isinstance(space, la.Box) else x

    return Arrays(statement, value_of)


def checked_cost(statement: Statement, state: State, cost: float, feasible: bool = True) -> float:
    """numpy's cost, or inf if the state is infeasible. Fails unless numpy bears out both claims."""
    exact = evaluate(statement, state)
    if not math.isclose(cost, exact.cost, rel_tol=COST_TOLERANCE):
        raise Failure(f"the cost is given as {cost!r}, but numpy has {exact.cost!r}")
    if not feasible and not exact.broken:
        raise Failure("a feasible state is called infeasible")
    if feasible and exact.broken and (broken := evaluate(statement, state, lenient=True).broken):
        raise Failure(f"a state is called feasible, but breaks {broken} of the conditions")
    return exact.cost if feasible else math.inf


def probe(name: str, space: Any) -> np.ndarray:
    """A scrambled value that owes nothing to numpy's generators."""
    digits = np.frombuffer(hashlib.shake_128(name.encode()).digest(4 * space.n), "<u4")
    shares = digits.reshape(space.shape) / 2**32
    if isinstance(space, la.Permutations):
        return np.argsort(shares, kind="stable")
    if isinstance(space, la.Box):
        return shares
    return (shares * (space.k if isinstance(space, la.Choices) else 2)).astype(np.int64)


def data_of(statement: Statement) -> dict[str, Any]:
    """The statement's own local variables, so that no other method has to repeat its data."""
    return Arrays(statement, probe).data


def fingerprint(statement: Statement) -> str:
    """Of every number that the statement draws, and of what it gives at one fixed state."""
    digest, rng = hashlib.sha256(), generator()

    class Recorder:
        def __getattr__(self, method: str) -> Callable[..., Any]:
            def draw(*arguments: Any, **options: Any) -> Any:
                drawn = getattr(rng, method)(*arguments, **options)
                digest.update(np.asarray(drawn, "<f4").tobytes())  # last digits vary by platform
                return drawn

            return draw

    found = Arrays(statement, probe, Recorder())
    digest.update(f"{found.cost:.8g} {found.broken}".encode())
    return digest.hexdigest()[:8]
