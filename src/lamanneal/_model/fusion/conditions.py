"""A large array of conditions, as the sums of its violations by rows.

Each sum is zero just if all of its conditions hold exactly, which is within any tolerance.
"""

import functools

import numpy as np

from lamanneal._model import forms
from lamanneal._model.forms import Form, applied, of_numbers
from lamanneal._model.fusion import block
from lamanneal._model.fusion.block import Block
from lamanneal._model.fusion.patterns import suits_scalars
from lamanneal._model.graph import Graph
from lamanneal._model.ops import COMPARISONS, Op
from lamanneal._tolerances import WIDEST_RESIDUAL, strict_misses

# Fewer conditions than this each get a weight of their own, which steers better.
FEWEST_FUSED = 20_000


def is_kept_whole(graph: Graph, form: Form, count: int) -> bool:
    return (
        count >= FEWEST_FUSED
        and _violation(form, True) is not None
        and not suits_scalars(graph, form)
    )


def _violation(form: Form, holds: bool) -> Form | None:
    """As `Model.require` defines it. None if only a tolerance would let it be met."""
    if form.op == Op.NOT:
        return _violation(form.operands[0], not holds)
    if form.op in (Op.AND, Op.OR, Op.ALL, Op.ANY):
        operands = form.operands if form.op in (Op.AND, Op.OR) else form.operands[0].operands
        parts = [part for each in operands if (part := _violation(each, holds))]
        if not operands or len(parts) < len(operands):
            return None
        needs_all = holds == (form.op in (Op.AND, Op.ALL))
        return functools.reduce(
            functools.partial(applied, Op.ADD if needs_all else Op.MINIMUM), parts
        )
    if form.op == Op.VARIABLE:  # its nodes may be comparisons, by which it is graded
        return None
    if form.op not in COMPARISONS or form.op == (Op.NOT_EQUAL if holds else Op.EQUAL):
        is_unequal = form.op == Op.NOT_EQUAL
        return (
            applied(Op.EQUAL, *form.operands)
            if is_unequal
            else applied(Op.NOT, form)
            if holds
            else form
        )
    a, b = form.operands if holds else form.operands[::-1]
    excess, zero = applied(Op.SUBTRACT, a, b), of_numbers(0)
    if not max(-excess.low, excess.high) <= WIDEST_RESIDUAL:
        return None
    if form.op in (Op.EQUAL, Op.NOT_EQUAL):
        return applied(Op.ABS, excess) if excess.whole else None
    if (form.op == Op.LESS) != holds:
        return applied(Op.MAXIMUM, excess, zero)
    if excess.whole:
        return applied(Op.MAXIMUM, applied(Op.ADD, excess, of_numbers(1)), zero)
    miss = of_numbers(strict_misses(np.float64(max(-a.low, a.high, -b.low, b.high))))
    return applied(Op.WHERE, applied(Op.LESS, a, b), zero, applied(Op.MAXIMUM, excess, miss))


def open_conditions(graph: Graph, form: Form, shape: tuple[int, ...]) -> tuple[Form, int]:
    """Flat, and without those that always hold; and their number."""
    form, count = block.flattened(form, shape), int(np.prod(shape))
    if not block.may_have_idle_entries(graph, form, count):
        return form, count
    kept = np.flatnonzero(block.entry_ranges(graph, form, count)[0] == 0)
    return block.simplified(block.only(form, count, kept)) if len(kept) else form, len(kept)


def violations_by_row(form: Form, count: int) -> Block | None:
    """A row has the conditions that share their first input, so each input gets its own weight."""
    if count < FEWEST_FUSED or not forms.leaves(form) or not (violation := _violation(form, True)):
        return None
    owners = np.broadcast_to(forms.leaves(form)[0].data, count)
    if (owners[1:] < owners[:-1]).any():
        order = np.argsort(owners, kind="stable")
        owners, violation = owners[order], block.only(violation, count, order)
    firsts = np.flatnonzero(np.diff(owners, prepend=-1))
    return Block(Op.SUM, violation, count, np.stack([firsts, [*firsts[1:], count]], axis=1))
