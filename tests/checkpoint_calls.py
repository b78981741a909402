"""Calls for the checkpoint tests, and ways to stop them and to look into their files."""

import math
import os
import shutil
import subprocess
from pathlib import Path

import numpy as np

import lamanneal as la
from lamanneal._checkpoint import file
from lamanneal._util import plain_data
from lamanneal.problems import QAP, TSP, Ising

# By formula, so that the stored samples depend on no release of numpy.
POINTS = np.array([[i * i * 37 % 101, i**3 * 11 % 103] for i in range(24)], float)
COUPLINGS = {(i, (i + k) % 20): (i * i * k % 17 - 8.3) / 7 for i in range(20) for k in (1, 3)}
SIGNS = {pair: math.copysign(1, weight) for pair, weight in COUPLINGS.items()}
FLOW = np.arange(64).reshape(8, 8) ** 2 % 11
BOUNDS = [(-5, 5)] * 3
CC = os.environ.get("CC", "cc")


def disorder(order):
    return sum(abs(value - at) * 0.1 * (at + 1) for at, value in enumerate(order))


def swapped(order, rng):
    order, i, j = list(order), rng.randrange(len(order)), rng.randrange(len(order))
    order[i], order[j] = order[j], order[i]
    return order


def rugged(x):
    return sum(v * v - 3 * math.cos(5 * v) for v in x.tolist())


class Partition(la.IncrementalProblem):
    def initial(self, rng):
        signs = [rng.choice((-1, 1)) for _ in range(30)]
        return {"signs": signs, "sum": sum(s * math.sqrt(i + 2) for i, s in enumerate(signs))}

    def cost(self, state):
        return abs(state["sum"])

    def propose(self, state, rng):
        i = rng.randrange(30)
        after = state["sum"] - 2 * state["signs"][i] * math.sqrt(i + 2)
        return i, abs(after) - abs(state["sum"])

    def apply(self, state, i):
        state["sum"] -= 2 * state["signs"][i] * math.sqrt(i + 2)
        state["signs"][i] *= -1


def orders(cost=disorder):
    return la.Problem(cost, la.Neighborhood(lambda rng: rng.sample(range(12), 12), swapped))


def build(folder, *flags):
    """A C problem whose caches drift, or None without a compiler."""
    if not shutil.which(CC):
        return None
    library, source = folder / "drifting.so", Path(__file__).parent / "checkpoints/drifting.c"
    options = ["-O1", "-shared", "-fPIC", "-I", la.get_include(), *flags]
    subprocess.run([CC, *options, source, "-o", library], check=True)
    return library


def c_problem(library, scale=1.0):
    return la.CProblem(library, weights=scale * np.sqrt(np.arange(2, 26)))


def single_walk(problem):
    problem._plain_runs = True
    return problem


# For each kind: its problem, a budget that takes about a tenth of a second, and further settings.
KINDS = {
    "tsp": (lambda _: TSP(POINTS), 1_000_000, {}),
    "qap": (lambda _: QAP(FLOW, FLOW.T), 1_000_000, {}),
    "ising": (lambda _: single_walk(Ising(None, COUPLINGS)), 5_000_000, {}),
    "population": (lambda _: Ising(None, SIGNS), 3_000_000, {}),
    "lanes": (lambda _: Ising(None, SIGNS), 2_000_000, {"runs": 16}),
    "real_lanes": (lambda _: Ising(None, COUPLINGS), 1_000_000, {"runs": 16}),
    "lambda": (lambda _: la.Problem(lambda x: rugged(x), la.Box(BOUNDS)), 60_000, {}),
    "neighborhood": (lambda _: orders(), 20_000, {}),
    "incremental": (lambda _: Partition(), 80_000, {}),
    "c": (c_problem, 3_000_000, {}),
    "runs": (lambda _: TSP(POINTS), 200_000, {"runs": 5}),
    "threads": (lambda _: TSP(POINTS), 400_000, {"runs": 5, "workers": 2}),
    "restarts": (lambda _: TSP(POINTS), 500_000, {"runs": 2, "restarts": la.luby(30_000)}),
    "minimize": (None, 4000, {}),
}


def call(kind, library=None, share=1.0, **settings):
    make, iterations, own = KINDS[kind]
    settings = {"iterations": int(iterations * share), "seed": 5, "trace": 7} | own | settings
    if make is None:
        return la.minimize(rugged, BOUNDS, **settings)
    return la.anneal(make(library), **settings)


def past(fraction):
    return lambda snapshot: snapshot.fraction >= fraction


def everything(result):
    """Text, so that NaN equals NaN and every bit of a float counts."""
    runs = [
        (
            run.x,
            run.cost,
            run.iterations,
            run.stop_reason,
            run.tuning,
            run.trace and vars(run.trace),
        )
        for run in result.runs
    ]
    with np.printoptions(floatmode="unique"):
        return repr((result.seed, result.iterations, runs))


def content(path):
    """With the unfinished jobs also under "open"."""
    stored = plain_data.decode(file.read(str(path))[1], False)
    stored["open"] = [job for job in stored["jobs"] if "saved" in job]
    for job in stored["open"]:
        job["saved"] = plain_data.decode(job["saved"], False)
    return stored


def rewrite(path, stored, allow_pickle=False):
    """The inverse of `content`, with a fresh checksum."""
    stored.pop("open", None)
    for job in stored["jobs"] if type(stored["jobs"]) is list else []:
        if type(job) is dict and "saved" in job:
            job["saved"] = plain_data.encode(job["saved"], allow_pickle)
    file.write(str(path), plain_data.encode(stored, False).encode())


def saved_iterations(path):
    return sum(job["snapshot"]["iterations"] for job in content(path)["open"])
