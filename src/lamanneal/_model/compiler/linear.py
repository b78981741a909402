"""Turns all that it can into sums, and merges each chain of sums into one.

Each step is exact for whole numbers below 2**53. For reals, each changes a sum by the last digit of
its parts, so none touches a node that precision.py has made rigid or set apart.
"""

from typing import Any

import numpy as np

from lamanneal._model.compiler.nodes import Finish, Mask, Nodes, distinct, one_of
from lamanneal._model.graph import Floats, Ids
from lamanneal._model.ops import COMPARISONS, LARGEST_WHOLE, Op

MOST_ROUNDS = 3


def to_sums(nodes: Nodes) -> None:
    """Exact by itself, but that `x / c` becomes `x * (1 / c)`, which is off by one rounding."""
    op, terms = nodes.op, []

    def convert(chosen: Any, weights: Any, offset: Any = 0, finish: Finish = Finish.NONE) -> None:
        for side, weight in enumerate(weights):
            terms.append((chosen, nodes.operands[chosen, side], weight))
        nodes.make_sums(chosen, offset)
        nodes.finish[chosen] = finish

    def clamp(chosen: Any, weights: Any, offset: Any, low: Any = 0, high: Any = 1) -> None:
        convert(chosen, weights, offset, Finish.CLAMP)
        nodes.limits[chosen, 0], nodes.limits[chosen, 1] = low, high

    def of(*ops: Op) -> tuple[Ids, Ids, Ids]:
        chosen = np.flatnonzero(one_of(op, *ops)).astype(np.int32)
        return chosen, nodes.operands[chosen, 0], nodes.operands[chosen, 1]

    # A constant operand goes second.
    chosen, a, b = of(Op.MULTIPLY, Op.MINIMUM, Op.MAXIMUM)
    swap = op[a] == Op.CONSTANT
    nodes.operands[chosen[swap], 0], nodes.operands[chosen[swap], 1] = b[swap], a[swap]

    for kind, weights in ((Op.ADD, (1, 1)), (Op.SUBTRACT, (1, -1))):
        convert(np.flatnonzero((op == kind) & ~nodes.rigid), weights)
    convert(np.flatnonzero(op == Op.NOT), (-1,), 1)
    chosen, a, b = of(Op.MULTIPLY, Op.DIVIDE)
    factor = np.where(op[chosen] == Op.DIVIDE, 1 / nodes.low[b], nodes.low[b])
    fits = (op[b] == Op.CONSTANT) & np.isfinite(factor) & (factor != 0) & ~nodes.rigid[chosen]
    convert(chosen[fits], (factor[fits],))

    for kind in (Op.MINIMUM, Op.MAXIMUM):
        chosen, a, b = of(kind)
        fits = (op[b] == Op.CONSTANT) & ~np.isnan(nodes.low[b])
        chosen, a, limit = chosen[fits], a[fits], nodes.low[b[fits]]
        low, high = (-np.inf, limit) if kind == Op.MINIMUM else (limit, np.inf)
        clamp(chosen, (1,), 0, low, high)
        nodes.finish[chosen[(nodes.low[a] >= low) & (nodes.high[a] <= high)]] = Finish.NONE
    for kind in (Op.ABS, Op.SQUARE, Op.LOOKUP):
        convert(np.flatnonzero(op == kind), (1,), 0, Finish[kind.name])
    clamp(np.flatnonzero(op == Op.AND), (1, 1), -1)
    clamp(np.flatnonzero(op == Op.OR), (1, 1), 0)
    clamp(np.flatnonzero(op == Op.ALL), (1, -1), 1)
    clamp(np.flatnonzero(op == Op.ANY), (1,), 0)

    chosen, a, b = of(*COMPARISONS)
    fits = nodes.whole[a] & nodes.whole[b] & (nodes.sizes(a) + nodes.sizes(b) < LARGEST_WHOLE)
    # An equality of two unknowns is left for `pairs` to find.
    open_pair = (op[a] != Op.CONSTANT) & (op[b] != Op.CONSTANT)
    kinds = np.where(fits, op[chosen], Op.CONSTANT)
    clamp(chosen[kinds == Op.LESS], (-1, 1), 0)
    clamp(chosen[kinds == Op.LESS_EQUAL], (-1, 1), 1)
    convert(chosen[(kinds == Op.EQUAL) & ~open_pair], (1, -1), 0, Finish.IS_ZERO)
    convert(chosen[(kinds == Op.NOT_EQUAL) & ~open_pair], (1, -1), 0, Finish.IS_NONZERO)
    chosen, a, b = of(Op.NOT_EQUAL)
    nodes.make_sums(chosen, 1, (chosen, nodes.append(Op.EQUAL, len(chosen), 0, 1, True, a, b), -1))
    nodes.add_terms(*terms)


def _fold_constant_terms(nodes: Nodes) -> None:
    fixed = nodes.op[nodes.columns] == Op.CONSTANT
    if (closed := nodes.is_closed()[nodes.rows]).any():  # only two terms may change places
        fixed &= ~closed | (np.bincount(nodes.rows) <= 2)[nodes.rows]
    amounts = nodes.weights[fixed] * nodes.low[nodes.columns[fixed]]
    nodes.offset += np.bincount(nodes.rows[fixed], amounts, nodes.count)
    nodes.keep_terms(~fixed)


