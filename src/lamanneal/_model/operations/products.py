"""`@` and `dot`, with dense or sparse constants or with other expressions."""

import math
from typing import Any

import numpy as np

from lamanneal._model.expression import Constant, Expression, Formula, from_nodes, implements
from lamanneal._model.graph import Graph
from lamanneal._model.operations.elementwise import result_type
from lamanneal._model.operations.operands import (
    BOOL,
    INT,
    emit,
    fitted,
    graph_of,
    is_finite,
    operand,
    owned,
)
from lamanneal._model.operations.reductions import row_sums
from lamanneal._model.ops import Op


def _is_sparse(value: Expression) -> bool:
    return isinstance(value, Constant) and not isinstance(value._values, np.ndarray)


def _weighted(graph: Graph, matrix: Constant, other: Expression, dtype: Any) -> Expression:
    """A constant of two axes times an expression of two axes, as sums over its nonzero entries."""
    nodes, width = other._nodes, other.shape[1]
    if _is_sparse(matrix):
        listed = matrix._values.tocoo()
        rows, columns, weights = listed.row, listed.col, listed.data
    elif not is_finite(other):  # zero times infinity counts
        graph.reserve(matrix.size * width)
        rows, columns = np.indices(matrix.shape).reshape(2, -1)
        weights = matrix._dense.ravel()
    else:
        graph.reserve(int(np.count_nonzero(matrix._dense)) * width)
        rows, columns = np.nonzero(matrix._dense)
        weights = matrix._dense[rows, columns]
    count = matrix.shape[0] * width
    graph.reserve(len(rows) * width + count)
    owners = (rows[:, None] * width + np.arange(width)).astype(np.int32)
    sums = graph.sums(count, owners.ravel(), nodes[columns].ravel(), weights.repeat(width))
    return from_nodes(graph, sums.reshape(matrix.shape[0], width), dtype)


def _of_matrices(graph: Graph, a: Any, b: Any, dtype: Any) -> Any:
    """Both have two axes or more."""
    rows, inner, columns = a.shape[-2], a.shape[-1], b.shape[-1]
    if isinstance(a, Constant) and a.ndim == 2:
        if rows == 1 and isinstance(b, Formula) and b.ndim == 2 and not _is_sparse(a):
            return row_sums(emit(graph, Op.MULTIPLY, dtype, a, b.T), dtype).reshape(1, columns)
        batch = b.shape[:-2]
        stacked = np.moveaxis(b, -2, 0).reshape(inner, math.prod(batch) * columns)
        product: Any = _weighted(graph, a, stacked, dtype)
        return np.moveaxis(product.reshape(rows, *batch, columns), 0, -2)
    if isinstance(b, Constant) and b.ndim == 2:
        return _of_matrices(graph, b.T, a.swapaxes(-1, -2), dtype).swapaxes(-1, -2)
    terms = a[..., :, None, :] * b.swapaxes(-1, -2)[..., None, :, :]
    shape = terms.shape[:-1]
    return row_sums(terms.reshape(math.prod(shape), inner), dtype).reshape(shape)


@implements(np.matmul)
def matmul(first: Any, second: Any) -> Any:
    graph = graph_of((first, second))
    a, b = operand(graph, first), operand(graph, second)
    if not a.ndim or not b.ndim or a.shape[-1] != b.shape[-min(b.ndim, 2)]:
        raise ValueError(f"the shapes {a.shape} and {b.shape} do not fit a matrix product")
    if isinstance(a, Constant) and isinstance(b, Constant):
        if not (_is_sparse(a) and _is_sparse(b)):
            batch = np.broadcast_shapes(a.shape[:-2], b.shape[:-2])
            graph.reserve(math.prod(batch + a.shape[-2:-1] + b.shape[1:][-1:]))
        with np.errstate(all="ignore"):
            return owned(graph, a._values @ b._values)
    dtype = result_type(np.multiply, a.dtype.char, b.dtype.char)
    left, right = a if a.ndim > 1 else a[None], b if b.ndim > 1 else b[:, None]
    product = _of_matrices(graph, left, right, INT if dtype == BOOL else dtype)
    product = product[..., 0, :] if a.ndim == 1 else product
    product = product[..., 0] if b.ndim == 1 else product
    return product > 0 if dtype == BOOL else fitted(product)


@implements(np.dot)
def dot(a: Any, b: Any) -> Any:
    graph = graph_of((a, b))
    a, b = operand(graph, a), operand(graph, b)
    if not a.ndim or not b.ndim:
        return a * b
    if b.ndim <= 2:
        return matmul(a, b)
    others = (*b.shape[:-2], b.shape[-1])
    stacked = np.moveaxis(b, -2, 0).reshape(b.shape[-2], math.prod(others))
    return matmul(a, stacked).reshape(a.shape[:-1] + others)


@implements(np.outer)
def outer(a: Any, b: Any) -> Any:
    graph = graph_of((a, b))
    return operand(graph, a).ravel()[:, None] * operand(graph, b).ravel()
