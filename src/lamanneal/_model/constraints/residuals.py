"""Turns conditions into residuals: numbers that must be at most zero, or zero."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lamanneal._model.compiler.nodes import Mask, ragged
from lamanneal._model.graph import Floats, Graph, Ids
from lamanneal._model.ops import Op
from lamanneal._tolerances import SEARCH_SHARE, WIDEST_RESIDUAL, strict_misses, tolerances

# Where `&` and `|` alternate more often than this, what lies below is only true or false.
DEEPEST_NESTING = 20


class Residuals(NamedTuple):
    owner: NDArray[Any]  # the condition that each is part of
    node: Ids
    is_equality: Mask
    tolerance: Floats

    def joined(self, other: "Residuals") -> "Residuals":
        pairs: Iterable[Any] = zip(self, other, strict=True)
        return Residuals(*(np.concatenate(pair) for pair in pairs))

    def only(self, kept: Any) -> "Residuals":
        return Residuals(*(column[kept] for column in self))

    def violable(self, low: Floats, high: Floats) -> "Residuals":
        """Those that can be violated, given the ranges of all nodes."""
        is_too_low = self.is_equality & (low[self.node] < -self.tolerance)
        return self.only((high[self.node] > self.tolerance) | is_too_low)


def residuals_of(graph: Graph, conditions: Ids) -> tuple[Residuals, bool]:
    """Adds nodes to the graph. Also returns whether no nesting was too deep to be graded.

    Exact, since the sign of a rounded difference is. Those whose range shows that they can never be
    violated are left out.
    """
    lowering = _Lowering(graph)
    residuals = lowering.conjunction(conditions, np.ones(len(conditions), bool), 0)
    residuals = residuals.violable(graph.low, graph.high)
    return residuals.only(np.argsort(residuals.owner, kind="stable")), lowering.is_graded


class _Lowering:
    """In each method, `holds` says which of the nodes must be true, and which false."""

    def __init__(self, graph: Graph) -> None:
        graph.flush()
        self._graph, self.is_graded = graph, True

    @cached_property
    def _terms(self) -> tuple[Any, Any]:
        rows, columns = (np.concatenate([part[k] for part in self._graph.terms]) for k in (0, 1))
        order = np.argsort(rows, kind="stable")
        return rows[order], columns[order]

    def _number(self, value: Any, like: Ids) -> Ids:
        return self._graph.constants(value) if np.ndim(value) else self._constant(value, len(like))

    def _constant(self, value: float, count: int) -> Ids:
        return self._graph.constants([value]).repeat(count)

    def _flatten(self, nodes: Ids, holds: Mask, conjunctive: bool) -> tuple[Any, Ids, Mask]:
        """The parts of which all must hold, or one; each with its place among `nodes`."""
        graph, owner, done = self._graph, np.arange(len(nodes)), []
        while True:
            op, operands = graph.op[nodes], graph.operands[nodes]
            negated, like_and = op == Op.NOT, holds == conjunctive
            pair = op == np.where(like_and, Op.AND, Op.OR)
            many = op == np.where(like_and, Op.ALL, Op.ANY)
            rest = ~(negated | pair | many)
            done.append((owner[rest], nodes[rest], holds[rest]))
            if rest.all():
                owners, parts, signs = map(np.concatenate, zip(*done, strict=True))
                return owners, parts, signs
            parents = [np.flatnonzero(negated), np.flatnonzero(pair).repeat(2)]
            children = [operands[negated, 0], operands[pair, :2].ravel()]
            if many.any():
                rows, columns = self._terms
                first, end = np.searchsorted(rows, [operands[many, 0], operands[many, 0] + 1])
                graph.reserve(int((end - first).sum()))
                which, place = ragged(end - first)
                parents.append(np.flatnonzero(many)[which])
                children.append(columns[first[which] + place])
            parent, nodes = np.concatenate(parents), np.concatenate(children)
            graph.reserve(len(nodes))
            owner, holds = owner[parent], (holds ^ negated)[parent]

    def conjunction(self, nodes: Ids, holds: Mask, nesting: int) -> Residuals:
        graph = self._graph
        owner, nodes, holds = self._flatten(nodes, holds, conjunctive=True)
        op = graph.op[nodes]
        residuals = Residuals(owner, nodes.copy(), np.zeros(len(nodes), bool), np.zeros(len(nodes)))
        equal = op == np.where(holds, Op.EQUAL, Op.NOT_EQUAL)
        compared = equal | (op == Op.LESS) | (op == Op.LESS_EQUAL)
        either = np.isin(op, (Op.AND, Op.OR, Op.ALL, Op.ANY))
        if nesting >= DEEPEST_NESTING and either.any():
            either[...] = self.is_graded = False
        plain = ~(compared | either)
        residuals.is_equality[equal] = True
        residuals.node[compared], residuals.tolerance[compared] = self._compare(
            nodes[compared], holds[compared], equal[compared]
        )
        if either.any():
            residuals.node[either] = self._disjunction(nodes[either], holds[either], nesting)
        residuals.node[plain] = self._truth(nodes[plain], ~holds[plain])
        return residuals

    def _truth(self, nodes: Ids, holds: Mask) -> Ids:
        nodes = nodes.copy()
        nodes[~holds] = self._graph.apply(Op.NOT, nodes[~holds])
        return nodes

    def _compare(self, nodes: Ids, holds: Mask, equal: Mask) -> tuple[Ids, Floats]:
        graph = self._graph
        strict = ~equal & ((graph.op[nodes] == Op.LESS) == holds)
        a, b = graph.operands[nodes, :2].T
        a, b = np.where(holds, a, b), np.where(holds, b, a)
        residual = graph.apply(Op.SUBTRACT, a, b)
        low, high = graph.low[[a, b]], graph.high[[a, b]]
        sizes, whole = np.maximum(-low, high), graph.whole[a] & graph.whole[b]
        size = np.where(np.isfinite(sizes), sizes, 1).max(axis=0)
        least = np.maximum(np.maximum(low, -high), 0).max(axis=0)  # of sides that are about equal
        tolerance = np.where(whole, 0, SEARCH_SHARE * tolerances(size, least, equal))

        steps, reals = strict & whole, strict & ~whole
        residual[steps] = graph.apply(Op.ADD, residual[steps], self._number(1, residual[steps]))
        miss = strict_misses(size[reals])
        missed = graph.apply(Op.MAXIMUM, residual[reals], self._number(miss, residual))
        is_met = self._truth(nodes[reals], holds[reals])
        residual[reals] = graph.apply(Op.WHERE, is_met, residual[reals], missed)

        wild = ~(np.maximum(-graph.low[residual], graph.high[residual]) <= WIDEST_RESIDUAL)
        if wild.any():
            residual[wild] = self._tamed(residual[wild], self._truth(nodes[wild], ~holds[wild]))
        return residual, tolerance

    def _tamed(self, residual: Ids, is_broken: Ids) -> Ids:
        """A residual that is NaN or huge counts as 1, or as 0 if its condition holds."""
        graph = self._graph
        widest = self._number(WIDEST_RESIDUAL, residual)
        is_tame = graph.apply(Op.LESS_EQUAL, graph.apply(Op.ABS, residual), widest)
        return graph.add(
            Op.WHERE, [is_tame, residual, is_broken], -WIDEST_RESIDUAL, WIDEST_RESIDUAL, False
        )

    def _violations(self, nodes: Ids, holds: Mask, nesting: int) -> Ids:
        graph = self._graph
        owner, residual, is_equality, tolerance = self.conjunction(nodes, holds, nesting + 1)
        residual[is_equality] = graph.apply(Op.ABS, residual[is_equality])
        loose = tolerance > 0
        residual[loose] = graph.apply(
            Op.SUBTRACT, residual[loose], self._number(tolerance[loose], residual)
        )
        return graph.sums(
            len(nodes), owner, graph.apply(Op.MAXIMUM, residual, self._number(0, residual))
        )

    def _disjunction(self, nodes: Ids, holds: Mask, nesting: int) -> Ids:
        graph, count = self._graph, len(nodes)
        owner, parts, holds = self._flatten(nodes, holds, conjunctive=False)
        amounts = self._violations(parts, holds, nesting)
        # Where each part is missed by 1 or not at all, a count says the same and is quicker.
        graded = ~graph.whole[amounts] | (graph.high[amounts] > 1)
        counted = np.bincount(owner[graded], minlength=count)[owner] == 0
        met = graph.sums(count, owner[counted], self._truth(parts[counted], holds[counted]))
        residuals = graph.apply(Op.SUBTRACT, self._number(1, met), met)

        order = np.flatnonzero(~counted)[np.argsort(owner[~counted], kind="stable")]
        residuals[np.unique(owner[order])] = graph.extremes(
            Op.MINIMUM, owner[order], amounts[order]
        )
        return residuals
