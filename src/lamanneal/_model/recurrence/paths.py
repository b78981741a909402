"""Recognises longest paths: a recurrence that only adds to entries, picks them, and takes maxima.

Each entry is then the most of a few reads, `(entry[source] + first) + second`, whose three parts
are nodes outside of the recurrence. Rounding is monotonic, so this is exact unless more than two
numbers are added in a row. With minima in place of maxima, the paths are the shortest.
"""

import math
from collections.abc import Callable, Sequence
from functools import cached_property, reduce
from typing import Any, NamedTuple

import numpy as np

from lamanneal._model.body import Body
from lamanneal._model.expression import Constant, Scalar, from_nodes
from lamanneal._model.graph import SUM_SLACK, Graph, Ids
from lamanneal._model.operations.operands import BOOL, FLOAT, INT, retyped
from lamanneal._model.ops import LARGEST_WHOLE, Op

# An entry that an index picks may have this many reads, of which each reader gets a copy.
MOST_PICKED_READS = 4


class Read(NamedTuple):
    """Each part is a number or a single expression."""

    source: Any
    first: Any = 0.0
    second: Any = 0.0


class Paths(NamedTuple):
    reads: list[list[Read]]
    is_shortest: bool
    is_exact: bool


class _OtherFormError(Exception):
    pass


def is_number(part: Any) -> bool:
    return type(part) is not Scalar


def ends_of(part: Any) -> tuple[float, float, bool]:
    """Its range, and whether it is whole."""
    return (part, part, part == math.floor(part)) if is_number(part) else part._range


def are_same(a: Any, b: Any) -> bool:
    return bool(a == b if is_number(a) and is_number(b) else a is b)


def _is_zero(part: Any) -> bool:
    return is_number(part) and part == 0


def nodes_of(graph: Graph, parts: Sequence[Any]) -> Ids:
    is_fixed = np.array([*map(is_number, parts)], bool)
    nodes = np.array([0 if is_number(each) else each._node for each in parts], np.int32)
    numbers, which = np.unique([each for each in parts if is_number(each)], return_inverse=True)
    nodes[is_fixed] = graph.constants(numbers)[which]
    return nodes


