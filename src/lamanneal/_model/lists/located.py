"""Where lists lie in a graph, and which of their items each node depends on."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lamanneal._layout import Layout
from lamanneal._lists import ListCells, Part
from lamanneal._model.compiler.nodes import one_of
from lamanneal._model.dependence import MANY, Dependence
from lamanneal._model.graph import Graph, Ids
from lamanneal._model.ops import FUNCTIONS, Op

# Marks of what lies below a node, beside a bit for each Part of an item.
LOOKED_UP, OPAQUE = 1 << 5, 1 << 6
OF_OWNER = 1 << Part.OWNER | 1 << Part.HOLDER
OF_LINKS = 1 << Part.PREVIOUS | 1 << Part.NEXT
# What follows from its operands or terms alone.
FORMULAS = (*FUNCTIONS, Op.CONSTANT, Op.LOOKUP, Op.SUM, Op.CHECKED)


class Located(NamedTuple):
    space: ListCells
    first_cell: int
    cells: Ids

    @property
    def n(self) -> int:
        return self.space.lists.n

    @property
    def k(self) -> int:
        return self.space.lists.k

    def nodes(self, part: Part) -> Ids:
        return self.cells[self.space.span(part)]

    def items(self, origins: Ids) -> Ids:
        """-1 for an origin that is none of these items."""
        items = origins - self.first_cell
        return np.where((origins >= 0) & (items >= 0) & (items < self.n), items, -1)


def located(layout: Layout, variables: Ids) -> list[Located]:
    return [
        Located(space, cells.start, variables[cells.start : cells.stop])
        for space, cells in layout.parts()
        if isinstance(space, ListCells) and space._has_moves()
    ]


def dependence_on_items(graph: Graph, all_lists: Sequence[Located]) -> Dependence:
    """An item's origin is the cell of its owner. A recurrence with an entry for each item, and
    perhaps some for depots, is taken to have them in the items' order."""
    graph.flush()
    found, op = Dependence.blank(graph), graph.op[: graph.count]
    is_opaque = ~one_of(op, *FORMULAS)
    found.first[is_opaque] = found.second[is_opaque] = MANY
    found.marks[is_opaque], found.marks[op == Op.LOOKUP] = OPAQUE, LOOKED_UP
    entries = np.flatnonzero(op == Op.ENTRY)
    heads = graph.operands[entries, 1]
    for lists in reversed(all_lists):
        origins = lists.first_cell + np.arange(lists.n)
        for part in range(Part.FIRST):
            nodes = lists.nodes(Part(part))
            found.first[nodes], found.second[nodes], found.marks[nodes] = origins, -1, 1 << part
        for head in np.unique(heads):
            if lists.n <= len(own := entries[heads == head]) <= lists.n + lists.k + 1:
                found.first[own[: lists.n]], found.second[own[: lists.n]] = origins, -1
    return found.passed_on(graph)
