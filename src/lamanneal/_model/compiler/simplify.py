"""The first passes: checks, constants and shared subexpressions. All are exact."""

import numpy as np

from lamanneal._model.compiler.nodes import Nodes, one_of
from lamanneal._model.graph import NONE, Ids
from lamanneal._model.ops import FUNCTIONS, Op
from lamanneal._native.topology import first_of_equals

_COMMUTATIVE = (
    *(Op.ADD, Op.MULTIPLY, Op.MINIMUM, Op.MAXIMUM, Op.HYPOT, Op.EQUAL, Op.NOT_EQUAL),
    *(Op.AND, Op.OR, Op.BIT_AND, Op.BIT_OR, Op.BIT_XOR),
)


def lift_checks(nodes: Nodes) -> Ids:
    """Returns the conditions under which numpy would raise, and leaves the values checked."""
    checks = np.flatnonzero(nodes.op == Op.CHECKED)
    values, conditions = nodes.operands[checks, :2].T
    nodes.make_sums(checks, 0, (checks, values, 1))
    return np.unique(conditions)


def fold_constants(nodes: Nodes) -> None:
    """A node whose range is one point is a constant.

    Ranges are rounded as the values are, and are infinite wherever NaN can arise.
    """
    foldable = one_of(nodes.op, *FUNCTIONS, Op.SUM, Op.LOOKUP, Op.GATHER)
    fixed = foldable & (nodes.low == nodes.high)
    if fixed.any():
        nodes.op[fixed], nodes.operands[fixed] = Op.CONSTANT, NONE
        nodes.keep_terms(~fixed[nodes.rows])


def share(nodes: Nodes, depth: Ids) -> Ids:
    """Nodes that do the same to the same operands become one, which is returned for each."""
    target = np.arange(nodes.count + 1, dtype=np.int32)
    target[NONE] = NONE
    constants = np.flatnonzero((nodes.op == Op.CONSTANT) & nodes.whole)  # reals seldom repeat
    target[constants] = constants[first_of_equals(nodes.low[constants].astype(np.int64))]
    for op, wave in nodes.waves(one_of(nodes.op, *FUNCTIONS, Op.LOOKUP, Op.GATHER), depth):
        a, b = (target[nodes.operands[wave, side]] for side in (0, 1))
        if op in _COMMUTATIVE:
            a, b = np.minimum(a, b), np.maximum(a, b)
        keys = a.astype(np.int64) << 32 | (b + 1)
        if op == Op.WHERE:
            keys = first_of_equals(keys).astype(np.int64) << 32 | target[nodes.operands[wave, 2]]
        target[wave] = wave[first_of_equals(keys)]
    twins = np.flatnonzero(target[:-1] != np.arange(nodes.count, dtype=np.int32))
    if len(twins):
        nodes.redirect(target[:-1])
        nodes.op[twins], nodes.operands[twins] = Op.CONSTANT, NONE
    return target
