"""Lists the kinds of move that suit some variables. The run learns how much to use each."""

import math
from collections import defaultdict
from collections.abc import Callable
from enum import IntEnum
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from lamanneal._layout import Layout, rows_of
from lamanneal._lists import ListCells, Lists
from lamanneal._spaces import ArraySpace, Box, Choices, Integers, Permutations, RowSpace, Subsets

# Takes a number of values, and gives a row of near ones for each.
NearValues: TypeAlias = Callable[[int], NDArray[np.int32]]


class Move(IntEnum):
    """csrc/model/moves/moves.h repeats these."""

    CHANGE = 0  # one cell after another, to any other value
    SWAP = 1  # the values of two cells
    SWAP_RECENT = 2  # of two that have changed lately
    FLIP_EVENLY = 3  # a one as often as a zero, however few there are of either
    EXCHANGE = 4  # a one and a zero
    EXCHANGE_LIKELY = 5  # each the most promising of as many as the parameter says
    STEP = 6  # a number, by down to as many halvings of its range as the parameter says
    TRANSFER = 7  # such a step, taken from another number
    COPY = 8  # a neighbour's value
    CHANGE_NEAR = 9  # to a near one of as many values as the parameter says
    # These work on a table, along the axis that the parameter names.
    SWAP_IN_LINE = 10
    SWAP_IN_TWO_LINES = 11  # the same two places in both, which keeps the sums along both axes
    SWAP_RUNS_ACROSS = 12  # between two lines
    SWAP_RUNS_ALONG = 13
    FILL_RUN = 14
    # These reorder a stretch of a permutation, no longer than the parameter.
    SWAP_PLACES = 15
    INSERT = 16
    INSERT_BLOCK = 17
    REVERSE = 18
    # These work on lists, with stretches no longer than the parameter.
    RELOCATE = 19
    SWAP_STRETCHES = 20
    REVERSE_STRETCH = 21
    EXCHANGE_TAILS = 22
    SWAP_LISTS = 23
    # These do too, and are guided by what the model says of them.
    REBUILD = 24  # ruin and recreate
    SHIFT_CRITICAL = 25  # an item on the critical path, within its list
    TRANSFER_CRITICAL = 26  # to another list
    # These are large. A group is the cells that have one of as many values as the parameter says.
    EMPTY_GROUP = 27
    OPEN_GROUP = 28
    REPLACE_GROUP = 29
    HOP = 30  # a descent of the reals after a step of all; or, with the parameter 1, a small move


class Kind(NamedTuple):
    """move_kind of csrc/model/moves/moves.h, which says what the fields mean."""

    move: Move
    parameter: int = 0
    is_aimed: bool = False
    repairs: int = 0
    contestants: int = 1
    is_near: bool = False
    first_switch: int = -1
    is_level: bool = False
    is_favored: bool = False

    @property
    def is_symmetric(self) -> bool:
        is_plain = not (self.is_aimed or self.repairs or self.is_near or self.is_level)
        return is_plain and self.move not in _ONE_SIDED and self.move < Move.REBUILD


class ListTraits(NamedTuple):
    """What a model says of some lists."""

    near: NDArray[np.int32]  # a row for each item
    barred: NDArray[np.bool_] | None  # for each item and each list, and one more for none
    chains: NDArray[np.int32]  # as csrc/model/moves/chains.h reads them
    has_peak: bool = False  # whether a maximum has a critical path through them


