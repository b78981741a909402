"""The entries of a recurrence, by its function as it was written."""

import numpy as np

from lamanneal._model.body import Body
from lamanneal._model.graph import Floats
from lamanneal._native.interpreter import Interpreter, Rules


class Solver:
    def __init__(self, rules: Rules, body: Body) -> None:
        graph, self.body = body.graph, body
        self._unknowns, self._results = body.unknowns, body.results
        tables, nodes = (
            np.concatenate([*graph.tables, [0.0]]),
            np.arange(graph.count, dtype=np.int32),
        )
        self._interpreter = Interpreter(
            rules, graph.op, graph.operands, graph.low, tables, graph.terms, nodes, body.shifts
        )

    def at(self, inputs: Floats) -> tuple[Floats, bool, int | None]:
        """The entries, whether numpy would raise, and an entry on a cycle if there is one.

        With a cycle they are what the function makes of some fixed numbers. Checkpoints know a
        model by its values at random states, which must show its data even so.
        """
        values, raises, on_cycle = self._interpreter.solve(inputs)
        if on_cycle < 0:
            return values[self._unknowns], raises, None
        given = np.append(inputs, np.arange(len(self._unknowns)) * 37 % 101).astype(np.float64)
        values, _ = self._interpreter.run(np.arange(len(given), dtype=np.int32), given, None)
        return values[self._results], True, on_cycle - self.body.inputs
