"""Indexing: by constants as numpy does it, and by expressions."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lamanneal._model.expression import (
    Array,
    Constant,
    Expression,
    Scalar,
    from_nodes,
    implements,
)
from lamanneal._model.graph import NONE, Graph, Ids, fingerprint
from lamanneal._model.operations.operands import (
    BOOL,
    INT,
    checked,
    emit,
    extremes,
    graph_of,
    only_constants,
    operand,
    plain,
    retyped,
)
from lamanneal._model.ops import Op
from lamanneal._native.scalars import derived

_SINGLE = frozenset({int, np.int64, np.int32, Scalar})


def _within(index: Expression, length: int) -> Expression:
    """`index` counted from the start, so that it lies in 0..length-1."""
    if index.dtype.kind not in "iu":
        raise IndexError(
            "the entries that a mask picks would depend on the state: keep them all, as in "
            "np.where(mask, a, 0)"
            if index.dtype == BOOL
            else "an index must be a whole number: use e.astype(int)"
        )
    low, high = extremes(index)
    if low < -length or high >= length:
        graph = index._graph
        nodes = index._nodes
        lows, highs = graph.low[nodes], graph.high[nodes]
        outside = (lows < -length) | (highs >= length)
        surely = (graph.op[nodes] == Op.VARIABLE) | (lows >= length) | (highs < -length)
        if not length or (outside & surely).any():
            raise IndexError(
                f"this index runs from {low:.0f} to {high:.0f}, but its axis has length {length}: "
                "make the table longer, or use np.clip"
            )
        index = checked(index, -length, length - 1)
    return emit(index._graph, Op.WHOLE_REMAINDER, INT, index, length) if low < 0 else index


def _names_axis(part: Any) -> bool:
    return part is not None and part is not Ellipsis


def _axes_of(key: list[Any], ndim: int) -> list[int]:
    """The first axis that each part of a key refers to."""

    def width(part: Any) -> int:
        if not _names_axis(part):
            return 0
        is_mask = isinstance(part, np.ndarray) and part.dtype == BOOL
        return int(part.ndim) if is_mask else 1

    widths = [width(part) for part in key]
    if sum(widths) > ndim:
        raise IndexError(f"there are {sum(widths)} indices for an array of {ndim} axes")
    widths = [
        ndim - sum(widths) if part is Ellipsis else w for part, w in zip(key, widths, strict=True)
    ]
    return np.cumsum([0, *widths]).tolist()[:-1]  # type: ignore[no-any-return]


class _Table:
    """An array that expressions index, with the axes that they index moved to the end."""

    def __init__(self, source: Expression, axes: tuple[int, ...]) -> None:
        graph, last = source._graph, range(-len(axes), 0)
        self.lengths = [source.shape[axis] for axis in axes]
        self.line = math.prod(self.lengths)
        entries = source._dense if isinstance(source, Constant) else source._nodes
        lines = np.moveaxis(entries, axes, last).reshape(-1, self.line)
        outer = [1 if axis in axes else length for axis, length in enumerate(source.shape)]
        self.line_of = np.arange(len(lines)).reshape(outer)
        if isinstance(source, Constant):
            self.group, self.start = None, graph.table(lines)
            low = high = lines.astype(np.float64)
            whole = low == np.floor(low)
        else:
            self.group, self.start = int(graph.groups(lines.reshape(1, -1))[0]), 0
            low, high, whole = graph.low[lines], graph.high[lines], graph.whole[lines]
        self.low, self.high, self.whole = low.min(axis=1), high.max(axis=1), whole.all(axis=1)

    def read(self, line: Any, indices: list[Expression], dtype: np.dtype[Any]) -> Expression:
        graph, position = (
            indices[0]._graph,
            retyped(indices[0], INT) if indices[0].dtype != INT else indices[0],
        )
        for index, length in zip(indices[1:], self.lengths[1:], strict=True):
            position = position * length + (index if index.dtype == INT else retyped(index, INT))
        position = position + (self.start + self.line * line)
        op, group = (Op.LOOKUP, NONE) if self.group is None else (Op.GATHER, self.group)
        if type(position) is Scalar:
            bounds = self.low.item(line), self.high.item(line), self.whole.item(line)
            return derived(position, op, group, dtype, *bounds)  # type: ignore[no-any-return]
        operands = [position._nodes, group]
        nodes = graph.add(op, operands, self.low[line], self.high[line], self.whole[line])
        return from_nodes(graph, nodes, dtype)


def _table(source: Expression, axes: tuple[int, ...]) -> _Table:
    """Made once, since a loop may index the same array again and again."""
    entries = source._dense if isinstance(source, Constant) else source._nodes
    memo, by_object = source._graph.memo, ("table", id(entries), axes)
    if by_object in memo:
        found: _Table = memo[by_object][1]
        return found
    # Views of one array, such as its transpose, are known by their place in memory. The memo keeps
    # them alive, so no other array can come to lie there.
    by_place = "table", entries.ctypes.data, entries.shape, entries.strides, entries.dtype, axes
    if by_place not in memo:
        by_content = fingerprint("table", isinstance(source, Constant), entries, axes)
        if by_content not in memo:
            memo[by_content] = _Table(source, axes)
        memo[by_place] = memo[by_object] = entries, memo[by_content]
    table: _Table = memo[by_place][1]
    return table


def _by_expressions(graph: Graph, source: Expression, key: list[Any]) -> Expression:
    places = [place for place, part in enumerate(key) if isinstance(part, Expression)]
    first_axes = _axes_of(key, source.ndim)
    axes = tuple(first_axes[place] for place in places)
    indices = [_within(key[place], source.shape[first_axes[place]]) for place in places]
    shape = np.broadcast_shapes(*(index.shape for index in indices))

    # numpy itself lays out the result: of each entry, its line and its place among the indices.
    def laid_out(coordinates: NDArray[Any], lengths: list[int], first: NDArray[Any]) -> Any:
        stand_ins = dict.fromkeys(places, np.zeros((), int)) | {places[0]: first}
        chosen = tuple(stand_ins.get(place, part) for place, part in enumerate(key))
        return np.broadcast_to(coordinates, lengths)[chosen]

    named = [axis for axis, part in zip(first_axes, key, strict=True) if _names_axis(part)]
    sliced = [length for axis, length in enumerate(source.shape) if axis not in named]
    sliced += [
        len(range(source.shape[axis])[part])
        for axis, part in zip(first_axes, key, strict=True)
        if isinstance(part, slice)
    ]
    arrays = [p.shape for p in key if isinstance(p, np.ndarray) and p.dtype != BOOL]
    graph.reserve(math.prod(np.broadcast_shapes(shape, *arrays)) * math.prod(sliced))
    lengths = list(source.shape)
    lengths[axes[0]] = count = math.prod(shape)
    along = np.arange(count).reshape([-1 if axis == axes[0] else 1 for axis in range(source.ndim)])
    which = laid_out(along, lengths, along.reshape(shape))
    if not np.size(which):
        return Array(graph, np.zeros(which.shape, np.int32), source.dtype)
    table = _table(source, axes)
    line = laid_out(table.line_of, list(source.shape), np.zeros(shape, int))
    spread: list[Ids] = [np.broadcast_to(index._nodes, shape).ravel()[which] for index in indices]
    return table.read(line, [from_nodes(graph, nodes, INT) for nodes in spread], source.dtype)


def _one_entry(source: Expression, key: tuple[Any, ...], kinds: tuple[type, ...]) -> Expression:
    """The quick way for a number or a single expression on each axis."""
    graph = source._graph
    if (known := graph.memo.get((id(source), kinds))) is None:
        axes = tuple(axis for axis, kind in enumerate(kinds) if kind is Scalar)
        known = graph.memo[id(source), kinds] = source, _table(source, axes), source.shape
    _, table, shape = known
    indices, outer = [], []
    for part, length in zip(key, shape, strict=True):
        if type(part) is Scalar:
            low, high, _ = part._range
            plainly_fits = low >= 0 and high < length and part.dtype == INT and part._graph is graph
            indices.append(part if plainly_fits else _within(operand(graph, part), length))
            part = 0
        outer.append(part)
    entry: Expression = table.read(table.line_of.item(*outer), indices, source.dtype)
    return entry


@implements("getitem")
def getitem(source: Expression, key: Any) -> Expression:
    graph = source._graph
    parts = key if type(key) is tuple else (key,)
    kinds = tuple(map(type, parts))
    if Scalar in kinds and _SINGLE.issuperset(kinds):
        shape = source.shape
        if len(shape) == len(parts) and all(shape):
            return _one_entry(source, parts, kinds)
    if not only_constants(parts):
        listed = [
            operand(graph, part) if _names_axis(part) and not isinstance(part, slice) else part
            for part in parts
        ]
        return _by_expressions(graph, source, [plain(part) for part in listed])
    key = tuple(map(plain, parts))
    arrays = [part.shape for part in key if isinstance(part, np.ndarray) and part.dtype != BOOL]
    graph.reserve(math.prod(np.broadcast_shapes(*arrays)) if len(arrays) > 1 else 0)
    if isinstance(source, Constant):
        picked = source._values[key]
        return Constant(graph, picked if hasattr(picked, "tocsr") else np.asarray(picked))
    return from_nodes(graph, source._nodes[key], source.dtype)


@implements(np.take)
def take(a: Any, indices: Any, axis: int | None = None) -> Any:
    if axis is None:
        return a.ravel()[indices]
    return a[(slice(None),) * range(a.ndim)[axis] + (indices,)]


@implements(np.take_along_axis)
def take_along_axis(arr: Any, indices: Any, axis: int = -1) -> Any:
    arr = operand(graph_of((arr, indices)), arr).copy()  # the caller may change a plain one
    key: list[Any] = list(np.ix_(*map(np.arange, arr.shape)))
    key[axis] = indices
    return arr[tuple(key)]


@implements(np.ix_)
def ix(*vectors: Any) -> tuple[Any, ...]:
    graph, count = graph_of(vectors), len(vectors)
    return tuple(
        operand(graph, vector).reshape([-1 if other == axis else 1 for other in range(count)])
        for axis, vector in enumerate(vectors)
    )
