"""Turns whatever a user gives as a seed into one integer below 2**128 that repeats the call."""

import numbers
import os
from typing import TypeAlias

import numpy as np

Seed: TypeAlias = "int | np.integer | np.random.SeedSequence | np.random.Generator | None"


def resolve_seed(seed: Seed) -> int:
    if seed is None:
        return int.from_bytes(os.urandom(7)) >> 3  # 53 bits survive any JSON reader
    if isinstance(seed, (int, numbers.Integral)) and not isinstance(seed, bool):
        number = int(seed)
        if number < 0:
            raise ValueError(f"seed must not be negative, but is {number}")
        if number < 2**128:
            return number
        seed = np.random.SeedSequence(number)
    if isinstance(seed, np.random.SeedSequence):
        low, high = seed.generate_state(2, np.uint64)
        return int(high) << 64 | int(low)
    if isinstance(seed, np.random.Generator):
        return int.from_bytes(seed.bytes(16))
    raise TypeError(f"seed must be an int, a SeedSequence or a Generator, not {seed!r:.60}")
