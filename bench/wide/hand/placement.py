"""Keeps each net's length. A move measures the nets of the cells that it shifts."""

import numpy as np

from wide.hand import moves as stretches
from wide.hand.moves import SWAP, below, draw_stretch, inline, jit, rearrange, step_of, threshold

HOT, COLD, SIDE, PINS = 12.0, 0.25, 40, 8
REACH = 1.5  # a tailored move goes this many sites far for each unit of temperature, and one more


@inline
def length_of(net, pins, site):
    left, right, low, high = SIDE, 0, SIDE, 0
    for pin in range(PINS):  # small nets repeat their pins, which is quicker than a branch
        x, y = site[pins[net, pin]] >> 8, site[pins[net, pin]] & 255
        left, right, low, high = min(left, x), max(right, x), min(low, y), max(high, y)
    return right - left + high - low


@inline
def draw_near(rng, site, cell_at, reach):
    while True:
        a = below(rng, len(site))
        x = (site[a] >> 8) - reach + below(rng, 2 * reach + 1)
        y = (site[a] & 255) - reach + below(rng, 2 * reach + 1)
        b = cell_at[x << 8 | y] if 0 <= x < SIDE and 0 <= y < SIDE else a
        if b != a:
            return SWAP, min(a, b), max(a, b) + 1, 0


@jit
def anneal(rng, site, cell_at, pins, nets, starts, kinds, moves, tailored):
    lengths = np.array([length_of(net, pins, site) for net in range(len(pins))])
    spare, new, touched, seen = site.copy(), lengths.copy(), nets.copy(), np.full(len(pins), -1)
    cost, temperature, cooling = lengths.sum(), HOT, (COLD / HOT) ** (1 / moves)
    for move in range(moves):
        temperature *= cooling
        if tailored:
            kind, first, end, shift = draw_near(rng, site, cell_at, 1 + int(REACH * temperature))
        else:
            kind, first, end, shift = draw_stretch(rng, kinds, len(site))
        rearrange(site, spare, kind, first, end, shift)
        step, delta, count = step_of(kind, first, end), 0, 0
        for cell in range(first, end, step):
            for at in range(starts[cell], starts[cell + 1]):
                net = nets[at]
                if seen[net] != move:
                    seen[net], touched[count], new[net] = move, net, length_of(net, pins, site)
                    delta, count = delta + new[net] - lengths[net], count + 1
        if delta <= threshold(rng, temperature):
            cost += delta
            for at in range(count):
                lengths[touched[at]] = new[touched[at]]
            for cell in range(first, end, step):
                cell_at[site[cell]] = cell
        else:
            for cell in range(first, end, step):
                site[cell] = spare[cell]
    return cost


def placement(rng, data, moves, tailored):
    x, y = divmod(rng.permutation(SIDE**2), SIDE)
    site, cell_at = (x << 8 | y).astype(np.uint16), np.zeros(SIDE << 8, int)
    cell_at[site] = np.arange(SIDE**2)
    sizes, cells = [*map(len, data["nets"])], np.concatenate(data["nets"])
    nets = np.repeat(np.arange(len(sizes), dtype=np.uint16), sizes)[
        np.argsort(cells, kind="stable")
    ]
    starts = np.append(0, np.bincount(cells, minlength=SIDE**2).cumsum())
    pins, kinds = (
        data["pins"].astype(np.uint16),
        stretches.stretch_kinds(SIDE**2, stretches.places_changed),
    )
    cost = anneal(rng, site, cell_at, pins, nets, starts, kinds, moves, tailored)
    return [(cost, {"site": ((site >> 8) * SIDE + (site & 255)).astype(int)})]
