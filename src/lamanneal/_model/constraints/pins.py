"""Finds the cells that the constraints leave only one value.

A constraint on one cell is tried on parts of the cell's range, so its spelling does not matter.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lamanneal._model.compiler.nodes import one_of
from lamanneal._model.constraints.residuals import Residuals
from lamanneal._model.dependence import MANY, Dependence
from lamanneal._model.graph import NONE, Floats, Graph, Ids
from lamanneal._model.ops import FUNCTIONS, Op
from lamanneal._model.ranges import Ranges

# A range of up to this many values is tried value by value. A wider one is halved first.
MOST_TRIED = 64


class Demands(NamedTuple):
    """Each node must lie between two numbers."""

    node: Ids
    least: Floats
    most: Floats
    constraint: NDArray[Any]

    def only(self, kept: Any) -> "Demands":
        return Demands(*(column[kept] for column in self))


def _demands(graph: Graph, residuals: Residuals) -> Demands:
    """A difference from a constant is a demand on its other side. A sum of whole numbers that
    must be at an end of its range is one on each of its terms."""
    node, most = residuals.node.copy(), np.zeros(len(residuals.node))
    least = np.where(residuals.is_equality, 0, -np.inf)
    is_strict = (graph.op[node] == Op.ADD) & graph.whole[node]  # a < b is a - b + 1 <= 0
    is_strict[is_strict] = graph.op[graph.operands[node[is_strict], 1]] == Op.CONSTANT
    added = graph.low[graph.operands[node[is_strict], 1]]
    least[is_strict] -= added
    most[is_strict] -= added
    node[is_strict] = graph.operands[node[is_strict], 0]
    at = np.flatnonzero(graph.op[node] == Op.SUBTRACT)
    a, b = graph.operands[node[at], :2].T
    for is_constant, other, constant, sign in (
        (graph.op[b] == Op.CONSTANT, a, b, 1),
        ((graph.op[a] == Op.CONSTANT) & (graph.op[b] != Op.CONSTANT), b, a, -1),
    ):
        own, value = at[is_constant], graph.low[constant[is_constant]]
        ends = value + sign * least[own], value + sign * most[own]
        node[own], least[own], most[own] = other[is_constant], *ends[::sign]

    end = np.zeros(graph.count, np.int8)
    is_sum = (graph.op[node] == Op.SUM) & graph.whole[node]
    end[node[is_sum & (most == graph.low[node])]] = -1
    end[node[is_sum & (least == graph.high[node])]] = 1
    if not end.any():
        return Demands(node, least, most, residuals.owner)
    rows, columns, weights = graph.all_terms()
    side = end[rows] * weights
    terms = columns[side != 0]
    forced = np.where(side[side != 0] > 0, graph.high[terms], graph.low[terms])
    constraint = np.zeros(graph.count, int)
    constraint[node] = residuals.owner
    added = terms, forced, forced, constraint[rows[side != 0]]
    return Demands(*map(np.append, (node, least, most, residuals.owner), added))


def _cells_read(graph: Graph, variables: Ids) -> Dependence:
    found, op = Dependence.blank(graph), graph.op[: graph.count]
    is_opaque = ~one_of(op, *FUNCTIONS, Op.CONSTANT, Op.LOOKUP, Op.SUM)
    found.first[is_opaque] = found.second[is_opaque] = MANY
    found.first[variables], found.second[variables] = np.arange(len(variables)), NONE
    return found.passed_on(graph)


def _mirrored(bits: NDArray[np.int64]) -> NDArray[np.int64]:
    """Between the bits of floats, and whole numbers in the floats' order."""
    return np.where(bits < 0, np.iinfo(np.int64).min - bits, bits)


