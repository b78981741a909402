"""What each node of a graph depends on."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lamanneal._model.graph import NONE, Graph, Ids
from lamanneal._native.topology import inherit

MANY = -2  # in place of both origins


class Dependence(NamedTuple):
    """By node: up to two origins, and marks as bits. An origin that is missing is NONE."""

    first: Ids
    second: Ids
    marks: NDArray[np.uint8]

    @classmethod
    def blank(cls, graph: Graph) -> "Dependence":
        first, second = np.full((2, graph.count), NONE, np.int32)
        return cls(first, second, np.zeros(graph.count, np.uint8))

    def passed_on(self, graph: Graph, since: int = 0) -> "Dependence":
        """Each node from `since` on gets the marks of all that it reads, and their origins unless
        it has its own."""
        graph.flush()
        recent: list[Any] = [each for each in graph.terms if each[0].max(initial=NONE) >= since]
        rows, columns = (np.concatenate([self.first[:0], *(t[k] for t in recent)]) for k in (0, 1))
        inherit(graph.operands[: graph.count], rows, columns, since, *self)
        return self


def depends_on(graph: Graph, nodes: Any) -> NDArray[np.bool_]:
    """Whether each node is one of these, or reads one on any way."""
    found = Dependence.blank(graph)
    found.marks[nodes] = 1
    return found.passed_on(graph, int(np.min(nodes, initial=graph.count))).marks.view(bool)
