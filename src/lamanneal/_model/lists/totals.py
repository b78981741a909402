"""Makes every total by owner a count in bins of the holders, however it was written.

A change of owner then touches two bins, and an item that has been taken out counts in a spare one.
In a state, holders and owners are the same, so only the order of a sum's terms changes.
"""

from typing import Any

import numpy as np

from lamanneal._lists import Part
from lamanneal._model.compiler.nodes import Mask, one_of
from lamanneal._model.expression import Array
from lamanneal._model.graph import NONE, Graph, Ids
from lamanneal._model.lists.located import Located
from lamanneal._model.operations.groups import scatter
from lamanneal._model.operations.operands import FLOAT, INT
from lamanneal._model.ops import Op


def _scrambled(*columns: Any) -> Any:
    bits = np.zeros(len(columns[0]), np.uint64)
    for column in *columns, 0, 0:
        bits = (bits ^ bits >> np.uint64(29)) * np.uint64(0x9E3779B97F4A7C15)
        bits += np.asarray(column, np.float64).view(np.uint64)
    return bits


class _Totals:
    def __init__(self, graph: Graph, lists: Located, live: Mask) -> None:
        self.graph, self.lists, self.live = graph, lists, live
        self.op, self.operands = graph.op[: len(live)], graph.operands[: len(live)]
        self.terms = graph.all_terms()
        self.item = np.full(len(live) + 1, NONE)
        self.item[lists.nodes(Part.OWNER)] = np.arange(lists.n)
        self.holders = lists.nodes(Part.OWNER if lists.space.lists.optional else Part.HOLDER)

    def _bins(self, items: Any, amounts: Ids) -> Ids:
        index = Array(self.graph, self.holders[items], INT)
        return scatter(index, Array(self.graph, amounts, FLOAT), self.lists.k + 1)

    def of_bins(self) -> list[tuple[Ids, Ids]]:
        bins, (rows, columns, _), found = np.flatnonzero(self.op == Op.BIN), self.terms, []
        bins = bins[self.live[bins]].astype(np.int32)
        for group in np.unique(self.operands[bins, 1]):
            indices, amounts = self.operands[columns[rows == group], :2].T
            if len(indices) and (self.item[indices] >= 0).all():
                old = bins[self.operands[bins, 1] == group][: self.lists.k]
                found.append((old, self._bins(self.item[indices], amounts)[: len(old)]))
        return found

    def _memberships(self) -> tuple[Any, Any]:
        """By node, the item and the list of `owner[item] == list`. These now read the holder."""
        graph, (item, of_list) = self.graph, np.full((2, len(self.live) + 1), NONE)
        equal = np.flatnonzero(self.live & (self.op == Op.EQUAL))
        for side in 0, 1:
            owner, value = self.operands[equal, side], self.operands[equal, 1 - side]
            fits = (self.item[owner] >= 0) & (self.op[value] == Op.CONSTANT) & graph.whole[value]
            fits &= (graph.low[value] >= 0) & (graph.low[value] <= graph.high[owner])
            item[equal[fits]], of_list[equal[fits]] = self.item[owner[fits]], graph.low[value[fits]]
            graph.operands[equal[fits], side] = self.holders[item[equal[fits]]]
        return item, of_list

    def of_sums(self) -> list[tuple[Ids, Ids]]:
        graph, op, (item, of_list) = self.graph, self.op, self._memberships()
        rows, columns, weights = self.terms
        summed = self.live[rows] & (op[rows] == Op.SUM)
        rows, tests, weights = rows[summed], columns[summed], weights[summed]
        (a, b, c), amounts = self.operands[tests].T, np.full(len(tests), NONE)
        is_product = one_of(op[tests], Op.MULTIPLY, Op.AND) & np.isfinite(graph.low[tests])
        is_choice = (op[tests] == Op.WHERE) & (graph.low[c] == 0) & (graph.high[c] == 0)
        for test, amount, fits in (b, a, is_product), (a, b, is_product | is_choice):
            fits = fits & (item[test] >= 0)
            tests, amounts = np.where(fits, test, tests), np.where(fits, amount, amounts)
        is_fixed = (amounts >= 0) & (op[amounts] == Op.CONSTANT)
        weights[is_fixed], amounts[is_fixed] = (
            weights[is_fixed] * graph.low[amounts[is_fixed]],
            NONE,
        )

        order = np.argsort(rows, kind="stable")
        tests, amounts, weights = tests[order], amounts[order], weights[order]
        sums, starts, lengths = np.unique(rows[order], return_index=True, return_counts=True)
        if not len(sums):
            return []
        lists = np.minimum.reduceat(of_list[tests], starts)
        fits = (lists >= 0) & (lists == np.maximum.reduceat(of_list[tests], starts))
        keys = np.add.reduceat(_scrambled(item[tests], amounts, weights), starts)
        found = []
        # A change of owner wakes every family, so each must have sums for most of the lists.
        families, counts = np.unique(keys[fits], return_counts=True)
        for key in families[2 * counts > self.lists.k]:
            family = np.flatnonzero(fits & (keys == key))
            span = slice(starts[family[0]], starts[family[0]] + lengths[family[0]])
            parts = graph.constants(weights[span])
            varies = amounts[span] >= 0
            parts[varies] = graph.apply(Op.MULTIPLY, parts[varies], amounts[span][varies])
            parts = np.where(varies & (weights[span] == 1), amounts[span], parts).astype(np.int32)
            found.append((sums[family], self._bins(item[tests[span]], parts)[lists[family]]))
        return found


def totals_by_holder(graph: Graph, lists: Located, live: Mask) -> list[tuple[Ids, Ids]]:
    """Returns nodes, and what should take their place. One list has the same total at all times,
    and ranges that count on it."""
    if lists.k == 1 and not lists.space.lists.optional:
        return []
    totals = _Totals(graph, lists, live)
    return totals.of_sums() + ([] if lists.space.lists.optional else totals.of_bins())
