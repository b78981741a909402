"""Which items are near each other, by the terms that depend on an item's `previous` or `next`."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lamanneal._lists import Part
from lamanneal._model.compiler.nodes import one_of
from lamanneal._model.dependence import Dependence
from lamanneal._model.graph import NONE, Floats, Graph, Ids
from lamanneal._model.lists.chains import Chains
from lamanneal._model.lists.located import LOOKED_UP, OF_LINKS, OPAQUE, Located
from lamanneal._model.lists.tabulation import Tabulation
from lamanneal._model.ops import Op
from lamanneal._native.topology import depths

# Longer lists take more probes than they repay. csrc/model/search/guide.h repeats this.
LONGEST_LIST = 100
# With up to this many items every pair is worked out. With more, an item's terms with so many
# pivots are its coordinates, and only those that are near by these are.
MOST_PAIRED, PIVOTS = 1200, 16
# Their main axes are enough, and make the tree far quicker.
AXES = 4
# The order of fewer items than this matters little to the memory that they share.
SMALLEST_HALF = 8
# A cost beyond this stands for a forbidden pair.
FARTHEST = 1e100


@np.errstate(all="ignore")
def _slopes(graph: Graph, roots: Ids, sign: float, crosses_recurrences: bool) -> Floats:
    """Roughly how each node counts in the roots: the mean over its users, with ranges' middles."""
    op, operands = graph.op[: graph.count], graph.operands[: graph.count]
    rows, columns, weights = graph.all_terms()
    middle = np.append(np.nan_to_num((graph.low + graph.high)[: graph.count] / 2, nan=1), 0)
    factors: Any = np.ones(operands.shape)
    factors[op == Op.SUBTRACT, 1] = factors[op == Op.NOT, 0] = -1
    factors[op == Op.MULTIPLY, :2] = middle[operands[op == Op.MULTIPLY, 1::-1]]
    factors[op == Op.DIVIDE, 0] = np.nan_to_num(1 / middle[operands[op == Op.DIVIDE, 1]], posinf=1)
    factors[one_of(op, Op.GATHER, Op.ITEM, Op.WHERE), 0] = 0
    factors[op == Op.ENTRY] = crosses_recurrences
    users: Any = np.append(np.nonzero(operands >= 0)[0], rows)
    read: Any = np.append(operands[operands >= 0], columns)
    factors = np.append(factors[operands >= 0], np.where(op[rows] == Op.SUM, weights, 1))
    depth = depths(operands, rows, columns, roots)
    edges = np.flatnonzero((depth[users] >= 0) & (op[read] != Op.CONSTANT))
    edges = edges[np.argsort(-depth[users[edges]], kind="stable")]
    shares = factors / np.maximum(np.bincount(read[edges], minlength=graph.count), 1)[read]
    slopes = np.zeros(graph.count)
    slopes[roots] = sign
    for level in np.split(edges, np.flatnonzero(np.diff(depth[users[edges]])) + 1):
        np.add.at(slopes, read[level], slopes[users[level]] * shares[level])
    return np.nan_to_num(slopes, posinf=0, neginf=0)


def _costs(
    graph: Graph, lists: Located, found: Dependence, slopes: Floats
) -> Callable[[Any], Floats] | None:
    """Takes other items, in a row for each item or in one for all."""
    from scipy import sparse  # slow to import

    item = np.where((found.second == NONE) & (found.marks & OPAQUE == 0), found.first, NONE)
    is_term = graph.read_by((slopes != 0) & (item == NONE), np.zeros(0, np.int32))
    is_term &= (found.marks & OF_LINKS != 0) & (found.marks & LOOKED_UP != 0) & (slopes != 0)
    terms = np.flatnonzero(is_term & (lists.items(item) >= 0)).astype(np.int32)
    if not len(terms):
        return None
    places = lists.items(item[terms]), np.arange(len(terms))
    by_item: Any = sparse.csr_array((slopes[terms], places), (lists.n, len(terms)))
    tabulation = Tabulation(graph, lists, terms)

    def costs(others: Any) -> Floats:
        summed = by_item @ tabulation.at([Part.PREVIOUS, Part.NEXT], others)
        is_tame = abs(summed) < FARTHEST
        return np.asarray(np.where(is_tame, summed, 2 * abs(summed[is_tame]).max(initial=0) + 1))

    return costs


def _tells_pairs_apart(costs: Floats, others: Any) -> bool:
    """A cost of each item alone, such as its duration, makes none nearer to one than to another."""
    costs = np.delete(costs, others, axis=0) if len(costs) > len(others) + 1 else costs
    rest = costs - costs.mean(axis=0) - costs.mean(axis=1)[:, None] + costs.mean()
    return bool(abs(rest).max() > 1e-9 * abs(costs).max())


def _nearest(costs: Floats, others: Any, length: int) -> NDArray[np.int32]:
    costs[others == np.arange(len(costs))[:, None]] = np.inf
    best = np.argpartition(costs, length - 1, axis=1)[:, :length]
    best = np.take_along_axis(best, np.take_along_axis(costs, best, 1).argsort(kind="stable"), 1)
    return np.take_along_axis(np.broadcast_to(others, costs.shape), best, 1).astype(np.int32)


def _bisected(places: Floats, items: Any) -> Any:
    """The items, in an order in which each half lies to one side along its widest axis."""
    items = items[places[items, np.ptp(places[items], axis=0).argmax()].argsort(kind="stable")]
    if len(items) <= SMALLEST_HALF:
        return items
    return np.concatenate([_bisected(places, half) for half in np.array_split(items, 2)])


def near_items(
    graph: Graph,
    lists: Located,
    found: Dependence,
    objective: tuple[Ids, float],
    residuals: Ids,
    chains: Chains,
) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
    """A row for each item, with the nearest others first, or no column; and a number for each,
    such that near ones mostly have near numbers.

    The objective's own terms count first, then those of its recurrences, and last the constraints'.
    """
    n, candidates = lists.n, np.flatnonzero(chains.is_open)
    length = min(LONGEST_LIST, max(len(candidates) - 1, 0))
    pivots = np.unique(np.linspace(0, n - 1, PIVOTS).astype(int))
    for way in (*objective, False), (*objective, True), (residuals, 1.0, True):
        costs = _costs(graph, lists, found, _slopes(graph, *way)) if length else None
        if costs and _tells_pairs_apart(places := costs(pivots[None]), pivots):
            break
    else:
        return np.zeros((n, 0), np.int32), np.arange(n, dtype=np.int32)
    places = places - places.mean(axis=0)
    places = places @ np.linalg.svd(places, full_matrices=False)[2][:AXES].T
    numbers = np.argsort(_bisected(places, np.arange(n))).astype(np.int32)
    if n > MOST_PAIRED:
        from scipy.spatial import KDTree  # slow to import

        others = candidates[KDTree(places[candidates]).query(places, length + 1)[1]]
        return _nearest(costs(others), others, length), numbers
    pairs = costs(np.arange(n)[None])
    if chains.barred is not None:
        allowed = (~chains.barred[:, : lists.k]).astype(np.float32)
        pairs[allowed @ allowed.T == 0] = np.finfo(float).max
    return _nearest(np.minimum(pairs, pairs.T)[:, candidates], candidates[None], length), numbers
