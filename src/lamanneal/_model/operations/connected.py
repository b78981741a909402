"""`la.connected`, which numpy cannot state."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from lamanneal._model.collection import MODELS
from lamanneal._model.components import count_strays
from lamanneal._model.expression import Constant, Expression, from_nodes
from lamanneal._model.operations.data import as_array, is_sparse
from lamanneal._model.operations.operands import INT, extremes, first_expression, operand, plain
from lamanneal._model.ops import Op
from lamanneal._spaces import Choices

# The search keeps a count for each label that could occur.
MOST_LABELS = 1_000_000


def _edges_of_networkx(graph: Any) -> NDArray[np.int64]:
    names = [*graph.nodes]
    are_numbers = set(names) == set(range(len(names)))
    number = {name: int(name) if are_numbers else place for place, name in enumerate(names)}
    return np.array([(number[u], number[v]) for u, v, *_ in graph.edges], np.int64).reshape(-1, 2)


def _edges(graph: Any, vertices: int) -> NDArray[np.int64]:
    """A row for each edge."""
    if first_expression(graph) is not None and not isinstance(graph, Constant):
        raise TypeError("connected takes the graph first, and only the groups can be variable")
    if all(hasattr(graph, name) for name in ("nodes", "edges", "is_directed")):
        if len(graph) != vertices:
            raise ValueError(f"the graph has {len(graph)} vertices, but groups has {vertices}")
        return _edges_of_networkx(graph)
    edges = graph._values if isinstance(graph, Constant) else as_array(graph)
    if is_sparse(edges):
        if edges.shape != (vertices, vertices):
            raise ValueError(
                f"groups has {vertices} entries, so a sparse graph must have the shape "
                f"{(vertices, vertices)}, not {edges.shape}"
            )
        return np.column_stack(edges.nonzero()).astype(np.int64)
    if edges.shape == (0,):
        return np.zeros((0, 2), np.int64)
    if edges.ndim != 2 or edges.shape[1] != 2:
        raise ValueError(
            f"graph must have a row of two vertices for each edge, but has the shape {edges.shape}"
            ": use np.column_stack([u, v]), or np.argwhere(a) for an adjacency matrix"
        )
    if edges.dtype.kind not in "iu" and edges.size:
        raise TypeError(f"the ends of edges must be whole numbers, not {edges.dtype}")
    for row, column in np.argwhere((edges < 0) | (edges >= vertices))[:1]:
        raise ValueError(
            f"edge {row} has the end {edges[row, column]}, but groups has the vertices 0 to "
            f"{vertices - 1}"
        )
    return np.asarray(edges, np.int64)


def _holds_choices(groups: Expression) -> bool:
    models = (each() for each in MODELS.valuerefs())
    return any(
        isinstance(space, Choices) and np.isin(groups._nodes, cells).any()
        for model in models
        if model is not None and getattr(model, "_graph", None) is groups._graph
        for space, cells in zip(model._spaces.values(), model._cells, strict=True)
    )


def _connected_in_model(edges: NDArray[np.int64], groups: Expression) -> Any:
    graph, count, (low, high) = groups._graph, groups.size, extremes(groups)
    if groups.dtype.kind == "f":
        raise TypeError("groups must be whole numbers or conditions: use e.astype(int), or e > 0")
    if high - low >= MOST_LABELS:
        raise ValueError(
            f"groups could have any label from {low:.0f} to {high:.0f}; the limit is "
            f"{MOST_LABELS:,} labels"
        )
    counts_only_ones = low >= 0 and high <= 1 and not _holds_choices(groups)
    labels = groups._nodes.reshape(1, -1)
    ends = graph.groups(graph.constants(np.arange(count))[edges].reshape(1, -1))
    operands = [ends, graph.constants(counts_only_ones)]
    strays = graph.add(Op.STRAYS, operands, 0.0, count - 1, True)
    graph.add_members(strays, labels)
    return from_nodes(graph, strays.reshape(()), INT) <= 0


def connected(graph: Any, groups: Any) -> Any:
    """Whether the vertices of each group hang together, as districts or zones must.

    That is so if any two vertices of a group are joined by a path that stays within the group.
    A group may be empty. A broken constraint reports how many vertices lie outside the largest
    piece of their group.

    Args:
        graph: An array with a row of two vertex numbers for each edge, a `scipy.sparse` matrix
            whose nonzero entries are the edges, or a networkx graph. Edges lead both ways.
            networkx's nodes count in their order, unless they are the numbers from 0.
        groups: Each vertex's label: a model's expression of whole numbers, with up to 1,000,000
            possible labels, or a plain array. One with several axes is flattened. If it holds
            bits, only the ones need to hang together. `Choices` are never bits; a plain array
            of zeros and ones always is, so check two groups as `groups + 1`.

    Returns:
        A condition for `model.require`, or for a plain array a bool.
    """
    if (found := first_expression(groups)) is not None:
        groups = operand(found._graph, groups)
        if not isinstance(groups, Constant) and groups.size:
            return _connected_in_model(_edges(graph, groups.size), groups)
        groups = plain(groups) if groups.size else []
    labels = as_array(groups)
    if is_sparse(labels) or labels.dtype.kind == "O" or labels.ndim == 0:
        raise TypeError(f"groups must be an array with each vertex's label, not {groups!r:.60}")
    labels = labels.ravel()
    for vertex in np.flatnonzero(labels != labels)[:1]:
        raise ValueError(f"the label of vertex {vertex} is NaN")
    are_bits = labels.dtype.kind in "biuf" and bool(((labels == 0) | (labels == 1)).all())
    return count_strays(_edges(graph, len(labels)), labels, are_bits) == 0
