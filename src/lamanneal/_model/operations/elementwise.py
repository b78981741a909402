"""Operations entry by entry, with broadcasting."""

import math
import operator
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from lamanneal._model.expression import UFUNCS, Constant, Expression, Scalar, implements
from lamanneal._model.graph import Graph
from lamanneal._model.nearness import note_division
from lamanneal._model.operations.data import is_sparse
from lamanneal._model.operations.operands import (
    BOOL,
    FLOAT,
    INT,
    NUMBERS,
    checked,
    emit,
    extremes,
    fitted,
    folded,
    graph_of,
    is_finite,
    only_constants,
    operand,
    owned,
    retyped,
    truth,
)
from lamanneal._model.ops import Op
from lamanneal._native.scalars import quick

# Takes the graph, the result's dtype and the operands.
Builder = Callable[..., Expression]
Dtype = np.dtype[Any]
# A real with no known bound becomes a whole number only up to this, which leaves room to go on.
LARGEST_CONVERTED = 2.0**44
# Whole powers up to this one are products, and so exact.
LARGEST_EXPONENT = 64


@cache
def result_type(function: Any, *kinds: Any) -> Dtype:
    """What numpy makes of these dtype codes and Python types. It raises numpy's own errors."""
    examples = [np.ones(1, kind) if isinstance(kind, str) else kind(1) for kind in kinds]
    dtype: Dtype = function(*examples).dtype
    return dtype


def kind_of(value: Any) -> Any:
    return value.dtype.char if hasattr(value, "dtype") else type(value)


def _widened(function: Any, written: tuple[Any, ...], operands: tuple[Any, ...]) -> tuple[Any, ...]:
    """Operands that numpy or scipy would take to a wider dtype before it made arrays of them."""
    widened = list(operands)
    for side, (given, value) in enumerate(zip(written, operands, strict=True)):
        if value is given or type(value) is not Constant or value.dtype.itemsize == 8:
            continue
        if is_sparse(given) and (function is np.add or not np.ndim(operands[1 - side])):
            # Entries that repeat then add up without wrapping around.
            listed = value._values.tocoo(copy=True)
            listed.data = listed.data.astype(result_type(function, *map(kind_of, operands)))
            widened[side] = Constant(value._graph, listed)
        elif function is np.add and getattr(given, "dtype", None) == np.dtype(object):
            widened[side] = value.astype(INT) if value.dtype == BOOL else value  # Python's bools
    return tuple(widened)


def _elementwise(function: Any, build: Builder) -> Callable[..., Expression]:
    def implementation(*given: Any) -> Expression:
        graph = graph_of(given)
        if not all(type(each) is Scalar or isinstance(each, NUMBERS) for each in given):
            written = given
            given = tuple(v if isinstance(v, NUMBERS) else operand(graph, v) for v in given)
            if function in (np.add, np.multiply, np.true_divide):
                given = _widened(function, written, given)
            shape = np.broadcast_shapes(*(getattr(v, "shape", ()) for v in given))
            graph.reserve_entries(math.prod(shape))
            if only_constants(given):
                return folded(graph, function, *given)
            if function in (np.floor_divide, np.remainder) and isinstance(given[1], NUMBERS):
                note_division(graph, *extremes(given[0]), float(given[1]))
        made = build(graph, result_type(function, *map(kind_of, given)), *given)
        result = fitted(made)
        if result is not made and function is not np.where:
            for number in given:
                if type(number) is int and np.array(number).astype(made.dtype) != number:
                    raise OverflowError(f"{number} does not fit {made.dtype}: use e.astype(int)")
        return result

    return implementation


def _by_kind(otherwise: Op, of_bools: Op | None = None, of_integers: Op | None = None) -> Builder:
    ops = {"b": of_bools, "i": of_integers, "u": of_integers}
    return lambda graph, dtype, *values: emit(
        graph, ops.get(dtype.kind) or otherwise, dtype, *values
    )


def _where_stored(build: Builder, *sides: int) -> Builder:
    """What a sparse array on one of these sides does not store stays zero, even times infinity."""

    def built(graph: Graph, dtype: Dtype, *values: Any) -> Expression:
        made = build(graph, dtype, *values)
        for value in (values[side] for side in sides):
            if type(value) is Constant and is_sparse(value._values) and not is_finite(made):
                listed, stored = value._values.tocoo(), np.zeros(value.shape, bool)
                stored[listed.row, listed.col] = True
                made = emit(graph, Op.WHERE, dtype, stored, made, 0)
        return made

    return built


def _rounds_to(value: Any, number: Any) -> tuple[float, float] | None:
    """numpy rounds a Python float to the dtype of a float32 that it meets. If that changes it,
    these are the least and the greatest float64 that round to the same."""
    if type(number) is not float or value.dtype.kind != "f" or value.dtype.itemsize >= 8:
        return None
    with np.errstate(all="ignore"):
        rounded = value.dtype.type(number)
        below, above = np.nextafter(rounded, np.array([-np.inf, np.inf], value.dtype)).tolist()
    if float(rounded) == number or not math.isfinite(above - below):
        return None
    return (below + float(rounded)) / 2, (float(rounded) + above) / 2


