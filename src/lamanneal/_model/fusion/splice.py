"""Puts new nodes in the place of old ones, so that operands still come before their users."""

import numpy as np

from lamanneal._model.graph import COLUMNS, NONE, Graph, Ids


class Splice:
    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._places = [2 * np.arange(graph.count) + 1]
        self._placed = graph.count
        self._replaced: list[tuple[Ids, Ids]] = []

    def _place_new_nodes(self, before: int) -> None:
        self._places.append(np.full(self._graph.count - self._placed, 2 * before))
        self._placed = self._graph.count
        self._graph.memo.clear()  # what it would offer again may come to lie too late

    def replace(self, old: Ids, new: Ids, before: int) -> None:
        """All nodes that were added since the last call go before that one."""
        self._place_new_nodes(before)
        self._replaced.append((old, new))
        self._graph.pass_lines_on(old, new)

    def finished(self) -> tuple[Graph, Ids]:
        """The graph, and the number in it of each node or of its replacement."""
        graph = self._graph
        self._place_new_nodes(graph.count)
        number = np.append(np.arange(graph.count, dtype=np.int32), np.int32(NONE))
        if not self._replaced:
            return graph, number
        order = np.argsort(np.concatenate(self._places), kind="stable")
        number[order] = np.arange(graph.count)
        rows, columns, weights = graph.all_terms()
        rows = number[rows]
        for old, new in sorted(self._replaced, key=lambda pair: pair[0][0]):
            number[old] = number[new]
        for name in COLUMNS:
            setattr(graph, name, getattr(graph, name).take(order, axis=0))
        graph.operands, graph.terms = number[graph.operands], [(rows, number[columns], weights)]
        return graph, number
