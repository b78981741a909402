"""Finds the form of nodes that were all made alike, by a loop or as a small array.

A form does the same steps as the nodes, so this is exact.
"""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lamanneal._model import forms
from lamanneal._model.compiler.nodes import ragged
from lamanneal._model.forms import Form, Table
from lamanneal._model.fusion.nearest import Nearest
from lamanneal._model.fusion.products import Product
from lamanneal._model.graph import Floats, Graph, Ids
from lamanneal._model.ops import FUNCTIONS, RUNNING, Op

# A sum of fewer terms is a step. Numpy adds those one after another.
LONG_SUM = 8
MOST_STEPS, WIDEST_WINDOW = 2000, 16


class Lifter:
    def __init__(self, graph: Graph) -> None:
        self._graph, self._count = graph, graph.count
        self.nearest: dict[int, Nearest] = {}  # by fused node
        self._terms = graph.all_terms()
        self._tables: dict[int, Table] = {}

    @cached_property
    def _by_row(self) -> tuple[NDArray[Any], Ids, Floats]:
        rows, columns, weights = self._terms
        starts = np.append(0, np.cumsum(np.bincount(rows, minlength=self._count)))
        if (rows[1:] >= rows[:-1]).all():
            return starts, columns, weights
        order = np.argsort(rows, kind="stable")
        return starts, columns[order], weights[order]

    def term_counts(self, nodes: Any) -> NDArray[Any]:
        starts = self._by_row[0]
        return np.asarray(starts[nodes + 1] - starts[nodes])

    def first_terms(self, nodes: Ids) -> Ids:
        starts, columns, _ = self._by_row
        return columns.take(starts[nodes])

    def terms_of(self, nodes: Ids) -> tuple[Ids, Ids, Floats]:
        """Each term's place among the nodes, its operand and its weight."""
        starts, columns, weights = self._by_row
        owners, places = ragged(self.term_counts(nodes))
        at = starts[nodes][owners] + places
        return owners.astype(np.int32), columns[at], weights[at]

    def lift(self, nodes: Ids, stays: NDArray[np.bool_]) -> tuple[Form, list[Ids]]:
        """The form, and the nodes that it does the work of. Those that `stay` are its leaves."""
        plans, waiting, taken = dict[bytes, Any](), [nodes], []
        while waiting:
            if (key := (each := waiting.pop()).tobytes()) not in plans:
                may_go_on = len(plans) < MOST_STEPS and not stays[each].any()
                plan = self._plan(each) if may_go_on else None
                plans[key] = each, plan
                waiting += plan[1] if plan else []
                taken += [each] if plan and self._graph.op[each[0]] != Op.CONSTANT else []
        made: dict[bytes, Form] = {}
        for key, (each, plan) in sorted(plans.items(), key=lambda item: item[1][0][0]):
            leaf = forms.of_nodes(self._graph, each)
            made[key] = plan[0](leaf, *(made[o.tobytes()] for o in plan[1])) if plan else leaf
        return made[nodes.tobytes()], taken

    def form_of(self, nodes: Ids) -> Form:
        return self.lift(nodes, np.zeros(self._graph.count, bool))[0]

    def _plan(self, nodes: Ids) -> tuple[Any, list[Ids]] | None:
        """A function of the nodes as a leaf and of the operands' forms; and those operands."""
        graph = self._graph
        op = Op(graph.op[nodes[0]])
        if (graph.op[nodes] != op).any():
            return None
        if op == Op.CONSTANT:
            numbers = forms.of_numbers(graph.low[nodes])
            return None if np.isnan(numbers.low) else (lambda _: numbers, [])
        if len(forms.distinct_nodes(graph, nodes)) < len(nodes):  # shared, so done only once
            return None
        operands = [*np.ascontiguousarray(graph.operands[nodes].T)]
        if op == Op.SUBTRACT and (items := self._window_between(*operands[:2])):
            return _step(Op.SUM), items
        if op in FUNCTIONS:
            return _step(op), [each for each in operands if each[0] >= 0]
        if op == Op.SUM:
            return self._plan_sums(nodes)
        if op == Op.LOOKUP:
            return self._plan_look_ups(operands[0])
        group = int(operands[1][0])
        is_in_order = (operands[1] == group).all() and (np.diff(nodes) == 1).all()
        if op in RUNNING and is_in_order and len(nodes) == self.term_counts(group):
            return _step(op), operands[:1]
        source = self.nearest.get(group) if op == Op.REDUCED and is_in_order else None
        if source and len(nodes) == source.reach:
            return source.as_form, []
        return None

    def _window_between(self, ends: Ids, starts: Ids) -> list[Ids]:
        """The few items by which running sums of whole numbers differ, if these are such."""
        graph, width = self._graph, int(ends[-1] - starts[-1])
        if not 0 < width <= WIDEST_WINDOW or (graph.op[ends] != Op.RUNNING_SUM).any():
            return []
        window, group = ends[:, None] - np.arange(width), graph.operands[ends, 1]
        is_first = graph.operands[ends - width, 1] != group
        is_zero = (graph.op[starts] == Op.CONSTANT) & (graph.low[starts] == 0)
        fits = np.where(is_first, is_zero, starts == ends - width) & graph.whole[ends]
        fits &= (graph.operands[window[:, -1], 1] == group) & (
            graph.op[window[:, -1]] == Op.RUNNING_SUM
        )
        return [*np.ascontiguousarray(graph.operands[window, 0].T)] if fits.all() else []

    def _plan_sums(self, nodes: Ids) -> tuple[Any, list[Ids]] | None:
        counts = self.term_counts(nodes)
        rows, terms, weights = self.terms_of(nodes)
        if not len(terms) or not np.isfinite(weights).all():
            return None
        matters = (self._graph.low[terms] != 0) | (self._graph.high[terms] != 0)
        if counts.max() >= LONG_SUM and matters.any():
            source = Product(
                self._graph, rows[matters], terms[matters], weights[matters], len(nodes)
            )
            return (_step(Op.GROUP, source), []) if source.is_fit else None
        if (counts != counts[0]).any() or counts[0] >= LONG_SUM:
            return None

        def add_up(like: Form, *operands: Form) -> Form:
            factors = weights.reshape(len(nodes), -1).T
            return _step(Op.SUM)(like, *map(weighted, operands, factors))

        return add_up, [*np.ascontiguousarray(terms.reshape(len(nodes), -1).T)]

    def _plan_look_ups(self, positions: Ids) -> tuple[Any, list[Ids]] | None:
        """Each reads at an index plus a constant, which lies in its table."""
        graph = self._graph
        indices, offsets = np.ascontiguousarray(graph.operands[positions, :2].T)
        ends = np.cumsum([0, *map(len, graph.tables)])
        numbers = np.searchsorted(ends, graph.low[offsets], "right") - 1
        if (numbers != (number := int(numbers[0]))).any():
            return None
        if number not in self._tables:
            self._tables[number] = Table(graph.tables[number][None])
        skipped = forms.of_numbers(graph.low[offsets] - ends[number])

        def look_up(like: Form, index: Form) -> Form:
            return _step(Op.LOOKUP, self._tables[number])(
                like, forms.applied(Op.ADD, index, skipped)
            )

        return look_up, [indices]


def _step(op: Op, data: Any = None) -> Callable[..., Form]:
    return lambda like, *operands: Form(
        op, operands, data, like.low, like.high, like.whole, line=like.line
    )


def weighted(form: Form, weights: Floats) -> Form:
    return (
        form
        if (weights == 1).all()
        else forms.applied(Op.MULTIPLY, form, forms.of_numbers(weights))
    )