def _comparison(op: Op) -> Builder:
    def build(graph: Graph, dtype: Dtype, a: Any, b: Any) -> Expression:
        is_first = isinstance(a, Expression)
        value, number = (a, b) if is_first else (b, a)
        if (span := _rounds_to(value, number)) is None:
            return emit(graph, op, dtype, a, b)
        if op in (Op.EQUAL, Op.NOT_EQUAL):
            wide = retyped(value, FLOAT)
            equal: Expression = (span[0] <= wide) & (wide <= span[1])
            return equal if op == Op.EQUAL else ~equal
        end = span[is_first == (op == Op.LESS_EQUAL)]
        return emit(graph, op, dtype, *((a, end) if is_first else (end, b)))

    return build


def _swapped(build: Builder) -> Builder:
    return lambda graph, dtype, a, b: build(graph, dtype, b, a)


def _logical(op: Op) -> Builder:
    return lambda graph, dtype, *values: emit(graph, op, dtype, *(truth(graph, v) for v in values))


def _rounded(op: Op) -> Builder:
    return lambda graph, dtype, a: (
        emit(graph, op, dtype, a) if a.dtype.kind == "f" else retyped(a, dtype)
    )


def _invert(graph: Graph, dtype: Dtype, a: Expression) -> Expression:
    if dtype == BOOL:
        return emit(graph, Op.NOT, dtype, a)
    return emit(graph, Op.SUBTRACT, dtype, -1, a)


def _sign(graph: Graph, dtype: Dtype, a: Expression) -> Expression:
    return emit(graph, Op.WHERE, dtype, a > 0, 1, emit(graph, Op.WHERE, dtype, a < 0, -1, a * 0))


