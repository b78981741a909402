"""Keeps the correlations. A flip changes each by its two neighbours at that distance."""

import numpy as np

from wide.hand.moves import below, inline, jit, threshold

HOT, COLD, LONGEST_RUN = 40.0, 20.0, 8
FLIP, EXCHANGE, FILL_RUN, SWAP_RUNS = range(4)
# Equal work for a model's five kinds, of which two flip one sign. The others flip about 2, 2 and 3.
KINDS = np.repeat([FLIP, EXCHANGE, FILL_RUN, SWAP_RUNS], [12, 3, 3, 2])


@inline
def draw_flips(rng, s, n, flips):
    """Lists the places that a move flips, and returns their count."""
    kind, a, count = KINDS[below(rng, len(KINDS))], below(rng, n), 0
    if kind == FLIP:
        flips[0] = a
        return 1
    if kind == EXCHANGE:
        b = below(rng, n)
        while s[n + b] == s[n + a]:
            a, b = below(rng, n), below(rng, n)
        flips[0], flips[1] = a, b
        return 2
    length = 1 + min(below(rng, LONGEST_RUN), below(rng, LONGEST_RUN))
    a, b, sign = below(rng, n - length + 1), below(rng, n - length + 1), 2 * below(rng, 2) - 1
    while kind == SWAP_RUNS and abs(a - b) < length:
        a, b = below(rng, n - length + 1), below(rng, n - length + 1)
    for k in range(length):
        if s[n + a + k] != (sign if kind == FILL_RUN else s[n + b + k]):
            flips[count], flips[count + 1] = a + k, b + k
            count += 1 if kind == FILL_RUN else 2
    return count


@jit
def anneal(rng, signs, moves):
    n = len(signs)
    s, flips = np.zeros(3 * n, np.int32), np.zeros(2 * LONGEST_RUN, np.int64)  # zeros at both ends
    s[n : 2 * n] = signs
    c = np.array([(s[: -1 - k] * s[1 + k :]).sum() for k in range(n)]).astype(np.int32)
    mirror, new, best = s[::-1].copy(), c.copy(), s.copy()
    cost = least = (c * c).sum()
    temperature, cooling = HOT, (COLD / HOT) ** (1 / moves)
    for _ in range(moves):
        temperature *= cooling
        count, total = draw_flips(rng, s, n, flips), 0
        for k in range(n):
            new[k] = c[k]
        for flip in range(count):
            at = n + flips[flip]
            s[at] = mirror[-1 - at] = sign = -s[at]
            right, left = s[at + 1 :], mirror[3 * n - at :]
            for k in range(n):
                new[k] += 2 * sign * (right[k] + left[k])
        for k in range(n):
            total += new[k] * new[k]
        if total - cost <= threshold(rng, temperature):
            cost, c, new = total, new, c
            if cost < least:
                least, best = cost, s.copy()
        else:
            for flip in range(count):
                at = n + flips[flip]
                s[at] = mirror[-1 - at] = -s[at]
    return (cost, s[n : 2 * n]), (least, best[n : 2 * n])


def sequence(rng, data, moves, tailored):
    last_and_best = anneal(rng, rng.choice([-1, 1], len(data["s"])), moves)
    return [(cost, {"bit": (s + 1) // 2}) for cost, s in last_and_best]
