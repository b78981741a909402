"""Arrays that are kept whole: one elementwise formula for all entries, over arrays of nodes and of
numbers. Those leaves broadcast against each other, and the formula has no node of its own."""

import functools
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from lamanneal._model.graph import NONE, SUM_SLACK, Floats, Graph, Ids
from lamanneal._model.lines import Line, attributed_to, current_line
from lamanneal._model.ops import FUNCTIONS, LARGEST_WHOLE, Op, is_whole, range_of

_Result = TypeVar("_Result")


class Table:
    """Numbers that expressions index, with the range of each line."""

    def __init__(self, lines: NDArray[Any]) -> None:
        self.values = np.array(lines, np.float64, order="C")
        self.low, self.high = self.values.min(axis=1), self.values.max(axis=1)
        self.whole = (self.values == np.floor(self.values)).all(axis=1)

    def start_in(self, graph: Graph) -> int:
        if ("start", id(self)) not in graph.memo:
            graph.memo["start", id(self)] = self, graph.table(self.values)
        start: int = graph.memo["start", id(self)][1]
        return start

    def range_at(self, first: Any, last: Any) -> tuple[Any, Any, Any]:
        """Of the entries between two places, and whether they are whole."""
        lines, length = self.values.shape
        line = np.clip(first // length, 0, lines - 1).astype(np.intp)
        line = np.where(last < (line + 1) * length, line, lines)  # one more stands for all
        low, high = np.append(self.low, self.low.min()), np.append(self.high, self.high.max())
        return low[line], high[line], np.append(self.whole, self.whole.all())[line]


@dataclass(frozen=True, eq=False, slots=True)
class Form:
    """`data` is the nodes of a VARIABLE, the numbers of a CONSTANT, and the table of a LOOKUP.
    A SUM adds up its operands in order.

    The range is that of all entries together, and means what a node's does.
    """

    op: Op
    operands: tuple["Form", ...]
    data: Any
    low: float
    high: float
    whole: bool
    depth: int = 0
    line: Line | None = None

    def __getattr__(self, name: str) -> None:
        if name != "line":  # which older pickles lack
            raise AttributeError(name)

    @property
    def is_tame(self) -> bool:
        return -np.inf < self.low <= self.high < np.inf

    @property
    def is_number(self) -> bool:
        """Whether it is the same constant in all entries."""
        return self.op == Op.CONSTANT and not self.data.ndim

    def of(self, operands: Sequence["Form"], data: Any) -> "Form":
        bounds = self.low, self.high, self.whole
        return Form(self.op, (*operands,), data, *bounds, self.depth, self.line)


class Reduction(NamedTuple):
    """The SUM, MINIMUM or MAXIMUM of each row of a form."""

    op: Op
    form: Form
    shape: tuple[int, int]


def compact(array: NDArray[Any]) -> NDArray[Any]:
    """Without the repeats that broadcasting has made."""
    return array[(*(slice(None if stride else 1) for stride in array.strides), ...)]


def distinct_nodes(graph: Graph, *arrays: Ids) -> Ids:
    if 16 * sum(each.size for each in arrays) < graph.count:
        return np.unique(np.concatenate([np.zeros(0, np.int32), *map(np.ravel, arrays)]))
    seen = np.zeros(graph.count, bool)
    for each in arrays:
        seen[each] = True
    return np.flatnonzero(seen).astype(np.int32)


def of_nodes(graph: Graph, nodes: Ids) -> Form:
    found = distinct_nodes(graph, nodes := compact(nodes))
    bounds = float(graph.low[found].min()), float(graph.high[found].max())
    settled = _settled(*bounds, graph.whole[found].all())
    return Form(Op.VARIABLE, (), nodes, *settled, line=graph.line_of(found[-1]))


def of_numbers(values: Any) -> Form:
    """It has its own copy. The range is NaN if a number is."""
    values = compact(np.asarray(values))
    low, high = float(values.min()), float(values.max())
    values = np.array(low) if low == high else values.copy()
    whole = values.dtype.kind != "f" or bool((values == np.floor(values)).all())
    return Form(Op.CONSTANT, (), values, low, high, whole and max(-low, high) <= LARGEST_WHOLE)


def _settled(low: Any, high: Any, whole: Any) -> tuple[float, float, bool]:
    if not -np.inf < low <= high < np.inf:
        return -np.inf, np.inf, False
    return float(low), float(high), bool(whole) and max(-float(low), high) <= LARGEST_WHOLE


def _range(op: Op, ranges: Sequence[tuple[Any, Any]], whole: bool) -> tuple[Any, Any]:
    if op != Op.SUM:
        return range_of(op, *(end for each in ranges for end in each))
    lows, highs = zip(*ranges, strict=True)
    slack = 0 if whole else SUM_SLACK
    return sum(e - slack * abs(e) for e in lows), sum(e + slack * abs(e) for e in highs)


@np.errstate(all="ignore")
def applied(op: Op, *operands: Form) -> Form:
    whole = is_whole(op, *(each.whole for each in operands))
    bounds = _range(op, [(np.float64(f.low), np.float64(f.high)) for f in operands], whole)
    depth = 1 + max(each.depth for each in operands)
    return Form(op, operands, None, *_settled(*bounds, whole), depth, current_line())


def looked_up(table: Table, position: Form) -> Form:
    bounds = _settled(table.low.min(), table.high.max(), table.whole.all())
    return Form(Op.LOOKUP, (position,), table, *bounds, position.depth + 1, current_line())


def steps(*roots: Form) -> list[Form]:
    """All that they are made of, each once and after its operands."""
    done: dict[Form, None] = {}
    stack = [(root, False) for root in reversed(roots)]
    while stack:
        form, is_ready = stack.pop()
        if is_ready:
            done[form] = None
        elif form not in done:
            stack += [(form, True), *((each, False) for each in reversed(form.operands))]
    return [*done]


def leaves(form: Form, op: Op = Op.VARIABLE) -> list[Form]:
    return [each for each in steps(form) if each.op == op]


def input_nodes(*roots: Form) -> list[Ids]:
    """The nodes of each leaf."""
    return [each.data for each in steps(*roots) if each.op == Op.VARIABLE]


def fold(root: Form, function: Callable[[Form, list[_Result]], _Result]) -> _Result:
    """Calls `function` on each step, with its operands' results. Those are freed once used."""
    ordered = steps(root)
    uses, results = Counter(o for form in ordered for o in form.operands), dict[Form, _Result]()
    for form in ordered:
        results[form] = function(form, [results[each] for each in form.operands])
        for each in form.operands:
            uses[each] -= 1
            if not uses[each]:
                del results[each]
    return results[root]


def with_leaves(root: Form, replaced: Callable[[Form], Form]) -> Form:
    return fold(root, lambda f, operands: f.of(operands, f.data) if operands else replaced(f))


def substituted(root: Form, replacements: dict[Form, Form]) -> Form:
    return with_leaves(root, lambda leaf: replacements.get(leaf, leaf))


def rearranged(root: Form, shape: tuple[int, ...], move: Callable[[Any], Any]) -> Form:
    """`move` picks or reorders the entries of an array of that shape."""

    def moved(leaf: Form) -> Form:
        if leaf.data.size == 1:
            return leaf.of((), leaf.data.reshape(()))
        return leaf.of((), compact(move(np.broadcast_to(leaf.data, shape))))

    return with_leaves(root, moved)


def renumbered(root: Form, number: Ids) -> Form:
    return with_leaves(root, lambda f: f.of((), number[f.data]) if f.op == Op.VARIABLE else f)


@np.errstate(all="ignore")
def values_of(root: Form, of_leaf: Callable[[Form], Any]) -> Floats:
    """By numpy, given the values of the leaves of nodes."""

    def value(form: Form, operands: list[Any]) -> Any:
        if form.op == Op.SUM:
            return functools.reduce(np.add, operands)
        if form.op == Op.LOOKUP:
            return np.take(form.data.values, operands[0].astype(np.intp), mode="clip")
        if not operands:
            return np.asarray(form.data if form.op == Op.CONSTANT else of_leaf(form), np.float64)
        return np.asarray(FUNCTIONS[form.op](*operands), np.float64)

    return np.asarray(fold(root, value))


@np.errstate(all="ignore")
def ranges_of(graph: Graph, root: Form) -> tuple[Floats, Floats]:
    """Of each entry."""

    def bounds(form: Form, operands: list[Any]) -> Any:
        if form.op == Op.CONSTANT:
            return (form.data.astype(np.float64, copy=False),) * 2
        if form.op == Op.VARIABLE:
            return graph.low.take(form.data), graph.high.take(form.data)
        if form.op == Op.LOOKUP:
            low, high, _ = form.data.range_at(*operands[0])
        elif form.op == Op.WHERE:
            (always, ever), yes, no = operands
            low = np.minimum(np.where(ever, yes[0], no[0]), np.where(always, yes[0], no[0]))
            high = np.maximum(np.where(ever, yes[1], no[1]), np.where(always, yes[1], no[1]))
        else:
            low, high = (np.asarray(e, np.float64) for e in _range(form.op, operands, form.whole))
        if form.is_tame:
            return low, high
        tame = np.isfinite(low) & np.isfinite(high)
        return np.where(tame, low, -np.inf), np.where(tame, high, np.inf)

    low, high = fold(root, bounds)
    return low, high


def lowered(graph: Graph, root: Form, shape: tuple[int, ...]) -> Ids:
    """Makes a node for each entry of each step."""

    def nodes(form: Form, operands: list[Ids]) -> Any:
        if form.op == Op.LOOKUP:
            bounds = form.data.range_at(graph.low[operands[0]], graph.high[operands[0]])
            position = graph.apply(Op.ADD, operands[0], graph.constants(form.data.start_in(graph)))
            return graph.add(Op.LOOKUP, [position, NONE], *bounds)
        if form.op == Op.SUM:
            terms = np.stack(np.broadcast_arrays(*operands), axis=-1)
            count = terms.size // len(operands)
            rows = np.arange(count, dtype=np.int32).repeat(len(operands))
            return graph.sums(count, rows, terms.ravel()).reshape(terms.shape[:-1])
        if not operands:
            return graph.constants(form.data) if form.op == Op.CONSTANT else form.data
        return graph.apply(form.op, *operands)

    def nodes_of_its_line(form: Form, operands: list[Ids]) -> Any:
        with attributed_to(form.line):
            return nodes(form, operands)

    graph.flush()
    return np.broadcast_to(fold(root, nodes_of_its_line), shape)


def add_reduction(graph: Graph, reduction: Reduction, low: Any, high: Any, whole: Any) -> Ids:
    """A node that stands for the form, and after it one for each row."""
    graph.reserve_entries(reduction.shape[0] * reduction.shape[1])
    inputs = distinct_nodes(graph, *input_nodes(reduction.form))
    head = graph.groups(inputs[None], Op.FUSED)
    graph.entry_count += reduction.shape[0] * reduction.shape[1]
    graph.reductions = graph.reductions | {int(head[0]): reduction}
    return graph.add(Op.REDUCED, [np.full(reduction.shape[0], NONE), head], low, high, whole)
