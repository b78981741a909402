"""Packs 60 items into 20 bins with no room to spare. Build packing.pyx first: see setup.py."""

import numpy as np
import packing

import lamanneal as la

BINS, CAPACITY = 20, 100

# Cutting each bin in three makes sure that a perfect packing exists.
rng = np.random.default_rng(0)
pairs = rng.integers(20, 41, (BINS, 2))
sizes = rng.permutation(np.append(pairs, CAPACITY - pairs.sum(axis=1)))

problem = la.CProblem(packing, sizes=sizes, bins=BINS, capacity=CAPACITY)
result = la.anneal(problem, 5_000_000, target_cost=0, seed=1)
print(f"{result.cost:.0f} over capacity after {result.elapsed:.2f} s")
print([sizes[result.x == index].tolist() for index in range(BINS)])
