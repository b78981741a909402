"""A move visits only the pairs whose order it turns round."""

import numpy as np

from wide.hand.moves import (
    INSERT,
    INSERT_BLOCK,
    REVERSE,
    SWAP,
    draw_stretch,
    inline,
    jit,
    rearrange,
    stretch_kinds,
    threshold,
)

HOT, COLD = 120.0, 5.0


@inline
def passing(lead, order, item, first, end):
    """What is lost if the item goes from before these places to behind them."""
    total = 0
    for place in range(np.uint64(first), np.uint64(end)):  # unsigned: no test for negative indices
        total += lead[item, order[place]]
    return total


@jit
def anneal(rng, lead, order, cost, kinds, moves):
    n, spare = len(order), order.copy()
    temperature, cooling = HOT, (COLD / HOT) ** (1 / moves)
    for _ in range(moves):
        temperature *= cooling
        kind, first, end, shift = draw_stretch(rng, kinds, n)
        delta = 0
        if kind == SWAP:
            delta += passing(lead, order, order[first], first + 1, end)
            delta -= passing(lead, order, order[end - 1], first + 1, end - 1)
        elif kind == REVERSE:
            for place in range(first, end):
                delta += passing(lead, order, order[place], place + 1, end)
        elif 2 * shift <= end - first:
            for place in range(first, first + shift):
                delta += passing(lead, order, order[place], first + shift, end)
        else:
            for place in range(first + shift, end):
                delta -= passing(lead, order, order[place], first, first + shift)
        if delta <= threshold(rng, temperature):
            rearrange(order, spare, kind, first, end, shift)
            cost += delta
    return cost


def pairs_turned(kind, length):
    return length * {INSERT: 1, SWAP: 2, INSERT_BLOCK: 2.5, REVERSE: length / 2}[kind]


def ranking(rng, data, moves, tailored):
    w, n = data["w"], len(data["w"])
    order = rng.permutation(n).astype(np.uint32)
    kinds = np.array([[INSERT, n]]) if tailored else stretch_kinds(n, pairs_turned)
    cost = -np.triu(w[np.ix_(order, order)], 1).sum()
    cost = anneal(rng, (w - w.T).astype(np.int32), order, cost, kinds, moves)
    return [(cost, {"order": order.astype(int)})]