class _Trials:
    """A value is known by its number: a whole one by itself, a real by its place among floats."""

    def __init__(self, graph: Graph, nodes: Ids, owner: Any, demands: Demands) -> None:
        """`owner` says which of the variables' nodes each demand is on."""
        self._nodes, self._owner, self._demands = nodes, owner, demands
        self._is_whole = graph.whole[nodes]
        self._ranges = Ranges(graph, demands.node)
        self._low, self._high = graph.low[: graph.count].copy(), graph.high[: graph.count].copy()

    @np.errstate(invalid="ignore")
    def _numbers(self, values: Floats) -> Any:
        return np.where(self._is_whole, values.astype(np.int64), _mirrored(values.view(np.int64)))

    def _values(self, numbers: Any) -> Floats:
        return np.where(self._is_whole, numbers, _mirrored(numbers).view(np.float64))

    def _may_hold(self, first: Any, last: Any) -> Any:
        low, high, (node, least, most, _) = self._low, self._high, self._demands
        low[self._nodes], high[self._nodes] = self._values(first), self._values(last)
        self._ranges.update(low, high)
        is_refuted = (low[node] > most) | (high[node] < least)
        return np.bincount(self._owner[is_refuted], minlength=len(first)) == 0

    def only_values(self, low: Floats, high: Floats) -> Floats:
        """NaN where there are several, and inf where there is none."""
        first, last = self._numbers(low), self._numbers(high)
        is_open = np.ones(len(first), bool)
        while (is_wide := is_open & (last - MOST_TRIED >= first)).any():
            middle = (first >> 1) + (last >> 1)
            lower, upper = self._may_hold(first, middle), self._may_hold(middle + 1, last)
            is_open &= ~is_wide | (lower != upper)
            first = np.where(is_wide & upper & is_open, middle + 1, first)
            last = np.where(is_wide & lower & is_open, middle, last)
        last = np.where(is_open, last, first - 1)
        found, count = first.copy(), np.zeros(len(first), int)
        for step in range(int((last - first).max()) + 1):
            if not (is_tried := (first + step <= last) & (count < 2)).any():
                break
            tried = np.where(is_tried, first + step, first)
            holds = is_tried & self._may_hold(tried, tried)
            found[holds] = tried[holds]
            count += holds
        is_empty = is_open & (count == 0)
        return np.where(count == 1, self._values(found), np.where(is_empty, np.inf, np.nan))


class Pins(NamedTuple):
    values: Floats  # by cell; NaN for one that is free, has no value left, or never had a choice
    clashing: list[int]  # the constraints on the first cell that has no value left


def pins_in(graph: Graph, variables: Ids, residuals: Residuals) -> Pins:
    demands, read = _demands(graph, residuals), _cells_read(graph, variables)
    demands = demands.only((read.first[demands.node] >= 0) & (read.second[demands.node] == NONE))
    cell, low, high = read.first[demands.node], graph.low[variables], graph.high[variables]
    has_choice, is_direct = low < high, demands.node == variables[cell]
    with np.errstate(invalid="ignore"):  # a bound may be NaN
        np.maximum.at(low, cell[is_direct], demands.least[is_direct])
        np.minimum.at(high, cell[is_direct], demands.most[is_direct])
    is_whole = graph.whole[variables]
    low[is_whole], high[is_whole] = np.ceil(low[is_whole]), np.floor(high[is_whole])
    pinned = np.where(has_choice & (low == high), low, np.nan)
    if (is_tried := ~is_direct & (low < high)[cell]).any():
        cells, owner = np.unique(cell[is_tried], return_inverse=True)
        trials = _Trials(graph, variables[cells], owner, demands.only(is_tried))
        pinned[cells] = trials.only_values(low[cells], high[cells])
    # Reals may be off by their tolerance, so two demands on one need not clash.
    is_empty = np.isinf(pinned) | (low > high)
    is_empty[cell[~graph.whole[demands.node]]] = False
    clashing = demands.constraint[cell == np.argmax(is_empty)] if is_empty.any() else []
    return Pins(np.where(np.isinf(pinned), np.nan, pinned + 0.0), sorted({*map(int, clashing)}))