_ONE_SIDED = (Move.SWAP_RECENT, Move.FLIP_EVENLY, Move.EXCHANGE_LIKELY, Move.COPY, Move.FILL_RUN)
_REGROUPINGS = (Move.EMPTY_GROUP, Move.OPEN_GROUP, Move.REPLACE_GROUP)
MOST_AXES = 3
# Up to this many variables learn their own mix of moves. More are pooled by their space, so
# the number of kinds stays small.
MOST_OWN_MIXES = 8
# A real's steps reach down to 1e-9 of its range, and further if that is wider than this, since it
# may then only stand for "any".
OCTAVES_OF_A_REAL, WIDEST_PLAIN_RANGE = 30, 1e3
# With up to this many values, any other one is near enough.
MOST_UNORDERED_VALUES = 4
# Lists of near values, and groups, are kept for at most this many values.
MOST_LISTED_VALUES = 1_000_000
# Each kind of stretch is this many times as long as the one before.
STRETCH_RATIO = 5
# How many cells compete for each end of a likely exchange.
TOURNAMENTS = (4, 16)
# Up to this many changes follow a move to mend what it breaks. A real equality needs more, which
# are Newton's steps. Their cells are drawn blindly, or as the cheapest of this many.
REPAIRS, REPAIRS_OF_A_REAL, CONTESTANTS = 2, 4, 12
# Longer stretches of lists move by ruin and recreate, or as tails.
LONGEST_STRETCH = 3


class Block(NamedTuple):
    cells: NDArray[np.int64]  # those that can change
    whole: range  # all of its variable or row; none for a pool
    space: ArraySpace
    shape: tuple[int, ...]  # without axes of length 1
    span: float  # the most that a cell can change
    starts_at_zero: bool  # whether all cells do
    is_in_pool: bool = False  # then it serves only the moves along its axes

    def is_binary(self, layout: Layout) -> bool:
        zero_or_one = (layout.low[self.cells] == 0) & (layout.high[self.cells] == 1)
        return not isinstance(self.space, (Box, Permutations, ListCells)) and bool(
            zero_or_one.all()
        )


def _kinds_of_permutations(space: Permutations, count: int, has_near: bool) -> list[Kind]:
    names = [Permutations._MOVES[number] for number in space._moves]
    moves = {"swap": [Move.SWAP_PLACES], "insertion": [Move.INSERT, Move.INSERT_BLOCK]}
    levels = max(round(math.log(count, STRETCH_RATIO)), 1)
    reaches = [STRETCH_RATIO**level for level in range(1, levels)] + [2**31]
    chosen = dict.fromkeys(move for name in names for move in moves.get(name, [Move.REVERSE]))
    kinds = [Kind(move, reach) for move in chosen for reach in reaches]
    return kinds + [Kind(move, is_near=True) for move in chosen if has_near]


def _kinds_of_lists(lists: Lists, traits: ListTraits | None) -> list[Kind]:
    lengths = (1, LONGEST_STRETCH) if lists.n > 2 else (1,)
    kinds = [Kind(move, size) for move in (Move.RELOCATE, Move.SWAP_STRETCHES) for size in lengths]
    kinds += [Kind(Move.REVERSE_STRETCH)] + [Kind(Move.EXCHANGE_TAILS)] * (lists.k > 1)
    whole = [Kind(Move.SWAP_LISTS)] * (lists.k > 1)
    if not traits:
        return kinds + whole
    has_near = traits.near.size > 0
    guided = [kind._replace(is_near=True) for kind in kinds if has_near]
    guided += [kind._replace(is_level=True) for kind in kinds if kind.parameter < LONGEST_STRETCH]
    guided.append(Kind(Move.REBUILD, is_favored=has_near))
    if traits.has_peak:
        choices = lists.k if traits.barred is None else (~traits.barred[:, :-1]).sum(axis=1).max()
        critical = [Move.SHIFT_CRITICAL] + [Move.TRANSFER_CRITICAL] * int(choices > 1)
        guided += [Kind(move, is_favored=True) for move in critical]
    return kinds + whole + guided


def _kinds_of_numbers(block: Block) -> list[Kind]:
    if isinstance(block.space, Box):
        octaves = OCTAVES_OF_A_REAL + math.log2(max(block.span / WIDEST_PLAIN_RANGE, 1))
        hops = [Kind(Move.HOP)]
    elif block.span >= MOST_UNORDERED_VALUES:
        octaves, hops = math.log2(block.span), []
    else:
        return []
    steps = [Move.STEP, Move.TRANSFER][: 1 + (len(block.cells) > 1)]
    return [Kind(move, math.ceil(octaves)) for move in steps] + hops


