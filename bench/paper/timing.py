"""Table 21: the schedules alone, deciding on made-up cost differences."""

import time
from collections import deque
from dataclasses import dataclass

import numpy as np

from paper.comparison import Values
from paper.experiment import SCHEDULES

RUNS = 100


@dataclass(frozen=True, eq=False)
class Timing:
    published: dict[str, str]
    seconds: dict[str, Values]  # by schedule, one value a run


def made_up_deltas(iterations: int) -> list[float]:
    """Every 2nd move improves in the first eighth of the run, every 4th in the next, and so on."""
    index = np.arange(iterations)
    improves = index % (2 << (8 * index // iterations)) == 0
    # The paper gives no sizes. Many different ones let the feedback find its target rate.
    sizes = 1.0 + index % 101
    deltas: list[float] = np.where(improves, -sizes, sizes).tolist()
    return deltas


def time_schedules(published: dict[str, str]) -> Timing:
    iterations = int(published["iterations"])
    deltas = made_up_deltas(iterations)
    seconds = {name: np.empty(RUNS) for name in SCHEDULES}
    for run in range(RUNS):
        # Each goes first in half of the runs, so that neither gains from a warm cache.
        for name in sorted(SCHEDULES, reverse=run % 2 == 1):
            begun = time.process_time()
            deque(map(SCHEDULES[name].start(iterations, seed=run).accept, deltas), maxlen=0)
            seconds[name][run] = time.process_time() - begun
    return Timing(published, seconds)