def _repeated_product(graph: Graph, dtype: Dtype, base: Any, exponent: int) -> Expression:
    if exponent == 1:
        return retyped(operand(graph, base), dtype)
    power = fitted(
        emit(graph, Op.SQUARE, dtype, _repeated_product(graph, dtype, base, exponent // 2))
    )
    return fitted(emit(graph, Op.MULTIPLY, dtype, power, base)) if exponent % 2 else power


def _power(graph: Graph, dtype: Dtype, base: Any, exponent: Any) -> Expression:
    whole = dtype.kind != "f"
    if isinstance(exponent, NUMBERS):
        if exponent in (1, 2) or (whole and 0 < exponent <= LARGEST_EXPONENT):
            return _repeated_product(graph, dtype, base, int(exponent))
        if exponent == 0.5:
            return emit(graph, Op.SQRT, dtype, base)
        if exponent == -1 and not whole:
            return emit(graph, Op.DIVIDE, dtype, 1, base)
    if not whole:
        return emit(graph, Op.POWER, dtype, base, exponent)
    if extremes(operand(graph, exponent))[0] < 0:
        raise ValueError(
            "this exponent could be negative, which numpy refuses for whole numbers: "
            "make the base a float"
        )
    # The bounds of a real power know nothing of a negative base under a varying exponent.
    size = emit(graph, Op.RINT, dtype, emit(graph, Op.POWER, FLOAT, abs(base), exponent))
    if extremes(operand(graph, base))[0] >= 0:
        return size
    negative = np.less(base, 0) & (exponent % 2 == 1)
    return emit(graph, Op.WHERE, dtype, negative, emit(graph, Op.SUBTRACT, INT, 0, size), size)


_BUILDERS: dict[np.ufunc, Builder] = {
    np.add: _by_kind(Op.ADD, Op.OR),
    np.subtract: _by_kind(Op.SUBTRACT),
    np.multiply: _where_stored(_by_kind(Op.MULTIPLY, Op.AND), 0, 1),
    np.true_divide: _where_stored(_by_kind(Op.DIVIDE), 0),
    np.floor_divide: _by_kind(Op.FLOOR_DIVIDE, of_integers=Op.WHOLE_DIVIDE),
    np.remainder: _by_kind(Op.REMAINDER, of_integers=Op.WHOLE_REMAINDER),
    np.power: _power,
    np.minimum: _by_kind(Op.MINIMUM, Op.AND),
    np.maximum: _by_kind(Op.MAXIMUM, Op.OR),
    np.hypot: _by_kind(Op.HYPOT),
    np.less: _comparison(Op.LESS),
    np.less_equal: _comparison(Op.LESS_EQUAL),
    np.greater: _swapped(_comparison(Op.LESS)),
    np.greater_equal: _swapped(_comparison(Op.LESS_EQUAL)),
    np.equal: _comparison(Op.EQUAL),
    np.not_equal: _comparison(Op.NOT_EQUAL),
    np.bitwise_and: _by_kind(Op.BIT_AND, Op.AND),
    np.bitwise_or: _by_kind(Op.BIT_OR, Op.OR),
    np.bitwise_xor: _by_kind(Op.BIT_XOR, Op.NOT_EQUAL),
    np.invert: _invert,
    np.logical_and: _logical(Op.AND),
    np.logical_or: _logical(Op.OR),
    np.logical_xor: _logical(Op.NOT_EQUAL),
    np.logical_not: _logical(Op.NOT),
    np.negative: lambda graph, dtype, a: emit(graph, Op.SUBTRACT, dtype, 0, a),
    np.positive: lambda _graph, dtype, a: retyped(a, dtype),
    np.absolute: _by_kind(Op.ABS),
    np.fabs: _by_kind(Op.ABS),
    np.sign: _sign,
    np.square: _by_kind(Op.SQUARE),
    np.sqrt: _by_kind(Op.SQRT),
    np.exp: _by_kind(Op.EXP),
    np.log: _by_kind(Op.LOG),
    np.log2: _by_kind(Op.LOG2),
    np.log10: _by_kind(Op.LOG10),
    np.sin: _by_kind(Op.SIN),
    np.cos: _by_kind(Op.COS),
    np.tanh: _by_kind(Op.TANH),
    np.arctan: lambda graph, dtype, a: emit(graph, Op.ARCTAN2, dtype, a, 1),
    np.arctan2: _by_kind(Op.ARCTAN2),
    np.floor: _rounded(Op.FLOOR),
    np.ceil: lambda graph, dtype, a: (
        -emit(graph, Op.FLOOR, dtype, -a) if a.dtype.kind == "f" else retyped(a, dtype)
    ),
    np.trunc: _rounded(Op.TRUNC),
    np.rint: _rounded(Op.RINT),
}


def _outer(ufunc: np.ufunc) -> Callable[[Any, Any], Any]:
    def outer(a: Any, b: Any) -> Any:
        graph = graph_of((a, b))
        a, b = operand(graph, a), operand(graph, b)
        return ufunc(a.reshape(a.shape + (1,) * b.ndim), b)

    return outer


for _ufunc, _build in _BUILDERS.items():
    UFUNCS[_ufunc] = _elementwise(_ufunc, _build)
    UFUNCS[_ufunc, "outer"] = _outer(_ufunc)

_where = _elementwise(
    np.where,
    lambda graph, dtype, test, a, b: emit(graph, Op.WHERE, dtype, truth(graph, test), a, b),
)


@implements(np.where)
def where(condition: Any, *branches: Any) -> Expression:
    if len(branches) != 2:
        raise TypeError(
            "the length of np.where(e) would depend on the state: "
            "keep every entry, as in np.where(e, a, 0)"
        )
    made: Expression | None = quick(Op.WHERE, condition, *branches)
    return _where(condition, *branches) if made is None else made


@implements(np.clip)
def clip(a: Any, a_min: Any = None, a_max: Any = None, *, min: Any = None, max: Any = None) -> Any:
    low, high = a_min if min is None else min, a_max if max is None else max
    a = owned(graph_of((a, low, high)), a)
    if low is not None and high is not None:  # all three are of one dtype from the start
        bounds = [v if isinstance(v, NUMBERS) else operand(a._graph, v) for v in (low, high)]
        dtype = result_type(np.clip, *map(kind_of, (a, *bounds)))
        a = a if dtype == a.dtype else a.astype(dtype)
    a = a if low is None else np.maximum(a, low)
    return a if high is None else np.minimum(a, high)


@implements(np.round, np.around)
def round_to(a: Any, decimals: int = 0) -> Any:
    graph, decimals = a._graph, operator.index(decimals)
    if isinstance(a, Constant):
        return folded(graph, np.round, a, decimals)
    dtype = np.round(np.ones(1, a.dtype), decimals).dtype
    if a.dtype.kind != "f" and decimals >= 0:
        return retyped(a, dtype)
    scale = 10.0 ** abs(decimals)
    rounded = np.rint(a * scale) / scale if decimals > 0 else np.rint(a / scale) * scale
    return astype(rounded, dtype)


@implements("astype", getattr(np, "astype", None))
def astype(value: Expression, dtype: Any) -> Expression:
    graph, dtype = value._graph, np.dtype(dtype)
    if dtype.kind not in "biuf":
        raise TypeError(f"a model holds only real numbers, not {dtype}")
    if isinstance(value, Constant):
        return folded(graph, np.ndarray.astype, value, dtype)
    if dtype == BOOL:
        return truth(graph, value)
    if dtype.kind != "f" and value.dtype.kind == "f":
        value = emit(graph, Op.TRUNC, value.dtype, value)
        low, high = extremes(value)
        if np.can_cast(dtype, np.int32) and not -(2**31) <= low <= high < 2**31:
            value = checked(value, -(2**31), 2**31 - 1)  # past this, numpy's value is undefined
        elif not is_finite(value):
            value = checked(value, -LARGEST_CONVERTED, LARGEST_CONVERTED)
    return fitted(retyped(value, dtype))


def _filled_like(fill: float) -> Callable[..., Any]:
    def filled(like: Expression, dtype: Any = None) -> Any:
        return np.full(like.shape, fill, dtype or like.dtype)

    return filled


implements(np.zeros_like)(_filled_like(0))
implements(np.ones_like)(_filled_like(1))
