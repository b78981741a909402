"""Drops the part of a graph that no expression and no model refers to, and renumbers the rest."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from lamanneal._model.graph import COLUMNS, NONE, Graph, Ids
from lamanneal._model.ops import Op
from lamanneal._native.topology import depths

# A graph is looked through once it has grown by this factor, so that the work stays in proportion
# to that of building it; and by so many elements, since less is not worth a look.
GROWTH, FEWEST_ELEMENTS = 2, 100_000


def collect(graph: Graph) -> None:
    """Whoever calls this must hold no node, other than in an expression or a model."""
    if graph.size <= GROWTH * graph.size_when_collected + FEWEST_ELEMENTS:
        return
    with graph.lock:
        graph.flush()
        graph.memo.pop("entries", None)  # it would keep its expressions alive
        holders = [*graph.expressions(), *graph.models]
        held = [np.ravel(nodes) for holder in holders for nodes in holder._held_nodes()]
        live = _needed_by(graph, np.concatenate([np.zeros(0, np.int32), *held]))
        tables = _tables_read(graph, live)
        kept = np.count_nonzero(live) + sum(len(graph.tables[each]) for each in tables)
        kept += sum(np.count_nonzero(live[rows]) for rows, _, _ in graph.terms)
        if GROWTH * kept <= graph.size:
            number = _keep_nodes(graph, live)
            _keep_tables(graph, tables)
            graph.memo = {}
            for holder in holders:
                holder._renumber(number)
        graph.size_when_collected = graph.size


def _needed_by(graph: Graph, roots: Ids) -> NDArray[np.bool_]:
    op, operands = graph.op[: graph.count], graph.operands[: graph.count]
    rows, columns, _ = graph.all_terms()
    live = (depths(operands, rows, columns, roots) >= 0) | (op == Op.VARIABLE)
    # Bins and running values are found by their place in their group, so all of one stay.
    followers = np.flatnonzero((op >= Op.BIN) & (op <= Op.RUNNING_MINIMUM))
    live[followers] = live[operands[followers, 1]]
    return np.asarray(live)


def _keep_nodes(graph: Graph, live: NDArray[np.bool_]) -> Ids:
    """Returns each node's new number. No array is changed in place: a statement may share it."""
    number = np.append(np.cumsum(live, dtype=np.int32) - 1, np.int32(NONE))
    rows, columns, weights = graph.all_terms()
    kept = live[rows]
    graph.terms = [(number[rows[kept]], number[columns[kept]], weights[kept])]
    graph.permutations = {int(number[at]): n for at, n in graph.permutations.items() if live[at]}
    for name in COLUMNS:
        setattr(graph, name, getattr(graph, name)[: graph.count][live])
    graph.operands = number[graph.operands]
    graph.count, graph.term_count = len(graph.op), int(np.count_nonzero(kept))
    return number


def _offsets(graph: Graph, lookups: NDArray[Any]) -> tuple[Ids, Ids, NDArray[Any]]:
    """A look-up reads at an index plus a constant of its own: that sum, that constant, and the
    table that it lies in."""
    positions = np.unique(graph.operands[lookups, 0])
    offsets = graph.operands[positions, 1]
    ends = np.cumsum([*map(len, graph.tables)])
    return positions, offsets, np.searchsorted(ends, graph.low[offsets], "right")


def _tables_read(graph: Graph, live: NDArray[np.bool_]) -> NDArray[Any]:
    lookups = np.flatnonzero(live & (graph.op[: graph.count] == Op.LOOKUP))
    return np.unique(_offsets(graph, lookups)[2])


def _keep_tables(graph: Graph, kept: NDArray[Any]) -> None:
    positions, offsets, table = _offsets(graph, np.flatnonzero(graph.op == Op.LOOKUP))
    dropped = np.array([*map(len, graph.tables)], np.int64)
    dropped[kept] = 0
    shift = np.cumsum(dropped)[table]
    for column in graph.low, graph.high:
        column[positions] -= shift
        column[offsets] -= shift
    graph.tables = [graph.tables[each] for each in kept]
    graph.table_length -= int(dropped.sum())
