"""A dense matrix times a vector, which the kernel mends by one pass for each input that changes."""

import numpy as np

from lamanneal._model import forms
from lamanneal._model.fusion import work
from lamanneal._model.fusion.block import Arguments
from lamanneal._model.fusion.patterns import Degree
from lamanneal._model.graph import Floats, Graph, Ids
from lamanneal._model.ops import LARGEST_WHOLE, Op

# A matrix with a smaller share of nonzero weights is left to sums of terms.
SPARSEST = 0.1
# The sums of reals are exact to about 1e-27 of their bound. It may be this many typical weights.
WIDEST_BOUND = 1e11


class Product:
    """Many long sums: a matrix times the inputs, plus products of two whole inputs.

    Each term rounds as in a sum of nodes, and their sum is right to its last digit.
    """

    kind = 0

    def __init__(self, graph: Graph, rows: Ids, terms: Ids, weights: Floats, count: int) -> None:
        sizes = abs(weights) * np.maximum(-graph.low[terms], graph.high[terms])
        self._bound = float(np.bincount(rows, sizes, count).max())
        self.is_of_wholes = bool(graph.whole[terms].all())
        self._is_exact = self.is_of_wholes and bool((weights == np.floor(weights)).all())
        self._is_exact &= self._bound < LARGEST_WHOLE / 8
        a, b = graph.operands[terms, :2].T
        paired = self._is_exact & (graph.op[terms] == Op.MULTIPLY) & (a != b)
        paired &= graph.whole[a] & graph.whole[b]
        paired &= (graph.op[a] != Op.CONSTANT) & (graph.op[b] != Op.CONSTANT)
        self._linear = rows[~paired], terms[~paired], weights[~paired]
        self._pairs = np.tile(rows[paired], 2), np.tile(weights[paired], 2)
        self._ends = np.append(a[paired], b[paired]), np.append(b[paired], a[paired])
        self._columns, self._count = forms.distinct_nodes(graph, terms[~paired]), count
        self.inputs = forms.distinct_nodes(graph, self._columns, self._ends[0])
        self.arrays = 1 if self._is_exact else 3
        self.degree = Degree.PAIRS if paired.any() else Degree.LINEAR
        linear, pairs = (len(each[0]) / len(self.inputs) for each in (self._linear, self._pairs))
        self.reach = min(linear + pairs, count)
        of_term = work.WHOLE_TERM if self.is_of_wholes else work.REAL_TERM
        self.scalar_work = linear * of_term + pairs * (work.NODE + of_term)
        self.fused_work = bool(linear) * count * work.ENTRY_STEP * self.arrays + pairs * work.ENTRY
        typical = float(np.median(abs(weights)))
        self.is_fit = len(self._linear[0]) >= SPARSEST * count * len(self._columns) and (
            self._is_exact or 1e-200 < self._bound <= min(WIDEST_BOUND * typical, 1e200)
        )

    def arguments(self, inputs: Ids, stride: int) -> Arguments:
        rows, terms, weights = self._linear
        column_of = np.full(len(inputs), -1, np.int32)
        column_of[np.searchsorted(inputs, self._columns)] = np.arange(len(self._columns))
        places = np.searchsorted(self._columns, terms) * stride + rows
        # Differences of two sums must fit too, and the fine parts of all columns together.
        coarse = np.ldexp(1.5, np.frexp(self._bound)[1] + 2)
        fine = np.ldexp(coarse, np.frexp(len(self._columns))[1] - 51)
        own, partners = (np.searchsorted(inputs, ends) for ends in self._ends)
        order = np.argsort(own, kind="stable")
        return {
            "column_of": column_of,
            "columns": np.bincount(places, weights, len(self._columns) * stride).astype(np.float64),
            "rounders": np.zeros(2) if self._is_exact else np.array([coarse, fine]),
            "starts": np.searchsorted(own[order], np.arange(len(inputs) + 1)),
            "entries": self._pairs[0][order],
            "partners": partners[order],
            "weights": self._pairs[1][order],
        }
