"""Finds the cycle of a recurrence that no state can avoid."""

import numpy as np

from lamanneal._model.body import Body
from lamanneal._model.graph import NONE
from lamanneal._model.ops import Op
from lamanneal._native.topology import satisfiable


def entry_on_every_cycle(body: Body) -> int | None:
    """A node could have a value if all that it must read could, and one of its options."""
    graph, count = body.graph, body.graph.count
    op, operands = graph.op, graph.operands.copy()
    rows, columns, _ = graph.all_terms()
    is_fixed = graph.low == graph.high
    wheres, gathers = np.flatnonzero(op == Op.WHERE), np.flatnonzero(op == Op.GATHER)
    test, yes, no = operands[wheres].T
    yes = np.where(is_fixed[test] & (graph.low[test] == 0), no, yes)
    no = np.where(is_fixed[test], yes, no)
    # Each choice between two branches gets a node of its own, which needs one of them.
    options = count + np.arange(len(wheres))
    operands[wheres, 1], operands[wheres, 2] = options, NONE
    gathers = gathers[is_fixed[operands[gathers, 0]]]
    by_row = np.argsort(rows, kind="stable")
    starts = np.searchsorted(rows[by_row], operands[gathers, 1])
    operands[gathers, 1] = columns[by_row[starts + graph.low[operands[gathers, 0]].astype(int)]]

    users = np.concatenate([np.nonzero(operands >= 0)[0], rows, options, options]).astype(np.int32)
    read = np.concatenate([operands[operands >= 0], columns, yes, no]).astype(np.int32)
    needs = np.bincount(users, minlength=count + len(options)).astype(np.int32)
    needs[np.append(op == Op.GROUP, np.ones(len(options), bool))] = 1
    is_stuck = ~satisfiable(users, read, needs)
    if not is_stuck.any():
        return None
    onward, blocking = np.zeros(len(needs), int), is_stuck[read]
    onward[users[blocking]] = read[blocking]
    node, seen = int(np.argmax(is_stuck)), set()
    while node not in seen:
        if node < count and op[node] == Op.UNKNOWN:
            seen.add(node)
        node = int(onward[node])
    return node - body.inputs
