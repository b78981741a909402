"""Lists of `i j value`, which Gset and three QUBO layouts are made of.

| Format | Layout | Off the diagonal, an entry counts |
| --- | --- | --- |
| `gset` | `n m`, then m lines `u v weight`, from 1 | Once |
| `biqmac` | `n m`, then m lines `i j q`, from 1 | Twice |
| `orlib` | The number of instances, then each as in `biqmac` | Twice |
| `qbsolv` | `c` comments, `p qubo 0 n diagonals couplers`, then lines `i j q`, from 0 | Once |

Lines that start with `#` are skipped. In `qbsolv`, repeated entries add up. In the others, a pair
is listed once, or both ways with one value, which means the same.

Gset and Biq Mac share a layout. Call the values graph-like if none is negative or all are -1, 0
or 1. A file with no diagonal is Gset, with a note unless its values are graph-like. One with a
diagonal is Biq Mac, with a note, but needs `--format` if its values are graph-like.

A qbsolv file made from an OR-Library instance may keep its sign, and then needs `--sense maximize`.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lamanneal._files.block import Block
from lamanneal._files.instance import plain
from lamanneal._files.source import Source
from lamanneal._util.checks import MOST_VARIABLES

# Variables that no entry names take memory but no room in the file.
MOST_UNUSED = 1_000_000


@dataclass(frozen=True, eq=False)
class Triples:
    block: Block
    n: int
    rows: NDArray[np.int64]  # From 0.
    columns: NDArray[np.int64]
    values: NDArray[np.float64]

    def matrix(self) -> Any:
        """Every entry as listed."""
        return self._sparse(self.values, self.rows, self.columns)

    def upper_triangle(self, off_diagonal_factor: int = 1) -> Any:
        """Of a symmetric matrix, whose entries may be listed on either side or on both."""
        low, high = np.minimum(self.rows, self.columns), np.maximum(self.rows, self.columns)
        firsts, clash = first_listings(self.rows, self.columns, self.values, self.n)
        if clash:
            at, line = clash[0], self.block.source.line_at(self.block.offset_of(3 * clash[1]))
            cause = f"the pair {low[at] + 1} {high[at] + 1} is on line {line} too"
            raise self.block.error(3 * at, f"{cause}: list it once, or both ways with one value")
        with np.errstate(over="ignore"):  # The problem refuses what is too large.
            values = self.values * np.where(low == high, 1, off_diagonal_factor)
        return self._sparse(values[firsts], low[firsts], high[firsts])

    def _sparse(self, values: NDArray[Any], rows: NDArray[Any], columns: NDArray[Any]) -> Any:
        from scipy import sparse

        return sparse.coo_array((values, (rows, columns)), shape=(self.n, self.n))


def first_listings(
    rows: NDArray[np.int64], columns: NDArray[np.int64], values: NDArray[np.float64], n: int
) -> tuple[NDArray[np.intp], tuple[int, int] | None]:
    """Where each pair is first listed; and an entry that clashes with an earlier one, and that."""
    keys = np.minimum(rows, columns) * n + np.maximum(rows, columns)
    _, firsts, pair = np.unique(keys, return_index=True, return_inverse=True)
    wrong = values != values[firsts[pair]]
    if len(firsts) < len(pair):
        repeated = np.ones(len(pair), bool)
        repeated[np.unique(rows * n + columns, return_index=True)[1]] = False
        wrong |= repeated
    return firsts, (int(wrong.argmax()), int(firsts[pair[wrong.argmax()]])) if wrong.any() else None


def whole_file(source: Source, name: str) -> Block:
    source = source.without_comments("#")
    return Block(source, name, 0, len(source.text))


def read_only_list(source: Source) -> Triples:
    """A file of `n m` and m entries."""
    n, m, rest = read_sizes(whole_file(source, "the list of entries"))
    return read_triples(rest, n, m, first=1)


def read_sizes(block: Block) -> tuple[int, int, Block]:
    n, rest = block.take_count("the number of variables", high=MOST_VARIABLES)
    m, rest = rest.take_count("the number of entries", low=0)
    return n, m, rest


def read_triples(block: Block, n: int, m: int, first: int) -> Triples:
    if n > 2 * m + MOST_UNUSED:
        cause = f"the header claims {n:,} variables for only {m:,} entries"
        raise block.error(-1, f"{cause}; the limit is {MOST_UNUSED:,} more than two an entry")
    table = block.numbers(3 * m, f"{m:,} lines of 'i j value'").reshape(m, 3)
    ends, last = table[:, :2], n - 1 + first
    invalid = (ends < first) | (ends > last) | (ends != np.floor(ends))
    if invalid.any():
        row, side = divmod(int(invalid.argmax()), 2)
        cause = f"index {ends[row, side]:.15g} is not a whole number from {first} to {last}"
        raise block.error(3 * row + side, cause)
    rows, columns = ends.T.astype(np.int64) - first
    return Triples(block, n, rows, columns, table[:, 2])


def assignment_text(first: int, x: NDArray[Any], value: float) -> str:
    """A line for each variable, numbered as in the problem's file."""
    lines = (f"{index} {bit}\n" for index, bit in enumerate(x.tolist(), first))
    return f"# value {plain(value)}\n" + "".join(lines)
