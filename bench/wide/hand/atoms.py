"""A move visits the pairs of the one or two atoms that it shifts, in a vector loop."""

import numpy as np

from wide.hand.moves import below, inline, jit, threshold

HOT, COLD, EDGE, OCTAVES = 0.4, 0.002, 2.5, 30
TINY = 1e-100  # two atoms can meet exactly, on the box's edge or after a swap


@inline
def energy_of(x, atom, but):
    """Of its pairs, except that with the atom `but`."""
    total = 0.0
    for other in range(x.shape[1]):
        square = (x[0, other] - x[0, atom]) ** 2 + (x[1, other] - x[1, atom]) ** 2
        square += (x[2, other] - x[2, atom]) ** 2
        is_left_out = (other == atom) | (other == but)
        sixth = 1 / (1.0 if is_left_out else square * square * square + TINY)  # 1 adds nothing
        total += sixth * sixth - sixth
    return 4 * total


@jit
def anneal(rng, x, moves):
    n, sizes = x.shape[1], EDGE * 0.5 ** np.arange(OCTAVES)
    cost = sum([energy_of(x, atom, atom) for atom in range(n)]) / 2
    temperature, cooling = HOT, (COLD / HOT) ** (1 / moves)
    for _ in range(moves):
        temperature *= cooling
        # Ten kinds of step, at half the work of the ten that pass an amount and of the swap.
        kind, a, i = below(rng, 31), below(rng, n), below(rng, 3)
        b, j = (a, i) if kind < 20 else (below(rng, n), below(rng, 3))
        old_a, old_b = x[i, a], x[j, b]
        step = old_b - old_a if kind == 30 else sizes[below(rng, OCTAVES)] * rng.standard_normal()
        before = energy_of(x, a, a) + (energy_of(x, b, a) if b != a else 0)
        x[j, b] = min(max(old_b - step, -EDGE), EDGE)
        x[i, a] = min(max(old_a + step, -EDGE), EDGE)
        delta = energy_of(x, a, a) + (energy_of(x, b, a) if b != a else 0) - before
        if delta <= threshold(rng, temperature):
            cost += delta
        else:
            x[i, a], x[j, b] = old_a, old_b
    return cost


def atoms(rng, data, moves, tailored):
    # A grid, since the huge energy of a random start would leave its rounding in the running cost.
    x = 1.1 * np.indices((4, 4, 4)).reshape(3, -1)[:, : len(data["x"])] - 1.65
    return [(anneal(rng, x, moves), {"x": x.T})]
