"""Puts new nodes in the place of old ones, wherever either lie in the graph."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from lamanneal._model.graph import COLUMNS, NONE, Graph, Ids, with_followers
from lamanneal._native.topology import depths


def _replace(graph: Graph, pairs: Sequence[tuple[Ids, Ids]]) -> Ids:
    """Sorts the graph so that operands again come before their users. Returns the new number of
    each node, or of what replaces it."""
    graph.flush()
    count, (rows, columns, weights) = graph.count, graph.all_terms()
    target = np.append(np.arange(count, dtype=np.int32), np.int32(NONE))
    for old, new in pairs:
        target[old] = new
        graph.pass_lines_on(old, new)
    operands, columns = target[graph.operands[:count]], target[columns]
    depth = depths(operands, rows, columns, np.arange(count))
    order = np.argsort(with_followers(depth, graph.op[:count], operands), kind="stable")
    number = np.full(count + 1, NONE, np.int32)
    number[order] = np.arange(count)
    graph.operands = number[operands]
    for name in COLUMNS:
        setattr(graph, name, getattr(graph, name).take(order, axis=0))
    graph.terms, graph.memo = [(number[rows], number[columns], weights)], {}
    return number[target]


class Roots(NamedTuple):
    """The nodes of a graph that something outside of it refers to."""

    variables: Ids
    objective: Ids
    residuals: Ids
    checked: Ids
    arguments: dict[int, Callable[[], dict[str, Any]]]  # of the nodes that have their own

    @property
    def all(self) -> Ids:
        return np.concatenate([self.objective, self.residuals, self.checked])

    def replacing(self, graph: Graph, pairs: Sequence[tuple[Ids, Ids]]) -> "Roots":
        """Each pair has old nodes, and new ones."""
        number = _replace(graph, pairs)
        arguments = {int(number[node]): each for node, each in self.arguments.items()}
        variables, objective, residuals, checked = (number[nodes] for nodes in self[:4])
        return Roots(variables, objective, residuals, checked, arguments)
