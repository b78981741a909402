"""Operations that only move entries about. numpy itself does them, to the entries' nodes."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from lamanneal._model import hints
from lamanneal._model.expression import Constant, Expression, Formula, from_nodes, implements
from lamanneal._model.operations.data import check_count, count_entries, is_sparse
from lamanneal._model.operations.operands import (
    folded,
    graph_of,
    only_constants,
    operand,
    plain,
    rearranged,
)
from lamanneal._model.ops import Op


def _rearranging(function: Any, growth: Callable[..., int] | None = None) -> None:
    @implements(function)
    def rearrange(a: Any, *arguments: Any, **options: Any) -> Any:
        others = [*arguments, *options.values()]
        if function in (np.tile, np.repeat, np.roll, np.delete):  # these take arrays
            check_count(max(map(count_entries, others), default=0))
        if not isinstance(a, Expression) or not only_constants(others):
            raise TypeError(
                f"in a model, only the first argument of np.{function.__name__} can depend on the "
                "variables: index by an expression instead, as in a[(np.arange(n) - e) % n]"
            )
        graph = a._graph
        arguments = tuple(map(plain, arguments))
        options = {name: plain(value) for name, value in options.items()}
        if function in (np.ravel, np.reshape):
            _check_order(a, others)
        graph.reserve(a.size * growth(*arguments, **options) if growth else 0)
        if function is np.transpose and isinstance(a, Constant) and is_sparse(a._values):
            return Constant(graph, a._values.transpose(*arguments, **options))

        def move(entries: Any) -> Any:
            moved = function(entries, *arguments, **options)
            graph.reserve_entries(moved.size * (moved.size > a.size))  # a view can be of any size
            return moved

        if isinstance(a, Constant):
            return Constant(graph, np.asarray(move(a._dense)))
        return rearranged(a, move)


def _check_order(a: Expression, arguments: list[Any]) -> None:
    """Only a variable and its views lie in memory as they would in numpy."""
    follows_memory = any(isinstance(v, str) and v.upper() in ("A", "K") for v in arguments)
    if not follows_memory or a.size <= max(a.shape, default=1):
        return
    if isinstance(a, (Constant, Formula)) or (a._graph.op[a._nodes] != Op.VARIABLE).any():
        raise ValueError("an expression has no layout in memory to follow: give order 'C' or 'F'")


for _function in (
    *(np.reshape, np.ravel, np.transpose, np.swapaxes, np.moveaxis, np.squeeze, np.expand_dims),
    *(np.roll, np.flip, np.fliplr, np.flipud, np.rot90, np.diagonal, np.delete, np.copy),
    *(np.broadcast_to, sliding_window_view),
):
    _rearranging(_function)
_rearranging(np.tile, lambda reps: math.prod(np.ravel(reps).tolist()))
_rearranging(
    np.repeat, lambda repeats, axis=None: math.ceil(np.mean(repeats)) if np.size(repeats) else 0
)


def _joining(function: Any) -> None:
    @implements(function)
    def join(arrays: Any, *arguments: Any, **options: Any) -> Any:
        if len(arguments) > 1 and arguments[1] is not None:
            raise TypeError(hints.NO_OUT)
        arrays = list(arrays)
        check_count(max(map(count_entries, arrays), default=0))
        graph = graph_of(_leaves(arrays))
        parts = [operand(graph, each) for each in arrays]
        graph.reserve(sum(part.size for part in parts))
        if only_constants(parts):
            return folded(graph, function, parts, *arguments, **options)
        dtypes = {part.dtype for part in parts}
        casting = {name: options.pop(name) for name in ("dtype", "casting") if name in options}
        if casting:
            dtype = function([np.zeros(1, each) for each in dtypes], **casting).dtype
            parts, dtypes = [part.astype(dtype) for part in parts], {dtype}
        nodes = function([part._nodes for part in parts], *arguments, **options)
        return from_nodes(graph, nodes, np.result_type(*dtypes))


def _leaves(value: Any) -> list[Any]:
    if isinstance(value, (list, tuple)):
        return [leaf for each in value for leaf in _leaves(each)]
    return [value]


for _join in (np.concatenate, np.stack, np.hstack, np.vstack, np.column_stack):
    _joining(_join)


@implements(np.append)
def append(arr: Any, values: Any, axis: int | None = None) -> Any:
    graph = graph_of((arr, values))
    return np.concatenate([operand(graph, arr), operand(graph, values)], axis)


@implements(np.pad)
def pad(array: Any, pad_width: Any, mode: str = "constant", constant_values: Any = 0) -> Any:
    graph, widths = array._graph, np.broadcast_to(pad_width, (array.ndim, 2))
    graph.reserve(math.prod(sum(w) + n for w, n in zip(widths.tolist(), array.shape, strict=True)))
    if mode == "constant":
        # For each axis, numpy's own cast of what comes before and after.
        pairs = np.broadcast_to(plain(constant_values), (array.ndim, 2))
        cast = [np.pad(np.zeros(0, array.dtype), 1, constant_values=pair) for pair in pairs]
        filler = operand(graph, np.reshape(cast, pairs.shape))._nodes
        return from_nodes(graph, np.pad(array._nodes, widths, constant_values=filler), array.dtype)
    if mode not in ("edge", "wrap", "reflect", "symmetric"):
        raise TypeError(f"in a model, np.pad has no mode {mode!r}")
    return from_nodes(graph, np.pad(array._nodes, widths, mode), array.dtype)  # type: ignore[call-overload]


def _triangle(function: Any) -> None:
    @implements(function)
    def triangle(m: Any, k: int = 0) -> Any:
        shape = m.shape[-2:] if m.ndim > 1 else m.shape * 2  # a vector stands for each row
        m._graph.reserve(math.prod(shape))
        return np.where(function(np.ones(shape, bool), k), m, m.dtype.type(0))


_triangle(np.triu)
_triangle(np.tril)


@implements(np.diag)
def diag(v: Any, k: int = 0) -> Any:
    if v.ndim != 1:
        return np.diagonal(v, k)
    v._graph.reserve((len(v) + abs(int(k))) ** 2)
    return np.append(v.dtype.type(0), v)[np.diag(np.arange(1, len(v) + 1), k)]


implements(np.shape)(lambda a: a.shape)
implements(np.ndim)(lambda a: a.ndim)
implements(np.size)(lambda a, axis=None: a.size if axis is None else a.shape[axis])
