"""numpy functions that are short for a few of the other operations."""

from typing import Any

import numpy as np

from lamanneal._model.expression import implements
from lamanneal._model.operations.operands import graph_of, operand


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
    return (a * weights.astype(float)).sum(axis) / weights.sum(axis)


@implements(np.inner)
def inner(a: Any, b: Any) -> Any:
    b = operand(graph_of((a, b)), b)
    return np.dot(a, b.swapaxes(-1, -2) if b.ndim > 1 else b)


@implements(np.isclose)
def isclose(a: Any, b: Any, rtol: float = 1e-5, atol: float = 1e-8) -> Any:
    graph = graph_of((a, b))
    a, b = operand(graph, a).astype(float), operand(graph, b).astype(float)
    return abs(a - b) <= atol + rtol * abs(b)


@implements(np.select)
def select(condlist: Any, choicelist: Any, default: Any = 0) -> Any:
    if len(condlist) != len(choicelist):
        raise ValueError("np.select needs as many choices as conditions")
    chosen = default
    for condition, choice in reversed([*zip(condlist, choicelist, strict=True)]):
        chosen = np.where(condition, choice, chosen)
    return chosen


def _place_of(extreme: Any) -> Any:
    def place(a: Any, axis: int | None = None) -> Any:
        rows = a.ravel() if axis is None else np.moveaxis(a, axis, -1)
        length, is_extreme = rows.shape[-1], rows == extreme(rows, -1, keepdims=True)
        return np.where(is_extreme, np.arange(length), length - 1).min(axis=-1)

    return place


implements(np.argmin)(_place_of(np.min))
implements(np.argmax)(_place_of(np.max))
