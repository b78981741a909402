"""Which of the user's lines each node of a compiled program works for.

The compiler merges many nodes into one, so a node's time is shared among lines by weights.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lamanneal._model import forms
from lamanneal._model.body import body_of
from lamanneal._model.compiler.nodes import Mask, one_of
from lamanneal._model.fusion import work
from lamanneal._model.fusion.block import Block
from lamanneal._model.graph import NONE, Floats, Graph, Ids
from lamanneal._model.kernel import Origins
from lamanneal._model.lines import Line
from lamanneal._model.ops import Op
from lamanneal._model.statement import Statement

_IDLE = (Op.CONSTANT, Op.VARIABLE)
_OF_PAIRS = (Op.MULTIPLY, Op.SQUARE, Op.EQUAL, Op.NOT_EQUAL, Op.BIT_XOR, Op.AND, Op.OR)


class Weights(NamedTuple):
    """A row for each part of a node's work."""

    node: NDArray[Any]
    line: NDArray[Any]  # its number in the graph
    weight: Floats


def _joined(parts: list[tuple[Any, Any, Any]]) -> Weights:
    columns = zip(*(np.broadcast_arrays(*map(np.atleast_1d, each)) for each in parts), strict=True)
    node, line, weight = map(np.concatenate, columns)
    kept = (line != 0) & (weight > 0)
    return Weights(node[kept].astype(np.intp), line[kept].astype(np.intp), weight[kept] * 1.0)


def _edges(operands: Ids, rows: Any, columns: Any) -> tuple[Any, Any]:
    """Users, and what each reads."""
    users, sides = np.nonzero(operands >= 0)
    return np.append(users, rows), np.append(operands[users, sides], columns)


def _nearest_user(users: Any, read: Any, is_wanted: Mask) -> NDArray[np.intp]:
    """For each node: itself if it is wanted, or else the first such on one way up, or the top."""
    above = np.arange(len(is_wanted))
    above[read] = users
    above[is_wanted] = np.flatnonzero(is_wanted)
    for _ in range(len(above).bit_length()):
        if np.array_equal(further := above[above], above):
            break
        above = further
    return above


class _Attribution:
    """A node past the program's last stands for the objective, which is no node."""

    def __init__(self, origins: Origins, program: dict[str, Any]) -> None:
        self.graph = graph = origins.graph
        self.op, self.objective = program["op"], len(program["op"])
        self._origins, self._program = origins, program
        live, (rows, columns, _) = graph.needed_by(origins.roots.all), graph.all_terms()
        op, operands = graph.op[: graph.count], graph.operands[: graph.count]
        compiled = np.full(graph.count, self.objective)
        survivors = np.flatnonzero(origins.node != NONE)[::-1]  # a residual may repeat an origin
        compiled[origins.node[survivors]] = survivors
        users, read = _edges(operands, rows, columns)
        kept = live[users]
        # Of each node of the graph: the program's node that has taken over its work.
        self.heir = compiled[_nearest_user(users[kept], read[kept], compiled != self.objective)]
        varies = np.append(op != Op.CONSTANT, False)
        terms = np.bincount(rows, minlength=graph.count) * (op == Op.SUM)
        self.sizes = np.maximum(terms, 1) * (live & ~one_of(op, *_IDLE))
        # A product is multiplied out into a pair for each term of its factors.
        is_pair = one_of(op, *_OF_PAIRS) & varies[operands[:, 0]]
        is_pair &= varies[operands[:, 1]] | (op == Op.SQUARE)
        factors = np.append(np.maximum(terms, 1), 1)[operands[:, :2]].max(axis=1)
        self._of_patterns = {
            Op.PAIRS: factors * (live & is_pair),
            Op.PATH: live & (op == Op.LOOKUP),
        }

    def edges(self) -> tuple[Any, Any]:
        """Of the program."""
        program = self._program
        rows = np.arange(self.objective).repeat(np.diff(program["term_starts"]))
        users, read = _edges(program["operands"], rows, program["term_nodes"])
        gains = np.flatnonzero(program["gain"])
        return np.append(np.full(len(gains), self.objective), users), np.append(gains, read)

    def of_patterns(self) -> Iterator[tuple[Any, Any, Any]]:
        """A pattern is taken out of a sum, which is then spared that work."""
        user, (users, read) = np.full(self.objective, self.objective), self.edges()
        user[read] = users
        for op, sizes in self._of_patterns.items():
            patterns = np.flatnonzero(self.op == op)
            pattern_of = np.full(self.objective + 1, NONE)
            pattern_of[user[patterns]] = patterns
            taken = np.flatnonzero((sizes > 0) & (pattern_of[self.heir] != NONE))
            survives = np.isin(taken, self._origins.node)
            taken = taken[~survives]
            yield pattern_of[self.heir[taken]], self.graph.line[taken], sizes[taken]

    def of_unbounded(self) -> Iterator[tuple[Any, Any, Any]]:
        """The sum of those of the objective's terms that may be infinite."""
        if (node := self._program["unbounded"]) != NONE:
            first, end = self._program["term_starts"][node : node + 2]
            terms = self._origins.node[self._program["term_nodes"][first:end]]
            yield node, self.graph.line[terms[terms != NONE]], 1

    def of_blocks(self) -> Iterator[tuple[Any, Any, Any]]:
        for node in np.flatnonzero(self.op == Op.FUSED).tolist():
            arguments = self._origins.roots.arguments[int(self._origins.node[node])]
            for block in getattr(arguments, "args", ()):
                if isinstance(block, Block):
                    for step in forms.steps(block.form):
                        line = self.graph.number_of(step.line)
                        yield node, line, block.entries * work.of_step(step)

    def of_recurrences(self, stated: Graph) -> Iterator[tuple[Any, Any, Any]]:
        """The lines of its function count. Its entries have the line that called for it."""
        entries = np.flatnonzero(self.op == Op.ENTRY)
        heads, first = np.unique(self._program["operands"][entries, 1], return_index=True)
        written = np.flatnonzero(stated.op[: stated.count] == Op.RECURRENCE).tolist()
        bodies = {stated.line[each]: body_of(stated, each).graph for each in written}
        for head, entry in zip(heads, entries[first], strict=True):
            if body := bodies.get(self.graph.line[self._origins.node[entry]]):
                yield head, body.line, 1.0 * ~one_of(body.op, *_IDLE)


def weights_of(
    statement: Statement, origins: Origins, program: dict[str, Any], of_residuals: list[Line | None]
) -> tuple[Weights, NDArray[np.intp]]:
    """Also returns whose weights each node goes by: its own, or else those of a user."""
    found = _Attribution(origins, program)
    graph, count = origins.graph, found.objective
    residuals = np.arange(count - len(of_residuals), count)
    parts = [
        (found.heir, graph.line[: graph.count], found.sizes),
        (residuals, np.array([*map(graph.number_of, of_residuals)], int), 1),
        *found.of_patterns(),
        *found.of_unbounded(),
        *found.of_blocks(),
        *found.of_recurrences(statement.graph),
    ]
    weights = _joined(parts)
    has_own = np.bincount(weights.node, minlength=count + 1) > 0
    stand_in = _nearest_user(*found.edges(), has_own)
    return weights, np.where(has_own[stand_in], stand_in, count)[:count]
