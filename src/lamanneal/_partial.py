"""Starts that leave something open: they lack variables, have masked entries, or lack items."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lamanneal._layout import Layout, probes
from lamanneal._lists import ListCells, Part
from lamanneal._spaces import ArraySpace, Permutations, Subsets
from lamanneal._util.list_state import ListsState


class Partial(NamedTuple):
    """A valid flat state, and which of its cells are mere guesses. Of an item that lists lack,
    that is the holder."""

    cells: NDArray[Any]
    is_open: NDArray[np.bool_]


def _of_lists(space: ListCells, x: Any, name: str) -> Partial:
    lists, is_open = space._lists_of(x, name), np.zeros(space.n, bool)
    if not space.lists.optional:
        lacking = np.delete(np.arange(space.lists.n), np.concatenate(lists))
        is_open[space.span(Part.HOLDER)][lacking] = True
        lists = [np.append(each, lacking[at :: len(lists)]) for at, each in enumerate(lists)]
    return Partial(space._cells(ListsState.of(space.lists.n, lists)), is_open)


def _guesses(space: ArraySpace, given: NDArray[Any], is_open: NDArray[np.bool_]) -> NDArray[Any]:
    guess = probes(space)[0]
    if isinstance(space, Subsets):
        lacking = space.k - space._by_row((given != 0) & ~is_open).sum(axis=1, keepdims=True)
        return np.asarray(space._by_row(is_open).cumsum(axis=1) <= lacking).ravel()
    if isinstance(space, Permutations):
        for row, known, open_places in zip(
            *map(space._by_row, (guess, given, is_open)), strict=True
        ):
            row[open_places] = row[~np.isin(row, known[~open_places])][: open_places.sum()]
    return guess


def partial_of(space: ArraySpace, x: Any, name: str) -> Partial:
    if isinstance(space, ListCells):
        return _of_lists(space, x, name)
    if not any(map(np.ma.is_masked, x if isinstance(x, (list, tuple)) else [x])):
        return Partial(space._encode(x, name), np.zeros(space.n, bool))
    is_masked = [np.ma.getmaskarray(each) for each in x] if isinstance(x, (list, tuple)) else None
    if is_masked:
        x = [np.ma.filled(each, 0) for each in x]
    given = space._flat(np.ma.filled(x, 0), name)
    is_open = np.ravel(is_masked or np.ma.getmaskarray(x))
    cells = np.where(is_open, _guesses(space, given, is_open), given)
    return Partial(space._encode(cells.reshape(space.shape), name), is_open)


def partial_by_name(layout: Layout, x: Any, name: str) -> Partial:
    layout.check_names(x, name)
    parts = [
        partial_of(space, x[key], f"{name}[{key!r}]")
        if key in x
        else Partial(probes(space)[0], np.ones(space.n, bool))
        for key, space in layout.spaces.items()
    ]
    none = Partial(np.zeros(0), np.zeros(0, bool))
    return Partial(*map(np.concatenate, zip(none, *parts, strict=True)))
