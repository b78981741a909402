"""Dense models: in other spellings, against the built-in QAP, and at ten times the size."""

import subprocess
import sys
from pathlib import Path
from time import process_time

import numpy as np
from common import least_seconds, peak_megabytes, print_table
from race import instances
from wide import check, statements, worker
from wide.spellings import SPELLINGS

import lamanneal as la

SECONDS, SEEDS = 0.3, 3
QAP_MOVES = 3_000_000


def spelled(name: str) -> list[la.Model]:
    """The statement, and its two other spellings, each checked against it at a random state."""
    statement, models = getattr(statements, name), [la.Model() for _ in range(3)]
    statement(models[0], check.generator())
    first = la.anneal(models[0], 0, seed=0)
    for model, spelling in zip(models[1:], SPELLINGS[name], strict=True):
        spelling(model, check.data_of(statement))
        np.testing.assert_allclose(la.anneal(model, 0, start=first.x).cost, first.cost, 1e-9)
    return models


def spellings(names: list[str]) -> None:
    def row(name: str) -> list[str]:
        models, times = spelled(name), np.zeros((SEEDS, 3))
        for seed, number in np.ndindex(times.shape):
            result = la.anneal(models[number], time_limit=SECONDS, seed=seed)
            times[seed, number] = 1e9 * result.elapsed / result.iterations
        means = np.exp(np.log(times).mean(axis=0))
        others = (f.__name__.split("_", 1)[1].replace("_", " ") for f in SPELLINGS[name])
        cells = [f"{mean:,.0f} ({label})" for mean, label in zip(means[1:], others, strict=True)]
        return [f"`{name}`", f"{means[0]:,.0f}", *cells, f"{means.max() / means.min():.1f}x"]

    print_table(["Problem", "As stated, ns a move", "Second", "Third", "Spread"], map(row, names))


def assignment() -> None:
    a, b = instances.flow_and_distance("sko100a")
    model = la.Model()
    p = model.variable("p", la.Permutations(len(a), moves="swap"))
    model.minimize((a * model.constant(b)[np.ix_(p, p)]).sum())
    runs = (
        lambda each=each: la.anneal(each, QAP_MOVES, seed=0)
        for each in (model, la.problems.QAP(a, b))
    )
    ours, built_in = (1e9 * seconds / QAP_MOVES for seconds in least_seconds(*runs))
    row = ["sko100a", f"{ours:.0f}", f"{built_in:.0f}", f"{ours / built_in:.1f}x"]
    print_table(["Swaps", "Model, ns a move", "`QAP`", "Ratio"], [row])


def pairs(terms: int) -> tuple[int, np.ndarray, np.ndarray]:
    n = round((2 * terms) ** 0.5)
    return n, *np.triu_indices(n, 1)


def labels(m: la.Model, terms: int) -> None:
    n, i, j = pairs(terms)
    size, spots = np.array([30, 7]), np.random.default_rng(0).random((n, 2)) * 22 * n**0.5
    corners = m.constant(-size * [(0, 0), (1, 0), (0, 1), (1, 1)])
    xy = spots + corners[m.variable("corner", la.Choices(n, 4))]
    m.minimize((abs(xy[i] - xy[j]) < size).all(axis=1).sum())


def queens(m: la.Model, terms: int) -> None:
    n, i, j = pairs(terms)
    q = m.variable("row", la.Permutations(n))
    m.require(abs(q[i] - q[j]) != j - i)


def medians(m: la.Model, terms: int) -> None:
    n = round(terms**0.5)
    d = np.random.default_rng(0).integers(100, size=(n, n))
    m.minimize(np.where(m.variable("x", la.Subsets(n, n // 10)) == 1, d, 100).min(axis=1).sum())


def build_once(name: str, terms: int) -> None:
    """Prints the seconds and the megabytes; run in a process of its own."""
    worker.warm_up()
    model, before, begun = la.Model(), peak_megabytes(), process_time()
    globals()[name](model, terms)
    la.anneal(model, 1)
    print(process_time() - begun, peak_megabytes() - before)


def growth() -> None:
    def row(name: str) -> list[str]:
        figures = []
        for terms in 10**6, 10**7:
            command = [
                sys.executable,
                "-W",
                "ignore",
                "-c",
                f"import arrays; arrays.build_once({name!r}, {terms})",
            ]
            figures.append(
                [*map(float, subprocess.check_output(command, cwd=Path(__file__).parent).split())]
            )
        (seconds, megabytes), (more_seconds, more_megabytes) = figures
        ratios = f"{more_seconds / seconds:.1f}x", f"{more_megabytes / megabytes:.1f}x"
        return [f"`{name}`", f"{seconds:.2f}", f"{megabytes:,.0f}", *ratios]

    header = ["A million terms", "Seconds", "MB", "Ten million: time", "Memory"]
    print_table(header, map(row, ["labels", "queens", "medians"]))


if __name__ == "__main__":
    spellings(sys.argv[1:] or [*SPELLINGS])
    if not sys.argv[1:]:
        assignment()
        growth()
