"""Works out nodes that depend on one item each, for many values of its cells at once."""

from typing import Any

import numpy as np

from lamanneal._lists import Part
from lamanneal._model.graph import Floats, Graph, Ids
from lamanneal._model.lists.located import Located
from lamanneal._model.ops import FUNCTIONS, Op
from lamanneal._native.topology import depths

# So many values are worked out at a time.
BATCH = 500_000


class Tabulation:
    def __init__(self, graph: Graph, lists: Located, roots: Ids) -> None:
        from scipy import sparse  # slow to import

        rows, columns, weights = graph.all_terms()
        depth = depths(graph.operands[: graph.count], rows, columns, roots)
        nodes = np.flatnonzero(depth >= 0)
        keys = depth[nodes].astype(np.int64) * 64 + graph.op[nodes]
        nodes, keys = nodes[np.argsort(keys, kind="stable")], np.sort(keys)
        self._row = np.full(graph.count + 1, len(nodes))  # a spare row takes what is not needed
        self._row[nodes] = np.arange(len(nodes))
        ends = np.append(np.flatnonzero(np.diff(keys)) + 1, len(nodes))
        self._waves = [slice(*span) for span in zip(np.append(0, ends[:-1]), ends, strict=True)]
        self._op, self._operands = graph.op[nodes], self._row[graph.operands[nodes]]
        self._constants, self._roots, self._lists = graph.low[nodes], self._row[roots], lists
        self._tables = np.concatenate([*graph.tables, [0.0]])
        kept = depth[rows] >= 0
        places = self._row[rows[kept]], self._row[columns[kept]]
        self._terms: Any = sparse.csr_array((weights[kept], places), (len(nodes), len(nodes) + 1))

    @np.errstate(all="ignore")
    def _batch(self, given: dict[Part, Any], width: int) -> Floats:
        values = np.zeros((len(self._op) + 1, width))
        for part, matrix in given.items():
            values[self._row[self._lists.nodes(part)]] = matrix
        for wave in self._waves:
            op, operands = Op(self._op[wave.start]), self._operands[wave].T
            if op == Op.CONSTANT:
                values[wave] = self._constants[wave, None]
            elif op == Op.SUM:
                values[wave] = self._terms[wave] @ values
            elif op == Op.LOOKUP:
                values[wave] = self._tables.take(values[operands[0]].astype(np.intp), mode="clip")
            elif op == Op.CHECKED:
                values[wave] = values[operands[0]]
            elif op != Op.VARIABLE:
                values[wave] = FUNCTIONS[op](*(values[o] for o in operands if o[0] < len(self._op)))
        return np.asarray(values[self._roots])

    def at(self, parts: list[Part], matrix: Any) -> Floats:
        """A row for each root, where these parts of each item take the values in its row of
        `matrix`, or in the only one. Its other parts are 0."""
        step = max(BATCH // (len(self._op) + 1), 1)
        batches = (matrix[:, first : first + step] for first in range(0, matrix.shape[1], step))
        return np.hstack([self._batch(dict.fromkeys(parts, b), b.shape[1]) for b in batches])
