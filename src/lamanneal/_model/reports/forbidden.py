"""Why a state is forbidden."""

import numpy as np

from lamanneal._layout import Layout
from lamanneal._model.graph import Floats
from lamanneal._model.lines import Line
from lamanneal._model.ops import Op
from lamanneal._model.reports.wording import number
from lamanneal._model.statement import Statement
from lamanneal._model.statement.diagnosis import Diagnosis

Cause = tuple[str, Line | None]


def why_numpy_raises(statement: Statement, values: Floats) -> Cause:
    """The first cause, since all that follows from it has no meaning."""
    graph, evaluation = statement.graph, statement.evaluation
    nodes = evaluation.interpreter.nodes
    checks = nodes[graph.op[nodes] == Op.CHECKED]
    failed = checks[values[graph.operands[checks, 1]] != 0]
    first = int(failed.min(initial=graph.count))
    for head, solver in evaluation.solvers.items():
        _, raises, entry = solver.at(values[evaluation.interpreter.terms_of(head)[0]])
        if head < first and entry is not None:
            cycle = f"entry {solver.body.name_of(entry)} of a recurrence depends on itself"
            return cycle, graph.line_of(head)
        if head < first and raises:
            return "an index leaves its array, within a recurrence", graph.line_of(head)
    if not len(failed):
        return "an index leaves its array", None
    kept = graph.operands[first, 0]  # np.where(inside, value, anything)
    value = f": {number(values[graph.operands[kept, 1]])}" if graph.op[kept] == Op.WHERE else ""
    return f"an index, or a number for astype(int), is out of range{value}", graph.line_of(first)


def why_not_finite(statement: Statement, layout: Layout, cells: Floats, values: Floats) -> Cause:
    """Of the objective."""
    diagnosis, objective = Diagnosis(statement, layout, cells), int(statement.objective[0])
    source, data = diagnosis.first_not_finite(objective), diagnosis.of_objective()
    cause = f"the objective is {number(values[objective])}".replace("nan", "NaN")
    if data:
        cause += f", since the model's data holds NaN: {data}"
    elif not np.isfinite(values[source]) and statement.graph.line[source]:
        cause += ", which begins at this line"
    return cause, statement.graph.line_of(source)
