"""Arrays of conditions that are kept whole."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lamanneal._layout import probe_shares
from lamanneal._model import forms
from lamanneal._model.forms import Form
from lamanneal._model.graph import Floats, Graph
from lamanneal._model.ops import Op
from lamanneal._model.statement.evaluation import Evaluation, entries_of
from lamanneal._model.statement.logic import Logic


@np.errstate(all="ignore")
def _within_ranges(graph: Graph) -> Floats:
    """A value for each node, scattered. They need not be those of a state."""
    low, high = graph.low[: graph.count], graph.high[: graph.count]
    values = low + probe_shares(graph.count)[0] * (high - low)
    return np.asarray(
        np.clip(np.where(graph.whole[: graph.count], np.rint(values), values), low, high)
    )


class ArrayCondition(NamedTuple):
    form: Form
    shape: tuple[int, ...]
    constraint: int  # its number
    place: int  # how many conditions with nodes were stated before it
    is_joined: bool  # by `all`, into one condition

    @property
    def stated(self) -> int:
        return 1 if self.is_joined else math.prod(self.shape)

    @property
    def is_of_wholes(self) -> bool:
        return all(step.whole for step in forms.steps(self.form))

    def truths(self, values: Floats) -> Floats:
        return entries_of(self.form, self.shape, values).ravel()

    def _only(self, entries: Any) -> Form:
        at = np.unravel_index(entries, self.shape)
        return forms.rearranged(self.form, self.shape, lambda array: array[at])

    def logic(self, graph: Graph, values: Floats, entries: Any) -> tuple[Logic, Floats]:
        """Of some entries, which get nodes in a graph of their own; and the values of those."""
        form = self._only(entries)
        own, inputs = Graph(), forms.distinct_nodes(graph, *forms.input_nodes(form))
        number = np.zeros(graph.count, np.int32)
        bounds = graph.low[inputs], graph.high[inputs], graph.whole[inputs]
        number[inputs] = variables = own.add(Op.VARIABLE, [], *bounds)
        conditions = forms.lowered(own, forms.renumbered(form, number), (len(entries),))
        evaluation = Evaluation(own, variables, conditions)
        return Logic(own, evaluation, conditions), evaluation.at(values[inputs])[0]

    def broken(self, graph: Graph, values: Floats) -> tuple[NDArray[np.intp], Floats]:
        """The entries that are false, and their amounts. The tolerance may leave one none."""
        if not len(entries := np.flatnonzero(self.truths(values) == 0)):
            return entries, np.zeros(0)
        logic, own_values = self.logic(graph, values, entries)
        return entries, logic.amounts(own_values)

    def impossible(self, graph: Graph) -> tuple[NDArray[np.intp], Floats]:
        """As `broken`, but in every state, by the ranges alone."""
        # Values are far quicker to work out than ranges, and one point rules out most entries.
        entries = np.flatnonzero(self.truths(_within_ranges(graph)) == 0)
        highs = forms.ranges_of(graph, self._only(entries))[1] if len(entries) else 1
        if not len(entries := entries[np.broadcast_to(highs, len(entries)) == 0]):
            return entries, np.zeros(0)
        logic, _ = self.logic(graph, graph.low, entries)
        return entries, logic.sure_misses()[logic.conditions, 0]

    def violation(self, graph: Graph, values: Floats) -> float:
        return float(self.broken(graph, values)[1].sum())
