"""Operations along an axis: running sums, products and extremes, and differences."""

import itertools
import math
from typing import Any

import numpy as np

from lamanneal._model.expression import (
    UFUNCS,
    Constant,
    Expression,
    from_nodes,
    implements,
    implements_for_variables,
)
from lamanneal._model.graph import SUM_SLACK
from lamanneal._model.operations.operands import (
    BOOL,
    fitted,
    folded,
    graph_of,
    operand,
    owned,
    reads_unknown,
)
from lamanneal._model.ops import Op

_OPS = {np.add: Op.RUNNING_SUM, np.maximum: Op.RUNNING_MAXIMUM, np.minimum: Op.RUNNING_MINIMUM}


def accumulate(ufunc: Any, a: Expression, axis: int = 0, dtype: Any = None) -> Any:
    graph = a._graph
    if isinstance(a, Constant):
        return folded(graph, ufunc.accumulate, a, axis=axis, dtype=dtype)
    dtype = ufunc.accumulate(np.ones((1,) * a.ndim, a.dtype), axis, dtype).dtype
    if dtype == BOOL and ufunc is np.add:
        ufunc = np.maximum
    if dtype == BOOL and ufunc is np.multiply:
        ufunc = np.minimum
    if ufunc not in _OPS and not a.size:
        return a.astype(dtype)
    # A step for each entry: a product has no running node, and a recurrence can have none.
    if ufunc not in _OPS or (reads_unknown(a) and a.size):
        return np.stack([*itertools.accumulate(np.moveaxis(a.astype(dtype), axis, 0), ufunc)], axis)
    items = np.moveaxis(a.astype(dtype)._nodes, axis, -1)
    lines = items.reshape(math.prod(items.shape[:-1]), items.shape[-1])
    graph.reserve(len(lines) + 2 * lines.size)
    groups = graph.groups(lines)
    whole = np.logical_and.accumulate(graph.whole[lines], axis=1)
    bounds = []
    with np.errstate(all="ignore"):
        for sign, ends in ((-1, graph.low[lines]), (1, graph.high[lines])):
            slack = (
                np.where(whole, 0, SUM_SLACK * abs(ends).cumsum(axis=1)) if ufunc is np.add else 0
            )
            bounds.append(ufunc.accumulate(ends, axis=1) + sign * slack)
        nodes = graph.add(_OPS[ufunc], [lines, groups[:, None]], bounds[0], bounds[1], whole)
    return fitted(from_nodes(graph, np.moveaxis(nodes.reshape(items.shape), -1, axis), dtype))


for _ufunc in (*_OPS, np.multiply):
    UFUNCS[_ufunc, "accumulate"] = lambda a, _ufunc=_ufunc, **options: accumulate(
        _ufunc, a, **options
    )


@implements(np.cumsum)
def cumsum(a: Any, axis: int | None = None, dtype: Any = None) -> Any:
    return accumulate(np.add, a.ravel() if axis is None or not a.ndim else a, axis or 0, dtype)


@implements_for_variables(np.cumprod)
def cumprod(a: Any, axis: int | None = None, dtype: Any = None) -> Any:
    return accumulate(np.multiply, a.ravel() if axis is None or not a.ndim else a, axis or 0, dtype)


@implements(np.diff)
def diff(a: Any, n: int = 1, axis: int = -1, prepend: Any = None, append: Any = None) -> Any:
    graph = graph_of((a, prepend, append))
    a = owned(graph, a)
    np.diff(np.zeros((1,) * a.ndim), min(n, 1), axis)  # for numpy's own errors
    if n == 0:
        return a
    edge = list(a.shape)
    edge[axis] = 1
    parts: list[Any] = [operand(graph, each) for each in (prepend, a, append) if each is not None]
    a = np.concatenate([part if part.ndim else np.broadcast_to(part, edge) for part in parts], axis)
    a = np.moveaxis(a, axis, 0)
    n = min(n, len(a))
    if not isinstance(a, Constant):
        graph.reserve(n * (2 * len(a) - n - 1) // 2 * math.prod(a.shape[1:]))
    for _ in range(n):
        a = a[1:] != a[:-1] if a.dtype == BOOL else a[1:] - a[:-1]
    return np.moveaxis(a, 0, axis)
