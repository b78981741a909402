"""Operations that only move entries about. numpy itself does them, to the entries' nodes."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from lamanneal._model.expression import Constant, Expression, from_nodes, implements
from lamanneal._model.operations.operands import folded, graph_of, only_constants, operand, plain


def _rearranging(function: Any, growth: Callable[..., int] | None = None) -> None:
    @implements(function)
    def rearrange(a: Any, *arguments: Any, **options: Any) -> Any:
        if not isinstance(a, Expression) or not only_constants([*arguments, *options.values()]):
            raise TypeError(
                f"in a model, only the first argument of np.{function.__name__} can depend on the "
                "variables: index by an expression instead, as in a[(np.arange(n) - e) % n]"
            )
        graph = a._graph
        arguments = tuple(map(plain, arguments))
        graph.reserve(a.size * growth(*arguments, **options) if growth else 0)
        if isinstance(a, Constant):
            if function is np.transpose and not isinstance(a._values, np.ndarray):
                return Constant(graph, a._values.transpose(*arguments, **options))
            return Constant(graph, np.asarray(function(a._dense, *arguments, **options)))
        nodes = function(a._nodes, *arguments, **options)
        graph.reserve(nodes.size if nodes.size > a.size else 0)  # a view can be of any size
        return from_nodes(graph, nodes, a.dtype)


for _function in (
    *(np.reshape, np.ravel, np.transpose, np.swapaxes, np.moveaxis, np.squeeze, np.expand_dims),
    *(np.roll, np.flip, np.fliplr, np.flipud, np.rot90, np.diagonal, np.delete, np.copy),
    *(np.broadcast_to, sliding_window_view),
):
    _rearranging(_function)
_rearranging(np.tile, lambda reps: math.prod(np.ravel(reps).tolist()))
_rearranging(np.repeat, lambda repeats, axis=None: math.ceil(np.mean(repeats)))


def _joining(function: Any) -> None:
    @implements(function)
    def join(arrays: Any, *arguments: Any, **options: Any) -> Any:
        graph = graph_of(each for part in arrays for each in _leaves(part))
        parts = [operand(graph, each) for each in arrays]
        graph.reserve(sum(part.size for part in parts))
        if only_constants(parts):
            return folded(graph, function, parts, *arguments, **options)
        nodes = function([part._nodes for part in parts], *arguments, **options)
        return from_nodes(graph, nodes, np.result_type(*{part.dtype for part in parts}))


def _leaves(value: Any) -> list[Any]:
    if isinstance(value, (list, tuple)):
        return [leaf for each in value for leaf in _leaves(each)]
    return [value]


for _join in (np.concatenate, np.stack, np.hstack, np.vstack, np.column_stack):
    _joining(_join)


@implements(np.append)
def append(arr: Any, values: Any, axis: int | None = None) -> Any:
    return np.concatenate([operand(graph_of((arr, values)), arr), values], axis)


@implements(np.pad)
def pad(array: Any, pad_width: Any, mode: str = "constant", constant_values: Any = 0) -> Any:
    graph, widths = array._graph, np.broadcast_to(pad_width, (array.ndim, 2))
    graph.reserve(math.prod((widths.sum(axis=1) + array.shape).tolist()))
    if mode == "constant":
        filler = graph.constants(np.asarray(constant_values).astype(array.dtype))
        return from_nodes(graph, np.pad(array._nodes, widths, constant_values=filler), array.dtype)
    if mode not in ("edge", "wrap", "reflect", "symmetric"):
        raise TypeError(f"in a model, np.pad has no mode {mode!r}")
    return from_nodes(graph, np.pad(array._nodes, widths, mode), array.dtype)  # type: ignore[call-overload]


def _triangle(function: Any) -> None:
    @implements(function)
    def triangle(m: Any, k: int = 0) -> Any:
        return np.where(function(np.ones(m.shape, bool), k), m, m.dtype.type(0))


_triangle(np.triu)
_triangle(np.tril)


@implements(np.diag)
def diag(v: Any, k: int = 0) -> Any:
    if v.ndim != 1:
        return np.diagonal(v, k)
    v._graph.reserve((len(v) + abs(k)) ** 2)
    return np.append(v.dtype.type(0), v)[np.diag(np.arange(1, len(v) + 1), k)]


implements(np.shape)(lambda a: a.shape)
implements(np.ndim)(lambda a: a.ndim)
implements(np.size)(lambda a, axis=None: a.size if axis is None else a.shape[axis])
