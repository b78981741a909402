"""`Lists`, and the cells that hold its states."""

from collections.abc import Mapping, Set
from enum import IntEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lamanneal._spaces import ArraySpace
from lamanneal._util import checks
from lamanneal._util.list_state import MOST_ITEMS, ListsState


class Lists:
    """The items 0 to n - 1, dealt into k ordered lists of any lengths: vans' routes, say, or
    machines' queues. With `optional`, items may be left out.

    A model's variable of this space is no array itself. It has these arrays as attributes:

    | Attribute | Shape | Meaning | Where there is none |
    | --- | --- | --- | --- |
    | `owner` | n | The list that holds the item | k |
    | `position` | n | Its place there, from 0 | -1 |
    | `previous`, `next` | n | The item before or after it | -1 |
    | `first`, `last` | k | The list's ends | -1 |

    An index of -1 reads a table's last row, so that is where a depot goes.

    A state, in a result or for a Python cost, is a sequence of k arrays of items. It has the same
    six attributes, and `tolist()`. Wherever a state goes in, plain nested lists will do.
    There can be up to 1,000,000 items, and as many lists.
    """

    def __init__(self, n: int, k: int, optional: bool = False) -> None:
        self._n = checks.whole_number(n, "n", high=MOST_ITEMS)
        self._k = checks.whole_number(k, "k", 1, MOST_ITEMS)
        if not isinstance(optional, (bool, np.bool_)):
            raise TypeError(
                f"optional must be True or False, not {optional!r:.60}. To make only some items "
                "optional, require the others' owner to be below k"
            )
        self._optional = bool(optional)

    @property
    def n(self) -> int:
        """The number of items."""
        return self._n

    @property
    def k(self) -> int:
        """The number of lists."""
        return self._k

    @property
    def optional(self) -> bool:
        """Whether items may be left out."""
        return self._optional

    def __repr__(self) -> str:
        return f"Lists(n={self.n}, k={self.k}{', optional=True' * self.optional})"


class Part(IntEnum):
    """The arrays of cells, in their order. csrc/model/graph/lists.h says what a holder is."""

    OWNER = 0
    POSITION = 1
    PREVIOUS = 2
    NEXT = 3
    HOLDER = 4
    FIRST = 5
    LAST = 6


def _is_ordered(value: Any) -> bool:
    return hasattr(value, "__len__") and not isinstance(value, (str, bytes, Set, Mapping))


class ListCells(ArraySpace):
    """A state of `Lists` as one flat array. Checkpoints hold it, so its layout stays."""

    _kernel_name = "cells"

    def __init__(self, lists: Lists) -> None:
        super().__init__(Part.FIRST * lists.n + 2 * lists.k)
        self.lists = lists

    def span(self, part: Part) -> slice:
        n, k = self.lists.n, self.lists.k
        start = min(part, Part.FIRST) * n + k * (part == Part.LAST)
        return slice(start, start + (n if part < Part.FIRST else k))

    def _bounds(self) -> tuple[Any, Any]:
        n, k, optional = self.lists.n, self.lists.k, self.lists.optional
        if not self._has_moves():
            only = self._cells(ListsState.of(n, [range(n), *[[]] * (k - 1)]))
            return only, only
        lengths, link = [n] * Part.FIRST + [k, k], n - 1 if n > 1 else -1
        low = [0, -optional, -1, -1, 0, -1, -1]
        high = [k - 1 + optional, n - 1, link, link, k, n - 1, n - 1]
        return np.repeat(low, lengths), np.repeat(high, lengths)

    def _has_moves(self) -> bool:
        n, k = self.lists.n, self.lists.k
        return n > 1 or (n == 1 and k + self.lists.optional > 1)

    def _cells(self, state: ListsState) -> NDArray[np.int64]:
        links = state.previous, state.next, state.owner, state.first, state.last
        return np.concatenate([state.owner, state.position, *links])

    def _sample(self, shares: NDArray[np.float64]) -> NDArray[Any]:
        n, k = self.lists.n, self.lists.k
        owner = (shares[:n] * (k + self.lists.optional)).astype(np.int64)
        order = np.lexsort((shares[n : 2 * n], owner))
        position = np.empty(n, np.int64)
        position[order] = np.arange(n) - np.searchsorted(owner[order], owner[order])
        return self._cells(ListsState(owner, np.where(owner < k, position, -1), k))

    def _decode(self, x: NDArray[Any]) -> ListsState:
        owner, position = (x[self.span(p)].astype(np.int64) for p in (Part.OWNER, Part.POSITION))
        if len(owner) and not 0 <= owner.min() <= owner.max() <= self.lists.k:
            raise ValueError("a saved state holds an item in a list that does not exist")
        return ListsState(owner, position, self.lists.k)

    def _items(self, given: Any, name: str) -> NDArray[np.int64]:
        array = checks.numeric_array(given, name) if _is_ordered(given) else np.array(0)
        if array.ndim != 1:
            raise TypeError(f"{name} must be a list of items, not {given!r:.60}")
        items = checks.whole_array(array, name)
        checks.within(items, 0, self.lists.n - 1, name)
        return items

    def _lists_of(self, x: Any, name: str) -> list[NDArray[np.int64]]:
        """They may lack items."""
        n, k = self.lists.n, self.lists.k
        if not _is_ordered(x) or getattr(x, "ndim", 1) == 0:
            raise TypeError(f"{name} must be {k} lists of items, not {x!r:.60}")
        if len(x) != k:
            raise ValueError(f"{name} must be {k} lists, empty ones included, but has {len(x)}")
        lists = [self._items(each, f"{name}[{number}]") for number, each in enumerate(x)]
        counts = np.bincount(np.concatenate(lists), minlength=n)
        for item in np.flatnonzero(counts > 1)[:1]:
            places = [f"[{a}][{b}]" for a in range(k) for b in np.flatnonzero(lists[a] == item)]
            raise ValueError(f"{name} holds item {item} twice: at {places[0]} and {places[1]}")
        return lists

    def _encode(self, x: Any, name: str) -> NDArray[Any]:
        state = ListsState.of(self.lists.n, self._lists_of(x, name))
        if not self.lists.optional and (state.position < 0).any():
            raise ValueError(
                f"{name} lacks item {np.argmin(state.position)}; only Lists(n, k, optional=True) "
                "may leave items out, and a start. la.anneal(model, 0, start=x).x fills it in"
            )
        return self._cells(state)

    def __repr__(self) -> str:
        return repr(self.lists)