def _kinds_of_labels(block: Block, has_near: bool) -> list[Kind]:
    values, kinds = int(block.span) + 1, [Kind(Move.CHANGE_NEAR, is_near=True)] * has_near
    if len(block.cells) == 1:
        return kinds
    if block.starts_at_zero and MOST_UNORDERED_VALUES < values <= MOST_LISTED_VALUES:
        kinds += [
            Kind(move, values, is_near=has_near and move == Move.REPLACE_GROUP)
            for move in _REGROUPINGS
        ]
    return [Kind(Move.COPY), *kinds]


def _kinds(block: Block, binary: bool, has_pairs: bool, has_near: bool) -> list[Kind]:
    space, count = block.space, len(block.cells)
    if block.is_in_pool:
        return _kinds_along_axes(block)
    if isinstance(space, Permutations):
        return _kinds_of_permutations(space, count, has_near)
    exchanges = [Kind(Move.EXCHANGE)]
    exchanges += [
        Kind(Move.EXCHANGE_LIKELY, size) for size in TOURNAMENTS if has_pairs and 4 * size < count
    ]
    if isinstance(space, Subsets):
        return exchanges
    kinds = [] if isinstance(space, Box) else [Kind(Move.CHANGE)]
    if not isinstance(space, Choices):
        kinds += _kinds_of_numbers(block)
    if count > 1:
        kinds += [*exchanges, Kind(Move.FLIP_EVENLY)] if binary else [Kind(Move.SWAP)]
    if not binary and not isinstance(space, Box):
        kinds += _kinds_of_labels(block, has_near)
    return kinds + _kinds_along_axes(block)


def _kinds_along_axes(block: Block) -> list[Kind]:
    kinds = []
    for axis in range(len(block.shape) if not isinstance(block.space, Box) else 0):
        kinds.append(Kind(Move.FILL_RUN, axis))
        if block.shape[axis] > 3:
            kinds.append(Kind(Move.SWAP_RUNS_ALONG, axis))
        if len(block.shape) > 1:
            moves_across = Move.SWAP_IN_LINE, Move.SWAP_IN_TWO_LINES, Move.SWAP_RUNS_ACROSS
            kinds += [Kind(move, axis) for move in moves_across]
    return kinds


def _block(layout: Layout, space: ArraySpace, whole: range) -> Block | None:
    if isinstance(space, ListCells):  # its members are its items' owners
        return Block(np.arange(whole.start, whole.start + space.lists.n), whole, space, (), 0, True)
    place = slice(whole.start, whole.stop)
    cells = whole.start + np.flatnonzero(layout.low[place] < layout.high[place])
    if not len(cells):
        return None
    lengths = [len(whole)] if isinstance(space, RowSpace) else space.shape
    shape = tuple(length for length in lengths if length > 1)
    if len(shape) > MOST_AXES:
        shape = math.prod(shape[: 1 - MOST_AXES]), *shape[1 - MOST_AXES :]
    low, high = layout.low[cells], layout.high[cells]
    return Block(cells, whole, space, shape, float((high - low).max()), not low.any())


def _blocks(layout: Layout) -> list[list[Block]]:
    """Each list shares its kinds of move."""
    own, pools = [], defaultdict[Any, list[Block]](list)
    movable = [(space, cells) for space, cells in layout.parts() if space._has_moves()]
    several = sum(space.n > 1 for space, _ in movable) > MOST_OWN_MIXES
    for space, cells in movable:
        blocks = [b for row in rows_of(space, cells) if (b := _block(layout, space, row))]
        if isinstance(space, ListCells) or (space.n > 1 and not several):
            own += [sorted(blocks, key=lambda block: -len(block.cells))] if blocks else []
        elif blocks:
            # A stretch is cut to its permutation's length, so all lengths can share their kinds.
            moves = (*space._moves,) if isinstance(space, Permutations) else ()
            pools[type(space), moves, blocks[0].is_binary(layout)] += blocks
    for (kind, _, _), blocks in pools.items():
        if issubclass(kind, RowSpace):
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
    span, starts_at_zero = max(b.span for b in blocks), all(b.starts_at_zero for b in blocks)
    return [[Block(cells, range(0), blocks[0].space, (), span, starts_at_zero)], *tables]


