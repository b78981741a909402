"""The value of a variable of `Lists`."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Items: TypeAlias = NDArray[np.int64]
MOST_ITEMS = 1_000_000


class ListsState(Sequence[Items]):
    """A sequence of k arrays of items, with the six arrays that `Lists` describes as attributes."""

    def __init__(self, owner: Items, position: Items, k: int) -> None:
        self.owner, self.position, self._k = owner, position, k
        order = np.lexsort((position, owner))
        self._order = order = order[: np.count_nonzero(owner < k)].astype(np.int64)
        self._ends = np.cumsum(np.bincount(owner[order], minlength=k))
        self.previous, self.next = np.full((2, len(owner)), -1, np.int64)
        self.first, self.last = np.full((2, k), -1, np.int64)
        follows = position[order[1:]] > 0
        before, after = order[:-1][follows], order[1:][follows]
        self.previous[after], self.next[before] = before, after
        for ends, links in (self.first, self.previous), (self.last, self.next):
            items = order[links[order] < 0]
            ends[owner[items]] = items

    @classmethod
    def of(cls, n: int, lists: Sequence[Any]) -> "ListsState":
        """From lists that hold none of the n items twice."""
        owner, position = np.full(n, len(lists), np.int64), np.full(n, -1, np.int64)
        for number, items in enumerate(lists):
            owner[items], position[items] = number, np.arange(len(items))
        return cls(owner, position, len(lists))

    @cached_property
    def _lists(self) -> list[Items]:
        return np.split(self._order, self._ends[:-1])

    def __len__(self) -> int:
        return self._k

    def __getitem__(self, index: Any) -> Any:
        return self._lists[index]

    def __iter__(self) -> Iterator[Items]:
        return iter(self._lists)

    def tolist(self) -> list[list[int]]:
        return [items.tolist() for items in self]

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Sequence):
            return NotImplemented
        return len(other) == len(self) and all(map(np.array_equal, self, other))

    __hash__ = None  # type: ignore[assignment]

    def __reduce__(self) -> tuple[Any, ...]:
        return ListsState.of, (len(self.owner), self.tolist())

    def __repr__(self) -> str:
        return repr(self.tolist())
