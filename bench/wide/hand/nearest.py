"""Medians and medoids. Each customer keeps its nearest and second nearest site."""

import numpy as np

from wide.hand.moves import below, inline, jit, threshold


@inline
def offer(distance, slot, customer, nearest, second, slots):
    if distance < nearest[customer]:
        second[customer], slots[1, customer] = nearest[customer], slots[0, customer]
        nearest[customer], slots[0, customer] = distance, slot
    elif distance < second[customer]:
        second[customer], slots[1, customer] = distance, slot


@jit
def anneal(rng, d, sites, p, hot, cold, moves):
    """`d` is symmetric. The first `p` of `sites` are open, and a move exchanges one of them."""
    n, far = len(d), d.max() + 1
    slots = np.zeros((2, n), np.int8)
    nearest, second = np.full(n, far, d.dtype), np.full(n, far, d.dtype)
    for slot in range(p):
        for customer in range(n):
            offer(d[sites[slot], customer], slot, customer, nearest, second, slots)
    cost, temperature, cooling = nearest.sum(), hot, (cold / hot) ** (1 / moves)
    for _ in range(moves):
        temperature *= cooling
        slot, other = below(rng, p), p + below(rng, n - p)
        site, closed, total = sites[other], np.int8(slot), 0
        for customer in range(n):
            first, runner_up, new = nearest[customer], second[customer], d[site, customer]
            left = runner_up if slots[0, customer] == closed else first
            total += new if new < left else left
        if total - cost > threshold(rng, temperature):
            continue
        cost, sites[other], sites[slot] = total, sites[slot], site
        for customer in range(n):
            if slots[0, customer] == slot or slots[1, customer] == slot:
                nearest[customer] = second[customer] = far
                for each in range(p):
                    offer(d[sites[each], customer], each, customer, nearest, second, slots)
            else:
                offer(d[site, customer], slot, customer, nearest, second, slots)
    return cost, sites[:p]


def medians(rng, data, moves, tailored):
    cost, sites = anneal(
        rng, data["d"].astype(np.int16), rng.permutation(data["n"]), data["p"], 3.0, 0.2, moves
    )
    return [(cost, {"chosen": np.bincount(sites, minlength=data["n"])})]


def medoids(rng, data, moves, tailored):
    cost, sites = anneal(rng, data["d"], rng.permutation(len(data["d"])), 20, 4.0, 0.1, moves)
    return [(cost, {"medoid": sites})]