def _under_constraints(kinds: list[Kind], block: Block) -> list[Kind]:
    """More kinds, which aim at a violated constraint, or repair what they break."""
    on_tables = [
        k._replace(is_aimed=True) for k in kinds if Move.SWAP_IN_LINE <= k.move <= Move.FILL_RUN
    ]
    if block.is_in_pool:
        return on_tables
    main = next((kind for kind in kinds if kind.move == Move.FLIP_EVENLY), kinds[0])
    found = [main._replace(is_aimed=True, contestants=size) for size in (1, CONTESTANTS)]
    if isinstance(block.space, Permutations):
        return found[:1]
    repairs = REPAIRS_OF_A_REAL if isinstance(block.space, Box) else REPAIRS
    found += [
        main._replace(is_aimed=is_aimed, repairs=repairs, contestants=size)
        for is_aimed in (False, True)
        for size in (1, CONTESTANTS)
    ]
    steps = [kind for kind in kinds if kind.move in (Move.STEP, Move.COPY) and kind != main]
    if len(block.cells) > 1 and not isinstance(block.space, Box):
        found.append(Kind(Move.SWAP_RECENT))
    return found + [kind._replace(repairs=repairs) for kind in steps] + on_tables


def _with_switches(kinds: list[Kind], bits: list[Block]) -> list[Kind]:
    """Bits that are as many as the values most often say which of those are open."""
    firsts = {
        len(block.cells): int(block.cells[0])
        for block in bits
        if len(block.cells) == len(block.whole)
    }
    found = []
    for kind in kinds:
        first = firsts.get(kind.parameter, -1) if kind.move in _REGROUPINGS else -1
        found.append(kind._replace(first_switch=first))
    return found


def _items(layout: Layout, block: Block) -> NDArray[np.int64]:
    """Those of a permutation that are not pinned; zeros for any other block."""
    if not isinstance(block.space, Permutations):
        return np.zeros_like(block.cells)
    if len(block.cells) == len(block.whole):
        return block.cells - block.whole.start
    pinned = np.delete(layout.low[block.whole], block.cells - block.whole.start)
    return np.delete(np.arange(len(block.whole)), pinned.astype(np.int64))


def _near_lists(layout: Layout, block: Block, near_values: NearValues | None) -> NDArray[np.int32]:
    is_listed = isinstance(block.space, (Choices, Integers, Permutations)) and block.starts_at_zero
    if not (near_values and is_listed and not block.is_in_pool and block.span < MOST_LISTED_VALUES):
        return np.zeros((0, 0), np.int32)
    near = near_values(int(block.span) + 1)
    if isinstance(block.space, Permutations) and len(block.cells) < len(block.whole):
        free_first = np.argsort(~np.isin(near, _items(layout, block)), axis=1, kind="stable")
        length = near.shape[1] * len(block.cells) // len(block.whole)
        return np.take_along_axis(near, free_first[:, :length], axis=1)
    return near


class _Joined:
    """Tables laid end to end. One that several blocks share is there once."""

    def __init__(self, dtype: type) -> None:
        self._tables: list[NDArray[Any]] = [np.zeros(0, dtype)]
        self._starts: dict[int, int] = {}
        self._size = 0

    def start_of(self, table: NDArray[Any]) -> int:
        if id(table) not in self._starts:
            self._starts[id(table)] = self._size
            self._tables.append(table)  # which also keeps its id from being used again
            self._size += table.size
        return self._starts[id(table)]

    def array(self) -> NDArray[Any]:
        return np.concatenate([table.ravel() for table in self._tables])


