"""How near the inequalities that hold are to breaking."""

import numpy as np

from lamanneal._model.graph import Floats
from lamanneal._model.ops import Op
from lamanneal._model.reports.elements import WITH_NODES, Elements
from lamanneal._model.statement import Statement
from lamanneal._model.statement.evaluation import entries_of

_INEQUALITIES = (Op.LESS, Op.LESS_EQUAL)


@np.errstate(all="ignore")
def inequalities(statement: Statement, values: Floats) -> Elements:
    """Each has its residual for an amount. Of an array that is kept whole, only the tightest."""
    graph, conditions = statement.graph, statement.conditions
    is_inequality = np.isin(graph.op[conditions], _INEQUALITIES)
    left, right = graph.operands[conditions, :2].T
    is_inequality &= graph.op[left] != Op.STRAYS
    entries = np.flatnonzero(is_inequality)
    residuals = values[left[entries]] - values[right[entries]]
    found = [
        (statement.constraint_of[entries], np.full(len(entries), WITH_NODES), entries, residuals)
    ]
    for number, each in enumerate(statement.arrays):
        if each.form.op in _INEQUALITIES:
            a, b = (entries_of(side, each.shape, values) for side in each.form.operands)
            entry = (residuals := (a - b).ravel()).argmax(0, keepdims=True)
            found.append((np.array([each.constraint]), np.array([number]), entry, residuals[entry]))
    elements = Elements(*map(np.concatenate, zip(*found, strict=True)))
    return elements.only(np.isfinite(elements.amount))
