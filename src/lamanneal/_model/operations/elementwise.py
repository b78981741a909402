"""Operations entry by entry, with broadcasting."""

import math
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from lamanneal._model.expression import UFUNCS, Constant, Expression, Scalar, implements
from lamanneal._model.graph import Graph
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
    only_constants,
    operand,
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


def _elementwise(function: Any, build: Builder) -> Callable[..., Expression]:
    def implementation(*given: Any) -> Expression:
        graph = graph_of(given)
        if not all(type(each) is Scalar or isinstance(each, NUMBERS) for each in given):
            given = tuple(v if isinstance(v, NUMBERS) else operand(graph, v) for v in given)
            graph.reserve(math.prod(np.broadcast_shapes(*(getattr(v, "shape", ()) for v in given))))
            if only_constants(given):
                return folded(graph, function, *given)
        kinds: list[Any] = [
            each.dtype.char if hasattr(each, "dtype") else type(each) for each in given
        ]
        return fitted(build(graph, result_type(function, *kinds), *given))

    return implementation


def _by_kind(otherwise: Op, of_bools: Op | None = None, of_integers: Op | None = None) -> Builder:
    ops = {"b": of_bools, "i": of_integers, "u": of_integers}
    return lambda graph, dtype, *values: emit(
        graph, ops.get(dtype.kind) or otherwise, dtype, *values
    )


def _swapped(op: Op) -> Builder:
    return lambda graph, dtype, a, b: emit(graph, op, dtype, b, a)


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


def _logarithm(base: float) -> Builder:
    return lambda graph, dtype, a: emit(
        graph, Op.DIVIDE, dtype, emit(graph, Op.LOG, dtype, a), math.log(base)
    )


_BUILDERS: dict[np.ufunc, Builder] = {
    np.add: _by_kind(Op.ADD, Op.OR),
    np.subtract: _by_kind(Op.SUBTRACT),
    np.multiply: _by_kind(Op.MULTIPLY, Op.AND),
    np.true_divide: _by_kind(Op.DIVIDE),
    np.floor_divide: _by_kind(Op.FLOOR_DIVIDE, of_integers=Op.WHOLE_DIVIDE),
    np.remainder: _by_kind(Op.REMAINDER, of_integers=Op.WHOLE_REMAINDER),
    np.power: _power,
    np.minimum: _by_kind(Op.MINIMUM, Op.AND),
    np.maximum: _by_kind(Op.MAXIMUM, Op.OR),
    np.hypot: _by_kind(Op.HYPOT),
    np.less: _by_kind(Op.LESS),
    np.less_equal: _by_kind(Op.LESS_EQUAL),
    np.greater: _swapped(Op.LESS),
    np.greater_equal: _swapped(Op.LESS_EQUAL),
    np.equal: _by_kind(Op.EQUAL),
    np.not_equal: _by_kind(Op.NOT_EQUAL),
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
    np.log2: _logarithm(2),
    np.log10: _logarithm(10),
    np.sin: _by_kind(Op.SIN),
    np.cos: _by_kind(Op.COS),
    np.tanh: _by_kind(Op.TANH),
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
    a = operand(graph_of((a, low, high)), a)
    a = a if low is None else np.maximum(a, low)
    return a if high is None else np.minimum(a, high)


@implements(np.round, np.around)
def round_to(a: Any, decimals: int = 0) -> Any:
    if a.dtype.kind != "f" and decimals >= 0:
        return a
    scale = 10.0 ** abs(decimals)
    rounded = np.rint(a * scale) / scale if decimals > 0 else np.rint(a / scale) * scale
    return astype(rounded, a.dtype)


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
        if math.inf in map(abs, extremes(value)):
            value = checked(value, -LARGEST_CONVERTED, LARGEST_CONVERTED)
    return fitted(retyped(value, dtype))


def _filled_like(fill: float) -> Callable[..., Any]:
    def filled(like: Expression, dtype: Any = None) -> Any:
        return np.full(like.shape, fill, dtype or like.dtype)

    return filled


implements(np.zeros_like)(_filled_like(0))
implements(np.ones_like)(_filled_like(1))
