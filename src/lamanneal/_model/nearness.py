"""Which values of a variable are near each other, by the tables that the model indexes with them.

This only guides moves, so a table is known by no more than the number of values that index it.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from lamanneal._model.graph import Floats, Graph

# Values are told apart by this many entries of each of so many tables.
COLUMNS, MOST_TABLES = 8, 3
# With fewer values than this, any other one is near enough.
FEWEST_VALUES = 16
# The lengths of one value's list, and of all of a variable's together.
LONGEST_LIST, MOST_ENTRIES = 128, 1_000_000


def _is_wanted(graph: Graph, values: float) -> bool:
    is_listed = FEWEST_VALUES <= values <= MOST_ENTRIES / COLUMNS
    return is_listed and len(graph.features.get(int(values), ())) < MOST_TABLES


@np.errstate(all="ignore")
def _note(graph: Graph, rows: Floats) -> None:
    finite = np.isfinite(rows)
    largest = abs(rows[finite]).max(initial=0)
    rows = np.where(finite, rows, largest) / largest
    spread = np.sqrt(rows.var(axis=0).sum())
    known = graph.features.get(len(rows), ())
    differ = spread > 0 and (rows / spread != rows[0] / spread).any()  # a variance may be rounding
    if differ and not any(np.array_equal(rows / spread, each) for each in known):
        graph.features = graph.features | {len(rows): (*known, rows / spread)}


def note_table(graph: Graph, table: NDArray[Any], axis: int, low: float, high: float) -> None:
    """For an index on this axis, with these extremes."""
    if _is_wanted(graph, high - low + 1) and table.size and low >= 0 and high < table.shape[axis]:
        rows = np.moveaxis(table, axis, 0)[int(low) : int(high) + 1, ..., None]
        count = rows[0].size
        columns = np.unique(np.linspace(0, count - 1, COLUMNS).astype(int))
        key: Any = slice(None), *np.unravel_index(columns, rows.shape[1:])
        _note(graph, rows[key].astype(np.float64))


def note_division(graph: Graph, low: float, high: float, divisor: float) -> None:
    """A quotient and a remainder are the rows and columns of a grid."""
    if _is_wanted(graph, high - low + 1) and divisor > 1:
        _note(graph, np.stack(np.divmod(np.arange(low, high + 1), divisor), 1))


def near_values(graph: Graph, values: int) -> NDArray[np.int32]:
    """A row for each value, with the nearest others first; or no column.

    With no table, the values' own order counts. Of values that are alike, only one is listed.
    """
    length = min(LONGEST_LIST, values // 4, MOST_ENTRIES // values)
    if not FEWEST_VALUES <= values <= MOST_ENTRIES / COLUMNS:
        return np.zeros((values, 0), np.int32)
    own = np.arange(values)[:, None]
    if values not in graph.features:
        ranks = np.arange(2, length + 2)
        return ((own + ranks // 2 * (-1) ** ranks) % values).astype(np.int32)
    from scipy.spatial import KDTree  # slow to import

    places, place, counts = np.unique(
        np.hstack(graph.features[values]), axis=0, return_inverse=True, return_counts=True
    )
    place, length = place.ravel(), min(length, len(places) - 1)
    near = np.asarray(KDTree(places).query(places, range(2, length + 2))[1])[place]
    members, starts = np.argsort(place, kind="stable"), np.cumsum(counts) - counts
    return members[starts[near] + own % counts[near]].astype(np.int32)
