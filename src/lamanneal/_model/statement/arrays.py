"""Arrays of conditions that are kept whole."""

import math
from typing import Any, NamedTuple

import numpy as np

from lamanneal._model import forms
from lamanneal._model.forms import Form
from lamanneal._model.graph import Floats, Graph
from lamanneal._model.ops import Op
from lamanneal._model.statement.evaluation import Evaluation, entries_of
from lamanneal._model.statement.logic import Logic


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

    def logic(self, graph: Graph, values: Floats, entries: Any) -> tuple[Logic, Floats]:
        """Of some entries, which get nodes in a graph of their own; and the values of those."""
        at = np.unravel_index(entries, self.shape)
        form = forms.rearranged(self.form, self.shape, lambda array: array[at])
        own, inputs = Graph(), forms.distinct_nodes(graph, *forms.input_nodes(form))
        number = np.zeros(graph.count, np.int32)
        bounds = graph.low[inputs], graph.high[inputs], graph.whole[inputs]
        number[inputs] = variables = own.add(Op.VARIABLE, [], *bounds)
        conditions = forms.lowered(own, forms.renumbered(form, number), (len(entries),))
        evaluation = Evaluation(own, variables, conditions)
        return Logic(own, evaluation, conditions), evaluation.at(values[inputs])[0]

    def violation(self, graph: Graph, values: Floats) -> float:
        if not len(broken := np.flatnonzero(self.truths(values) == 0)):
            return 0
        logic, own_values = self.logic(graph, values, broken)
        return float(logic.amounts(own_values).sum())
