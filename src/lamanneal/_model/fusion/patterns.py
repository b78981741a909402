"""What can be told of a form without working out its entries."""

import math
from enum import IntEnum
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from lamanneal._model import forms
from lamanneal._model.forms import Form
from lamanneal._model.graph import NONE, Graph, Ids
from lamanneal._model.ops import FUNCTIONS, RUNNING, Op

# The compiler tabulates whatever depends on one variable with fewer values than this.
FEW_VALUES = 64
MOST_STEPS_TO_AN_ORIGIN = 8
_IS_FUNCTION = np.isin(np.arange(256), [*FUNCTIONS, Op.LOOKUP])
_ADDING = (Op.ADD, Op.SUBTRACT, Op.SUM, Op.NOT)


class Degree(IntEnum):
    CONSTANT = 0
    LINEAR = 1  # in its inputs, or in indicators of their values
    PAIRS = 2  # products or equalities of two whole numbers
    OTHER = 3


_Finding: TypeAlias = tuple[Degree, frozenset[Form]]  # and the inputs


def sample_of(count: int, size: int = 1024) -> NDArray[np.intp]:
    return (np.arange(1, size + 1) * 5**0.5 % 1 * count).astype(np.intp)


def is_linear(form: Form) -> bool:
    """In those of its operands that are not constants."""
    is_constant = [each.op == Op.CONSTANT for each in form.operands]
    if form.op == Op.MULTIPLY:
        return any(is_constant)
    return form.op in _ADDING or (form.op == Op.DIVIDE and is_constant[1])


def is_elementwise(form: Form) -> bool:
    """Whether each entry depends only on its own entries of the leaves."""
    return not any(each.op in (Op.GROUP, *RUNNING) for each in forms.steps(form))


def _is_bit(form: Form) -> bool:
    return form.whole and form.low >= 0 and form.high <= 1


def _degree(form: Form, operands: list[_Finding]) -> Degree:
    inputs = frozenset().union(*(each for _, each in operands))
    varying = [each for each, (degree, _) in zip(form.operands, operands, strict=True) if degree]
    top = max(degree for degree, _ in operands)
    if not varying or is_linear(form) or (len(varying) == 1 and _is_bit(varying[0])):
        return top
    if form.op == Op.WHERE and form.operands[0].op == Op.CONSTANT:
        return top
    are_plain = all(each.op == Op.VARIABLE and each.whole for each in inputs)
    if are_plain and len(inputs) == 1 and all(f.high - f.low < FEW_VALUES for f in inputs):
        return Degree.LINEAR
    if are_plain and len(inputs) == 2 and all(map(_is_bit, inputs)):
        return Degree.PAIRS
    if form.op in (Op.EQUAL, Op.NOT_EQUAL) and all(
        f.op == Op.VARIABLE and f.whole for f in varying
    ):
        return Degree(len(varying))
    leaves = (each for each in forms.steps(form) if each.op in (Op.VARIABLE, Op.GROUP))
    are_whole = all(f.whole or (f.op == Op.GROUP and f.data.is_of_wholes) for f in leaves)
    is_product = form.op in (Op.MULTIPLY, Op.AND) and top == Degree.LINEAR and are_whole
    return Degree.PAIRS if is_product else Degree.OTHER


def origins(graph: Graph, nodes: Ids) -> Ids:
    """The one variable that each node is plainly a function of, or NONE."""
    found = nodes.copy()
    for _ in range(MOST_STEPS_TO_AN_ORIGIN):
        if not len(left := np.flatnonzero((found != NONE) & (graph.op[found] != Op.VARIABLE))):
            break
        operands = graph.operands[found[left]]
        varying = (operands >= 0) & (graph.op[operands] != Op.CONSTANT)
        goes_on = _IS_FUNCTION[graph.op[found[left]]] & (varying.sum(axis=1) == 1)
        found[left] = np.where(goes_on, np.where(varying, operands, NONE).max(axis=1), NONE)
    return np.where(graph.op[found] == Op.VARIABLE, found, NONE).astype(np.int32)


def _seen_through(graph: Graph, nodes: Ids) -> Ids:
    found = origins(graph, nodes)
    has_few = graph.whole[found] & (graph.high[found] - graph.low[found] < FEW_VALUES)
    return found if (has_few & (found != NONE)).all() else nodes


def _inputs(graph: Graph, root: Form) -> dict[Form, Form]:
    """What each leaf depends on, by a sample of the entries. Leaves that agree on it share one."""
    leaves, known = forms.leaves(root), dict[bytes, Form]()
    shape = np.broadcast_shapes(*(leaf.data.shape for leaf in leaves))
    sample = sample_of(math.prod(shape), 64)
    found = {
        leaf: _seen_through(graph, np.broadcast_to(leaf.data, shape).flat[sample])
        for leaf in leaves
    }
    for nodes in found.values():
        known.setdefault(nodes.tobytes(), forms.of_nodes(graph, nodes))
    return {leaf: known[nodes.tobytes()] for leaf, nodes in found.items()}


def suits_scalars(graph: Graph, root: Form) -> bool:
    """Whether a sum of its entries becomes a sum of inputs or of pairs, which costs a move less
    than any pass over the entries could."""
    inputs = _inputs(graph, root)

    def visit(form: Form, operands: list[_Finding]) -> _Finding:
        if form.op == Op.CONSTANT:
            return Degree.CONSTANT, frozenset()
        if form.op == Op.VARIABLE:
            return Degree.LINEAR, frozenset({inputs[form]})
        if form.op in RUNNING or not operands:
            return Degree.OTHER if operands else form.data.degree, frozenset({form})
        return _degree(form, operands), frozenset().union(*(each for _, each in operands))

    return forms.fold(root, visit)[0] != Degree.OTHER


def may_be_nan(root: Form) -> bool:
    """A range that is not finite says that it may be, but most such forms are only infinite."""

    def visit(form: Form, operands: list[bool]) -> bool:
        if form.is_tame or form.op == Op.CONSTANT:
            return False
        if form.op == Op.LOOKUP:
            return bool(np.isnan(form.data.low).any())
        if form.op == Op.WHERE:
            return any(operands[1:])
        if form.op in (Op.ADD, Op.SUBTRACT):
            return any(operands) or not any(each.is_tame for each in form.operands)
        return any(operands) or form.op not in (Op.MINIMUM, Op.MAXIMUM, Op.ABS, Op.SQUARE)

    return forms.fold(root, visit)
