"""`sort`, and what is known to be sorted."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from lamanneal._model.expression import Constant, Expression, from_nodes, implements_for_variables
from lamanneal._model.graph import Ids, fingerprint
from lamanneal._model.operations.operands import is_finite, is_large, reads_unknown
from lamanneal._model.ops import Op

# In a large array, rows up to this length are sorted by comparing pairs, all rows at once.
LONGEST_NETWORK = 3


def _comparators(length: int) -> Iterator[tuple[Any, Any]]:
    """The stages of Batcher's merge exchange, each as the lower and the upper places of pairs."""
    top = 1 << (length - 1).bit_length() >> 1
    for bit in (top >> shift for shift in range(top.bit_length())):
        reach, side, distance = top, 0, bit
        while distance:
            lower = np.flatnonzero(np.arange(length - distance) & bit == side)
            yield lower, lower + distance
            reach, side, distance = reach >> 1, bit, reach - bit


def _by_network(rows: Any) -> Any:
    may_be_nan = not is_finite(rows)
    for lower, upper in _comparators(rows.shape[1]):
        a, b = rows[:, lower], rows[:, upper]
        least = np.where((a <= b) | (b != b), a, b) if may_be_nan else np.minimum(a, b)
        places = np.arange(rows.shape[1])
        places[np.append(lower, upper)] = len(places) + np.arange(2 * len(lower))
        rows = np.concatenate([rows, least, np.maximum(a, b)], axis=1)[:, places]
    return rows


def _ranked(rows: Expression) -> Ids:
    """A node for each rank. The compiler drops those that nothing reads."""
    graph, nodes = rows._graph, rows._nodes
    graph.reserve(3 * nodes.size)
    if (key := fingerprint("ranked", nodes)) not in graph.memo:
        operands = [graph.constants(np.arange(nodes.shape[1])), graph.groups(nodes)[:, None]]
        low, high = np.sort(graph.low[nodes]), np.sort(graph.high[nodes])
        whole = graph.whole[nodes].all(axis=1, keepdims=True)
        graph.memo[key] = graph.add(Op.RANKED, operands, low, high, whole)
    made: Ids = graph.memo[key]
    return made


def sorted_rows(rows: Expression) -> Any:
    """Of an expression of two axes."""
    if not rows.size:
        return rows[:]
    if reads_unknown(rows):  # a recurrence has no ranks
        made = _by_network(rows[:])
        rows._graph.memo |= {fingerprint("sorted", row): True for row in made._nodes}
        return made
    if rows.shape[1] <= LONGEST_NETWORK and len(rows) > 1 and is_large(rows.size):
        return _by_network(rows[:])
    return from_nodes(rows._graph, _ranked(rows), rows.dtype)


@implements_for_variables(np.sort)
def sort(a: Any, axis: int | None = -1, kind: Any = None, order: Any = None, **options: Any) -> Any:
    np.sort(np.zeros((1,) * a.ndim), axis, kind, order, **options)  # for numpy's own errors
    if unknown := options.keys() - {"stable"}:
        raise TypeError(f"in a model, np.sort takes no {min(unknown)}=")
    lines = a.ravel() if axis is None else np.moveaxis(a, axis, -1)
    made = sorted_rows(lines.reshape(math.prod(lines.shape[:-1]), lines.shape[-1]))
    return np.moveaxis(made.reshape(lines.shape), -1, axis or 0)


def is_sorted(vector: Expression) -> bool:
    """Whether it is in every state, as far as ranges and the operations that made it show."""
    if isinstance(vector, Constant):
        return np.array_equal(np.sort(vector._dense), vector._dense, equal_nan=True)
    graph, nodes = vector._graph, vector._nodes
    a, b = nodes[:-1], nodes[1:]
    op, item = graph.op[b], graph.operands[b, 0]
    rises = np.isin(op, [Op.RANKED, Op.RUNNING_MAXIMUM])
    rises |= (op == Op.RUNNING_SUM) & (graph.low[item] >= 0) & (b == a + 1)
    # The nodes of one group lie in the order of their places.
    rises &= (a < b) & (graph.op[a] == op) & (graph.operands[a, 1] == graph.operands[b, 1])
    may_be_nan = (graph.low[a] == -np.inf) & (graph.high[a] == np.inf)
    apart = (graph.high[a] <= graph.low[b]) & ~may_be_nan
    return bool((rises | apart | (a == b)).all()) or fingerprint("sorted", nodes) in graph.memo
