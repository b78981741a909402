"""Runs a short search, and looks from another thread at what its kernel is busy with."""

import math
import threading
import time
from typing import NamedTuple

import numpy as np

from lamanneal._model.graph import Floats
from lamanneal._model.ops import BLOCKS, Op
from lamanneal._native.engine import Engine
from lamanneal._native.kernel import Kernel
from lamanneal._native.profile import Profile

# This gives a few thousand samples, and so shares that are right to a percent or two.
SECONDS, SECONDS_A_SAMPLE = 0.6, 1e-4
SLICE_SECONDS = 0.1  # Ctrl-C is heard between slices
# As in csrc/model/graph/profile.h.
QUEUE, PENALTIES, FIRST_OP, FIRST_NODE = 1, 2, 3, 67


class Samples(NamedTuple):
    """How often each activity was seen."""

    total: int
    queue: float  # waking and restoring nodes
    penalties: float  # weighing the residuals that have changed
    by_op: Floats  # at some node of that operation
    by_node: Floats
    visits: Floats  # of each node, by the queue
    iterations: int
    seconds: float  # of the processor


def sampled(kernel: Kernel, schedule: tuple[float, ...]) -> Samples:
    """The schedule is fitted into the time, so hot and cold count as they do in a whole run."""
    profile, seen, is_over = Profile(kernel, [*BLOCKS, Op.STRAYS]), list[int](), threading.Event()
    engine = Engine(kernel, (schedule, None, 0, -math.inf, None), 0, range(1), "single")

    def sample() -> None:
        while not is_over.is_set():
            seen.append(profile.activity)
            time.sleep(SECONDS_A_SAMPLE)

    reason = engine.begin(()) or engine.limit_time(0, SECONDS)
    sampler, begun = threading.Thread(target=sample, daemon=True), time.thread_time()
    try:
        sampler.start()
        while reason is None:
            reason = engine.advance(SLICE_SECONDS, np.iinfo(np.int64).max)
    finally:
        is_over.set()
    seconds = time.thread_time() - begun
    sampler.join()
    visits = profile.visits.astype(np.float64)
    counts = np.bincount(np.array(seen, int), minlength=FIRST_NODE + len(visits)).astype(np.float64)
    by_op, by_node = counts[FIRST_OP:FIRST_NODE], counts[FIRST_NODE:]
    general = len(seen), counts[QUEUE], counts[PENALTIES]
    return Samples(*general, by_op, by_node, visits, engine.iterations, seconds)
