"""Lists the kinds of move that suit some variables. The run learns how much to use each."""

import math
from collections import defaultdict
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lamanneal._layout import Layout
from lamanneal._spaces import ArraySpace, Box, Choices, Permutations, Subsets


class Move(IntEnum):
    """csrc/model/moves/moves.h repeats these."""

    CHANGE = 0  # one cell after another, to any other value
    SWAP = 1  # the values of two cells
    FLIP_EVENLY = 2  # a one as often as a zero, however few there are of either
    EXCHANGE = 3  # a one and a zero
    EXCHANGE_LIKELY = 4  # each the most promising of as many as the parameter says
    STEP = 5  # a number, by a size that the parameter sets
    TRANSFER = 6  # such a step, taken from another number
    # These work on a table, along the axis that the parameter names.
    SWAP_IN_LINE = 7
    SWAP_IN_TWO_LINES = 8  # the same two places in both, which keeps the sums along both axes
    SWAP_RUNS_ACROSS = 9  # between two lines
    SWAP_RUNS_ALONG = 10
    FILL_RUN = 11
    # These reorder a stretch of a permutation, no longer than the parameter.
    SWAP_PLACES = 12
    INSERT = 13
    INSERT_BLOCK = 14
    REVERSE = 15


_ONE_SIDED = (Move.FLIP_EVENLY, Move.EXCHANGE_LIKELY, Move.FILL_RUN)
MOST_AXES = 3
# Up to this many variables learn their own mix of moves. More are pooled by their space, so
# the number of kinds stays small.
MOST_OWN_MIXES = 8
# A kind of step spans a factor of 8 in size, so these reach down to 1e-9 of a real's range.
STEP_KINDS = 10
# A wider range than this may only stand for "any", so smaller steps are added, up to so many kinds.
WIDEST_PLAIN_RANGE, MOST_STEP_KINDS = 1e3, 40
# Whole numbers with more values than this get steps. With fewer, any other value is near enough.
MOST_UNORDERED_VALUES = 4
# Each kind of stretch is this many times as long as the one before.
STRETCH_RATIO = 5
# How many cells compete for each end of a likely exchange.
TOURNAMENTS = (4, 16)
# Up to this many changes follow a move to mend what it breaks. A real equality needs more, which
# are Newton's steps. Their cells are drawn blindly, or as the cheapest of this many.
REPAIRS, REPAIRS_OF_A_REAL, CONTESTANTS = 2, 4, 12


class Block(NamedTuple):
    cells: NDArray[np.int64]
    space: ArraySpace
    shape: tuple[int, ...]  # without axes of length 1
    span: float  # the most that a cell can change
    is_in_pool: bool = False  # then it serves only the moves along its axes

    def is_binary(self, layout: Layout) -> bool:
        zero_or_one = (layout.low[self.cells] == 0) & (layout.high[self.cells] == 1)
        return not isinstance(self.space, (Box, Permutations)) and bool(zero_or_one.all())


def _kinds(block: Block, binary: bool, has_pairs: bool) -> list[tuple[Move, int]]:
    space, count = block.space, len(block.cells)
    if block.is_in_pool:
        return _kinds_along_axes(block)
    if isinstance(space, Permutations):
        names = [Permutations._MOVES[number] for number in space._moves]
        moves = {"swap": [Move.SWAP_PLACES], "insertion": [Move.INSERT, Move.INSERT_BLOCK]}
        levels = max(round(math.log(count, STRETCH_RATIO)), 1)
        reaches = [STRETCH_RATIO**level for level in range(1, levels)] + [2**31]
        chosen = [move for name in names for move in moves.get(name, [Move.REVERSE])]
        return [(move, reach) for move in dict.fromkeys(chosen) for reach in reaches]
    exchanges = [(Move.EXCHANGE, 0)]
    exchanges += [
        (Move.EXCHANGE_LIKELY, size) for size in TOURNAMENTS if has_pairs and 4 * size < count
    ]
    if isinstance(space, Subsets):
        return exchanges
    kinds = [] if isinstance(space, Box) else [(Move.CHANGE, 0)]
    if count > 1:
        kinds += [*exchanges, (Move.FLIP_EVENLY, 0)] if binary else [(Move.SWAP, 0)]
    if isinstance(space, Box):
        excess = math.log(max(block.span / WIDEST_PLAIN_RANGE, 1), 8)
        sizes = min(STEP_KINDS + math.ceil(excess), MOST_STEP_KINDS)
    elif isinstance(space, Choices) or block.span < MOST_UNORDERED_VALUES:
        sizes = 0
    else:
        sizes = math.ceil(math.log(block.span, 8))
    steps = [Move.STEP, Move.TRANSFER][: 1 + (count > 1)]
    kinds += [(move, size) for move in steps for size in range(sizes)]
    return kinds + _kinds_along_axes(block)


def _kinds_along_axes(block: Block) -> list[tuple[Move, int]]:
    kinds = []
    for axis in range(len(block.shape) if not isinstance(block.space, Box) else 0):
        kinds.append((Move.FILL_RUN, axis))
        if block.shape[axis] > 3:
            kinds.append((Move.SWAP_RUNS_ALONG, axis))
        if len(block.shape) > 1:
            moves_across = Move.SWAP_IN_LINE, Move.SWAP_IN_TWO_LINES, Move.SWAP_RUNS_ACROSS
            kinds += [(move, axis) for move in moves_across]
    return kinds


