"""From a list of edges to a maximum cut."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lamanneal._files.errors import quote
from lamanneal._files.grid.listing import Listing
from lamanneal._files.grid.writer import formulas_note, rows_text
from lamanneal._files.instance import Instance, counted, plain
from lamanneal._files.triples import MOST_UNUSED, assignment_text, first_listings
from lamanneal.problems import MaxCut


class Vertices(NamedTuple):
    ends: NDArray[np.int64]  # From 0, a row for each edge.
    n: int
    first: int = 1  # The file's number for vertex 0.
    names: tuple[str, ...] | None = None


def numbered_vertices(listing: Listing, n: int, first: int) -> Vertices:
    """For a list under a header that gives `n`."""
    if n > 2 * len(listing) + MOST_UNUSED:
        cause = f"the header claims {n:,} vertices for only {len(listing):,} edges"
        raise listing.error(0, f"{cause}; the limit is {MOST_UNUSED:,} more than two an edge")
    if not listing:
        return Vertices(np.zeros((0, 2), np.int64), n, first)
    ends = listing.numbers("a vertex", 0, 1) - first
    invalid = (ends < 0) | (ends >= n) | (ends != np.floor(ends))
    if invalid.any():
        row, side = np.argwhere(invalid)[0]
        cause = f"vertex {quote(listing.columns[side][row])} is not a whole number"
        raise listing.error(row, f"{cause} from {first} to {n - 1 + first}")
    return Vertices(ends.astype(np.int64), n, first)


def cut_instance(
    format: str, listing: Listing, vertices: Vertices, notes: Iterable[str] = ()
) -> Instance:
    from scipy import sparse

    (rows, columns), n, names = vertices.ends.T, vertices.n, vertices.names
    weights = listing.numbers("a weight", 2)[:, 0] if listing.width > 2 else np.ones(len(listing))
    firsts, clash = first_listings(rows, columns, weights, n)
    if clash:
        cause = f"this edge is on line {listing.lines[clash[1]]} too"
        raise listing.error(clash[0], f"{cause}: list it once, or both ways with one weight")
    kept = firsts[rows[firsts] != columns[firsts]]
    try:
        problem = MaxCut(sparse.coo_array((weights[kept], (rows[kept], columns[kept])), (n, n)))
    except ValueError as error:
        raise listing.error(int(np.abs(weights).argmax()), str(error)) from None
    problem._labels = names
    loops = len(firsts) - len(kept)
    loops_note = [f"{counted(loops, 'loop')} left out, since no cut holds a loop"] * (loops > 0)
    named = partial(_named_text, listing.delimiter, names or ())
    return Instance(
        problem=problem,
        name=listing.source.stem,
        format=format,
        description=f"{counted(n, 'vertex', 'vertices')}, {counted(len(kept), 'edge')}",
        sense="maximize",
        objective="cut",
        solution_text=named if names else partial(assignment_text, vertices.first),
        solution_rows=partial(_named_rows, names) if names else None,
        solution_encoding=listing.source.encoding if names else "utf-8",
        notes=(*notes, *loops_note, *formulas_note(names or ())),
        used=listing.used,
        left_out=listing.left_out,
    )


def _named_rows(names: tuple[str, ...], sides: NDArray[Any], value: float) -> list[list[Any]]:
    return [["vertex", "side"], *map(list, zip(names, sides.tolist(), strict=True))]


def _named_text(delimiter: str, names: tuple[str, ...], sides: NDArray[Any], value: float) -> str:
    rows = zip(names, map(str, sides.tolist()), strict=True)
    return f"# value {plain(value)}\n" + rows_text(rows, delimiter)
