"""Items of lists whose neighbours are pinned form chains, which move as one or not at all.

The pins stay constraints, so this only guides the search.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lamanneal._layout import Layout
from lamanneal._lists import ListCells, Part
from lamanneal._model.graph import Floats

# In place of an item: an end of a list, and no pin. csrc/model/moves/chains.h repeats these.
END, UNPINNED = -1, -2


def pins_of_lists(layout: Layout, pinned: Floats | None) -> list[Floats]:
    """The pins of the cells of each variable that `located` lists."""
    pinned = np.full(layout.cells, np.nan) if pinned is None else pinned
    return [
        pinned[cells.start : cells.stop]
        for space, cells in layout.parts()
        if isinstance(space, ListCells) and space._has_moves()
    ]


class Chains(NamedTuple):
    """By item. One whose neighbours are free is a chain of its own."""

    previous: NDArray[np.int32]
    next: NDArray[np.int32]
    head: NDArray[np.int32]  # the first of its chain
    is_anchored: NDArray[np.bool_]  # whether its chain is pinned to an end of a list
    barred: NDArray[np.bool_] | None  # as in ListTraits, and the same for all of a chain

    @property
    def is_single(self) -> NDArray[np.bool_]:
        return np.asarray((self.previous == UNPINNED) & (self.next == UNPINNED))

    @property
    def is_open(self) -> NDArray[np.bool_]:
        """Whether another item may come to lie beside it."""
        is_open = (self.previous == UNPINNED) | (self.next == UNPINNED)
        return np.asarray(is_open & self.may_be_in)

    @property
    def may_be_in(self) -> Any:
        return self.barred is None or ~self.barred[:, :-1].all(axis=1)

    @property
    def is_mover(self) -> NDArray[np.bool_]:
        is_head = self.head == np.arange(len(self.head))
        return np.asarray(is_head & ~self.is_anchored & self.may_be_in)

    def table(self) -> NDArray[np.int32]:
        """What csrc/model/moves/chains.h reads; nothing if all items are free."""
        if self.is_single.all() and np.all(self.may_be_in):
            return np.zeros(0, np.int32)
        movers = np.flatnonzero(self.is_mover)
        tails = np.flatnonzero((self.next == UNPINNED) & self.may_be_in)
        parts = [len(movers), len(tails)], self.previous, self.next, self.is_anchored, movers, tails
        return np.concatenate(parts).astype(np.int32)


def _pinned(values: Floats) -> tuple[Any, Any]:
    places = np.flatnonzero(~np.isnan(values))
    return places, values[places].astype(np.int64)


def _joints(space: ListCells, pinned: Floats, owner: Floats) -> tuple[Any, Any]:
    """Pairs of an item and the next, of which either may be an END."""
    position = pinned[space.span(Part.POSITION)]
    afters, befores = _pinned(pinned[space.span(Part.PREVIOUS)])
    pairs = [(befores, afters), _pinned(pinned[space.span(Part.NEXT)])]
    firsts = np.append(_pinned(pinned[space.span(Part.FIRST)])[1], np.flatnonzero(position == 0))
    lasts = _pinned(pinned[space.span(Part.LAST)])[1]
    pairs += [(np.full(len(firsts), END), firsts), (lasts, np.full(len(lasts), END))]
    placed = np.flatnonzero((position >= 0) & (owner >= 0))
    placed = placed[np.lexsort((position[placed], owner[placed]))]
    follows = (np.diff(owner[placed]) == 0) & (np.diff(position[placed]) == 1)
    pairs.append((placed[:-1][follows], placed[1:][follows]))
    before, after = map(np.concatenate, zip(*pairs, strict=True))
    return before[before != after], after[before != after]


def _heads(previous: NDArray[np.int32]) -> NDArray[np.int32]:
    """In a ring, each item gets some other one of it."""
    head = np.where(previous >= 0, previous, np.arange(len(previous))).astype(np.int32)
    for _ in range(len(previous).bit_length()):
        head = head[head]
    return head


def chains_of(space: ListCells, pinned: Floats, barred: NDArray[np.bool_] | None) -> Chains:
    """Pins that contradict others are left to the penalties."""
    n, k = space.lists.n, space.lists.k
    owner = pinned[space.span(Part.OWNER)].copy()
    for part in Part.FIRST, Part.LAST:
        lists, items = _pinned(pinned[space.span(part)])
        owner[items[items != END]] = lists[items != END]
    before, after = _joints(space, pinned, owner)
    previous, following = np.full((2, n + 1), UNPINNED, np.int32)  # the last entry is for END
    previous[after], following[before] = before, after
    previous, following, items = previous[:n], following[:n], np.arange(n)
    previous[(previous >= 0) & (following[np.maximum(previous, 0)] != items)] = UNPINNED
    following[(following >= 0) & (previous[np.maximum(following, 0)] != items)] = UNPINNED
    is_in_ring = previous[_heads(previous)] >= 0
    previous[is_in_ring] = following[is_in_ring] = UNPINNED
    head, is_linked = _heads(previous), (previous >= 0) | (following >= 0)

    if is_linked.any() or not np.isnan(owner).all():
        barred = np.zeros((n, k + 1), bool) if barred is None else barred.copy()
        barred |= (owner[:, None] != np.arange(k + 1)) & ~np.isnan(owner)[:, None]
        barred[is_linked | (pinned[space.span(Part.POSITION)] >= 0), k] = True
        np.logical_or.at(barred, head[is_linked], barred[is_linked])
        barred = barred[head]
        barred[barred[:, : k + space.lists.optional].all(axis=1), :k] = False
    if space.lists.optional:  # an item that is left out has no neighbours either
        may_be_out = np.ones(n, bool) if barred is None else ~barred[:, k]
        previous[may_be_out] = following[may_be_out] = UNPINNED
    is_anchored = np.isin(head, head[(previous == END) | (following == END)])
    return Chains(previous, following, head, is_anchored, barred)
