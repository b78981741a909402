"""Four problems that split a graph into groups. They give references, and are not timed."""

import numpy as np
from models import instances, problems
from scipy import sparse

from wide.hand.moves import below, inline, jit, threshold


@inline
def load_cost(load, low, high, crowding, price):
    excess = max(low - load, load - high, 0.0)
    return crowding * load * load, price * excess


@jit
def anneal(rng, starts, others, weights, sizes, k, low, high, crowding, price, hot, cold, moves):
    """Minimises the weights within the `k` groups, plus `crowding` times their squared loads.

    A load outside the limits has a price. The best state that has none is returned.
    """
    n = len(sizes)
    group, ties, loads = np.arange(n) % k, np.zeros((n, k)), np.zeros(k)
    for v in range(n):
        loads[group[v]] += sizes[v]
        for at in range(starts[v], starts[v + 1]):
            ties[v, group[others[at]]] += weights[at]
    cost = sum([ties[v, group[v]] for v in range(n)]) / 2
    cost += crowding * (loads**2).sum()
    least, best, temperature, cooling = 1e300, group.copy(), hot, (cold / hot) ** (1 / moves)
    for _ in range(moves):
        temperature *= cooling
        v = below(rng, n)
        old, new, degree = group[v], below(rng, k), starts[v + 1] - starts[v]
        if k > 2 and degree and below(rng, 8):
            new = group[others[starts[v] + below(rng, degree)]]
        if new == old:
            continue
        delta, penalty = ties[v, new] - ties[v, old], 0.0
        for g, change in (old, -sizes[v]), (new, sizes[v]):
            after = load_cost(loads[g] + change, low, high, crowding, price)
            before = load_cost(loads[g], low, high, crowding, price)
            delta, penalty = delta + after[0] - before[0], penalty + after[1] - before[1]
        if delta + penalty > threshold(rng, temperature):
            continue
        cost, group[v] = cost + delta, new
        loads[old], loads[new] = loads[old] - sizes[v], loads[new] + sizes[v]
        for at in range(starts[v], starts[v + 1]):
            ties[others[at], old] -= weights[at]
            ties[others[at], new] += weights[at]
        if cost < least and ((low <= loads) & (loads <= high)).all():
            least, best = cost, group.copy()
    return least, best


def split(rng, pairs, sizes, k, low, high, *settings):
    graph = sparse.csr_array(pairs + pairs.T, dtype=float)
    sizes, limits = np.array(sizes, float), (float(low), float(high))
    return anneal(rng, graph.indptr, graph.indices, graph.data, sizes, k, *limits, *settings)


def edges(u, v, n):
    return sparse.csr_array((-np.ones(len(u)), (u, v)), (n, n))


def communities(rng, data, moves, tailored):
    u, v, n = data["u"], data["v"], len(data["c"])
    degrees, crowding = np.bincount(np.r_[u, v]), 1 / (4 * len(u))
    cost, c = split(rng, edges(u, v, n), degrees, 40, 0, 2 * len(u), crowding, 0.0, 0.7, 0.1, moves)
    return [(cost / len(u), {"community": c})]


def districts(rng, data, moves, tailored):
    u, v, people, ideal = (data[name] for name in ("u", "v", "people", "ideal"))
    limits = 0.98 * ideal, 1.02 * ideal
    cost, x = split(rng, edges(u, v, len(people)), people, 8, *limits, 0.0, 5e-4, 1.3, 0.25, moves)
    return [(cost + len(u), {"district": x})]


def bisection(rng, data, moves, tailored):
    n, ends = instances.gset("G14")
    cost, x = split(rng, edges(*ends.T, n), [1] * n, 2, n // 2, n // 2, 0.02, 0.0, 2.5, 0.15, moves)
    return [(round(cost - 0.02 * n * n / 2) + len(ends), {"x": x})]


def seating(rng, data, moves, tailored):
    n, tables = data["x"].size, data["self"].space.k
    seats = n // tables
    cost, x = split(
        rng, -problems.likings(n), [1] * n, tables, seats, seats, 4.0, 0.0, 5.0, 1.0, moves
    )
    return [(cost - 4.0 * tables * seats**2, {"x": x})]
