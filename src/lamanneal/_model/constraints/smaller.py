"""The smaller problem that is left when some cells are pinned.

Those become constants, and leave the search's state. A table keeps its axes, for the moves along
them, and so may be left with holes. A permutation keeps all its cells, since the compiler's
patterns need them; and lists do too.
"""

import numpy as np

from lamanneal._layout import Layout, rows_of
from lamanneal._lists import ListCells
from lamanneal._model.constraints.residuals import Residuals
from lamanneal._model.constraints.structure import Cells, Structure
from lamanneal._model.graph import Floats, Graph, Ids
from lamanneal._model.ops import Op
from lamanneal._model.ranges import Ranges
from lamanneal._spaces import ArraySpace, Bits, Box, Choices, Integers, Permutations, Subsets


def _settle_permutation(pinned: Floats) -> None:
    """Pins of one item to several places are left to the penalties. An item that is left over has
    only one place."""
    items, pins = np.unique(pinned[~np.isnan(pinned)], return_counts=True)
    pinned[np.isin(pinned, items[pins > 1])] = np.nan
    if np.count_nonzero(is_free := np.isnan(pinned)) == 1:
        pinned[is_free] = np.setdiff1d(np.arange(len(pinned)), pinned[~is_free])


def _settle_subset(pinned: Floats, k: int) -> None:
    """Pins that leave no way to k ones are left to the penalties."""
    is_free, lacking = np.isnan(pinned), k - np.nansum(pinned)
    if not 0 <= lacking <= is_free.sum():
        pinned[:] = np.nan
    elif lacking in (0, is_free.sum()):
        pinned[is_free] = lacking > 0


def settled(layout: Layout, pinned: Floats) -> Floats:
    """The pins of arrays, made to fit their spaces."""
    pinned = pinned.copy()
    for space, cells in layout.parts():
        if isinstance(space, ListCells):
            pinned[cells.start : cells.stop] = np.nan
        elif not np.isnan(pinned[cells.start : cells.stop]).all():
            for row in rows_of(space, cells):
                if isinstance(space, Permutations):
                    _settle_permutation(pinned[row.start : row.stop])
                elif isinstance(space, Subsets):
                    _settle_subset(pinned[row.start : row.stop], space.k)
    return pinned


def _left_of(
    layout: Layout, space: ArraySpace, whole: range, pinned: Floats
) -> list[tuple[ArraySpace, Cells]]:
    cells = np.arange(whole.start, whole.stop)
    is_free = np.isnan(pinned[cells])
    if is_free.all() or isinstance(space, Permutations):
        return [(space, cells)]
    if isinstance(space, Subsets):
        rows = zip(space._by_row(cells), space._by_row(is_free), strict=True)
        return [
            (Subsets(int(free.sum()), space.k - int(pinned[row[~free]].sum())), row[free])
            for row, free in rows
            if free.any()
        ]
    if not is_free.any():
        return []
    if isinstance(space, Box):
        cells = cells[is_free]
        return [(Box(np.column_stack([layout.low[cells], layout.high[cells]])), cells)]
    lines = map(np.unique, np.nonzero(is_free.reshape(space.shape)))
    cells = cells.reshape(space.shape)[np.ix_(*lines)]
    if isinstance(space, Integers):
        return [(Integers(layout.low[cells], layout.high[cells]), cells.ravel())]
    shape, counts = cells.shape, layout.high[cells] + 1
    return [(Bits(shape) if isinstance(space, Bits) else Choices(shape, counts), cells.ravel())]


class Smaller:
    """Converts between the user's cells and those of the search, as a Structure does."""

    def __init__(self, structure: Structure | None, layout: Layout, pinned: Floats) -> None:
        """The layout and the settled pins are of the structure's cells, if there is one."""
        self._structure, self._pinned = structure, pinned
        parts = [left for part in layout.parts() for left in _left_of(layout, *part, pinned)]
        self._kept = np.concatenate([np.zeros(0, int), *(cells for _, cells in parts)])
        spaces = {str(number): space for number, (space, _) in enumerate(parts)}
        self.layout = Layout(spaces, pinned[self._kept])
        self._is_permuted = np.zeros(layout.cells, bool)
        for space, cells in parts:
            self._is_permuted[cells] = isinstance(space, Permutations)

    def to_search(self, x: Floats) -> Floats:
        """A state that breaks the pins is mended."""
        return self.layout.mended(
            (self._structure.to_search(x) if self._structure else x)[self._kept]
        )

    def to_user(self, x: Floats) -> Floats:
        found = self._pinned.copy()
        found[self._kept] = x
        return self._structure.to_user(found) if self._structure else found

    def rewrite(
        self, graph: Graph, variables: Ids, roots: Ids, residuals: Residuals
    ) -> tuple[Ids, Residuals]:
        """Returns the nodes of the search's cells, and the residuals that can still be violated."""
        is_pinned = ~np.isnan(self._pinned)
        ranges = Ranges(graph, roots)

        def ranges_with(chosen: Cells) -> tuple[Floats, Floats]:
            low, high = graph.low.copy(), graph.high.copy()
            low[variables[chosen]] = high[variables[chosen]] = self._pinned[chosen]
            ranges.update(low, high)
            return low, high

        low, high = ranges_with(np.flatnonzero(is_pinned))
        is_too_low = residuals.is_equality & (high[residuals.node] < -residuals.tolerance)
        is_hopeless = is_too_low | (low[residuals.node] > residuals.tolerance)
        self.hopeless: list[int] = residuals.owner[is_hopeless].tolist()  # constraints
        constants = np.flatnonzero(is_pinned & ~self._is_permuted)
        graph.low, graph.high = ranges_with(constants) if self._is_permuted.any() else (low, high)
        graph.op[variables[constants]] = Op.CONSTANT
        nodes, is_hole = variables[self._kept], (is_pinned & ~self._is_permuted)[self._kept]
        values = self._pinned[self._kept[is_hole]]
        nodes[is_hole] = graph.add(Op.VARIABLE, [], values, values, True)
        return nodes, residuals.violable(low, high)
