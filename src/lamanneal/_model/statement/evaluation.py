"""The values of a graph's nodes at a state."""

import numpy as np

from lamanneal._model import forms
from lamanneal._model.body import USED_OUTSIDE, body_of
from lamanneal._model.components import count_strays
from lamanneal._model.graph import Floats, Graph, Ids
from lamanneal._model.ops import BLOCKS, Op
from lamanneal._model.statement.recurrences import Solver
from lamanneal._native.interpreter import Interpreter, Rules, Step

_REAL, _WHOLE = "d", np.dtype(np.int64).char
_RUNNING = {Op.RUNNING_SUM: np.add, Op.RUNNING_MAXIMUM: np.maximum, Op.RUNNING_MINIMUM: np.minimum}
_STEPS = {op: Step[op.name] for op in Op if op.name in Step.__members__}
_STEPS |= dict.fromkeys(_RUNNING, Step.RUNNING) | {Op.ENTRY: Step.REDUCED}
_STEPS |= dict.fromkeys([Op.STRAYS, Op.RECURRENCE], Step.FUSED)
_OF_THE_COMPILER = {Op.INDICATOR, Op.PAIRS, Op.PATH, *BLOCKS}
# Any other operation is numpy's ufunc of the same name, on reals.
_UFUNCS: dict[Op, tuple[np.ufunc, str]] = {
    Op.WHOLE_DIVIDE: (np.floor_divide, _WHOLE),
    Op.WHOLE_REMAINDER: (np.remainder, _WHOLE),
    Op.BIT_AND: (np.bitwise_and, _WHOLE),
    Op.BIT_OR: (np.bitwise_or, _WHOLE),
    Op.BIT_XOR: (np.bitwise_xor, _WHOLE),
    Op.AND: (np.logical_and, _REAL),
    Op.OR: (np.logical_or, _REAL),
    **{op: (ufunc, _REAL) for op, ufunc in _RUNNING.items()},
}
_UFUNCS |= {
    op: (getattr(np, op.name.lower()), _REAL)
    for op in {*Op} - {*_STEPS, *_UFUNCS, *_OF_THE_COMPILER}
}
_RULES = Rules(_STEPS, _UFUNCS)


def entries_of(form: forms.Form, shape: tuple[int, ...], values: Floats) -> Floats:
    """Given the values by node."""
    return np.broadcast_to(forms.values_of(form, lambda leaf: values.take(leaf.data)), shape)


@np.errstate(all="ignore")
def _accurate_sums(terms: Floats) -> Floats:
    """Of rows. The terms' leading parts lie on a grid, on which they add up exactly."""
    rounder = np.ldexp(1.5, np.frexp(abs(terms).sum(axis=1, keepdims=True))[1] + 2)
    leading = terms + rounder - rounder
    sums = leading.sum(axis=1) + (terms - leading).sum(axis=1)
    return np.asarray(np.where(np.isfinite(sums), sums, terms.sum(axis=1)))


class Evaluation:
    """Of the nodes that `roots` need, in time linear in the graph's size."""

    def __init__(self, graph: Graph, variables: Ids, roots: Ids) -> None:
        graph.flush()
        self.op, self.operands = graph.op[: graph.count], graph.operands[: graph.count]
        constants, tables = graph.low[: graph.count], np.concatenate([*graph.tables, [0.0]])
        self._variables, self._reductions = variables, graph.reductions
        self.interpreter = Interpreter(
            _RULES, self.op, self.operands, constants, tables, graph.terms, roots
        )
        nodes = self.interpreter.nodes
        ops = self.op[nodes]
        if (ops == Op.UNKNOWN).any():
            raise ValueError(USED_OUTSIDE)
        heads = nodes[ops == Op.RECURRENCE].tolist()
        self.solvers = {head: Solver(_RULES, body_of(graph, head)) for head in heads}

    def at(self, cells: Floats) -> tuple[Floats, bool]:
        """The values by node, and whether numpy would raise."""
        cells = np.ascontiguousarray(cells, np.float64)
        return self.interpreter.run(self._variables, cells, self._reduce)

    def cycle_at(self, values: Floats) -> str:
        """Names an entry that depends on itself; or ""."""
        for head, solver in self.solvers.items():
            if (entry := self._solve(head, values)[2]) is not None:
                return f"entry {solver.body.name_of(entry)} of a recurrence depends on itself"
        return ""

    def _solve(self, head: int, values: Floats) -> tuple[Floats, bool, int | None]:
        return self.solvers[head].at(values[self.interpreter.terms_of(head)[0]])

    def _reduce(self, node: int, values: Floats) -> bool:
        if self.op[node] == Op.RECURRENCE:
            entries, raises, _ = self._solve(node, values)
            values[node + 1 : node + 1 + len(entries)] = entries
            return raises
        if self.op[node] == Op.STRAYS:
            ends, counts_only_ones, _ = self.operands[node]
            edges, labels = (values[self.interpreter.terms_of(each)[0]] for each in (ends, node))
            pairs = edges.astype(np.intp).reshape(-1, 2)
            values[node] = count_strays(pairs, labels, values[counts_only_ones])
            return False
        op, form, shape = self._reductions[node]
        terms = entries_of(form, shape, values)
        if op == Op.SUM:
            rows = terms.sum(axis=1) if form.whole else _accurate_sums(terms)
        else:
            rows = terms.min(axis=1) if op == Op.MINIMUM else terms.max(axis=1)
        values[node + 1 : node + 1 + shape[0]] = rows
        return False
