"""Indexing: by constants as numpy does it, and by expressions."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lamanneal._model import forms
from lamanneal._model.expression import (
    Array,
    Constant,
    Expression,
    Formula,
    Scalar,
    from_nodes,
    implements,
)
from lamanneal._model.graph import MOST_ELEMENTS, NONE, Graph, fingerprint
from lamanneal._model.nearness import note_table
from lamanneal._model.operations.data import as_array, check_count, count_entries, is_sparse
from lamanneal._model.operations.operands import (
    BOOL,
    FLOAT,
    INT,
    checked,
    emit,
    extremes,
    extremes_unless_within,
    forms_of,
    graph_of,
    only_constants,
    operand,
    owned,
    plain,
    rearranged,
    retyped,
)
from lamanneal._model.ops import Op
from lamanneal._native.scalars import derived

_SINGLE = frozenset({int, np.int64, np.int32, Scalar})
_BASIC = frozenset({int, np.int64, np.int32, slice, type(None), type(Ellipsis)})
_NO_MASK = (
    "the entries that a mask picks would depend on the state: keep them all, as in "
    "np.where(mask, a, 0)"
)


def _within(index: Expression, length: int) -> Expression:
    """`index` counted from the start, so that it lies in 0..length-1."""
    if index.dtype.kind not in "iu":
        raise IndexError(
            _NO_MASK
            if index.dtype == BOOL
            else "an index must be a whole number: use e.astype(int)"
        )
    low, high = extremes_unless_within(index, -1, length)
    if index.size and (low < -length or high >= length):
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


def _reserve_picked(source: Expression, key: list[Any]) -> None:
    """The parts of the key that are not None, `...` or slices are arrays or expressions."""
    lengths, shapes = list(source.shape), []
    for axis, part in zip(_axes_of(key, source.ndim), key, strict=True):
        if isinstance(part, slice):
            lengths[axis] = len(range(lengths[axis])[part])
        elif _names_axis(part):
            is_mask = part.dtype == BOOL
            shapes.append((int(np.count_nonzero(part)),) if is_mask else part.shape)
            for each in range(axis, axis + (part.ndim if is_mask else 1)):
                lengths[each] = 1
    try:
        count = math.prod(np.broadcast_shapes(*shapes))
    except ValueError:
        raise IndexError(f"indices of the shapes {shapes} do not broadcast together") from None
    stays_sparse = isinstance(source, Constant) and is_sparse(source._values)
    is_constant = not any(isinstance(part, Expression) for part in key)
    picked = count if stays_sparse and is_constant else count * math.prod(lengths)
    gets_nodes = not is_constant and not isinstance(source, Constant)
    (source._graph.reserve if gets_nodes else source._graph.reserve_entries)(picked)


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
        self.group, self.numbers = NONE, None
        if isinstance(source, Constant):
            graph.reserve_entries(lines.size)
            self.numbers = numbers = forms.Table(lines)
            self.low, self.high, self.whole = numbers.low, numbers.high, numbers.whole
        else:
            self.group = int(graph.groups(lines.reshape(1, -1))[0])
            self.low, self.high = graph.low[lines].min(axis=1), graph.high[lines].max(axis=1)
            self.whole = graph.whole[lines].all(axis=1)

    def read(self, line: Any, indices: list[Expression], dtype: np.dtype[Any]) -> Expression:
        graph, position = (
            indices[0]._graph,
            retyped(indices[0], INT) if indices[0].dtype != INT else indices[0],
        )
        for index, length in zip(indices[1:], self.lengths[1:], strict=True):
            position = position * length + (index if index.dtype == INT else retyped(index, INT))
        if self.numbers and type(line) is not int and not np.isnan(self.low).any():
            shape = np.broadcast_shapes(position.shape, line.shape)
            if parts := forms_of([position, Constant(graph, self.line * line)], shape):
                place = forms.applied(Op.ADD, *parts) if len(self.low) > 1 else parts[0]
                return Formula(graph, forms.looked_up(self.numbers, place), shape, dtype)
        op, group = Op.LOOKUP if self.numbers else Op.GATHER, self.group
        position = position + (
            (self.numbers.start_in(graph) if self.numbers else 0) + self.line * line
        )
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


def entries_at(vector: Expression, index: Expression) -> Any:
    """For an index that an operation has made, and that lies within the vector by its range. It
    says nothing of which values of a variable are near each other."""
    if isinstance(index, Constant) or not index.size:
        return vector[index]
    line = np.zeros((1,) * index.ndim, int) if index.ndim else 0
    return _table(vector, (0,)).read(line, [index], vector.dtype)


def _note_nearness(source: Expression, axes: tuple[int, ...], indices: list[Expression]) -> None:
    if isinstance(source, Constant):
        for axis, index in zip(axes, indices, strict=True):
            note_table(source._graph, source._dense, axis, *extremes(index))


def _by_expressions(graph: Graph, source: Expression, key: list[Any]) -> Expression:
    places = [place for place, part in enumerate(key) if isinstance(part, Expression)]
    first_axes = _axes_of(key, source.ndim)
    axes = tuple(first_axes[place] for place in places)
    indices = [_within(key[place], source.shape[first_axes[place]]) for place in places]
    _reserve_picked(source, key)
    shape = np.broadcast_shapes(*(index.shape for index in indices))

    # numpy itself lays out the result: of each entry, its line and its place among the indices.
    def laid_out(coordinates: NDArray[Any], lengths: list[int], first: NDArray[Any]) -> Any:
        stand_ins = dict.fromkeys(places, np.zeros((), int)) | {places[0]: first}
        chosen = tuple(stand_ins.get(place, part) for place, part in enumerate(key))
        return np.broadcast_to(coordinates, lengths)[chosen]

    lengths = list(source.shape)
    lengths[axes[0]] = count = math.prod(shape)
    along = np.arange(count).reshape([-1 if axis == axes[0] else 1 for axis in range(source.ndim)])
    which = laid_out(along, lengths, along.reshape(shape))
    if not np.size(which):
        return Array(graph, np.zeros(which.shape, np.int32), source.dtype)
    table = _table(source, axes)
    _note_nearness(source, axes, indices)
    line = laid_out(table.line_of, list(source.shape), np.zeros(shape, int))
    if which.shape != shape or table.line_of.size > 1:
        which = _without_repeats(which)
        indices = [np.broadcast_to(index, shape).ravel()[which] for index in indices]
    made = table.read(np.asarray(_without_repeats(line)), indices, source.dtype)
    return made if made.shape == np.shape(line) else np.broadcast_to(made, line.shape)  # type: ignore[return-value]


def _without_repeats(array: Any) -> Any:
    """With a length of 1 along each axis on which it stays the same."""
    for axis in range(np.ndim(array)):
        if (array == (first := array.take([0], axis))).all():
            array = first
    return array


def _of_formula(source: Formula, key: list[Any]) -> Expression | None:
    """`source[:, e]` and the like, by picking from each leaf. So `a[p][:, p]` stays whole."""
    place = next(at for at, part in enumerate(key) if isinstance(part, Expression))
    others, index, graph = key[:place] + key[place + 1 :], key[place], source._graph
    if index.ndim != 1 or not all(isinstance(p, slice) and p == slice(None) for p in others):
        return None
    if len(key) > source.ndim or not 0 < len(index) <= source.shape[place]:
        return None
    arrays = [f for f in forms.steps(source._form) if not f.operands]
    padded = {f: f.data.reshape((1,) * (source.ndim - f.data.ndim) + f.data.shape) for f in arrays}
    along = [leaf for leaf in arrays if padded[leaf].shape[place] > 1]
    if not along or any(leaf.data.size > source.shape[place] for leaf in along):
        return None

    def picked(leaf: forms.Form) -> forms.Form:
        if leaf not in along:
            return leaf
        is_numbers, data = leaf.op == Op.CONSTANT, padded[leaf]
        line = Constant(graph, data * 1.0) if is_numbers else Array(graph, data, FLOAT)
        return forms.of_nodes(graph, _by_expressions(graph, line, key)._nodes)

    shape = (*source.shape[:place], len(index), *source.shape[place + 1 :])
    return Formula(graph, forms.with_leaves(source._form, picked), shape, source.dtype)


def _one_entry(source: Expression, key: tuple[Any, ...], kinds: tuple[type, ...]) -> Expression:
    """The quick way for a number or a single expression on each axis."""
    graph = source._graph
    memo = graph.memo.setdefault("entries", {})
    if (known := memo.get((id(source), kinds))) is None:
        axes = tuple(axis for axis, kind in enumerate(kinds) if kind is Scalar)
        known = memo[id(source), kinds] = source, _table(source, axes), source.shape
        _note_nearness(source, axes, [key[axis] for axis in axes])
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
    parts = key if isinstance(key, tuple) else (key,)
    kinds = tuple(map(type, parts))
    if Scalar in kinds and _SINGLE.issuperset(kinds):
        shape = source.shape
        if len(shape) == len(parts) and all(shape):
            return _one_entry(source, parts, kinds)
    if not _BASIC.issuperset(kinds):
        most = math.prod(map(count_entries, parts))
        if most > MOST_ELEMENTS:
            check_count(max(map(count_entries, parts)))
        if not only_constants(parts):
            listed = [operand(graph, part) if _is_array(part) else part for part in parts]
            listed = [plain(part) for part in listed]
            made = _of_formula(source, listed) if isinstance(source, Formula) else None
            return _by_expressions(graph, source, listed) if made is None else made
        parts = tuple(map(plain, parts))
        if graph.size + most * source.size > MOST_ELEMENTS:
            _reserve_picked(source, [np.asarray(p) if _is_array(p) else p for p in parts])
    if isinstance(source, Constant):
        return Constant(graph, as_array(source._values[parts]))
    return rearranged(source, lambda entries: entries[parts])


def _is_array(part: Any) -> bool:
    return _names_axis(part) and not isinstance(part, slice)


@implements(np.take)
def take(a: Any, indices: Any, axis: int | None = None) -> Any:
    if type(indices) not in _SINGLE:
        indices = operand(a._graph, indices)
        if indices.dtype == BOOL or not indices.size:  # here truth values are 0 and 1, not a mask
            indices = indices.astype(INT)
    if axis is None:
        return a.ravel()[indices]
    return a[(slice(None),) * range(a.ndim)[axis] + (indices,)]


@implements(np.take_along_axis)
def take_along_axis(arr: Any, indices: Any, axis: int | None = -1) -> Any:
    graph = graph_of((arr, indices))
    arr, indices = owned(graph, arr), operand(graph, indices)
    if axis is None:
        arr, axis = arr.ravel(), 0
    if indices.dtype.kind not in "iu":
        raise IndexError(f"take_along_axis takes whole numbers, not {indices.dtype}")
    key: list[Any] = list(np.ix_(*map(np.arange, arr.shape)))
    key[axis] = indices
    return arr[tuple(key)]


@implements(np.ix_)
def ix(*vectors: Any) -> tuple[Any, ...]:
    graph, count, crossed = graph_of(vectors), len(vectors), []
    for axis, given in enumerate(vectors):
        vector = owned(graph, given)
        if isinstance(vector, Constant):  # numpy makes indices of a mask, and of an empty list
            vector = Constant(graph, np.ix_(vector._dense if vector.size else [])[0])
        elif vector.dtype == BOOL:
            raise IndexError(_NO_MASK)
        crossed.append(vector.reshape([-1 if other == axis else 1 for other in range(count)]))
    return tuple(crossed)
