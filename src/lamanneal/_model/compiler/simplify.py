"""The first passes: constants, shared subexpressions, and which reals must round as written."""

import numpy as np
from numpy.typing import NDArray

from lamanneal._model.compiler.nodes import Nodes, distinct, one_of
from lamanneal._model.graph import NONE, Ids
from lamanneal._model.ops import COMPARISONS, FUNCTIONS, Op

_COMMUTATIVE = (
    *(Op.ADD, Op.MULTIPLY, Op.MINIMUM, Op.MAXIMUM, Op.HYPOT, Op.EQUAL, Op.NOT_EQUAL),
    *(Op.AND, Op.OR, Op.BIT_AND, Op.BIT_OR, Op.BIT_XOR),
)
# A tiny change in an operand of these can change the result a lot.
_JUMPY = (
    *COMPARISONS,
    *(Op.FLOOR_DIVIDE, Op.REMAINDER, Op.POWER, Op.SQRT, Op.LOG, Op.FLOOR, Op.TRUNC, Op.RINT),
)


def lift_checks(nodes: Nodes) -> Ids:
    """Returns the conditions under which numpy would raise, and leaves the values checked."""
    nodes.prune()
    checks = np.flatnonzero(nodes.op == Op.CHECKED)
    values, conditions = nodes.operands[checks, :2].T
    nodes.make_sums(checks, 0, (checks, values, 1))
    return np.unique(conditions)


def fold_constants(nodes: Nodes) -> None:
    """A node whose range is one point is a constant."""
    foldable = one_of(nodes.op, *FUNCTIONS, Op.SUM, Op.LOOKUP, Op.GATHER)
    fixed = foldable & (nodes.low == nodes.high)
    if fixed.any():
        nodes.op[fixed], nodes.operands[fixed] = Op.CONSTANT, NONE
        nodes.keep_terms(~fixed[nodes.rows])


def first_of_equals(keys: NDArray[np.int64]) -> NDArray[np.intp] | None:
    """For each key, the place of the first that equals it; None if all differ."""
    ordered = np.sort(keys)
    if not (ordered[1:] == ordered[:-1]).any():
        return None
    _, first, which = np.unique(keys, return_index=True, return_inverse=True)
    return first[which.ravel()]


def share(nodes: Nodes, depth: Ids) -> None:
    """Nodes that do the same to the same operands become one."""
    target = np.arange(nodes.count + 1, dtype=np.int32)
    target[NONE] = NONE
    constants = np.flatnonzero((nodes.op == Op.CONSTANT) & (depth == 0))
    # Weights that all differ are the usual case, and not worth a sort.
    small = constants[nodes.whole[constants] & (abs(nodes.low[constants]) < len(constants))]
    values, which = distinct(nodes.low[small].astype(np.int64) + len(constants))
    chosen = np.empty(len(values), np.int32)
    chosen[which] = small
    target[small] = chosen[which]
    for op, wave in nodes.waves(one_of(nodes.op, *FUNCTIONS, Op.LOOKUP, Op.GATHER), depth):
        a, b, c = target[nodes.operands[wave]].T.astype(np.int64)
        if op in _COMMUTATIVE:
            a, b = np.minimum(a, b), np.maximum(a, b)
        keys = a * (nodes.count + 1) + b
        if op == Op.WHERE:
            keys = distinct(keys)[1] * nodes.count + c
        if (first := first_of_equals(keys)) is not None:
            target[wave] = wave[first]
    nodes.redirect(target[:-1])


def mark_rigid(nodes: Nodes) -> None:
    feeding = nodes.operands[one_of(nodes.op, *_JUMPY), :2].ravel()
    feeding = np.append(feeding, nodes.operands[nodes.op == Op.DIVIDE, 1])
    feeding = feeding[feeding >= 0]
    feeding = feeding[~nodes.whole[feeding] & (nodes.op[feeding] > Op.VARIABLE)]
    if len(feeding):
        nodes.rigid[...] = (nodes.depths(feeding) >= 0) & ~nodes.whole
