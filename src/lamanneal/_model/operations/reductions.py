"""Operations that combine the entries along some axes."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from lamanneal._model import forms
from lamanneal._model.expression import (
    UFUNCS,
    Constant,
    Expression,
    Formula,
    from_nodes,
    implements,
)
from lamanneal._model.fusion.patterns import may_be_nan, suits_scalars
from lamanneal._model.graph import SUM_SLACK, Ids
from lamanneal._model.operations.masks import filled, mask_for
from lamanneal._model.operations.operands import (
    BOOL,
    FLOAT,
    INT,
    checked_constant,
    emit,
    extremes,
    fitted,
    folded,
    forms_of,
    graph_of,
    is_large,
    is_whole,
    only_constants,
    operand,
    plain,
    truth,
)
from lamanneal._model.ops import LARGEST_WHOLE, Op

# Takes an expression of two axes, and combines each row.
Combiner = Callable[[Any], Any]
# Up to this many reals or large whole numbers, a variance is worked out as numpy does it.
MOST_CENTRED_ENTRIES = 64
# Rows up to this length are combined by a step for each entry, so that a formula goes on. Fewer
# reals are, since numpy adds more than that in an order of its own.
SHORT_ROW, SHORT_ROW_OF_REALS = 16, 7
# The extreme of fewer nodes than this is a tree of pairs.
LONG_ROW = 64
_EXTREMES: dict[np.ufunc, Op] = {np.minimum: Op.MINIMUM, np.maximum: Op.MAXIMUM}


def as_rows(a: Any, axis: Any, keepdims: bool) -> tuple[Any, tuple[int, ...]]:
    """With a row for each entry of a reduction's result; and the shape of that."""
    np.sum(np.zeros((1,) * a.ndim), axis)  # for numpy's own errors
    given = range(a.ndim) if axis is None or not a.ndim else np.atleast_1d(axis).astype(int)
    axes = sorted(each % a.ndim for each in given)
    others = [each for each in range(a.ndim) if each not in axes]
    rows, columns = (math.prod(a.shape[each] for each in part) for part in (others, axes))
    lengths = [1 if each in axes else a.shape[each] for each in range(a.ndim)]
    shape = lengths if keepdims else [lengths[each] for each in others]
    return a.transpose(others + axes).reshape(rows, columns), tuple(shape)


def _reduce(function: Any, combine: Combiner, a: Expression, axis: Any, keepdims: bool) -> Any:
    if not a.size:  # its other axes may be of any length
        a._graph.reserve(math.prod(filter(None, a.shape)))
    if isinstance(a, Constant):
        sparse = not isinstance(a._values, np.ndarray) and function is np.sum and not keepdims
        if sparse:
            return Constant(a._graph, checked_constant(a._values.sum(axis)))
        return folded(a._graph, function, a, axis=axis, keepdims=keepdims)
    rows, shape = as_rows(a, axis, keepdims)
    return combine(rows).reshape(shape)


def _longest_short_row(op: Op, a: Expression, dtype: np.dtype[Any]) -> int:
    return SHORT_ROW_OF_REALS if op == Op.SUM and "f" in (a.dtype.kind, dtype.kind) else SHORT_ROW


def _of_rows(op: Op, a: Expression, dtype: np.dtype[Any]) -> Expression | None:
    """Without a node for each entry, unless nodes serve better."""
    graph, (rows, length) = a._graph, a.shape
    if length <= _longest_short_row(op, a, dtype) or graph.wants_nodes(a.size):
        return None
    if isinstance(a, Formula):
        form = a._form
        low, high, whole = form.low, form.high, form.whole
    elif op != Op.SUM and rows == 1 and length >= LONG_ROW:  # the compiler may find their form
        form = forms.of_nodes(graph, nodes := a._nodes)
        extreme = np.min if op == Op.MINIMUM else np.max
        low, high, whole = extreme(graph.low[nodes]), extreme(graph.high[nodes]), form.whole
    else:
        return None
    if op == Op.SUM:
        whole = whole and length * max(-low, high) < LARGEST_WHOLE / 4
        if suits_scalars(graph, form) or (dtype.kind != "f" and not whole):
            return None
        slack = 0 if whole else SUM_SLACK
        low, high = length * (low - slack * abs(low)), length * (high + slack * abs(high))
    elif may_be_nan(form):
        return None
    nodes = forms.add_reduction(graph, forms.Reduction(op, form, (rows, length)), low, high, whole)
    return fitted(from_nodes(graph, nodes, dtype))


