"""A move cuts the line and joins it anew. Only the windows across a cut can change."""

import numpy as np

from wide.hand import moves as stretches
from wide.hand.moves import REVERSE, SWAP, draw_stretch, inline, jit, rearrange, source, threshold

HOT, COLD = 0.3, 0.08
SIDE = 4  # no window across a cut has more cars on one side of it


@inline
def excess(line, table, cut, earlier_cut, kind, first, end, shift):
    """Of the windows across this cut and not the earlier one, once the move has been made."""
    patterns, total = 0, 0
    for k in range(2 * SIDE):  # a car has a byte for each option, so all are gathered at once
        place = source(min(max(cut - SIDE + k, 0), len(line) - 1), kind, first, end, shift)
        patterns |= line[np.uint64(place)] << k
    left, right = min(cut - earlier_cut, SIDE), min(len(line) - cut, SIDE)
    for option in range(len(table)):
        total += table[option, left, right, patterns >> 8 * option & 255]
    return total


@jit
def anneal(rng, order, line, table, kinds, moves):
    n, spare, cost = len(order), order.copy(), 0
    for cut in range(1, n):
        cost += excess(line, table, cut, cut - 1, SWAP, 0, 0, 0)
    temperature, cooling = HOT, (COLD / HOT) ** (1 / moves)
    for _ in range(moves):
        temperature *= cooling
        kind, first, end, shift = draw_stretch(rng, kinds, n)
        old = (first, first + 1, end - 1, end) if kind == SWAP else (first, first + shift, end, end)
        new = old if kind == SWAP else (first, end - shift, end, end)
        delta = old_before = new_before = 0
        for k in range(4):
            if old[k] > old_before:
                delta -= excess(line, table, old[k], old_before, SWAP, 0, 0, 0)
            if new[k] > new_before:
                delta += excess(line, table, new[k], new_before, kind, first, end, shift)
            old_before, new_before = old[k], new[k]
        if delta <= threshold(rng, temperature):
            rearrange(order, spare, kind, first, end, shift)
            rearrange(line, spare, kind, first, end, shift)
            cost += delta
    return cost


def cars(rng, data, moves, tailored):
    most, among, order = data["most"], data["among"], rng.permutation(len(data["needs"]))
    # The excess by option, the cars that count on either side, and the pattern of the eight.
    table = np.zeros((len(most), SIDE + 1, SIDE + 1, 256), np.uint8)
    bits = np.unpackbits(np.arange(256, dtype=np.uint8)[None], axis=0, bitorder="little")
    for option, width in enumerate(among):
        for left in range(1, width):
            count = bits[SIDE - left : SIDE - left + width].sum(axis=0, dtype=int)
            table[option, left:, width - left :] += (count - most[option]).clip(0).astype(np.uint8)
    line = data["needs"][order] @ 256 ** np.arange(len(most))
    kinds = stretches.stretch_kinds(len(order), lambda kind, _: {SWAP: 4, REVERSE: 2}.get(kind, 3))
    return [(anneal(rng, order, line, table, kinds, moves), {"order": order})]
