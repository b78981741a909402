"""Several named arrays as one flat vector of cells, each a float64."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lamanneal._lists import ListCells, Lists
from lamanneal._spaces import ArraySpace, Box, Permutations, RowSpace, Subsets

# Differences of whole numbers up to this are exact.
LARGEST_CELL = 2**52


def check_space(space: Any, name: str) -> ArraySpace:
    if isinstance(space, Lists):
        return ListCells(space)
    if not isinstance(space, ArraySpace):
        raise TypeError(
            f"{name} must be Bits, Choices, Subsets, Integers, Permutations, Box or Lists, "
            f"not {space!r:.60}"
        )
    low, high = space._bounds()
    if (
        not isinstance(space, Box)
        and max(-float(np.min(low, initial=0)), np.max(high, initial=0)) > LARGEST_CELL
    ):
        raise ValueError(
            f"{name} has whole numbers past 2**52, which would not be exact: use a Box"
        )
    return space


def probe_shares(n: int) -> list[NDArray[np.float64]]:
    """Scattered numbers between 0 and 1 that are the same in every release."""
    return [np.arange(1, n + 1) * np.sqrt(step) % 1 for step in (3, 5, 7)]


def probes(space: ArraySpace) -> list[NDArray[Any]]:
    return [space._sample(shares) for shares in probe_shares(space.n)]


def rows_of(space: ArraySpace, cells: range) -> list[range]:
    """The cells among which a move works: those of each row, if the space has such."""
    length = space._length if isinstance(space, RowSpace) else len(cells)
    return [range(first, first + length) for first in cells[:: length or 1]]


class Layout:
    _pinned: NDArray[np.float64] | None = None  # which pickles may lack

    def __init__(
        self, spaces: Mapping[str, ArraySpace], pinned: NDArray[np.float64] | None = None
    ) -> None:
        """`pinned` has the only value of each cell, or NaN."""
        self.spaces, self._pinned = dict(spaces), pinned
        self.cells = sum(space.n for space in spaces.values())

    def parts(self) -> Iterator[tuple[ArraySpace, range]]:
        first = 0
        for space in self.spaces.values():
            yield space, range(first, first + space.n)
            first += space.n

    @cached_property
    def _bounds(self) -> NDArray[np.float64]:
        bounds = np.empty((2, self.cells))
        for space, cells in self.parts():
            bounds[0, cells.start : cells.stop], bounds[1, cells.start : cells.stop] = (
                space._bounds()
            )
        if self._pinned is None:
            return bounds
        return np.where(np.isnan(self._pinned), bounds, self._pinned)

    @property
    def low(self) -> NDArray[np.float64]:
        return self._bounds[0]  # type: ignore[no-any-return]

    @property
    def high(self) -> NDArray[np.float64]:
        return self._bounds[1]  # type: ignore[no-any-return]

    def sample(self, shares: NDArray[np.float64]) -> NDArray[np.float64]:
        parts = [space._sample(shares[cells.start : cells.stop]) for space, cells in self.parts()]
        return np.concatenate([np.zeros(0), *parts])

    def has_moves(self) -> bool:
        is_free = self.low < self.high
        return any(s._has_moves() and is_free[c.start : c.stop].any() for s, c in self.parts())

    def mended(self, x: NDArray[np.float64]) -> NDArray[np.float64]:
        """With the pins kept, and as many ones as each subset needs. The free items of a
        permutation stay in their order."""
        is_free = self.low < self.high
        found = np.where(is_free, x, self.low)
        for space, cells in self.parts():
            for row in rows_of(space, cells) if isinstance(space, RowSpace) else ():
                own = slice(row.start, row.stop)
                if isinstance(space, Subsets):
                    found[own] = np.argsort(np.argsort(-x[own], kind="stable")) < space.k
                elif isinstance(space, Permutations) and not (free := is_free[own]).all():
                    found[own][free] = x[own][~np.isin(x[own], found[own][~free])]
        return found

    def check_names(self, x: Any, name: str) -> None:
        names = ", ".join(map(repr, list(self.spaces)[:5])) + ", ..." * (len(self.spaces) > 5)
        if not isinstance(x, Mapping):
            raise TypeError(f"{name} must be a dict of the variables {names}, not {x!r:.60}")
        if unknown := [key for key in x if key not in self.spaces]:
            raise ValueError(f"{name} has {unknown[0]!r}, but the variables are {names}")

    def encode(self, x: Any, name: str) -> NDArray[np.float64]:
        self.check_names(x, name)
        if missing := [key for key in self.spaces if key not in x]:
            raise ValueError(f"{name} lacks the variable {missing[0]!r}")
        parts = [space._encode(x[key], f"{name}[{key!r}]") for key, space in self.spaces.items()]
        return np.concatenate([np.zeros(0), *parts])

    def decode(self, cells: NDArray[np.float64]) -> dict[str, Any]:
        if np.shape(cells) != (self.cells,):
            raise ValueError(f"a state has {self.cells} cells, not the shape {np.shape(cells)}")
        return {
            name: space._decode(cells[part.start : part.stop].astype(space._dtype))
            for name, (space, part) in zip(self.spaces, self.parts(), strict=True)
        }

    def vet(self, cells: Any) -> None:
        """Raises unless the cells are a valid state."""
        with np.errstate(invalid="ignore"):
            if not np.array_equal(self.encode(self.decode(cells), "a saved state"), cells):
                raise ValueError("a saved state holds a fraction in place of a whole number")

    def identity(self) -> dict[str, Any]:
        shapes = {
            f"{name} {type(space).__name__}": space.shape for name, space in self.spaces.items()
        }
        return shapes | {"low": self.low, "high": self.high}
