"""The front ends against the packages that they stand in for. Needs simanneal and dimod."""

import math
import random
import time
from collections.abc import Iterator
from statistics import mean

import dimod
import numpy as np
import simanneal
from common import data_folder, least_seconds, print_table

import lamanneal as la
import lamanneal.simanneal
from lamanneal.dimod import LamSampler

STEPS, SEEDS = 50_000, range(5)
CITIES = [complex(*point) for point in 1000 * np.random.default_rng(0).random((60, 2))]
ITEMS = np.random.default_rng(0).integers(10, 100, (100, 2)).tolist()


class Tour:
    first = tuple(range(len(CITIES)))

    def move(self):
        tour = self.state
        i, j = sorted(random.sample(range(1, len(tour)), 2))
        a, b, c, d = (CITIES[tour[k % len(tour)]] for k in (i - 1, i, j, j + 1))
        tour[i : j + 1] = tour[i : j + 1][::-1]
        return abs(a - c) + abs(b - d) - abs(a - b) - abs(c - d)

    def energy(self):
        return sum(abs(CITIES[a] - CITIES[self.state[k - 1]]) for k, a in enumerate(self.state))


class Knapsack:
    first = (0,) * len(ITEMS)

    def move(self):
        for _ in range(random.randint(1, 2)):
            self.state[random.randrange(len(ITEMS))] ^= 1

    def energy(self):
        packed = [item for item, taken in zip(ITEMS, self.state, strict=True) if taken]
        weight, value = sum(item[0] for item in packed), sum(item[1] for item in packed)
        return 3 * max(weight - 2000, 0) - value


class Rastrigin:
    first = (3.0,) * 10

    def move(self):
        self.state[random.randrange(10)] += random.gauss(0, 0.5)

    def energy(self):
        return sum(x * x + 10 - 10 * math.cos(2 * math.pi * x) for x in self.state)


class Idle:
    """Nearly nothing but the annealer's own work."""

    first = (0,)

    def move(self):
        delta = 1 - 2 * self.state[0]
        self.state[0] ^= 1
        return delta

    def energy(self):
        return self.state[0]


def annealer(problem: type, base: type, **settings):
    settings = {"copy_strategy": "slice", "updates": 0, "steps": STEPS, **settings}
    return type("Subclass", (problem, base), settings)(list(problem.first))


def quality() -> Iterator[list[object]]:
    for problem in (Tour, Knapsack, Rastrigin):
        theirs, ours, tuning = [], [], []
        for seed in SEEDS:
            random.seed(seed)
            tuner, begun = annealer(problem, simanneal.Annealer), time.perf_counter()
            tuner.update = lambda *_: None
            found = tuner.auto(minutes=1)
            tuning.append(time.perf_counter() - begun)
            tuned = annealer(problem, simanneal.Annealer, Tmax=found["tmax"], Tmin=found["tmin"])
            theirs.append(tuned.anneal()[1])
            ours.append(annealer(problem, lamanneal.simanneal.Annealer).anneal()[1])
        yield [
            problem.__name__,
            f"{mean(theirs):.5g}",
            f"{mean(tuning):.2f} s",
            f"{mean(ours):.5g}",
        ]


def speed() -> Iterator[list[object]]:
    for problem, hottest in ((Idle, 10), (Tour, 300), (Knapsack, 100), (Rastrigin, 10)):
        runs = [
            lambda base=base, p=problem, t=hottest: annealer(p, base, Tmax=t, Tmin=t / 100).anneal()
            for base in (simanneal.Annealer, lamanneal.simanneal.Annealer)
        ]
        yield [problem.__name__, *(f"{1e6 * each / STEPS:.2f}" for each in least_seconds(*runs))]


def sampler() -> Iterator[list[object]]:
    edges = np.loadtxt(data_folder() / "gset" / "G22", skiprows=1, dtype=int).tolist()
    couplings = {(u - 1, v - 1): weight for u, v, weight in edges}
    model, problem = dimod.BQM.from_ising({}, couplings), la.problems.Ising(None, couplings)
    kernel, front = least_seconds(
        lambda: la.anneal(problem, 1000 * problem.n, runs=32, seed=1),
        lambda: LamSampler().sample(model, num_reads=32, num_sweeps=1000, seed=1),
    )
    yield [f"{1e3 * kernel:.0f} ms", f"{1e3 * front:.0f} ms", f"{kernel / front:.0%}"]


if __name__ == "__main__":
    print_table(["Problem", "simanneal after auto", "Time of auto", "lamanneal"], quality())
    print_table(["Problem", "simanneal, µs a step", "lamanneal"], speed())
    print_table(["anneal, G22, 32 runs", "LamSampler", "Speed kept"], sampler())
