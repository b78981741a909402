"""What can be told of a form from its steps alone."""

from enum import IntEnum

import numpy as np

from lamanneal._model import forms
from lamanneal._model.forms import Form
from lamanneal._model.ops import RUNNING, Op

# The compiler tabulates whatever depends on one variable with fewer values than this.
FEW_VALUES = 64
_ADDING = (Op.ADD, Op.SUBTRACT, Op.SUM, Op.NOT)


class Degree(IntEnum):
    CONSTANT = 0
    LINEAR = 1  # in its inputs, or in indicators of their values
    PAIRS = 2  # products or equalities of two whole numbers
    OTHER = 3


def is_linear(form: Form) -> bool:
    """In those of its operands that are not constants."""
    is_constant = [each.op == Op.CONSTANT for each in form.operands]
    if form.op == Op.MULTIPLY:
        return any(is_constant)
    return form.op in _ADDING or (form.op == Op.DIVIDE and is_constant[1])


def _is_bit(form: Form) -> bool:
    return form.whole and form.low >= 0 and form.high <= 1


def _degree(form: Form, operands: list[tuple[Degree, frozenset[Form]]]) -> Degree:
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
    if form.op in (Op.EQUAL, Op.NOT_EQUAL) and are_plain and len(inputs) == len(varying):
        return Degree(len(varying)) if top == Degree.LINEAR else Degree.OTHER
    are_whole = all(f.whole or (f.op == Op.GROUP and f.data.is_of_wholes) for f in inputs)
    is_product = form.op in (Op.MULTIPLY, Op.AND) and top == Degree.LINEAR and are_whole
    return Degree.PAIRS if is_product else Degree.OTHER


def suits_scalars(root: Form) -> bool:
    """Whether a sum of its entries becomes a sum of inputs or of pairs, which costs a move less
    than any pass over the entries could."""

    def visit(
        form: Form, operands: list[tuple[Degree, frozenset[Form]]]
    ) -> tuple[Degree, frozenset[Form]]:
        if form.op == Op.CONSTANT:
            return Degree.CONSTANT, frozenset()
        if form.op in RUNNING:
            return Degree.OTHER, frozenset({form})
        if not operands:
            return Degree.LINEAR if form.op == Op.VARIABLE else form.data.degree, frozenset({form})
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
