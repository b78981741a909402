"""The `where=` of reductions: the entries that it leaves out become ones that change nothing."""

from typing import Any

import numpy as np

from lamanneal._model.expression import Constant, Expression, Formula, from_nodes
from lamanneal._model.operations.operands import BOOL, is_finite, operand


def mask_for(a: Expression, where: Any) -> Any:
    """In the shape of `a`."""
    mask = operand(a._graph, where)
    if mask.dtype != BOOL:
        raise TypeError(f"where= takes truth values, not {mask.dtype}: write where=(e != 0)")
    lengths = zip(mask.shape[::-1], a.shape[::-1], strict=False)
    if mask.ndim > a.ndim or any(own not in (1, wanted) for own, wanted in lengths):
        raise ValueError(f"where= has the shape {mask.shape}, which does not fit {a.shape}")
    return np.broadcast_to(mask, a.shape)


def filled(a: Any, mask: Any, fill: Any) -> Any:
    """`np.where(mask, a, fill)` in the dtype of `a`, spelt so that the compiler sees the most."""
    graph, fill = a._graph, a.dtype.type(fill)
    if isinstance(mask, Constant) and not isinstance(a, (Constant, Formula)):
        nodes = a._nodes
        return from_nodes(graph, np.where(mask._dense, nodes, graph.constants(fill)), a.dtype)
    return a * mask if fill == 0 and is_finite(a) else np.where(mask, a, fill)
