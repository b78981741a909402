"""Sums of weight[i, k] * table[x[i], x[k]]: a quadratic assignment, however it is written."""

from typing import Any

import numpy as np

from lamanneal._model import forms
from lamanneal._model.forms import Form
from lamanneal._model.fusion.assembly import padded
from lamanneal._model.fusion.lifting import Lifter
from lamanneal._model.fusion.tabulated import (
    Tabulated,
    adds_up_exactly,
    has_arrays,
    is_evenly_sized,
    is_permutation,
    seen_through,
)
from lamanneal._model.graph import Graph
from lamanneal._model.ops import Op

# With a smaller share of the pairs of sites, visiting those alone is quicker.
SPARSEST = 0.08
# The table may have so many entries, or this many for each term.
SMALL_TABLE, MOST_GROWTH = 1_000_000, 16


def _factored(form: Form) -> tuple[Any, Form, Any] | None:
    """As weight * function + offset, where the function is the same for all entries."""
    if not has_arrays(form):
        return 1.0, form, 0.0
    if form.op not in (Op.MULTIPLY, Op.DIVIDE, Op.WHERE):
        return None
    known: list[Any]
    known = [None if forms.leaves(f) else forms.values_of(f, np.asarray) for f in form.operands]
    varying = [side for side, each in enumerate(known) if each is None]
    if len(varying) != 1 or not (inner := _factored(form.operands[side := varying[0]])):
        return None
    (weight, function, offset), other = inner, known[1 - min(side, 1)]
    if form.op == Op.MULTIPLY or (form.op == Op.DIVIDE and side == 0):
        factor = other if form.op == Op.MULTIPLY else 1 / other
        return weight * factor, function, offset * factor
    if form.op == Op.WHERE and side:
        is_taken = (known[0] != 0) == (side == 1)
        return np.where(is_taken, weight, 0), function, np.where(is_taken, offset, known[3 - side])
    return None


def _on_sites(graph: Graph, lifter: Lifter, form: Form) -> tuple[Form, list[Form]] | None:
    """The same function, of two leaves."""
    ends, replaced = list[Form](), {}
    for leaf in forms.leaves(form):
        function, sites = seen_through(graph, lifter, leaf)
        alike = [end for end in ends if (end.data == sites).all()]
        end = alike[0] if alike else forms.of_nodes(graph, sites)
        ends += [] if alike else [end]
        if len(ends) > 2 or not end.whole:
            return None
        replaced[leaf] = forms.substituted(function, dict.fromkeys(forms.leaves(function), end))
    return (forms.substituted(form, replaced), ends) if len(ends) == 2 else None


@np.errstate(all="ignore")
def placed_pairs(
    graph: Graph, lifter: Lifter, form: Form, count: int, allows_reals: bool
) -> Tabulated | None:
    """Of the sum of a flat form."""
    if not (factors := _factored(form)) or not (found := _on_sites(graph, lifter, factors[1])):
        return None
    (weight, _, offset), (function, (first, second)) = factors, found
    sites = forms.distinct_nodes(graph, first.data, second.data)
    n = len(sites)
    lowest, span = (
        min(first.low, second.low),
        max(first.high, second.high) - min(first.low, second.low) + 1,
    )
    if count < SPARSEST * n * n or span * max(span, n) > max(SMALL_TABLE, MOST_GROWTH * count):
        return None
    values = lowest + np.arange(span)
    table = forms.values_of(function, lambda leaf: values[:, None] if leaf is first else values)
    table = np.array(np.broadcast_to(table, (len(values),) * 2))
    i, k = (np.broadcast_to(np.searchsorted(sites, end.data), count) for end in (first, second))
    weights = np.bincount(i * n + k, np.broadcast_to(weight, count), n * n).reshape(n, n)
    own_weights, own_table = weights.diagonal().copy(), table.diagonal().copy()
    np.fill_diagonal(weights, 0)
    are_unequal = is_permutation(graph, sites)
    if are_unequal and not (i == k).any():  # no two sites are ever equal
        np.fill_diagonal(table, own_table := 0 * values)
    offset = float(np.broadcast_to(offset, count).sum())
    bound = float(abs(np.broadcast_to(weight, count)).sum() * abs(table).max())
    if not np.isfinite(bound + offset):
        return None
    is_exact, are_variables = (
        adds_up_exactly(bound, weight, table),
        (graph.op[sites] == Op.VARIABLE).all(),
    )
    if not is_exact and not (allows_reals and are_variables and is_evenly_sized(weights, table)):
        return None

    above, below = weights[np.triu_indices(n, 1)], weights.T[np.triu_indices(n, 1)]
    is_by_order = not np.ptp(above) and not np.ptp(below) and not np.ptp(own_weights)
    if are_unequal and are_variables and is_by_order and n > 1:
        table = above[0] * table + below[0] * table.T
        arguments = {"table": table, "leads": table.T - table}
        offset += float(own_weights[0] * own_table.sum())
        return Tabulated(Op.PRECEDENCES, sites, arguments, offset, bound, is_exact)
    layers = [(weights, table), (weights.T, table.T)]
    if np.array_equal(table, table.T):
        layers = [(weights + weights.T, table)]
    elif np.array_equal(weights, weights.T):
        layers = [(weights, table + table.T)]
    stride = (n + 15) // 16 * 16
    weights, tables = (np.array(each) for each in zip(*layers, strict=True))
    most_weight, most_entry = abs(weights).max(), 2 * abs(tables).max()
    is_small = max(most_weight, most_entry) < 2**15 and n * most_weight * most_entry < 2**31
    arguments = {
        "weights": padded(weights, stride),
        "tables": tables,
        "is_small": is_exact and is_small,
        "own_weights": own_weights,
        "own_table": own_table,
        "layers": len(layers),
        "stride": stride,
        "lowest": int(lowest),
    }
    return Tabulated(Op.PLACED_PAIRS, sites, arguments, offset, bound, is_exact)