def _follow(active: Ids, link: Ids, scale: Floats, shift: Floats | None = None) -> None:
    """Follows links to their ends by doubling, with value = scale * linked value + shift."""
    while len(active := active[link[link[active]] != link[active]]):
        onward = link[active]
        if shift is not None:
            shift[active] += scale[active] * shift[onward]
        scale[active] *= scale[onward]
        link[active] = link[onward]


def _skip_aliases(nodes: Nodes, mergeable: Mask, open_terms: Mask) -> None:
    """A sum of one term is only another name for that term, however many use it."""
    lone = (mergeable & (np.bincount(nodes.rows, minlength=nodes.count) == 1))[nodes.rows]
    aliases = nodes.rows[lone]
    if not len(aliases):
        return
    link, scale = np.arange(nodes.count, dtype=np.int32), np.ones(nodes.count)
    shift = np.zeros(nodes.count)
    link[aliases], scale[aliases] = nodes.columns[lone], nodes.weights[lone]
    shift[aliases] = nodes.offset[aliases]
    _follow(aliases, link, scale, shift)
    edges = np.flatnonzero(open_terms & (link[nodes.columns] != nodes.columns))
    rows, old = nodes.rows[edges], nodes.columns[edges]
    offsets = nodes.weights[edges] * shift[old]
    nodes.offset += np.bincount(rows, offsets, nodes.count)
    nodes.weights[edges] *= scale[old]
    nodes.columns[edges] = link[old]


def _inline(nodes: Nodes, inlined: Mask) -> None:
    """The sums in these terms, which nothing else uses, become part of their users."""
    parts = nodes.columns[inlined]
    top, scale = np.arange(nodes.count, dtype=np.int32), np.ones(nodes.count)
    top[parts], scale[parts] = nodes.rows[inlined], nodes.weights[inlined]
    _follow(parts, top, scale)
    nodes.offset += np.bincount(top[parts], scale[parts] * nodes.offset[parts], nodes.count)
    nodes.rows, nodes.weights = top[nodes.rows], nodes.weights * scale[nodes.rows]
    nodes.keep_terms(~inlined)
    nodes.op[parts] = Op.CONSTANT


def combine_terms(nodes: Nodes) -> None:
    """Adds up the terms that share row and column, and sorts them by row.

    The terms of a closed sum stay as they are, and in their order.
    """
    from scipy import sparse  # slow to import

    tame = nodes.is_tame()
    closed = (nodes.is_closed() & ~nodes.whole)[nodes.rows]
    as_written = nodes.rows[closed], nodes.columns[closed], nodes.weights[closed]
    nodes.keep_terms(~closed)
    rows, columns, weights = nodes.rows, nodes.columns, nodes.weights
    # Infinity minus itself is no zero, so such terms of opposite signs stay apart.
    columns = 2 * columns + (~tame[columns] & (weights < 0))
    # The objective may hold most of the terms, which are quicker counted than sorted.
    in_root = rows == nodes.roots[0] if len(nodes.roots) else np.zeros(len(rows), bool)
    if 8 * np.count_nonzero(in_root) > nodes.count:
        found, which = distinct(columns[in_root])
        rows = np.append(rows[~in_root], np.full(len(found), nodes.roots[0]))
        columns = np.append(columns[~in_root], found.astype(np.int32))
        weights = np.append(weights[~in_root], np.bincount(which, weights[in_root]))
    matrix = sparse.csr_array((weights, (rows, columns)), shape=(nodes.count, 2 * nodes.count))
    nodes.rows = np.arange(nodes.count, dtype=np.int32).repeat(np.diff(matrix.indptr))
    nodes.columns, nodes.weights = (matrix.indices >> 1).astype(np.int32), matrix.data
    if closed.any():
        nodes.add_terms(as_written)
        order = np.argsort(nodes.rows, kind="stable")
        nodes.rows, nodes.columns = nodes.rows[order], nodes.columns[order]
        nodes.weights = nodes.weights[order]
    nodes.keep_terms((nodes.weights != 0) | ~tame[nodes.columns])


def merge_sums(nodes: Nodes) -> None:
    _fold_constant_terms(nodes)
    mergeable = (nodes.op == Op.SUM) & (nodes.finish == Finish.NONE) & ~nodes.rigid & ~nodes.apart
    mergeable[nodes.roots] = False
    # Zero times infinity must not turn into zero times something else.
    closed = nodes.is_closed()
    _skip_aliases(nodes, mergeable, ~closed[nodes.rows] & (nodes.weights != 0))
    nodes.prune()
    # A sum that is used twice, as each pair of a symmetric matrix is, may turn out to be used once.
    for round_number in range(MOST_ROUNDS):
        inlined = (mergeable & (nodes.uses() == 1))[nodes.columns]
        inlined &= ~closed[nodes.rows] & (nodes.weights != 0)
        if round_number and not inlined.any():
            break
        _inline(nodes, inlined)
        combine_terms(nodes)
        if not (mergeable & (nodes.op == Op.SUM)).any():
            break