def move_arrays(
    layout: Layout,
    has_pairs: bool = False,
    constrained: bool = False,
    near_values: NearValues | None = None,
    list_traits: dict[int, ListTraits] | None = None,
) -> dict[str, Any]:
    """What csrc/model/moves/moves.h describes. Lists' traits go by their first cell."""
    rows: list[list[int]] = []
    kinds: list[tuple[int, tuple[int, ...]]] = []
    blocks, first, listed = [], 0, 0
    near, barred, chains = _Joined(np.int32), _Joined(bool), _Joined(np.int32)
    has_wholes = not all(isinstance(space, Box) for space in layout.spaces.values())
    groups = _blocks(layout)
    bits = [b for group in groups for b in group if b.shape and b.is_binary(layout)]
    for group in groups:
        binary = group[0].is_binary(layout)
        lists = [_near_lists(layout, block, near_values) for block in group]
        of_lists = 0, 0, -1, -1
        if isinstance(space := group[0].space, ListCells):
            found = (list_traits or {}).get(int(group[0].cells[0]))
            own, lists = _kinds_of_lists(space.lists, found), [found.near] if found else lists
            bars = found.barred if found else None
            start = barred.start_of(bars) if bars is not None and bars.any() else -1
            chained = chains.start_of(found.chains) if found and found.chains.size else -1
            of_lists = space.lists.k, space.lists.optional, start, chained
        else:
            own = _kinds(group[0], binary, has_pairs, all(each.size for each in lists))
            own += _under_constraints(own, group[0]) if constrained else []
        own = _with_switches(own, bits)
        if Kind(Move.HOP) in own and (constrained or has_wholes):
            own.append(Kind(Move.HOP, 1))
        place = len(rows), len(group)
        kinds += enumerate((*kind[:2], *place, kind.is_symmetric, *kind[2:]) for kind in own)
        for block, rows_of_near in zip(group, lists, strict=True):
            of_near = near.start_of(rows_of_near), rows_of_near.shape[1]
            shape, padding = block.shape, [0] * (MOST_AXES - len(block.shape))
            strides = [math.prod(shape[axis + 1 :]) for axis in range(len(shape))]
            traits = isinstance(block.space, Box), binary and not block.is_in_pool, block.is_in_pool
            is_amount = not isinstance(block.space, Choices)
            if not block.is_in_pool:
                first, listed = listed, listed + len(block.cells)
            rows.append(
                [
                    first,
                    len(block.cells),
                    block.whole.start,
                    *traits,
                    is_amount,
                    *of_near,
                    *of_lists,
                    len(shape),
                    *shape,
                    *padding,
                    *strides,
                    *padding,
                ]
            )
            first += len(block.cells) * block.is_in_pool
        blocks += group
    kinds.sort(key=lambda pair: pair[0])
    own_blocks, none = [block for block in blocks if not block.is_in_pool], np.zeros(0, int)
    spaces = [block.space for block in blocks]
    return {
        "kinds": np.array([kind for _, kind in kinds], np.int64),
        "near": near.array(),
        "barred": barred.array(),
        "chains": chains.array(),
        "cell_low": layout.low,
        "cell_high": layout.high,
        "blocks": np.array(rows, np.int64),
        "members": np.concatenate([none, *(block.cells for block in own_blocks)]),
        "items": np.concatenate([none, *(_items(layout, block) for block in own_blocks)]),
        "is_permuted": np.array([isinstance(space, Permutations) for space in spaces], np.uint8),
        "subset_sizes": np.array([s.k if isinstance(s, Subsets) else -1 for s in spaces], np.int32),
    }


def has_favored(arrays: dict[str, Any]) -> bool:
    """Of what `move_arrays` has made. A row ends as a Kind does."""
    return any(row[-1] for row in arrays["kinds"])
