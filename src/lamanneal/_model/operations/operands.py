"""Turns what users write into operands, and operands into nodes."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from lamanneal._model import forms, hints
from lamanneal._model.dependence import depends_on
from lamanneal._model.expression import (
    Array,
    Constant,
    Expression,
    Formula,
    Matrix,
    Scalar,
    from_nodes,
)
from lamanneal._model.forms import Form
from lamanneal._model.graph import Graph, Ids
from lamanneal._model.operations.data import as_array, check_count, count_entries, is_sparse
from lamanneal._model.ops import LARGEST_WHOLE, Op
from lamanneal._native.scalars import quick

BOOL, INT, FLOAT = np.dtype(bool), np.dtype(np.int64), np.dtype(np.float64)
NUMBERS = (int, float, np.integer, np.floating, np.bool_)
# An array of this many entries is kept whole. For fewer, nodes take no longer to make.
FEWEST_KEPT_WHOLE = 1000
# A formula that outgrows these starts anew from nodes, so that no operation on it takes long.
DEEPEST_FORM, MOST_STEPS = 48, 400
_TOO_LARGE = (
    "whole numbers in a model must stay within 2**53, to be exact, but {} {:.3g}: "
    "use floats, as in e.astype(float) or 1e9 * e"
)


def graph_of(values: Iterable[Any]) -> Graph:
    graph = None
    for value in values:
        if isinstance(value, Expression):
            if graph is not None and value._graph is not graph:
                raise ValueError("these expressions belong to different models")
            graph = value._graph
    if graph is None:  # the expression was some other argument, such as out
        raise TypeError(hints.NO_CHANGE)
    return graph


def checked_constant(values: Any) -> Any:
    """A dense or sparse array of real numbers, which may share memory with `values`."""
    array = as_array(values)
    if array.dtype.kind == "O" and all(isinstance(each, NUMBERS) for each in array.flat):
        # As from a pandas table of mixed columns.
        array = np.array(array.tolist()).reshape(array.shape)
        if array.dtype.kind == "O":
            raise ValueError(_TOO_LARGE.format("a constant is", max(map(abs, array.flat))))
    if array.dtype.kind not in "biuf":
        raise TypeError(f"a model holds only real numbers, not {values!r:.60}")
    if array.dtype.kind in "iu" and array.size:
        entries = array.tocoo().data if is_sparse(array) else array
        largest = max(int(entries.max(initial=0)), -int(entries.min(initial=0)))
        if largest > LARGEST_WHOLE:
            raise ValueError(_TOO_LARGE.format("a constant is", largest))
    return array


def _holds_expression(value: Any) -> bool:
    if isinstance(value, (list, tuple)):
        return any(map(_holds_expression, value))
    return isinstance(value, Expression)


def first_expression(value: Any) -> Expression | None:
    """The value itself, or one in its lists or its array of objects."""
    if isinstance(value, np.ndarray) and value.dtype.kind == "O":
        value = value.tolist()
    if not _holds_expression(value):
        return None
    while not isinstance(value, Expression):
        value = next(filter(_holds_expression, value))
    return value


def operand(graph: Graph, value: Any) -> Expression:
    """A constant may share memory with `value`. To keep it or hand it out, use `owned`."""
    if graph.swallowed:
        hints.raise_swallowed(graph)
    if isinstance(value, Expression):
        if value._graph is not graph:
            raise ValueError("these expressions belong to different models")
        return Array(graph, value._nodes, value.dtype) if type(value) is Matrix else value
    if isinstance(value, (list, tuple)):
        check_count(count_entries(value))
        if _holds_expression(value):
            stacked: Any = np.stack([operand(graph, each) for each in value])
            return operand(graph, stacked)
    elif not isinstance(value, NUMBERS):
        array = as_array(value)
        if array.dtype.kind == "O" and any(isinstance(each, Expression) for each in array.flat):
            return operand(graph, array.tolist())
        value = value if array.dtype.kind not in "biuf" else array  # errors show what was given
    return Constant(graph, checked_constant(value))


def owned(graph: Graph, value: Any) -> Expression:
    """An operand that stays as it is when the user changes `value`."""
    made = operand(graph, value)
    if made is value or not isinstance(made, Constant):
        return made
    values = made._values
    return Constant(graph, values.tocsr(copy=True) if is_sparse(values) else values.copy())


def emit(graph: Graph, op: Op, dtype: np.dtype[Any], *values: Any) -> Expression:
    """`op` of expressions, arrays and numbers."""
    made: Expression | None = quick(op, *values)
    if made is not None and made.dtype == dtype:
        return made
    operands = [operand(graph, each) for each in values]
    shape = np.broadcast_shapes(*(each.shape for each in operands))
    if parts := forms_of(operands, shape):
        nodes = _once_for_each_node(graph, op, parts)
        if nodes is None:
            return Formula(graph, forms.applied(op, *parts), shape, dtype)
        return Array(graph, np.broadcast_to(nodes, shape), dtype)
    return from_nodes(graph, graph.apply(op, *(each._nodes for each in operands)), dtype)


def _once_for_each_node(graph: Graph, op: Op, parts: list[Form]) -> Ids | None:
    """A function of one array in which nodes repeat is best worked out before they do."""
    varying = [each for each in parts if not each.is_number]
    if len(varying) != 1 or varying[0].op != Op.VARIABLE:
        return None
    nodes = forms.distinct_nodes(graph, varying[0].data)
    if 2 * len(nodes) > varying[0].data.size:
        return None
    made = np.zeros(nodes[-1] + 1, np.int32)
    made[nodes] = graph.apply(
        op, *(graph.constants(f.data) if f.is_number else nodes for f in parts)
    )
    return np.asarray(made[varying[0].data])


def is_large(size: int) -> bool:
    return size >= FEWEST_KEPT_WHOLE


def _form_of(value: Expression, size: int) -> Form:
    if isinstance(value, Constant):
        return forms.of_numbers(value._dense)
    if isinstance(value, Formula) and value.size == size:  # or its steps would be done many times
        form = value._form
        if form.depth < DEEPEST_FORM and len(forms.steps(form)) < MOST_STEPS:
            return form
    return forms.of_nodes(value._graph, value._nodes)


def forms_of(operands: Sequence[Expression], shape: tuple[int, ...]) -> list[Form]:
    """For a result of this shape; none if that should have nodes.

    A NaN in the data gets nodes too, by which a warning can name it.
    """
    size = math.prod(shape)
    if not is_large(size) or not shape or only_constants(operands):
        return []
    if operands[0]._graph.wants_nodes(size):
        return []
    operands[0]._graph.reserve_entries(size)
    found = [_form_of(each, size) for each in operands]
    return [] if any(math.isnan(each.low) for each in found) else found


def rearranged(value: Expression, move: Callable[[Any], Any]) -> Expression:
    """`move` picks or reorders the entries of an array. `value` depends on the variables."""
    graph = value._graph
    if isinstance(value, Formula):
        shape = np.shape(move(np.broadcast_to(False, value.shape)))
        if shape and is_large(math.prod(shape)) and math.prod(shape) <= value.size:
            return Formula(
                graph, forms.rearranged(value._form, value.shape, move), shape, value.dtype
            )
    return from_nodes(graph, move(value._nodes), value.dtype)


def extremes(value: Expression) -> tuple[float, float]:
    """The least and the greatest value that any entry can have; 0 if there is no entry."""
    if type(value) is Scalar:
        return value._range[:2]
    if not value.size:
        return 0, 0
    if isinstance(value, Constant):
        return float(value._dense.min()), float(value._dense.max())
    if isinstance(value, Formula):
        low, high = forms.ranges_of(value._graph, value._form)
        return float(low.min()), float(high.max())
    return float(value._graph.low[value._nodes].min()), float(value._graph.high[value._nodes].max())


def extremes_unless_within(value: Expression, least: float, most: float) -> tuple[float, float]:
    """As `extremes`, but any bounds strictly between those will do. A formula has some at hand."""
    if isinstance(value, Formula) and least < value._form.low and value._form.high < most:
        return value._form.low, value._form.high
    return extremes(value)


def is_whole(value: Expression) -> bool:
    if isinstance(value, Formula):
        return value._form.whole
    nodes = value._nodes
    return bool(value._graph.whole[nodes].all())


def is_finite(value: Expression) -> bool:
    """Whether no entry can be infinite or NaN."""
    return all(map(math.isfinite, extremes_unless_within(value, -math.inf, math.inf)))


def retyped(value: Expression, dtype: np.dtype[Any]) -> Expression:
    if type(value) is Scalar:
        return Scalar(value._graph, value._node, dtype, *value._range)
    if isinstance(value, Formula):
        return Formula(value._graph, value._form, value.shape, dtype)
    return from_nodes(value._graph, value._nodes, dtype)


def fitted(value: Expression) -> Expression:
    """Wraps a result of a small integer type around as numpy does, and refuses an inexact one."""
    dtype = value.dtype
    if dtype.kind not in "iu":
        return value
    limits = (-LARGEST_WHOLE, LARGEST_WHOLE) if dtype == INT else (-1, 2**7)
    low, high = extremes_unless_within(value, *limits)
    # 2**53 + 1 rounds to 2**53, so a bound of that size proves nothing.
    if not -LARGEST_WHOLE < low <= high < LARGEST_WHOLE:
        raise ValueError(_TOO_LARGE.format("this could reach", max(-low, high)))
    if dtype == INT:
        return value
    least, most = int(np.iinfo(dtype).min), int(np.iinfo(dtype).max)
    if least <= low and high <= most:
        return value
    if dtype.itemsize == 8:
        raise ValueError("this uint64 could fall below zero and wrap around: use e.astype(int)")
    graph = value._graph
    shifted = emit(graph, Op.SUBTRACT, INT, value, least)
    wrapped = emit(graph, Op.WHOLE_REMAINDER, INT, shifted, most - least + 1)
    return emit(graph, Op.ADD, dtype, wrapped, least)


def truth(graph: Graph, value: Any) -> Expression:
    value = operand(graph, value)
    return value if value.dtype == BOOL else emit(graph, Op.NOT_EQUAL, BOOL, value, 0)


def checked(value: Expression, low: float, high: float) -> Expression:
    """`value` within these bounds. A state that takes it outside them, or to NaN, is forbidden."""
    graph = value._graph
    inside = emit(graph, Op.AND, BOOL, value >= low, value <= high)
    kept = emit(graph, Op.WHERE, value.dtype, inside, value, max(low, min(high, 0)))._nodes
    outside = emit(graph, Op.NOT, BOOL, inside)._nodes
    bounds = (np.clip(column[kept], low, high) for column in (graph.low, graph.high))
    least, most = bounds
    return from_nodes(graph, graph.add(Op.CHECKED, [kept, outside], least, most, True), value.dtype)


def reads_unknown(value: Expression) -> bool:
    """Whether it depends on the argument of the recurrence's function that is running."""
    graph = value._graph
    if graph.unknown is None or isinstance(value, Constant) or not graph.unknown.size:
        return False
    nodes = value._nodes
    return bool(depends_on(graph, graph.unknown._nodes)[nodes].any())


def only_constants(values: Iterable[Any]) -> bool:
    return all(
        only_constants(value) if isinstance(value, (list, tuple)) else isinstance(value, Constant)
        for value in values
        if _holds_expression(value)
    )


def plain(value: Any) -> Any:
    """With arrays in place of constants."""
    if isinstance(value, (list, tuple)) and _holds_expression(value):
        return type(value)(map(plain, value))
    return value._dense if isinstance(value, Constant) else value


def folded(graph: Graph, function: Any, *values: Any, **options: Any) -> Constant:
    """What numpy makes of constants."""
    with np.errstate(all="ignore"):
        return Constant(graph, checked_constant(function(*map(plain, values), **options)))
