"""Keeps each pair's squared distance and its power. A move visits the changed points' pairs."""

import math

import numpy as np

from wide.hand import moves as stretches
from wide.hand.moves import SWAP, below, draw_stretch, jit, rearrange, step_of, threshold

HOT, COLD = 0.03, 0.002  # for the logarithm of the sum
# The sum falls by many digits, so it is made anew whenever it has lost this factor.
FALL = 100


@jit
def anneal(rng, x, squares, terms, kinds, moves):
    n, total = len(squares), terms.sum() / 2
    new_squares, new_terms, old, new = squares.copy(), terms.copy(), x[0].copy(), x[0].copy()
    highest, temperature, cooling = total, HOT, (COLD / HOT) ** (1 / moves)
    for _ in range(moves):
        temperature *= cooling
        column = below(rng, len(x))
        kind, first, end, shift = draw_stretch(rng, kinds, n)
        for j in range(n):
            old[j] = new[j] = x[column, j]
        rearrange(new, old, kind, first, end, shift)
        step, delta = step_of(kind, first, end), 0.0
        for i in range(first, end, step):
            was, now = old[i], new[i]
            for j in range(n):
                new_squares[i, j] = squares[i, j] + (now - new[j]) ** 2 - (was - old[j]) ** 2
            for j in range(n):
                square = new_squares[i, j] * new_squares[i, j]
                fourth = square * square
                new_terms[i, j] = 1 / (fourth * fourth * square)
                delta += new_terms[i, j] - terms[i, j]
            for j in range(first, i, step):  # these pairs have been counted twice
                delta -= new_terms[i, j] - terms[i, j]
        if delta <= 0 or math.log1p(delta / total) <= threshold(rng, temperature):
            for i in range(first, end, step):
                x[column, i] = new[i]
                for j in range(n):
                    squares[i, j] = squares[j, i] = new_squares[i, j]
                    terms[i, j] = terms[j, i] = new_terms[i, j]
            total += delta
            highest = max(highest, total)
            if total * FALL < highest:
                total = highest = terms.sum() / 2
    return total**0.05


def hypercube(rng, data, moves, tailored):
    n, columns = data["x"].shape
    x = np.array([rng.permutation(n) for _ in range(columns)], float)
    # A point is so far from itself that it adds nothing.
    squares = ((x[:, :, None] - x[:, None]) ** 2).sum(axis=0) + 1e9 * np.eye(n)
    kinds = (
        np.array([[SWAP, n]]) if tailored else stretches.stretch_kinds(n, stretches.places_changed)
    )
    cost = anneal(rng, x, squares, squares**-10, kinds, moves)
    return [(cost, {f"column {k}": each.astype(int) for k, each in enumerate(x)})]
