"""Each corner counts the labels that it would overlap. This gives a reference, and is not timed."""

import numpy as np
from scipy import sparse
from scipy.spatial import cKDTree

from wide.check import generator
from wide.hand.moves import below, jit, threshold

HOT, COLD, CORNERS = 0.4, 0.07, 4


@jit
def anneal(rng, starts, others, moves):
    n = (len(starts) - 1) // CORNERS
    chosen, overlaps = CORNERS * np.arange(n), np.zeros(CORNERS * n, np.int64)
    for place in chosen:
        overlaps[others[starts[place] : starts[place + 1]]] += 1
    cost, temperature, cooling = overlaps[chosen].sum() // 2, HOT, (COLD / HOT) ** (1 / moves)
    for _ in range(moves):
        temperature *= cooling
        new = below(rng, CORNERS * n)
        old = chosen[new // CORNERS]
        delta = overlaps[new] - overlaps[old]
        if new != old and delta <= threshold(rng, temperature):
            cost, chosen[new // CORNERS] = cost + delta, new
            for place, change in (old, -1), (new, 1):
                for at in range(starts[place], starts[place + 1]):
                    overlaps[others[at]] += change
    return cost, chosen % CORNERS


def labels(rng, data, moves, tailored):
    corners, size = data["corners"], data["size"]
    points = generator().random(data["xy"].shape) * (792, 612)
    places = (points[:, None] + corners).reshape(-1, 2)
    a, b = cKDTree(places / size).query_pairs(1, np.inf, output_type="ndarray").T
    a, b = (each[a // CORNERS != b // CORNERS] for each in (a, b))
    graph = sparse.csr_array((np.ones(2 * len(a)), (np.r_[a, b], np.r_[b, a])), (len(places),) * 2)
    cost, corner = anneal(rng, graph.indptr, graph.indices, moves)
    return [(cost, {"corner": corner})]