def _blocks(layout: Layout) -> list[list[Block]]:
    """Each list shares its kinds of move."""
    own, pools = [], defaultdict(list)
    movable = [(space, cells) for space, cells in layout.parts() if space._has_moves()]
    several = sum(space.n > 1 for space, _ in movable) > MOST_OWN_MIXES
    spans = layout.high - layout.low
    for space, cells in movable:
        shape = tuple(length for length in space.shape if length > 1)
        if len(shape) > MOST_AXES:
            shape = math.prod(shape[: 1 - MOST_AXES]), *shape[1 - MOST_AXES :]
        span = float(spans[cells.start : cells.stop].max())
        block = Block(np.arange(cells.start, cells.stop), space, shape, span)
        if space.n > 1 and not several:
            own.append([block])
        else:
            # A stretch is cut to its permutation's length, so all lengths can share their kinds.
            moves = (*space._moves,) if isinstance(space, Permutations) else ()
            binary = block.is_binary(layout)
            pools[type(space), moves, binary].append(block)
    for (kind, _, _), blocks in pools.items():
        if issubclass(kind, (Permutations, Subsets)):
            own.append(sorted(blocks, key=lambda block: -len(block.cells)))
        else:
            own += _pooled(blocks)
    return own


def _pooled(blocks: list[Block]) -> list[list[Block]]:
    """One block of all their cells. Then the same cells again, by the moves along their axes."""
    alike = defaultdict(list)
    for block in blocks:
        alike[*_kinds_along_axes(block)].append(block._replace(is_in_pool=True))
    without_axes, tables = alike.pop((), []), [*alike.values()]
    cells = np.concatenate([block.cells for each in [*tables, without_axes] for block in each])
    return [[Block(cells, blocks[0].space, (), max(block.span for block in blocks))], *tables]


def _under_constraints(
    kinds: list[tuple[Move, int]], block: Block
) -> list[tuple[Move, int, int, int, int]]:
    """More kinds: each with whether it is aimed, its most repairs, and its contestants."""
    on_tables = [(*kind, 1, 0, 1) for kind in kinds if kind[0] >= Move.SWAP_IN_LINE]
    if block.is_in_pool:
        return on_tables
    moves = [move for move, _ in kinds]
    main = kinds[moves.index(Move.FLIP_EVENLY)] if Move.FLIP_EVENLY in moves else kinds[0]
    found = [(*main, 1, 0, size) for size in (1, CONTESTANTS)]
    if main[0] >= Move.SWAP_PLACES:
        return found[:1]
    repairs = REPAIRS_OF_A_REAL if isinstance(block.space, Box) else REPAIRS
    found += [(*main, aimed, repairs, size) for aimed in (0, 1) for size in (1, CONTESTANTS)]
    found += [(*kind, 0, repairs, 1) for kind in kinds if kind[0] == Move.STEP and kind != main]
    return found + on_tables


def move_arrays(
    layout: Layout, has_pairs: bool = False, constrained: bool = False
) -> dict[str, Any]:
    """What csrc/model/moves/moves.h describes."""
    rows: list[list[int]] = []
    kinds: list[tuple[int, tuple[int, ...]]] = []
    blocks, first, listed = [], 0, 0
    for group in _blocks(layout):
        binary = group[0].is_binary(layout)
        plain, place = _kinds(group[0], binary, has_pairs), (len(rows), len(group))
        own = [(*kind, *place, int(kind[0] not in _ONE_SIDED), 0, 0, 1) for kind in plain]
        if constrained:
            further = _under_constraints(plain, group[0])
            own += [(*kind[:2], *place, 0, *kind[2:]) for kind in further]
        kinds += enumerate(own)
        for block in group:
            shape, padding = block.shape, [0] * (MOST_AXES - len(block.shape))
            strides = [math.prod(shape[axis + 1 :]) for axis in range(len(shape))]
            traits = isinstance(block.space, Box), binary and not block.is_in_pool, block.is_in_pool
            if not block.is_in_pool:
                first, listed = listed, listed + len(block.cells)
            rows.append(
                [first, len(block.cells), *traits, len(shape), *shape, *padding, *strides, *padding]
            )
            first += len(block.cells) * block.is_in_pool
        blocks += group
    kinds.sort(key=lambda pair: pair[0])
    members = [block.cells for block in blocks if not block.is_in_pool]
    spaces = [block.space for block in blocks]
    return {
        "kinds": np.array([kind for _, kind in kinds], np.int64),
        "cell_low": layout.low,
        "cell_high": layout.high,
        "blocks": np.array(rows, np.int64),
        "members": np.concatenate([np.zeros(0, int), *members]),
        "is_permuted": np.array([isinstance(space, Permutations) for space in spaces], np.uint8),
        "subset_sizes": np.array([s.k if isinstance(s, Subsets) else -1 for s in spaces], np.int32),
    }
