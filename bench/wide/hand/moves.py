"""Random numbers, and the moves that a model makes in a permutation."""

import math
from collections.abc import Callable

import numba
import numpy as np

jit = numba.njit(nogil=True, fastmath=True, error_model="numpy")
inline = numba.njit(fastmath=True, error_model="numpy", forceinline=True)

SWAP, INSERT, INSERT_BLOCK, REVERSE = range(4)
STRETCH_RATIO = 5  # as in a model
TABLE_ROWS = 4096


@inline
def below(rng, n):
    return int(rng.random() * n)


@inline
def threshold(rng, temperature):
    """The largest rise that a move may bring."""
    return temperature * rng.standard_exponential()


def stretch_kinds(n: int, work: Callable[[int, float], float]) -> np.ndarray:
    """Rows of a kind and its longest stretch, to draw from.

    A model begins by giving every kind an equal share of the work, and so does this.
    `work(kind, length)` is that of one move, in any unit.
    """
    reaches = [STRETCH_RATIO**level for level in range(1, round(math.log(n, STRETCH_RATIO)))]
    kinds = [(kind, reach) for kind in range(4) for reach in [*reaches, n]]
    rates = []
    for kind, reach in kinds:
        lengths = np.arange(2, reach + 1)
        rates.append(
            1 / np.average([work(kind, each) for each in lengths], weights=n + 1 - lengths)
        )
    return np.repeat(kinds, np.ceil(TABLE_ROWS * np.array(rates) / sum(rates)).astype(int), axis=0)


def places_changed(kind: int, length: float) -> float:
    return 2 if kind == SWAP else length


@inline
def draw_stretch(rng, kinds, n):
    """Its kind, first place and end; and for an insertion, how far it rotates to the left."""
    row = below(rng, len(kinds))
    kind, first, length = kinds[row, 0], n, 1
    while first + length > n:
        first, length = below(rng, n - 1), 2 + below(rng, kinds[row, 1] - 1)
    shift = 0
    if kind in (INSERT, INSERT_BLOCK):
        bits = below(rng, 4)
        block = 1 if kind == INSERT else 2 + (bits & 1)
        block = block if block < length else 1
        shift = block if bits & 2 else length - block
    return kind, first, first + length, shift


@inline
def source(place, kind, first, end, shift):
    """The place from which the move fills this one."""
    if place < first or place >= end or (kind == SWAP and first < place < end - 1):
        return place
    if kind in (SWAP, REVERSE):
        return first + end - 1 - place
    return place + shift if place + shift < end else place + shift - (end - first)


@inline
def step_of(kind, first, end):
    """Between the places that the move changes."""
    return end - 1 - first if kind == SWAP else 1


@inline
def rearrange(x, spare, kind, first, end, shift):
    """Makes the move, and leaves the old values of the changed places in `spare`."""
    step = step_of(kind, first, end)
    for place in range(first, end, step):
        spare[place] = x[place]
    for place in range(first, end, step):
        x[place] = spare[source(place, kind, first, end, shift)]
