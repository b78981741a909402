"""By how much conditions are violated, as the docstring of `Model.require` defines it."""

from typing import Any

import numpy as np

from lamanneal._model.graph import Floats, Graph, Ids
from lamanneal._model.ops import COMPARISONS, Op
from lamanneal._model.statement.evaluation import Evaluation
from lamanneal._tolerances import WIDEST_RESIDUAL, strict_misses, tolerances


class Logic:
    """Conditions are connectives over comparisons and other truth values."""

    def __init__(self, graph: Graph, evaluation: Evaluation, conditions: Ids) -> None:
        self.graph, self.conditions, self._interpreter = graph, conditions, evaluation.interpreter
        op, operands = evaluation.op, evaluation.operands
        connects = np.isin(op, [Op.AND, Op.OR, Op.NOT, Op.ALL, Op.ANY])
        counts = np.zeros(len(op), bool)  # the sums that ALL and ANY look at
        counts[operands[(op == Op.ALL) | (op == Op.ANY), 0]] = True
        nodes = self._interpreter.needed_by(conditions, (connects | counts).view(np.uint8))
        self._connectives = nodes[connects[nodes]]
        self._is_and = np.isin(op[self._connectives], [Op.AND, Op.ALL]).view(np.uint8)
        compares = np.isin(op[nodes], [*COMPARISONS])
        self.comparisons, self.others = nodes[compares], nodes[~compares & ~connects[nodes]]
        self.kinds, self.sides = op[self.comparisons], operands[self.comparisons, :2].T
        self.is_equality = (self.kinds == Op.EQUAL) | (self.kinds == Op.NOT_EQUAL)
        sizes = np.maximum(-graph.low[self.sides], graph.high[self.sides])
        self._size = np.where(np.isfinite(sizes), sizes, 1).max(axis=0)
        self._is_whole = graph.whole[self.sides].all(axis=0)

    def tolerances(self, values: Floats) -> Floats:
        """Of the comparisons."""
        smaller_side = abs(values[self.sides]).min(axis=0)
        return np.where(self._is_whole, 0, tolerances(self._size, smaller_side, self.is_equality))

    def parts_of(self, connective: int) -> Ids:
        operands = self.graph.operands[connective]
        is_of_many = self.graph.op[connective] in (Op.ALL, Op.ANY)
        return self._interpreter.terms_of(operands[0])[0] if is_of_many else operands[:2]

    def amounts(self, values: Floats) -> Floats:
        """Of each condition."""
        return self.misses(values)[:, 0][self.conditions]

    @np.errstate(all="ignore")
    def misses(self, values: Floats) -> Floats:
        """By node: by how much it misses being true, and being false."""
        a, b = values[self.sides]
        residual, tolerance, kinds = a - b, self.tolerances(values), self.kinds
        is_tame = abs(residual) <= WIDEST_RESIDUAL
        loose = np.where(is_tame, abs(residual) * (abs(residual) > tolerance), 1)
        strict = np.where(
            self._is_whole, abs(residual) + 1, np.maximum(abs(residual), strict_misses(self._size))
        )
        strict = np.where(self.is_equality | ~is_tame, 1, strict)
        # A comparison that is true can only miss being false, and the other way round.
        is_true = values[self.comparisons] != 0
        admits_equals = (kinds == Op.LESS_EQUAL) | (kinds == Op.EQUAL)
        miss = np.where(admits_equals == is_true, strict, loose)
        others = values[self.others] != 0
        return self._by_node((miss * ~is_true, miss * is_true), (~others, others))

    @np.errstate(all="ignore")
    def sure_misses(self) -> Floats:
        """As `misses`, but above zero only where the ranges show that it is so in every state."""
        low, high, whole, kinds = self.graph.low, self.graph.high, self.graph.whole, self.kinds
        a, b = self.sides
        gap = np.maximum(low[a] - high[b], low[b] - high[a])
        # No whole number equals a fraction.
        for unknown, known in (a, b), (b, a):
            is_pinned = self.is_equality & whole[unknown] & (low[known] == high[known])
            gap = np.where(is_pinned, np.fmax(gap, abs(low[known] - np.rint(low[known]))), gap)
        widest = tolerances(self._size, self._size, self.is_equality)
        is_apart = (gap > np.where(self._is_whole, 0, widest)) & np.isfinite(gap)
        is_false, is_true = high[self.comparisons] == 0, low[self.comparisons] == 1
        is_false |= is_apart & (kinds == Op.EQUAL)
        is_true |= is_apart & (kinds == Op.NOT_EQUAL)
        # The tolerance forgives a near miss of whatever admits equal sides.
        admits_equals = (kinds == Op.LESS_EQUAL) | (kinds == Op.EQUAL)
        misses = is_false & (is_apart | ~admits_equals), is_true & (is_apart | admits_equals)
        least, most = low[self.others], high[self.others]
        return self._by_node(misses, ((least == 0) & (most == 0), least > 0))

    def fold(self, of_comparisons: Any, of_others: Any) -> Floats:
        """By how much each condition misses being true and being false, given that of its parts."""
        return self._by_node(of_comparisons, of_others)[self.conditions]

    def _by_node(self, of_comparisons: Any, of_others: Any) -> Floats:
        misses = np.zeros((int(self.conditions.max(initial=0)) + 1, 2))
        misses.T[:, self.comparisons], misses.T[:, self.others] = of_comparisons, of_others
        self._interpreter.fold_logic(self._connectives, self._is_and, misses)
        return misses
