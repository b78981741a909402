"""Operations that sort entries into groups: `bincount`, and `argsort` of a permutation."""

from typing import Any

import numpy as np

from lamanneal._model.expression import Constant, Expression, from_nodes, implements
from lamanneal._model.graph import NONE, SUM_SLACK, Ids
from lamanneal._model.operations.operands import (
    FLOAT,
    INT,
    checked,
    extremes,
    folded,
    graph_of,
    only_constants,
    operand,
    reads_unknown,
)
from lamanneal._model.ops import LARGEST_WHOLE, Op
from lamanneal._util import checks

# Up to here a count is a sum of comparisons, which the compiler can see through and merge.
MOST_COMPARED_BINS, MOST_COMPARISONS = 64, 200_000


def scatter(index: Expression, weights: Expression, length: int) -> Ids:
    """Bins whose size follows the number of entries, however many bins there are."""
    graph, sizes = index._graph, weights._nodes
    graph.reserve(length)
    items = graph.add(Op.ITEM, [index._nodes, sizes], 0.0, 1.0, False)
    with np.errstate(all="ignore"):
        low, high = np.minimum(graph.low[sizes], 0).sum(), np.maximum(graph.high[sizes], 0).sum()
        whole = graph.whole[sizes].all() and high - low <= LARGEST_WHOLE
        scale = 1 if whole else 1 + SUM_SLACK
        operands = [np.full(length, NONE), graph.groups(items[None])]
        return graph.add(Op.BIN, operands, low * scale, high * scale, whole)


@implements(np.bincount)
def bincount(x: Any, weights: Any = None, minlength: int = 0) -> Any:
    graph = graph_of((x, weights))
    x, minlength = operand(graph, x), checks.whole_number(minlength, "minlength")
    weights = None if weights is None else operand(graph, weights)
    if only_constants((x, weights)):
        graph.reserve(max(int(np.nan_to_num(extremes(x)[1])), minlength))
        return folded(graph, np.bincount, x, weights, minlength)
    dtype = INT if weights is None or not x.size else FLOAT
    weights = operand(graph, np.ones(x.shape) if weights is None else weights)
    if x.ndim != 1 or weights.shape != x.shape:
        raise ValueError(
            f"bincount takes one axis, and weights of that length, but the shapes are {x.shape} "
            f"and {weights.shape}: use ravel(), or x[..., None] == np.arange(k)"
        )
    if x.dtype.kind == "f":
        raise TypeError("bincount takes whole numbers: use e.astype(int)")
    low, high = extremes(x)
    if low < 0:
        if isinstance(x, Constant) or high < 0:
            raise ValueError("bincount takes no negative numbers")
        x = checked(x, 0, high)
    length = max(int(high) + 1 if x.size else 0, minlength)
    is_many = length > MOST_COMPARED_BINS or length * x.size > MOST_COMPARISONS
    if isinstance(x, Constant):
        nodes = graph.sums(length, x._dense.astype(np.int32), weights._nodes)
    elif is_many and not (reads_unknown(x) or reads_unknown(weights)):
        nodes = scatter(x, weights, length)
    else:
        member = x == np.arange(length)[:, None]
        nodes = np.where(member, weights, 0).sum(axis=1)._nodes
    return from_nodes(graph, nodes, dtype)


@implements(np.argsort)
def argsort(a: Any, axis: int | None = -1, kind: Any = None, *, stable: Any = None) -> Any:
    graph = a._graph
    if isinstance(a, Constant):
        return folded(graph, np.argsort, a, axis=axis, kind="stable" if stable else kind)
    np.argsort(np.zeros((1,) * a.ndim), axis)  # for numpy's own errors
    nodes = np.sort(a._nodes, axis=None)
    known = not a.size or graph.permutations.get(int(nodes[0])) == a.size
    if a.ndim != 1 or not known or (np.diff(nodes) != 1).any():
        raise TypeError(
            "in a model, argsort takes only a whole variable of Permutations, and gives each "
            "item's place. For other values, use np.sort, or make their order such a variable"
        )
    places = scatter(a, Constant(graph, np.arange(a.size)), a.size)
    if a.size:
        graph.high[places] = a.size - 1
        graph.permutations[int(places[0])] = a.size
    return from_nodes(graph, places, INT)


@implements(np.isin)
def isin(
    element: Any, test_elements: Any, assume_unique: bool = False, invert: bool = False
) -> Any:
    graph = graph_of((element, test_elements))
    element, tests = operand(graph, element), operand(graph, test_elements)
    if only_constants((element, tests)):
        return folded(graph, np.isin, element, tests, assume_unique, invert)
    found = (element[..., None] == tests.ravel()).any(axis=-1)
    return ~found if invert else found