def _short_sums(a: Any, dtype: np.dtype[Any]) -> Expression | None:
    rows, length = a.shape
    if not is_large(rows) or not 0 < length <= _longest_short_row(Op.SUM, a, dtype):
        return None
    terms = forms_of([a[:, column] for column in range(length)], (rows,))
    if not terms:
        return None
    return fitted(Formula(a._graph, forms.applied(Op.SUM, *terms), (rows,), dtype))


def row_sums(a: Expression, dtype: np.dtype[Any]) -> Expression:
    for made in _short_sums(a, dtype), _of_rows(Op.SUM, a, dtype):
        if made is not None:
            return made
    return _sums_of_nodes(a, dtype)


def _sums_of_nodes(a: Expression, dtype: np.dtype[Any]) -> Expression:
    nodes: Ids = a._nodes
    a._graph.reserve(len(nodes))
    rows = np.arange(len(nodes), dtype=np.int32).repeat(nodes.shape[1])
    return fitted(from_nodes(a._graph, a._graph.sums(len(nodes), rows, nodes.ravel()), dtype))


def _sum(a: Expression) -> Expression:
    return row_sums(a, np.ones(1, a.dtype).sum().dtype)


def _tournament(ufunc: np.ufunc) -> Combiner:
    """A tree of pairs, in which a change travels only as far as it matters."""

    def combine(a: Any) -> Any:
        if not a.shape[1]:
            if ufunc is np.multiply:
                return Constant(a._graph, np.ones(len(a), a.dtype))
            raise ValueError(f"there is no {ufunc.__name__} of no entries")
        if ufunc in _EXTREMES and (made := _of_rows(_EXTREMES[ufunc], a, a.dtype)) is not None:
            return made
        if a.shape[1] <= SHORT_ROW and is_large(len(a)):
            columns = [a[:, column] for column in range(a.shape[1])]
            while len(columns) > 1:
                columns = [
                    *map(ufunc, columns[::2], columns[1::2]),
                    *columns[len(columns) // 2 * 2 :],
                ]
            return columns[0]
        while a.shape[1] > 1:
            pairs = a.shape[1] // 2 * 2
            a = np.concatenate([ufunc(a[:, 0:pairs:2], a[:, 1:pairs:2]), a[:, pairs:]], axis=1)
        return a[:, 0]

    return combine


def _quantifier(op: Op) -> Combiner:
    def combine(a: Any) -> Expression:
        """A constraint is graded by the terms of this sum, so they stay in view."""
        truths = truth(a._graph, a)
        count = _short_sums(truths, INT)
        count = _sums_of_nodes(truths, INT) if count is None else count
        made = emit(a._graph, op, BOOL, count, a.shape[1])
        if op == Op.ALL and len(a) == 1 and isinstance(truths, Formula):  # for `require`
            a._graph.memo["all", made._nodes.item()] = truths._form, truths.shape
        return made

    return combine


def _mean(a: Any) -> Any:
    return row_sums(a, a.dtype if a.dtype.kind == "f" else FLOAT) / a.shape[1]


def _variance(a: Any, ddof: float) -> Any:
    """From two running sums where that is accurate, since a change of the mean reaches every entry.

    n Σd² - (Σd)² is n² times the variance, for d = a - c and any c. Small whole numbers make it
    exact. Otherwise c is the first entry, which lies within √n deviations of the mean. So n Σd² is
    at most n times the result, whatever the bounds, and only one move in n changes c.
    """
    count, (low, high) = a.shape[1], extremes(a)
    divisor, dtype = max(count - ddof, 0), a.dtype if a.dtype.kind == "f" else FLOAT
    widest = (high - low) * count
    exact = count and is_whole(a) and widest * widest < LARGEST_WHOLE
    if not exact and (count <= MOST_CENTRED_ENTRIES or not math.isfinite(widest * widest)):
        return (np.square(a - _mean(a)[:, None]).sum(axis=1) / divisor).astype(dtype)
    reals = a.astype(FLOAT)
    shifted = reals - (round((low + high) / 2) if exact else reals[:, :1])
    spread = count * np.square(shifted).sum(axis=1) - np.square(shifted.sum(axis=1))
    return (np.maximum(spread, 0) / (count * divisor)).astype(dtype)


def _masked_variance(a: Any, mask: Any, ddof: float) -> Any:
    """As `_variance`, where c is the first entry that counts."""
    (low, high), dtype = extremes(a), a.dtype if a.dtype.kind == "f" else FLOAT
    reals, count, widest = a.astype(FLOAT), mask.sum(axis=1), (high - low) * a.shape[1]
    divisor, exact = np.maximum(count - ddof, 0), is_whole(a) and widest * widest < LARGEST_WHOLE
    count = np.maximum(count, 1)  # which keeps the range finite
    if not exact and (a.shape[1] <= MOST_CENTRED_ENTRIES or not math.isfinite(widest * widest)):
        mean = filled(reals, mask, 0).sum(axis=1) / count
        squares = filled(np.square(reals - mean[:, None]), mask, 0)
        return (squares.sum(axis=1) / divisor).astype(dtype)
    if exact:
        shifted = reals - round((low + high) / 2)
    else:
        shifted = reals - np.take_along_axis(reals, np.argmax(mask, axis=1)[:, None], 1)
    squares, total = (filled(each, mask, 0).sum(axis=1) for each in (np.square(shifted), shifted))
    return (np.maximum(count * squares - np.square(total), 0) / (count * divisor)).astype(dtype)


def _with_mask(a: Any, where: Any) -> tuple[Any, Any]:
    """Either may be the only expression. The mask is None if all entries count."""
    a = operand(graph_of((a, where)), a)
    return a, None if where is True else mask_for(a, where)


def _register(function: Any, combine: Combiner, *aliases: Any, ufunc: Any = None) -> None:
    def reduction(a: Expression, axis: Any = None, *, keepdims: bool = False) -> Any:
        return _reduce(function, combine, a, axis, keepdims)

    def of_truths(a: Any, axis: Any = None, *, keepdims: bool = False, where: Any = True) -> Any:
        a, mask = _with_mask(a, where)
        if mask is not None:  # as logic, by which a constraint is graded
            a = truth(a._graph, a)
            a = a & mask if function is np.any else a | ~mask
        return reduction(a, axis, keepdims=keepdims)

    def total(
        a: Any,
        axis: Any = None,
        dtype: Any = None,
        *,
        keepdims: bool = False,
        initial: Any = None,
        where: Any = True,
    ) -> Any:
        a, mask = _with_mask(a, where)
        a = a if mask is None else filled(a, mask, ufunc.identity)
        made = reduction(a if dtype is None else a.astype(dtype), axis, keepdims=keepdims)
        made = made if dtype is None else made.astype(dtype)
        return made if initial is None else ufunc(made, made.dtype.type(initial))

    def mean(
        a: Any, axis: Any = None, dtype: Any = None, *, keepdims: bool = False, where: Any = True
    ) -> Any:
        a, mask = _with_mask(a, where)
        if mask is not None:
            dtype = np.mean(np.ones(1, a.dtype), dtype=dtype).dtype
            summed = np.sum(a, axis, dtype, keepdims=keepdims, where=mask)
            return (summed / mask.sum(axis, keepdims=keepdims)).astype(dtype)
        if dtype is None:
            return reduction(a, axis, keepdims=keepdims)
        if np.dtype(dtype).kind != "f":  # the sum may wrap around first
            summed = np.sum(a, axis, dtype, keepdims=keepdims)
            return (summed / (a.size // max(summed.size, 1))).astype(dtype)
        return reduction(a.astype(dtype), axis, keepdims=keepdims).astype(dtype)

    def extreme(
        a: Any, axis: Any = None, *, keepdims: bool = False, initial: Any = None, where: Any = True
    ) -> Any:
        a, mask = _with_mask(a, where)
        if initial is None:
            if mask is not None:
                raise ValueError(f"np.{function.__name__} with where= needs initial=, as in numpy")
            return reduction(a, axis, keepdims=keepdims)
        if not a.size:
            a._graph.reserve(math.prod(filter(None, a.shape)))
            return function(np.zeros(a.shape, a.dtype), axis, keepdims=keepdims, initial=initial)
        a = a if mask is None else filled(a, mask, initial)
        return ufunc(reduction(a, axis, keepdims=keepdims), a.dtype.type(initial))

    ways: dict[Any, Any] = {np.sum: total, np.prod: total, np.mean: mean, np.min: extreme}
    ways |= {np.max: extreme, np.any: of_truths, np.all: of_truths}
    chosen = ways.get(function, reduction)
    chosen.__qualname__ = f"in a model, np.{function.__name__}"  # for Python's errors
    implements(function, *aliases)(chosen)

    def reduce(a: Any, axis: Any = 0, dtype: Any = None, **options: Any) -> Any:
        """A plain array with a variable mask comes this way, and with numpy's defaults."""
        if dtype is not None and not (chosen is of_truths and np.dtype(dtype) == BOOL):
            options["dtype"] = dtype
        return chosen(a, axis, **options)

    if ufunc:
        UFUNCS[ufunc, "reduce"] = reduce


_register(np.sum, _sum, ufunc=np.add)
_register(np.mean, _mean)
_register(
    np.prod,
    lambda a: _tournament(np.multiply)(a.astype(np.ones(1, a.dtype).prod().dtype)),
    ufunc=np.multiply,
)
_register(np.min, _tournament(np.minimum), np.amin, ufunc=np.minimum)
_register(np.max, _tournament(np.maximum), np.amax, ufunc=np.maximum)
_register(np.ptp, lambda a: a.max(axis=1) - a.min(axis=1))
_register(np.any, _quantifier(Op.ANY), ufunc=np.logical_or)
_register(np.all, _quantifier(Op.ALL), ufunc=np.logical_and)
_register(np.count_nonzero, lambda a: _sum(truth(a._graph, a)))


@implements(np.var)
def var(
    a: Any, axis: Any = None, *, ddof: float = 0, keepdims: bool = False, where: Any = True
) -> Any:
    a, mask = _with_mask(a, where)
    if only_constants((a, mask)):
        options = {
            "ddof": ddof,
            "keepdims": keepdims,
            "where": True if mask is None else plain(mask),
        }
        return folded(a._graph, np.var, a, axis=axis, **options)
    if mask is None or not a.size:
        return _reduce(np.var, lambda rows: _variance(rows, ddof), a, axis, keepdims)
    rows, shape = as_rows(a, axis, keepdims)
    return _masked_variance(rows, as_rows(mask, axis, keepdims)[0], ddof).reshape(shape)


@implements(np.std)
def std(
    a: Any, axis: Any = None, *, ddof: float = 0, keepdims: bool = False, where: Any = True
) -> Any:
    return np.sqrt(var(a, axis, ddof=ddof, keepdims=keepdims, where=where))


@implements(np.trace)
def trace(a: Any, offset: int = 0, axis1: int = 0, axis2: int = 1) -> Any:
    return np.diagonal(a, offset, axis1, axis2).sum(axis=-1)


@implements(np.linalg.norm)
def norm(x: Any, ord: Any = None, axis: int | None = None, keepdims: bool = False) -> Any:
    of_vectors = isinstance(axis, (int, np.integer)) or x.ndim == 1
    if ord is not None and not (of_vectors and ord in (1, 2, np.inf)):
        raise TypeError("in a model, np.linalg.norm takes ord 1, 2 or inf, along one axis")
    x = x if x.dtype.kind == "f" else x.astype(float)
    if ord in (None, 2):
        return np.sqrt(np.square(x).sum(axis, keepdims=keepdims))
    return (np.sum if ord == 1 else np.max)(abs(x), axis, keepdims=keepdims)
