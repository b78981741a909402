"""Sums of weight[i, k] * table[x[i], x[k]]: a quadratic assignment, however it is written.

The table is found by trying all pairs of values. For whole numbers the sum is exact. For reals only
its changes are added up, each to the last digit of its largest product. So those have to go straight
into the objective, and no product may dwarf the usual one.
"""

from typing import Any, NamedTuple

import numpy as np

from lamanneal._model import forms
from lamanneal._model.forms import Form
from lamanneal._model.fusion.assembly import padded
from lamanneal._model.fusion.block import Arguments
from lamanneal._model.fusion.lifting import Lifter
from lamanneal._model.graph import Floats, Graph, Ids
from lamanneal._model.ops import LARGEST_WHOLE, Op

# With a smaller share of the pairs of sites, visiting those alone is quicker.
SPARSEST = 0.08
# The table may have so many entries, or this many for each term.
SMALL_TABLE, MOST_GROWTH = 1_000_000, 16
WIDEST_SPREAD = 1e6


class Placed(NamedTuple):
    op: Op
    sites: Ids
    arguments: Arguments
    offset: float
    bound: float
    is_exact: bool


def _has_arrays(form: Form) -> bool:
    return not all(leaf.is_number for leaf in forms.leaves(form, Op.CONSTANT))


def _factored(form: Form) -> tuple[Any, Form, Any] | None:
    """As weight * function + offset, where the function is the same for all entries."""
    if not _has_arrays(form):
        return 1.0, form, 0.0
    if form.op not in (Op.MULTIPLY, Op.DIVIDE, Op.WHERE):
        return None
    known = [None if forms.leaves(f) else forms.values_of(f, float) for f in form.operands]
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
    """With two leaves. One that is the same function of a variable everywhere is seen through."""
    ends, nothing = list[Form](), np.zeros(graph.count, bool)

    def end_for(nodes: Ids) -> Form:
        for end in ends:
            if np.array_equal(*np.broadcast_arrays(end.data, nodes)):
                return end
        ends.append(forms.of_nodes(graph, nodes))
        return ends[-1]

    replaced = {}
    for leaf in forms.leaves(form):
        nodes = forms.distinct_nodes(graph, leaf.data)
        function, _ = lifter.lift(nodes, nothing)
        ops, inner = {each.op for each in forms.steps(function)}, forms.leaves(function)
        is_elementwise = not ops & {
            Op.GROUP,
            Op.RUNNING_SUM,
            Op.RUNNING_MAXIMUM,
            Op.RUNNING_MINIMUM,
        }
        if len(inner) == 1 and is_elementwise and not _has_arrays(function):
            site = np.zeros(graph.count, np.int32)
            site[nodes] = inner[0].data
            end = end_for(site[leaf.data])
            replaced[leaf] = forms.with_leaves(
                function, lambda f, end=end: f if f.is_number else end
            )
        else:
            replaced[leaf] = end_for(leaf.data)
        if len(ends) > 2 or not ends[-1].whole:
            return None
    return (forms.with_leaves(form, lambda f: replaced.get(f, f)), ends) if len(ends) == 2 else None


def _spread(array: Floats) -> float:
    sizes = abs(array[array != 0])
    return float(sizes.max() / np.median(sizes)) if len(sizes) else 1


@np.errstate(all="ignore")
def placed_pairs(
    graph: Graph, lifter: Lifter, form: Form, count: int, allows_reals: bool
) -> Placed | None:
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
    is_permutation = graph.permutations.get(int(sites[0])) == n == sites[-1] - sites[0] + 1
    if is_permutation and not (i == k).any():  # no two sites are ever equal
        np.fill_diagonal(table, own_table := 0 * values)
    offset = float(np.broadcast_to(offset, count).sum())
    bound = float(abs(np.broadcast_to(weight, count)).sum() * abs(table).max())
    if not np.isfinite(bound + offset):
        return None
    is_exact = not (weight % 1).any() if np.ndim(weight) else weight % 1 == 0
    is_exact = bool(is_exact and not (table % 1).any() and bound < LARGEST_WHOLE / 8)
    are_variables = (graph.op[sites] == Op.VARIABLE).all()
    is_direct = allows_reals and are_variables
    if not is_exact and not (is_direct and _spread(weights) * _spread(table) <= WIDEST_SPREAD):
        return None

    above, below = weights[np.triu_indices(n, 1)], weights.T[np.triu_indices(n, 1)]
    is_by_order = not np.ptp(above) and not np.ptp(below) and not np.ptp(own_weights)
    if is_permutation and are_variables and is_by_order and n > 1:
        table = above[0] * table + below[0] * table.T
        arguments = {"table": table, "leads": table.T - table}
        offset += float(own_weights[0] * own_table.sum())
        return Placed(Op.PRECEDENCES, sites, arguments, offset, bound, is_exact)
    layers = [(weights, table), (weights.T, table.T)]
    if np.array_equal(table, table.T):
        layers = [(weights + weights.T, table)]
    elif np.array_equal(weights, weights.T):
        layers = [(weights, table + table.T)]
    stride = (n + 7) // 8 * 8
    arguments = {
        "weights": padded(np.array([each for each, _ in layers]), stride),
        "tables": np.array([each for _, each in layers]),
        "own_weights": own_weights,
        "own_table": own_table,
        "layers": len(layers),
        "stride": stride,
        "lowest": int(lowest),
    }
    return Placed(Op.PLACED_PAIRS, sites, arguments, offset, bound, is_exact)


def would_drift(program: dict[str, Any]) -> bool:
    """Whether a compiled program has to keep the value of such a sum of reals."""
    nodes = np.flatnonzero((program["op"] >= Op.PLACED_PAIRS) & ~program["whole"])
    if not len(nodes):
        return False
    starts, terms = program["term_starts"], program["term_nodes"]
    are_cells = all(terms[starts[at] : starts[at + 1]].max() < program["cells"] for at in nodes)
    is_read = np.isin(nodes, np.concatenate([terms, program["operands"].ravel()]))
    return not are_cells or bool((is_read | (program["gain"][nodes] == 0)).any())
