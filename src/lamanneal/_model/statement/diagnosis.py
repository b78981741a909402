"""Finds the NaN in a model's data that spoils a state."""

from bisect import bisect_left
from typing import Any

import numpy as np

from lamanneal._layout import Layout
from lamanneal._model.graph import Floats, Ids
from lamanneal._model.ops import COMPARISONS, Op
from lamanneal._model.statement import Statement
from lamanneal._model.statement.requirements import Requirement

MOST_NAMED_CELLS = 3


def _index(place: int, shape: tuple[int, ...]) -> str:
    return str([int(each) for each in np.unravel_index(place, shape)])


class Diagnosis:
    """Of one state. Each method gives a phrase, or "" if the data has no NaN that matters there."""

    def __init__(self, statement: Statement, layout: Layout, cells: Floats) -> None:
        self._statement, self._layout = statement, layout
        evaluation = statement.evaluation
        self._op, self._operands = evaluation.op, evaluation.operands
        self._interpreter, self._values = evaluation.interpreter, evaluation.at(cells)[0]
        self._is_nan = np.isnan(self._values)
        # What a choice has passed over does no harm.
        self._matters = (self._is_nan | ~np.isin(self._op, [Op.WHERE, Op.GATHER])).view(np.uint8)

    def of_objective(self) -> str:
        objective = self._statement.objective
        if not self._is_nan[objective].any():
            return ""
        cause = self._cause(int(objective[0]), int(objective[0]))
        return cause and f"in the objective, {cause}"

    def of_constraints(self, requirements: list[Requirement]) -> str:
        statement = self._statement
        if not self._is_nan.any():
            return ""
        broken = np.flatnonzero(statement.logic.amounts(self._values))
        roots = statement.conditions[broken]
        first = bisect_left(range(len(roots)), 1, key=lambda k: len(self._spoilt(roots[: k + 1])))
        if first == len(roots):
            return ""
        cause = self._cause(int(self._spoilt(roots[first])[-1]), int(roots[first]))
        number = int(np.searchsorted(statement.starts, broken[first], "right")) - 1
        start, end = statement.starts[number : number + 2]
        shapes = requirements[number].shapes
        shape = shapes[0] if len(shapes) == 1 else (end - start,)
        element = f"element {_index(broken[first] - start, shape)} of " if end - start > 1 else ""
        return cause and f"in {element}{statement.names[number]!r}, {cause}"

    def first_not_finite(self, node: int) -> int:
        """The operation at which a value that is NaN or infinite begins."""
        while True:
            sources = np.array(self._sources(node), int)
            sources = sources[
                ~np.isfinite(self._values[sources]) & (self._op[sources] > Op.VARIABLE)
            ]
            if not len(sources):
                return node
            node = int(sources[0])

    def _spoilt(self, roots: Any) -> Ids:
        nodes = self._interpreter.needed_by(roots, self._matters)
        return nodes[self._is_nan[nodes]]

    def _sources(self, node: int) -> list[int]:
        """The nodes that this one has its value from."""
        op, (a, b, c) = self._op[node], self._operands[node].tolist()
        if op == Op.WHERE:
            return [b if self._values[a] else c]
        members = self._interpreter.terms_of(node if op == Op.SUM else max(b, 0))[0]
        if op in (Op.SUM, Op.RANKED):
            return [*members.tolist()]
        if op == Op.GATHER:
            return [int(members[int(self._values[a])])]
        if op == Op.BIN:
            return [*members[self._values[self._operands[members, 0]] == node - b - 1].tolist()]
        if b >= 0 and self._op[b] == Op.GROUP:  # a running value
            return [a, node - 1]
        return [each for each in (a, b, c) if each >= 0]

    def _cause(self, node: int, user: int) -> str:
        while True:
            if self._op[node] == Op.SUM:
                terms, weights = self._interpreter.terms_of(node)
                for term in terms[np.isnan(weights)][:1]:
                    return f"the coefficient of {self._named(term)} is NaN"
            for source in self._sources(node):
                weight = int(self._operands[source, 1]) if self._op[source] == Op.ITEM else source
                if self._is_nan[weight]:
                    node, user = weight, source if weight != source else node
                    break
            else:
                return self._origin(node, user)

    def _origin(self, node: int, user: int) -> str:
        if self._op[node] == Op.LOOKUP:
            return f"the entry of a table at {self._cells(node, with_values=True)} is NaN"
        if self._op[node] != Op.CONSTANT:
            return ""  # an operation made it, such as the root of a negative number
        others = [each for each in self._sources(user) if each != node]
        if self._op[user] in (Op.MULTIPLY, Op.DIVIDE, Op.ITEM) and others:
            return f"the coefficient of {self._named(others[0])} is NaN"
        if self._op[user] in COMPARISONS:
            return "the bound is NaN"
        cells = self._cells(user)
        return f"a constant beside {cells} is NaN" if cells else "a constant is NaN"

    def _named(self, node: int) -> str:
        cells = self._cells(node)
        if self._op[node] == Op.VARIABLE:
            return cells
        return f"a term in {cells}" if cells else "a term"

    def _cells(self, node: int, with_values: bool = False) -> str:
        """The variables' entries that a node depends on."""
        variables, names = self._statement.variables, []
        cells = np.flatnonzero(np.isin(variables, self._interpreter.needed_by(node)))
        for name, (space, span) in zip(self._layout.spaces, self._layout.parts(), strict=True):
            for cell in filter(span.__contains__, cells[:MOST_NAMED_CELLS].tolist()):
                value = f" = {self._values[variables[cell]]:g}" * with_values
                names.append(f"{name}{_index(cell - span.start, space.shape)}{value}")
        return ", ".join(names) + ", ..." * (len(cells) > MOST_NAMED_CELLS)
