"""The `rng` that user code is given, against `random.Random`."""

import random
from collections.abc import Iterator
from functools import partial
from timeit import Timer

from common import least_seconds, print_table

import lamanneal as la

CALLS = 5000
EXPRESSIONS = (
    "random()",
    "getrandbits(8)",
    "uniform(-1.0, 1.0)",
    "gauss(0.0, 1.0)",
    "randrange(100)",
    "randrange(5, 100)",
    "randrange(0, 100, 2)",
    "randrange(10**12)",
    "randint(1, 6)",
    "randint(1, 10**12)",
    "choice(items)",
    "choices(items, k=2)",
    "sample(items, 2)",
    "sample(range(100), 3)",
    "sample(items, 12)",
    "shuffle(items)",
)


def given_rng() -> random.Random:
    given = []
    space = la.Neighborhood(lambda rng: given.append(rng) or 0, lambda state, rng: state)
    la.anneal(la.Problem(float, space), 0, seed=1)
    return given[0]


def rows() -> Iterator[list[object]]:
    for expression in EXPRESSIONS:
        timers = (
            Timer(f"rng.{expression}", globals={"rng": rng, "items": list(range(20))})
            for rng in (random.Random(1), given_rng())
        )
        theirs, ours = least_seconds(*(partial(timer.timeit, CALLS) for timer in timers), rounds=25)
        times = (f"{1e9 * seconds / CALLS:.0f}" for seconds in (theirs, ours))
        yield [f"`{expression}`", *times, f"{theirs / ours:.2f}x"]


if __name__ == "__main__":
    print_table(["Call", "random.Random, ns", "lamanneal", "Speed-up"], rows())
