"""A recurrence's function, as a graph of its own."""

from typing import NamedTuple

import numpy as np

from lamanneal._model.graph import Floats, Graph, Ids
from lamanneal._model.ops import Op

USED_OUTSIDE = (
    "the model uses something that was computed from the argument of a recurrence's function, "
    "which has a value only there: compute it again from what model.recurrence returns"
)


class Body(NamedTuple):
    """The graph begins with a VARIABLE for each term of the recurrence's node. Then comes an
    UNKNOWN for each entry, whose operand is the function's result for it, wherever that lies.
    Its lines have the numbers that they have in the model's graph."""

    graph: Graph
    inputs: int
    shape: tuple[int, ...]
    shifts: Floats  # by node: how much earlier a LOOKUP's table lies here than in the model

    @property
    def unknowns(self) -> Ids:
        return np.flatnonzero(self.graph.op[: self.graph.count] == Op.UNKNOWN).astype(np.int32)

    @property
    def results(self) -> Ids:
        return np.asarray(self.graph.operands[self.unknowns, 0])

    def name_of(self, entry: int) -> str:
        return str([int(each) for each in np.unravel_index(entry, self.shape)])


def body_of(graph: Graph, head: int) -> Body:
    body: Body = graph.bodies[int(graph.low[graph.operands[head, 0]])]
    return body
