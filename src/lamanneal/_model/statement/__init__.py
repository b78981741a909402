"""A model as the user wrote it, evaluated with none of the compiler's rewrites.

Results are judged by this, so it imports nothing from `compiler` or `constraints`.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lamanneal._model import forms
from lamanneal._model.graph import Floats, Graph, Ids
from lamanneal._model.statement.arrays import ArrayCondition
from lamanneal._model.statement.evaluation import Evaluation
from lamanneal._model.statement.logic import Logic


class Statement:
    def __init__(
        self,
        graph: Graph,
        variables: Ids,
        objective: Ids,
        sign: float,
        conditions: list[Ids],
        arrays: Sequence[ArrayCondition],
        names: list[str],
    ) -> None:
        self.graph, self.variables, self.objective, self.sign = graph, variables, objective, sign
        self.conditions = np.concatenate([np.zeros(0, np.int32), *conditions])
        self.names, self.starts = names, np.cumsum([0, *map(len, conditions)])
        self.is_whole = bool(graph.whole[objective].all())
        self.arrays, self.constraint_of = arrays, np.arange(len(names)).repeat(np.diff(self.starts))
        inputs = forms.input_nodes(*(each.form for each in arrays))
        roots = forms.distinct_nodes(graph, objective, self.conditions, *inputs)
        self.evaluation = Evaluation(graph, variables, roots)

    @cached_property
    def logic(self) -> Logic:
        return Logic(self.graph, self.evaluation, self.conditions)

    def judge(self, cells: Floats) -> tuple[float, dict[str, float]]:
        """The cost, which is inf if the state is forbidden, and the violations by name."""
        values, raises = self.evaluation.at(cells)
        return math.inf if raises else self._cost(values), self._violations(values)

    def cost(self, cells: Floats) -> float:
        values, raises = self.evaluation.at(cells)
        return math.inf if raises else self._cost(values)

    def _cost(self, values: Floats) -> float:
        cost = self.sign * float(values[self.objective[0]]) if len(self.objective) else 0
        return cost + 0.0 if math.isfinite(cost) else math.inf

    def _violations(self, values: Floats) -> dict[str, float]:
        constraints = [each.constraint for each in self.arrays]
        amounts = np.array([each.violation(self.graph, values) for each in self.arrays])
        if not values[self.conditions].all():
            amounts = np.append(amounts, self.logic.amounts(values))
            return self.by_name(np.append(constraints, self.constraint_of), amounts)
        return self.by_name(np.array(constraints), amounts)

    def by_name(self, constraints: NDArray[Any], amounts: Floats) -> dict[str, float]:
        sums = np.bincount(constraints.astype(np.intp), amounts)
        found = defaultdict[str, float](float)
        for constraint in np.flatnonzero(sums):
            found[self.names[constraint]] += float(sums[constraint])
        return dict(found)