class PathFinder:
    """Of `source`'s nodes. It adds nodes to `target`, in which `outer` has the source's others."""

    def __init__(self, source: Graph, target: Graph, outer: Any, origin: int, extreme: Op) -> None:
        self._source, self._target, self._outer, self._origin = source, target, outer, origin
        self._extreme, self.is_exact = extreme, True
        self._known: dict[int, list[Read]] = {}
        self._parts: dict[int, Any] = {}
        self._tables: dict[int, list[list[Callable[[Any], Any]]]] = {}

    def paths(self, entries: Ids, steps: Ids, results: Ids) -> Paths | None:
        """`steps` are all other nodes that depend on the entries, in order."""
        self._known = {node: [Read(entry)] for entry, node in enumerate(entries.tolist())}
        ops, operands = self._source.op[steps].tolist(), self._source.operands[steps].tolist()
        try:
            for node, op, (a, b, c) in zip(steps.tolist(), ops, operands, strict=True):
                self._known[node] = self._step(node, op, a, b, c)
            reads = [*map(self._reads, results.tolist())]
        except _OtherFormError:
            return None
        return Paths(reads, self._extreme == Op.MINIMUM, self.is_exact)

    @cached_property
    def _terms(self) -> tuple[Any, Any, Any]:
        rows, columns, weights = self._source.all_terms()
        order = np.argsort(rows, kind="stable")
        starts = np.searchsorted(rows[order], np.arange(rows.max(initial=0) + 2))
        return starts, columns[order], weights[order]

    def _terms_of(self, node: int) -> list[tuple[int, float]]:
        starts, columns, weights = self._terms
        span = slice(starts[node], starts[node + 1])
        return [*zip(columns[span].tolist(), weights[span].tolist(), strict=True)]

    def _part(self, node: int) -> Any:
        if node in self._known:
            raise _OtherFormError
        if node not in self._parts:
            low, high = self._source.low.item(node), self._source.high.item(node)
            if not -math.inf < low <= high < math.inf:
                raise _OtherFormError
            fields = FLOAT, low, high, self._source.whole.item(node)
            self._parts[node] = (
                low if low == high else Scalar(self._target, self._outer[node], *fields)
            )
        return self._parts[node]

    def _is_origin(self, read: Read) -> bool:
        return is_number(read.source) and read.source == self._origin

    def _reads(self, node: int) -> list[Read]:
        return self._known.get(node) or [Read(self._origin, self._part(node))]

    def _plus(self, reads: list[Read], amount: Any) -> list[Read]:
        def longer(read: Read) -> Read:
            if _is_zero(read.first):
                return Read(read.source, *(read.second, amount)[_is_zero(read.second) :])
            if self._is_origin(read):
                return Read(read.source, read.first + amount)
            self.is_exact &= _is_zero(read.second)
            second = amount if _is_zero(read.second) else read.second + amount
            return Read(read.source, read.first, second)

        return reads if _is_zero(amount) else [*map(longer, reads)]

    def _either(self, reads: list[Read]) -> list[Read]:
        """The origin is read once, and last."""
        floors = [read.first for read in reads if self._is_origin(read)]
        of_numbers, of_nodes = (
            (max, np.maximum) if self._extreme == Op.MAXIMUM else (min, np.minimum)
        )
        fixed = [each for each in floors if is_number(each)]
        floors = [each for each in floors if not is_number(each)]
        floors += [of_numbers(fixed)] if fixed else []
        others = [read for read in reads if not self._is_origin(read)]
        return others + ([Read(self._origin, reduce(of_nodes, floors))] if floors else [])

    def _where(self, test: Any, yes: list[Read], no: list[Read]) -> list[Read]:
        if is_number(test):
            return yes if test else no
        test = retyped(test, BOOL)

        def chosen(a: Any, b: Any) -> Any:
            return a if are_same(a, b) else np.where(test, a, b)

        places = range(max(len(yes), len(no)))
        pairs = ((yes[min(k, len(yes) - 1)], no[min(k, len(no) - 1)]) for k in places)
        return [Read(*map(chosen, a, b)) for a, b in pairs]

    def _column(self, parts: Sequence[Any]) -> Callable[[Any], Any]:
        if all(are_same(each, parts[0]) for each in parts):
            return lambda _: parts[0]
        if not all(map(is_number, parts)):
            return from_nodes(self._target, nodes_of(self._target, parts), FLOAT).__getitem__
        if np.array_equal(parts, np.arange(len(parts))):
            return lambda index: index
        return Constant(self._target, np.array(parts, float)).__getitem__

    def _picked(self, index: Any, group: int) -> list[Read]:
        if is_number(index):
            return self._reads(self._terms_of(group)[int(index)][0])
        if group not in self._tables:
            options = [self._reads(node) for node, _ in self._terms_of(group)]
            if (most := max(map(len, options))) > MOST_PICKED_READS:
                raise _OtherFormError
            columns = ([each[min(k, len(each) - 1)] for each in options] for k in range(most))
            self._tables[group] = [[*map(self._column, zip(*c, strict=True))] for c in columns]
        index = retyped(index, INT)
        return [Read(*(column(index) for column in each)) for each in self._tables[group]]

    def _sum(self, node: int) -> list[Read]:
        terms = self._terms_of(node)
        inside = [term for term in terms if term[0] in self._known]
        if [weight for _, weight in inside] not in ([], [1]):
            raise _OtherFormError
        others = [self._part(n) * weight for n, weight in terms if n not in self._known]
        self.is_exact &= len(others) < 2
        reads = self._known[inside[0][0]] if inside else [Read(self._origin)]
        return self._plus(reads, sum(others[1:], *others[:1]))

    def _step(self, node: int, op: int, a: int, b: int, c: int) -> list[Read]:
        if op in (Op.ADD, Op.MULTIPLY) and a not in self._known:
            a, b = b, a
        if op == Op.ADD:
            return self._plus(self._reads(a), self._part(b))
        if op == self._extreme:
            return self._either(self._reads(a) + self._reads(b))
        if op == Op.GATHER:
            return self._picked(self._part(a), b)
        if op == Op.WHERE:
            return self._where(self._part(a), self._reads(b), self._reads(c))
        if op == Op.SUBTRACT:
            return self._plus(self._reads(a), 0.0 - self._part(b))
        if op == Op.MULTIPLY and are_same(self._part(b), 1):
            return self._reads(a)
        if op == Op.MULTIPLY and are_same(self._part(b), 0):
            return [Read(self._origin)]
        if op == Op.SUM:
            return self._sum(node)
        if op == Op.GROUP:
            return []
        raise _OtherFormError


def paths_of(body: Body, target: Graph, inputs: Any) -> Paths | None:
    """`inputs` are the body's, as nodes of `target`."""
    graph, unknowns = body.graph, body.unknowns
    steps = np.flatnonzero(~np.isin(graph.op, [Op.VARIABLE, Op.UNKNOWN, Op.CONSTANT]))
    extreme = Op.MINIMUM if (graph.op == Op.MINIMUM).any() else Op.MAXIMUM
    finder = PathFinder(graph, target, inputs, len(unknowns), extreme)
    return finder.paths(unknowns, steps.astype(np.int32), body.results)


def range_of_entries(body: Body) -> tuple[float, float, bool]:
    """And whether they are whole. No path goes through an entry twice."""
    if not (paths := paths_of(body, body.graph.snapshot(), range(body.inputs))):
        return -math.inf, math.inf, False
    ends = np.array([(*ends_of(r.first), *ends_of(r.second)) for each in paths.reads for r in each])
    starts = np.cumsum([0, *map(len, paths.reads[:-1])])
    low = np.minimum.reduceat(np.minimum(ends[:, [0, 3]], 0).sum(axis=1), starts).sum()
    high = np.maximum.reduceat(np.maximum(ends[:, [1, 4]], 0).sum(axis=1), starts).sum()
    is_whole = bool(ends[:, [2, 5]].all()) and high - low < LARGEST_WHOLE
    slack = 0 if is_whole else SUM_SLACK * len(starts)
    return float(low * (1 + slack)), float(high * (1 + slack)), is_whole
