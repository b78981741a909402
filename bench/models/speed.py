"""Moves a second, and the time to build."""

import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from statistics import geometric_mean
from typing import Any

import numpy as np
from common import compile_library, least_seconds, peak_megabytes, print_table

import lamanneal as la
from models import instances, problems


def nanoseconds(*pairs: tuple[Any, int]) -> list[float]:
    """For an iteration of each problem, in runs of these lengths under UphillLam."""
    calls = [partial(la.anneal, p, n, seed=1, schedule=la.UphillLam()) for p, n in pairs]
    for problem, _ in pairs:
        la.anneal(problem, 1)
    return [1e9 * t / n for t, (_, n) in zip(least_seconds(*calls, rounds=3), pairs, strict=True)]


def against_python() -> None:
    def rows() -> Iterator[list[str]]:
        ratios = []
        for name, make in problems.TIMED.items():
            statement = make()
            model, function = (
                statement.with_penalties(),
                la.Problem(statement.penalized, statement.space),
            )
            la.anneal(model, 1)
            lengths = [la.anneal(each, time_limit=0.3).iterations for each in (model, function)]
            ours, python = nanoseconds((model, lengths[0]), (function, lengths[1]))
            ratios.append(python / ours)
            yield [name, f"{python:,.0f}", f"{ours:,.0f}", f"{python / ours:,.0f}x"]
        yield ["Geometric mean", "", "", f"{geometric_mean(ratios):,.0f}x"]

    print_table(["Problem", "Python cost, ns a move", "Model", "Ratio"], rows())


def path(n: int) -> la.Model:
    model = la.Model()
    x, d = model.variable("x", la.Permutations(n)), model.constant(problems.distances(n))
    model.minimize(d[x[:-1], x[1:]].sum())
    return model


def quadratic(matrix: Any) -> tuple[Any, Any]:
    model = la.Model()
    x = model.variable("x", la.Bits(matrix.shape[0]))
    model.minimize(x @ matrix @ x)
    return model, la.problems.QUBO(matrix)


def against_native() -> None:
    from scipy import sparse

    source = Path(__file__).parents[2] / "examples/coloring/coloring.c"
    n, edges = instances.coloring("le450_15a")
    library = compile_library(source, "-I", la.get_include())
    in_c = la.CProblem(library, "inlined", edges=edges, vertices=n, colors=15)
    rng = np.random.default_rng(0)
    few = sparse.csr_array(rng.integers(-9, 10, (2000, 2000)) * (rng.random((2000, 2000)) < 0.005))
    races = {
        "Colouring le450_15a, against the example in C": (
            problems.coloring().with_penalties(),
            in_c,
        ),
        "`x @ Q @ x`, 500 dense, against `QUBO`": quadratic(rng.normal(size=(500, 500))),
        "`x @ Q @ x`, 2000 sparse, against `QUBO`": quadratic(few),
        "`d[x[:-1], x[1:]].sum()`, 1000 cities against 100": (path(1000), path(100)),
    }

    def row(name: str) -> list[str]:
        ours, other = nanoseconds(*((each, 5_000_000) for each in races[name]))
        return [name, f"{ours:.0f}", f"{other:.0f}", f"{ours / other:.1f}x"]

    print_table(["Problem", "Model, ns a move", "The other", "Ratio"], map(row, races))


def weighted_cut(model: la.Model, terms: int, space: Any, by_loop: bool) -> Any:
    rng, x = np.random.default_rng(0), model.variable("x", space)
    u, v = rng.integers(space.n, size=(2, terms))
    weights = rng.random(terms)
    if by_loop:
        return sum(w * (x[i] != x[j]) for i, j, w in zip(u, v, weights, strict=True))
    return (weights * (x[u] != x[v])).sum()


def dense_form(model: la.Model, terms: int) -> Any:
    x = model.variable("x", la.Bits(n := round(terms**0.5)))
    return x @ np.random.default_rng(0).normal(size=(n, n)) @ x


def gaps(model: la.Model, terms: int) -> Any:
    rng, x = (
        np.random.default_rng(0),
        model.variable("x", la.Box(np.tile([0, 1], (terms // 10, 1)))),
    )
    u, v = rng.integers(len(x), size=(2, terms))
    return np.maximum(abs(x[u] - x[v]) - rng.random(terms), 0).sum()


def steps(model: la.Model, terms: int) -> Any:
    x = model.variable("x", la.Choices(terms + 1, 100))
    d = model.constant(problems.distances(100))
    return sum(d[x[i], x[i + 1]] for i in range(terms))


BUILDS: dict[str, tuple[Callable[[la.Model, int], Any], int]] = {
    "A weighted cut of bits": (lambda m, n: weighted_cut(m, n, la.Bits(n // 10), False), 10**6),
    "The same of 8 labels": (lambda m, n: weighted_cut(m, n, la.Choices(n // 10, 8), False), 10**6),
    "A dense `x @ Q @ x`": (dense_form, 10**6),
    "Gaps between reals": (gaps, 10**6),
    "The cut, by a loop": (lambda m, n: weighted_cut(m, n, la.Bits(n // 10), True), 10**5),
    "Look-ups, by a loop": (steps, 10**5),
}


def build_once(name: str, terms: int) -> None:
    """Prints the seconds and the megabytes; run in a process of its own."""
    model, before, begun = la.Model(), peak_megabytes(), time.perf_counter()
    model.minimize(BUILDS[name][0](model, terms))
    la.anneal(model, 1)
    print(time.perf_counter() - begun, peak_megabytes() - before)


def building() -> None:
    def row(name: str) -> list[str]:
        cells = [name, f"{BUILDS[name][1]:,}"]
        for terms in BUILDS[name][1], 10 * BUILDS[name][1]:
            code = f"from models.speed import build_once; build_once({name!r}, {terms})"
            printed = subprocess.check_output(
                [sys.executable, "-c", code], cwd=Path(__file__).parents[1]
            )
            seconds, megabytes = map(float, printed.split())
            cells += [f"{seconds:.2f}", f"{megabytes:,.0f}"]
        return cells

    header = ["Model", "Terms", "Seconds", "MB", "Ten times the terms: seconds", "MB"]
    print_table(header, map(row, BUILDS))
