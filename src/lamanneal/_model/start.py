"""A model's start as cells. Those that are open hold NaN, and an item that lists lack is lifted:
see csrc/model/graph/lists.h."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from lamanneal._layout import Layout
from lamanneal._lists import ListCells, Part
from lamanneal._model.graph import Floats
from lamanneal._partial import partial_by_name
from lamanneal._util.list_state import ListsState


def _lists(layout: Layout, cells: Any) -> Iterator[tuple[ListCells, Any]]:
    """Each with a view of its cells."""
    for space, part in layout.parts():
        if isinstance(space, ListCells):
            yield space, cells[part.start : part.stop]


def encoded_start(layout: Layout, x: Any) -> Floats:
    cells, is_open = partial_by_name(layout, x, "start")
    for (space, own), (_, marks) in zip(
        _lists(layout, cells), _lists(layout, is_open), strict=True
    ):
        if marks.all() or not marks.any():
            continue
        is_lacking, k = marks[space.span(Part.HOLDER)].copy(), space.lists.k
        marks[:] = False
        if space._has_moves():  # the guesses are at the ends of the lists
            owner, position = (own[space.span(p)].astype(int) for p in (Part.OWNER, Part.POSITION))
            own[:] = space._cells(ListsState(np.where(is_lacking, k, owner), position, k))
            own[space.span(Part.OWNER)] = owner
    return np.where(is_open, np.nan, cells)


def is_whole(layout: Layout, start: Floats) -> bool:
    return not np.isnan(start).any() and all(
        np.array_equal(own[space.span(Part.HOLDER)], own[space.span(Part.OWNER)])
        for space, own in _lists(layout, start)
    )


def pins_of(layout: Layout, start: Floats) -> Floats:
    """Those that keep what is given, with NaN for the other cells."""
    pins = start.copy()
    for space, own in _lists(layout, pins):
        given = own.copy()
        is_placed = given[space.span(Part.HOLDER)] == given[space.span(Part.OWNER)]
        own[:] = np.nan
        for part in Part.OWNER, Part.PREVIOUS:
            own[space.span(part)] = np.where(is_placed, given[space.span(part)], np.nan)
    return pins


def open_share(layout: Layout, start: Floats) -> float:
    """Of the entries and items."""
    sizes = [s.lists.n / s.n if isinstance(s, ListCells) else 1 for s in layout.spaces.values()]
    weights = np.repeat(sizes, [space.n for space in layout.spaces.values()])
    return float(weights[np.isnan(start)].sum() / max(weights.sum(), 1))


def with_lists_of(layout: Layout, start: Floats, x: Any) -> Floats:
    """A state that was found under those pins, but with the start's own lists, into which each run
    puts the items that they lack."""
    cells = layout.encode(x, "start")
    for (_, own), (_, given) in zip(_lists(layout, cells), _lists(layout, start), strict=True):
        own[:] = np.where(np.isnan(given), own, given)
    return cells
