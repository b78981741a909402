"""The least or the greatest of many columns, of which each depends on one whole input alone.

Each column is tabulated for all values of its input, by numpy. So it is exact.
"""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from lamanneal._model import forms
from lamanneal._model.forms import Form, Reduction
from lamanneal._model.fusion.assembly import padded
from lamanneal._model.fusion.block import Arguments, simplified
from lamanneal._model.fusion.patterns import Degree, is_elementwise, may_be_nan
from lamanneal._model.graph import Floats, Ids
from lamanneal._model.ops import Op

# A table may have so many entries, or this many times those of the columns, up to the largest.
SMALL_TABLE, MOST_GROWTH, LARGEST_TABLE = 4_000_000, 400, 100_000_000
FEWEST_COLUMNS = 3


class Nearest:
    kind, arrays, degree, is_of_wholes = 1, 1, Degree.OTHER, False
    scalar_work, fused_work = np.inf, 0.0

    def __init__(
        self, op: Op, inputs: Ids, rows: int, first_line: Any, lines: Callable[[], Floats]
    ) -> None:
        """`first_line` is each column's line in the table, were its input 0."""
        self.inputs, self.reach = inputs, rows
        self._op, self._first_line, self._lines = op, first_line, lines

    def as_form(self, like: Form) -> Form:
        """With the range of the result that it stands for."""
        if self._op == Op.MINIMUM:
            return Form(Op.GROUP, (), self, like.low, like.high, like.whole, line=like.line)
        least = Form(Op.GROUP, (), self, -like.high, -like.low, like.whole, line=like.line)
        return forms.applied(Op.SUBTRACT, forms.of_numbers(0), least)

    def arguments(self, inputs: Ids, stride: int) -> Arguments:
        lines = self._lines()
        table = padded(lines if self._op == Op.MINIMUM else -lines, stride, np.inf)
        input_of = np.searchsorted(inputs, self.inputs)
        order = np.argsort(input_of, kind="stable")
        return {
            "input_of": input_of,
            "starts": np.searchsorted(input_of[order], np.arange(len(inputs) + 1)),
            "by_input": order,
            "first_line": self._first_line,
            "table": table,
            "floors": table.min(axis=-1),
        }


def _fits(lines: float, rows: int, columns: int) -> bool:
    return lines * rows <= min(max(SMALL_TABLE, MOST_GROWTH * rows * columns), LARGEST_TABLE)


def _stays_along(array: Any, axis: int) -> bool:
    array = np.atleast_2d(array)
    first = array.take([0], axis)
    return bool((array.take([-1], axis) == first).all() and (array == first).all())


def _only_input(form: Form) -> Form | None:
    leaves = forms.leaves(form)
    return leaves[0] if len(leaves) == 1 and leaves[0].whole and is_elementwise(form) else None


def _values(leaf: Form) -> Floats:
    return np.arange(leaf.low, leaf.high + 1)[:, None]


def nearest_of(reduction: Reduction, lift: Callable[[Ids], Form]) -> Nearest | None:
    """`lift` gives the form of some nodes, whose own input may have fewer values."""
    op, written, (rows, columns) = reduction
    leaves = forms.leaves(written)
    if op == Op.SUM or not all(_stays_along(each.data, 0) for each in leaves):
        return None
    nodes = {f: np.broadcast_to(np.atleast_2d(f.data)[0], columns).copy() for f in leaves}
    choices = []
    for replace in (lambda leaf: leaf.of((), nodes[leaf]), lambda leaf: lift(nodes[leaf])):
        form = simplified(forms.substituted(written, {each: replace(each) for each in leaves}))
        if leaf := _only_input(form):
            varies = not all(_stays_along(f.data, 1) for f in forms.leaves(form, Op.CONSTANT))
            choices.append(
                ((leaf.high - leaf.low + 1) * (columns if varies else 1), form, leaf, varies)
            )
    if not choices or not _fits((best := min(choices[::-1], key=lambda c: c[0]))[0], rows, columns):
        return None
    _, form, leaf, varies = best

    def turned(each: Form) -> Form:  # to the axes: column, value, row
        if each.op != Op.CONSTANT or each.is_number:
            return each
        data = np.atleast_2d(each.data)[:, : None if varies else 1]
        return each.of((), np.ascontiguousarray(data.T)[:, None])

    def lines() -> Floats:
        found = forms.values_of(forms.with_leaves(form, turned), _values)
        return np.broadcast_to(found, (columns if varies else 1, len(_values(leaf)), rows))

    first_line = np.arange(columns) * len(_values(leaf)) * varies - int(leaf.low)
    return Nearest(op, np.broadcast_to(leaf.data, columns), rows, first_line, lines)


def _of_columns(like: Form, parts: list[Form], rows: int) -> Form | None:
    """Columns that differ only in their input share their lines."""
    starts, distinct, lines, inputs, first_line = dict[Any, int](), list[Form](), 0, [], []
    columns = [each for each in parts if each.op != Op.CONSTANT]
    for column in columns:
        leaf = _only_input(column)
        if not leaf or (leaf.data != leaf.data.flat[0]).any() or may_be_nan(column):
            return None
        steps = forms.steps(column)
        key = (
            *((f.op, *map(steps.index, f.operands), id(f.data) * (f is not leaf)) for f in steps),
            leaf.low,
            leaf.high,
        )
        if key not in starts:
            starts[key], lines = lines, lines + int(leaf.high - leaf.low + 1)
            distinct.append(column)
        inputs.append(leaf.data.flat[0])
        first_line.append(starts[key] - int(leaf.low))
    if len(columns) < FEWEST_COLUMNS or not _fits(lines, rows, len(columns)):
        return None

    def tabulated() -> Floats:
        shapes = [(len(_values(forms.leaves(each)[0])), rows) for each in distinct]
        found = (forms.values_of(each, _values) for each in distinct)
        return np.concatenate([*map(np.broadcast_to, found, shapes)])

    source = Nearest(like.op, np.array(inputs, np.int32), rows, np.array(first_line), tabulated)
    combine = functools.partial(forms.applied, like.op)
    made = source.as_form(functools.reduce(combine, columns))
    constants = [each for each in parts if each.op == Op.CONSTANT]
    return like.of([made, functools.reduce(combine, constants)], None) if constants else made


def with_nearest(root: Form, count: int) -> Form:
    """A flat form with a source in place of each tree of minima or maxima that can have one."""
    steps, parts = forms.steps(root), dict[Form, list[Form]]()
    for form in steps:
        if form.op in (Op.MINIMUM, Op.MAXIMUM):
            below = (parts[each] if each.op == form.op else [each] for each in form.operands)
            parts[form] = [*dict.fromkeys(part for each in below for part in each)]
    inner = {each for form in parts for each in form.operands if each.op == form.op}
    found = {
        form: _of_columns(form, each, count) for form, each in parts.items() if form not in inner
    }
    if not any(found.values()):
        return root
    return forms.fold(root, lambda f, operands: found.get(f) or f.of(operands, f.data))
