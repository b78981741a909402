"""A form over a flat list of entries, which lie in rows that are each reduced to one number."""

from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from lamanneal._model import forms
from lamanneal._model.forms import Form
from lamanneal._model.fusion.patterns import Degree, sample_of
from lamanneal._model.graph import Floats, Graph, Ids
from lamanneal._model.ops import Op

Arguments = dict[str, Any]
# Ranges are worked out for this many entries at a time, which then stay in the cache.
CHUNK = 16_384
# They are not worth working out for all, unless this share of a sample is idle.
LEAST_IDLE_SHARE = 0.1
# By operation: the sides on which a number changes nothing, and that number.
_NEUTRAL = {Op.ADD: ((0, 0), (1, 0)), Op.MULTIPLY: ((0, 1), (1, 1)), Op.AND: ((0, 1), (1, 1))}


class Source(Protocol):
    """The data of a GROUP leaf: an array that the kernel keeps up to date by means of its own."""

    kind: int  # as in csrc/model/nodes/fused_create.c
    arrays: int
    inputs: Ids
    degree: Degree
    is_of_wholes: bool
    # The nanoseconds that a change of one input takes, with nodes and without.
    scalar_work: float
    fused_work: float
    reach: float  # how many of the entries it changes

    def arguments(self, inputs: Ids, stride: int) -> Arguments:
        """`inputs` are those of the whole block, in order."""


class Block(NamedTuple):
    op: Op
    form: Form
    entries: int
    spans: NDArray[Any]  # each row's first entry and its end

    def inputs(self, graph: Graph) -> Ids:
        of_sources = (leaf.data.inputs for leaf in forms.leaves(self.form, Op.GROUP))
        return forms.distinct_nodes(graph, *forms.input_nodes(self.form), *of_sources)

    def inputs_in_order_of_use(self, graph: Graph) -> Ids:
        """Neighbouring entries then tend to read neighbouring inputs. Sources need them sorted."""
        if forms.leaves(self.form, Op.GROUP):
            return self.inputs(graph)
        by_leaf = (forms.distinct_nodes(graph, each) for each in forms.input_nodes(self.form))
        nodes = np.concatenate([np.zeros(0, np.int32), *by_leaf])
        return nodes[np.sort(np.unique(nodes, return_index=True)[1])]

    def lowered(self, graph: Graph) -> Ids:
        """A node for each row, made of nodes for each entry."""
        rows = np.arange(len(self.spans), dtype=np.int32).repeat(np.diff(self.spans).ravel())
        nodes = forms.lowered(graph, self.form, (self.entries,)) if self.entries else rows
        if self.op == Op.SUM:
            return graph.sums(len(self.spans), rows, nodes)
        return graph.extremes(self.op, rows, nodes)


def spans_of(rows: NDArray[Any], count: int) -> NDArray[Any]:
    """Given each entry's row, in order."""
    ends = np.searchsorted(rows, np.arange(count + 1))
    return np.stack([ends[:-1], ends[1:]], axis=1)


def even_spans(rows: int, length: int) -> NDArray[Any]:
    return length * (np.arange(rows)[:, None] + np.arange(2))


def flattened(form: Form, shape: tuple[int, ...]) -> Form:
    return forms.rearranged(simplified(form), shape, np.ravel)


def only(form: Form, count: int, entries: Any) -> Form:
    """Of a flat form."""
    return forms.rearranged(form, (count,), lambda array: array[entries])


def simplified(root: Form) -> Form:
    """Steps that are the same become one, and those that change nothing go. It is exact."""
    known: dict[Any, list[Form]] = {}

    def visit(form: Form, operands: list[Form]) -> Form:
        if form.op == Op.WHERE and operands[0].is_number:
            return operands[1 if operands[0].low else 2]
        for side, neutral in _NEUTRAL.get(form.op, ()):
            if operands[side].is_number and operands[side].low == neutral:
                return operands[1 - side]
        if operands or form.op == Op.GROUP:
            return known.setdefault(
                (form.op, *operands, form.data), [form.of(operands, form.data)]
            )[0]
        if form.op == Op.CONSTANT:
            form = forms.of_numbers(form.data)
        elif form.data.flat[0] == form.data.flat[-1] and (form.data == form.data.flat[0]).all():
            form = form.of((), np.array(form.data.flat[0]))
        alike = known.setdefault((form.op, form.data.shape, form.data.flat[0]), [])
        for other in alike:
            if np.array_equal(other.data, form.data):
                return other
        alike.append(form)
        return form

    return forms.fold(root, visit)


def _ranges(graph: Graph, form: Form) -> tuple[Floats, Floats]:
    """An entry that reads only constants has just its value, however wide its steps' ranges are."""
    low, high = forms.ranges_of(graph, form)
    is_known: Any = True
    for nodes in forms.input_nodes(form):
        is_known = is_known & (graph.low.take(nodes) == graph.high.take(nodes))
        if not is_known.any():
            return low, high
    values = forms.values_of(form, lambda leaf: graph.low.take(leaf.data))
    is_known = is_known & np.isfinite(values)
    return np.where(is_known, values, low), np.where(is_known, values, high)


def entry_ranges(graph: Graph, form: Form, count: int) -> tuple[Floats, Floats]:
    """Of a flat form."""
    low, high = np.empty((2, count))
    for first in range(0, count, CHUNK):
        chunk = slice(first, first + CHUNK)
        low[chunk], high[chunk] = _ranges(graph, only(form, count, chunk))
    return low, high


def may_have_idle_entries(graph: Graph, form: Form, count: int) -> bool:
    """Whether enough of a flat form's entries are constant."""
    low, high = _ranges(graph, only(form, count, sample_of(count)))
    return bool(np.mean(low == high) >= LEAST_IDLE_SHARE)


def pruned(
    graph: Graph, op: Op, form: Form, shape: tuple[int, int], may_regroup: bool
) -> tuple[Block, Floats]:
    """A flat form without the entries that can never matter; and what those add to each sum.

    Ranges are rounded as the values are. So it is exact, but that a sum of reals is regrouped.
    """
    rows, length = shape
    count, offsets = rows * length, np.zeros(rows)
    if op == Op.SUM and not may_have_idle_entries(graph, form, count):
        return Block(op, form, count, even_spans(rows, length)), offsets
    low, high = (ends.reshape(shape) for ends in entry_ranges(graph, form, count))
    if op == Op.SUM:
        matters = (low != high) | ((low != 0) & (not may_regroup))
        offsets = low.sum(axis=1, where=~matters)
    elif op == Op.MINIMUM:
        matters = low < high.min(axis=1, keepdims=True)
        matters[np.arange(rows), high.argmin(axis=1)] = True
    else:
        matters = high > low.max(axis=1, keepdims=True)
        matters[np.arange(rows), low.argmax(axis=1)] = True
    kept = np.flatnonzero(matters)
    form = simplified(only(form, count, kept)) if len(kept) else form
    return Block(op, form, len(kept), spans_of(kept // length, rows)), offsets
