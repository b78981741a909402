"""Arrays that the kernel mends by a vector pass for each input that changes."""

import numpy as np

from lamanneal._model import forms
from lamanneal._model.forms import Form, Reduction
from lamanneal._model.fusion import work
from lamanneal._model.fusion.assembly import padded
from lamanneal._model.fusion.block import Arguments
from lamanneal._model.fusion.patterns import Degree
from lamanneal._model.graph import Floats, Graph, Ids
from lamanneal._model.ops import LARGEST_WHOLE, Op

# A matrix with a smaller share of nonzero weights is left to sums of terms.
SPARSEST = 0.1
# The sums of reals are exact to about 1e-27 of their bound. It may be this many typical weights.
WIDEST_BOUND = 1e11
# A table of columns may have so many entries, or this many times those of the array itself.
SMALL_TABLE, LARGEST_TABLE, MOST_GROWTH = 4_000_000, 100_000_000, 200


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


class Nearest:
    """The least of each row, where each column depends on one whole input alone.

    Each column is tabulated for all values of its input, by numpy. So it is exact.
    """

    kind, arrays, degree, is_of_wholes = 1, 1, Degree.OTHER, False

    def __init__(self, reduction: Reduction, leaf: Form, varies_by_column: bool) -> None:
        self._reduction, self._leaf, self._varies = reduction, leaf, varies_by_column
        self.inputs = np.broadcast_to(leaf.data, (1, reduction.shape[1]))[0]
        self.reach = reduction.shape[0]
        self.scalar_work, self.fused_work = np.inf, 0.0

    def as_form(self, low: float, high: float, whole: bool) -> Form:
        """Given the range of the reduction's own rows."""
        if self._reduction.op == Op.MINIMUM:
            return Form(Op.GROUP, (), self, low, high, whole)
        least = Form(Op.GROUP, (), self, -high, -low, whole)
        return forms.applied(Op.SUBTRACT, forms.of_numbers(0), least)

    def arguments(self, inputs: Ids, stride: int) -> Arguments:
        op, form, (rows, columns) = self._reduction
        values = np.arange(self._leaf.low, self._leaf.high + 1)

        def turned(leaf: Form) -> Form:  # to the axes: column, value, row
            if leaf.op != Op.CONSTANT or leaf.is_number:
                return leaf
            data = np.atleast_2d(leaf.data)
            return leaf.of(
                (), np.ascontiguousarray(data[:, : None if self._varies else 1].T)[:, None]
            )

        lines = forms.values_of(forms.with_leaves(form, turned), lambda _: values[:, None])
        lines = np.broadcast_to(lines, (columns if self._varies else 1, len(values), rows))
        table = padded(lines if op == Op.MINIMUM else -lines, stride, np.inf)
        input_of = np.searchsorted(inputs, self.inputs)
        order = np.argsort(input_of, kind="stable")
        return {
            "input_of": input_of,
            "starts": np.searchsorted(input_of[order], np.arange(len(inputs) + 1)),
            "by_input": order,
            "first_line": np.arange(columns) * len(values) * self._varies - int(values[0]),
            "table": table,
            "floors": table.min(axis=-1),
        }


def _stays_along(array: Ids | Floats, axis: int) -> bool:
    array = np.atleast_2d(array)
    return bool(
        (array.take([1 % array.shape[axis]], axis) == array.take([0], axis)).all()
    ) and bool((array == array.take([0], axis)).all())


def nearest_of(reduction: Reduction) -> Nearest | None:
    op, form, (rows, columns) = reduction
    first, *others = forms.leaves(form)
    if op == Op.SUM or not first.whole or not _stays_along(first.data, 0):
        return None
    if not all(np.array_equal(*np.broadcast_arrays(first.data, each.data)) for each in others):
        return None
    varies = not all(_stays_along(leaf.data, 1) for leaf in forms.leaves(form, Op.CONSTANT))
    entries = (columns if varies else 1) * (first.high - first.low + 1) * rows
    if entries > min(max(SMALL_TABLE, MOST_GROWTH * rows * columns), LARGEST_TABLE):
        return None
    return Nearest(reduction, first.of((), np.atleast_2d(first.data)[:1]), varies)
