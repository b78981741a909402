"""numpy functions that are short for a few of the other operations."""

from typing import Any

import numpy as np

from lamanneal._model.expression import Constant, implements
from lamanneal._model.operations.elementwise import kind_of, result_type
from lamanneal._model.operations.operands import NUMBERS, extremes, graph_of, is_finite, operand


@implements(np.average)
def average(a: Any, axis: int | None = None, weights: Any = None) -> Any:
    if weights is None:
        return a.mean(axis)
    graph = graph_of((a, weights))
    a, weights = operand(graph, a), operand(graph, weights)
    if weights.shape != a.shape:
        if axis is None or weights.shape != (a.shape[axis],):
            raise ValueError(
                f"weights of shape {weights.shape} do not fit {a.shape} on axis {axis}"
            )
        a, axis = np.moveaxis(a, axis, -1), -1
    dtype = np.result_type(a.dtype, weights.dtype, *[float] * (a.dtype.kind != "f"))
    total = (weights := weights.astype(dtype)).sum(axis)
    if isinstance(total, Constant) and not total._dense.all():
        raise ZeroDivisionError("the weights sum to zero")
    return (a * weights).sum(axis) / total


@implements(np.inner)
def inner(a: Any, b: Any) -> Any:
    graph = graph_of((a, b))
    a, b = operand(graph, a), operand(graph, b)
    return np.dot(a, b.swapaxes(-1, -2) if a.ndim and b.ndim > 1 else b)


@implements(np.isclose)
def isclose(a: Any, b: Any, rtol: Any = 1e-5, atol: Any = 1e-8, equal_nan: bool = False) -> Any:
    graph = graph_of((a, b, rtol, atol))
    a, b = operand(graph, a).astype(float), operand(graph, b).astype(float)
    rtol, atol = operand(graph, rtol), operand(graph, atol)
    allowed = atol + rtol * abs(b)
    close = abs(a - b) <= allowed
    if not is_finite(b):
        close = close & (abs(b) < np.inf)
    if not is_finite(allowed) or extremes(allowed)[0] < 0:
        close = close | (a == b)
    return close | ((a != a) & (b != b)) if equal_nan else close


@implements(np.select)
def select(condlist: Any, choicelist: Any, default: Any = 0) -> Any:
    if len(condlist) != len(choicelist) or not len(condlist):
        raise ValueError("np.select needs as many choices as conditions, and at least one")
    graph = graph_of([*condlist, *choicelist, default])
    given = [v if isinstance(v, NUMBERS) else operand(graph, v) for v in (*choicelist, default)]
    dtype = result_type(_selected, *map(kind_of, given))
    *choices, chosen = (
        np.array(v).astype(dtype)[()] if isinstance(v, NUMBERS) else v.astype(dtype) for v in given
    )
    for condition, choice in reversed([*zip(condlist, choices, strict=True)]):
        chosen = np.where(operand(graph, condition), choice, chosen)
    return chosen


def _selected(*choices: Any) -> Any:
    return np.select([True] * (len(choices) - 1), choices[:-1], choices[-1])


def _place_of(extreme: Any) -> Any:
    def place(a: Any, axis: int | None = None) -> Any:
        rows = a.ravel() if axis is None else np.moveaxis(a, axis, -1)
        length, is_extreme = rows.shape[-1], rows == extreme(rows, -1, keepdims=True)
        if not is_finite(rows):  # the first NaN wins
            is_extreme = is_extreme | (rows != rows)
        return np.where(is_extreme, np.arange(length), length - 1).min(axis=-1)

    return place


implements(np.argmin)(_place_of(np.min))
implements(np.argmax)(_place_of(np.max))
