"""`searchsorted` and `digitize`, as a few look-ups for each entry."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from lamanneal._model.expression import Constant, Expression, implements_for_variables
from lamanneal._model.operations.indexing import entries_at
from lamanneal._model.operations.operands import (
    BOOL,
    FLOAT,
    INT,
    emit,
    extremes,
    graph_of,
    is_finite,
    is_whole,
    only_constants,
    operand,
    owned,
    plain,
)
from lamanneal._model.operations.sorting import is_sorted
from lamanneal._model.ops import Op

# A function of whole numbers is tabulated if they span fewer values than this, in all and for each.
MOST_TABULATED, TABULATED_AN_ENTRY = 2**16, 256
# A grid has this many cells for each entry of its table. It takes about as long as so many steps
# of a bisection.
CELLS_AN_ENTRY, STEPS_OF_A_GRID = 4, 2


def tabulated(function: Any, values: Expression) -> Any:
    """A single look-up in numpy's own results, if the values are whole and few; or None."""
    if isinstance(values, Constant) or not values.size or not is_whole(values):
        return None
    low, high = extremes(values)
    if not high - low < min(MOST_TABULATED, TABULATED_AN_ENTRY * values.size):
        return None
    index = emit(values._graph, Op.SUBTRACT, INT, values, int(low))
    return entries_at(Constant(values._graph, function(low + np.arange(high - low + 1))), index)


def _comes_before(entry: Expression, needle: Expression, side: str) -> Any:
    """In numpy's order, in which NaN is greatest."""
    op = Op.LESS if side == "left" else Op.LESS_EQUAL
    before: Any = emit(needle._graph, op, BOOL, entry, needle)
    if is_finite(needle):
        return before
    is_nan = needle != needle
    return before | (is_nan & (entry == entry) if side == "left" else is_nan)


@np.errstate(all="ignore")
def _by_grid(table: NDArray[Any], needles: Expression) -> tuple[Expression, int] | None:
    """The first of the entries that each needle must still be compared with, and their number.

    Entries and needles get their cells by the same steps, none of which reverses an order. So
    those in different cells compare as their cells do, however the steps round.
    """
    finite = table[np.isfinite(table)].astype(float)
    if len(finite) < 2 or not is_finite(needles):
        return None
    first, last, cells = finite[0], finite[-1], CELLS_AN_ENTRY * len(table)
    if not 0 < (scale := cells / (last - first)) < np.inf:
        return None

    def cell_of(values: Any) -> Any:
        return ((np.clip(values.astype(FLOAT), first, last) - first) * scale).astype(INT)

    counts = np.bincount(cell_of(np.where(np.isnan(table), last, table)))
    width = int(counts.max())
    if width.bit_length() + STEPS_OF_A_GRID >= len(table).bit_length():
        return None
    starts = np.minimum(np.cumsum(counts) - counts, len(table) - width)
    return entries_at(Constant(needles._graph, starts), cell_of(needles)), width


def places_in(table: Expression, needles: Expression, side: str) -> Any:
    """`table` is a sorted vector."""
    graph, narrowed = table._graph, None
    if not table.size or not needles.size:
        return Constant(graph, np.zeros(needles.shape, INT))
    if isinstance(table, Constant):
        search: Any = table._dense.searchsorted
        if isinstance(needles, Constant):
            return Constant(graph, np.asarray(search(needles._dense, side)))
        if (made := tabulated(lambda values: search(values, side), needles)) is not None:
            return made
        narrowed = _by_grid(table._dense, needles)
    place: Any
    place, width = narrowed or (None, len(table))
    answers = width + 1
    while half := answers // 2:
        entry = table[half - 1] if place is None else entries_at(table, place + (half - 1))
        step = half * _comes_before(entry, needles, side).astype(INT)
        place, answers = step if place is None else place + step, answers - half
    return place


def sorted_vector(vector: Expression, name: str) -> Expression:
    """What numpy makes of any other depends on how it happens to search."""
    if vector.ndim != 1:
        raise ValueError(f"{name} must have one axis, but has the shape {vector.shape}")
    if is_sorted(vector):
        return vector
    if isinstance(vector, Constant):
        values = vector._dense
        at = int(np.argmax(~(values[:-1] <= values[1:]) & (values[1:] == values[1:])))
        raise ValueError(
            f"{name} must be sorted, but entry {at} is {values[at]} and the next {values[at + 1]}"
        )
    raise ValueError(
        f"{name} must be sorted in every state: pass np.sort(e), np.maximum.accumulate(e), or "
        "np.cumsum(e) of entries that cannot be negative"
    )


@implements_for_variables(np.searchsorted)
def searchsorted(a: Any, v: Any, side: Any = "left", sorter: Any = None) -> Any:
    graph = graph_of((a, v, sorter))
    side = "right" if np.searchsorted([0], 0, side) else "left"  # with numpy's own errors
    table = owned(graph, a)
    if sorter is not None:
        if not only_constants([sorter]):
            raise TypeError("in a model, sorter cannot depend on the variables: pass np.sort(a)")
        np.searchsorted(np.zeros(table.shape), 0, sorter=plain(sorter))
        table = table[np.asarray(plain(sorter))]
    return places_in(sorted_vector(table, "the table of searchsorted"), operand(graph, v), side)


@implements_for_variables(np.digitize)
def digitize(x: Any, bins: Any, right: bool = False) -> Any:
    graph, side = graph_of((x, bins)), "left" if right else "right"
    x, bins = operand(graph, x), owned(graph, bins)
    if isinstance(bins, Constant) and bins.ndim == 1 and bins.size and bins[0] > bins[-1]:
        return len(bins) - places_in(sorted_vector(bins[::-1], "the reversed bins"), x, side)
    return places_in(sorted_vector(bins, "the bins of digitize"), x, side)
