"""A large array of conditions, as the sums of its violations by rows."""

import functools

import numpy as np

from lamanneal._model import forms
from lamanneal._model.forms import Form, applied, of_numbers
from lamanneal._model.fusion import block
from lamanneal._model.fusion.block import Block
from lamanneal._model.fusion.patterns import suits_scalars
from lamanneal._model.graph import Graph
from lamanneal._model.ops import COMPARISONS, Op
from lamanneal._tolerances import SEARCH_SHARE, WIDEST_RESIDUAL, strict_misses, tolerances

# Fewer conditions than this each get a weight of their own, which steers better.
FEWEST_FUSED = 20_000
_CONNECTIVES = (Op.NOT, Op.AND, Op.OR, Op.ALL, Op.ANY)


def _parts(form: Form) -> tuple[Form, ...]:
    """Of a connective."""
    return form.operands[0].operands if form.op in (Op.ALL, Op.ANY) else form.operands


def _can_be_summed(form: Form, holds: bool) -> bool:
    if form.op in _CONNECTIVES:
        parts = _parts(form)
        return bool(parts) and all(_can_be_summed(f, holds != (form.op == Op.NOT)) for f in parts)
    if form.op not in COMPARISONS:
        return form.op != Op.VARIABLE  # its nodes may be comparisons, by which it is graded
    excess = applied(Op.SUBTRACT, *form.operands)
    is_equality = form.op == (Op.EQUAL if holds else Op.NOT_EQUAL)  # of reals, it needs repairs
    return max(-excess.low, excess.high) <= WIDEST_RESIDUAL and (excess.whole or not is_equality)


def is_kept_whole(graph: Graph, form: Form, count: int) -> bool:
    return count >= FEWEST_FUSED and _can_be_summed(form, True) and not suits_scalars(graph, form)


def _violation(graph: Graph, form: Form, holds: bool) -> Form:
    """As `Model.require` defines it, less the search's tolerance."""
    if form.op == Op.NOT:
        return _violation(graph, form.operands[0], not holds)
    if form.op in _CONNECTIVES:
        op = Op.ADD if holds == (form.op in (Op.AND, Op.ALL)) else Op.MINIMUM
        parts = (_violation(graph, each, holds) for each in _parts(form))
        return functools.reduce(functools.partial(applied, op), parts)
    if form.op == (Op.NOT_EQUAL if holds else Op.EQUAL):
        return applied(Op.EQUAL, *form.operands)
    if form.op not in COMPARISONS:
        return applied(Op.NOT, form) if holds else form
    a, b = form.operands if holds else form.operands[::-1]
    excess, zero, is_strict = (
        applied(Op.SUBTRACT, a, b),
        of_numbers(0),
        (form.op == Op.LESS) == holds,
    )
    if form.op in (Op.EQUAL, Op.NOT_EQUAL):
        return applied(Op.ABS, excess)
    if excess.whole:
        return applied(Op.MAXIMUM, applied(Op.ADD, excess, of_numbers(int(is_strict))), zero)
    size = functools.reduce(
        np.maximum, map(abs, [*forms.ranges_of(graph, a), *forms.ranges_of(graph, b)])
    )
    if is_strict:
        missed = applied(Op.MAXIMUM, excess, of_numbers(strict_misses(size)))
        return applied(Op.WHERE, applied(Op.LESS, a, b), zero, missed)
    tolerance = of_numbers(SEARCH_SHARE * tolerances(size, 0, False))
    return applied(Op.MAXIMUM, applied(Op.SUBTRACT, excess, tolerance), zero)


def open_conditions(graph: Graph, form: Form, shape: tuple[int, ...]) -> tuple[Form, int]:
    """Flat, and without those that always hold; and their number."""
    form, count = block.flattened(form, shape), int(np.prod(shape))
    if not block.may_have_idle_entries(graph, form, count):
        return form, count
    kept = np.flatnonzero(block.entry_ranges(graph, form, count)[0] == 0)
    return block.simplified(block.only(form, count, kept)) if len(kept) else form, len(kept)


def violations_by_row(graph: Graph, form: Form, count: int) -> Block | None:
    """A row has the conditions that share their first input, so each input gets its own weight."""
    if count < FEWEST_FUSED or not forms.leaves(form) or not _can_be_summed(form, True):
        return None
    violation = block.simplified(_violation(graph, form, True))
    owners = np.broadcast_to(forms.leaves(form)[0].data, count)
    if (owners[1:] < owners[:-1]).any():
        order = np.argsort(owners, kind="stable")
        owners, violation = owners[order], block.only(violation, count, order)
    firsts = np.flatnonzero(np.diff(owners, prepend=-1))
    return Block(Op.SUM, violation, count, np.stack([firsts, [*firsts[1:], count]], axis=1))
