"""What csrc/model/search/guide.h describes: rules that tell the search where an item may fit."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lamanneal._lists import Part
from lamanneal._model.constraints.residuals import Residuals
from lamanneal._model.dependence import Dependence
from lamanneal._model.graph import NONE, Graph, Ids
from lamanneal._model.lists.chains import Chains
from lamanneal._model.lists.located import LOOKED_UP, OF_OWNER, Located
from lamanneal._model.lists.tabulation import Tabulation
from lamanneal._model.ops import Op

# An estimate follows this many recurrences. Items that are tied move together, up to so many.
MOST_TIMELINES, MOST_TIED = 2, 6
Arrays = dict[str, Any]


def _of_owners_alone(found: Dependence, nodes: Ids) -> NDArray[np.bool_]:
    marks = found.marks[nodes] & ~np.uint8(LOOKED_UP)
    return np.asarray((marks != 0) & (marks & ~np.uint8(OF_OWNER) == 0))


def barred_owners(
    graph: Graph, lists: Located, found: Dependence, residuals: Residuals
) -> NDArray[np.bool_] | None:
    """For each item and each list, with one more for none: whether a constraint rules that out."""
    items = lists.items(found.first[residuals.node])
    chosen = (items >= 0) & (found.second[residuals.node] == NONE)
    if not (chosen := chosen & _of_owners_alone(found, residuals.node)).any():
        return None
    own, owners = residuals.only(chosen), lists.k + lists.space.lists.optional
    values = Tabulation(graph, lists, own.node).at(
        [Part.OWNER, Part.HOLDER], np.arange(owners)[None]
    )
    is_broken = np.where(own.is_equality[:, None], abs(values), values) > own.tolerance[:, None]
    barred = np.zeros((lists.n, lists.k + 1), bool)
    np.logical_or.at(barred[:, :owners], items[chosen], is_broken)
    barred[barred[:, :owners].all(axis=1)] = False  # the least violation is then sought
    return barred


def partners(lists: Located, found: Dependence, residuals: Residuals, chains: Chains) -> Ids:
    """Items whose owners an equation ties together form a ring. Each gets the next, or itself."""
    a, b = (lists.items(origins[residuals.node]) for origins in found[:2])
    tied = (a >= 0) & (b >= 0) & residuals.is_equality & _of_owners_alone(found, residuals.node)
    is_fit = chains.is_single | chains.is_anchored
    tied &= is_fit[a] & is_fit[b]
    partner = np.arange(lists.n, dtype=np.int32)
    if tied.any():
        from scipy.sparse import coo_array, csgraph  # slow to import

        ties = coo_array((np.ones(np.count_nonzero(tied)), (a[tied], b[tied])), (lists.n, lists.n))
        group = csgraph.connected_components(ties, directed=False)[1]
        order, sizes = np.argsort(group, kind="stable"), np.bincount(group)
        start, size = (np.cumsum(sizes) - sizes)[group[order]], sizes[group[order]]
        onward = order[start + (np.arange(lists.n) - start + 1) % size]
        partner[order] = np.where(size <= MOST_TIED, onward, order)
    return partner


def directions(graph: Graph, lists: Located, found: Dependence, head: int, starts: Any) -> int:
    """1 if each item's entry reads by its `previous`, -1 if by its `next`, and else 0."""
    rows, columns, _ = graph.all_terms()
    if len(starts) <= lists.n + 1:
        return 0
    sources = columns[rows == head][::3][: starts[lists.n]]
    reader = np.arange(lists.n).repeat(np.diff(starts[: lists.n + 1]))
    is_own = lists.items(found.first[sources]) == reader
    for direction, part in (1, Part.PREVIOUS), (-1, Part.NEXT):
        if len(np.unique(reader[is_own & (found.marks[sources] & 1 << part != 0)])) == lists.n:
            return direction
    return 0


class Bounds:
    """The compiled inequalities that are a line through one node."""

    def __init__(self, program: Arrays, residuals: Residuals) -> None:
        starts, nodes = program["term_starts"], residuals.node
        fits = (np.diff(starts)[nodes] == 1) & (program["finish"][nodes] == 0)
        self.residual = np.flatnonzero(fits & ~residuals.is_equality)
        terms = starts[nodes[self.residual]]
        self.node, self.slope = program["term_nodes"][terms], program["term_weights"][terms]
        self.offset, self._program = program["offset"][nodes[self.residual]], program

    def of_followers(self, op: Op, head: int, sign: int) -> tuple[Any, Any]:
        """The bounds from above, or below, on a node's followers; and the followers' places."""
        program = self._program
        followers = np.flatnonzero((program["op"] == op) & (program["operands"][:, 1] == head))
        chosen = np.flatnonzero(np.isin(self.node, followers) & (sign * self.slope > 0))
        return chosen, self.node[chosen] - followers[0]


def loads(program: Arrays, bounds: Bounds, lists: Located, chains: Chains) -> Arrays:
    """Limits on the total of fixed sizes in each list. A chain's size is that of its head."""
    op, operands, starts = program["op"], program["operands"], program["term_starts"]
    part = Part.OWNER if lists.space.lists.optional else Part.HOLDER
    residuals, slopes, sizes = [], [], []
    for group in np.unique(operands[bounds.node[op[bounds.node] == Op.BIN], 1]):
        cells, amounts = operands[program["term_nodes"][starts[group] : starts[group + 1]], :2].T
        items = lists.items(cells - part * lists.n)
        chosen, places = bounds.of_followers(Op.BIN, group, 1)
        chosen, places = chosen[places < lists.k], places[places < lists.k]
        if len(chosen) and (items >= 0).all() and (op[amounts] == Op.CONSTANT).all():
            residuals.append(np.full(lists.k, NONE))
            slopes.append(np.zeros(lists.k))
            residuals[-1][places], slopes[-1][places] = (
                bounds.residual[chosen],
                bounds.slope[chosen],
            )
            sizes.append(np.bincount(chains.head[items], program["offset"][amounts], lists.n))
    return {"load_residuals": residuals, "load_slopes": slopes, "load_sizes": sizes}


def timelines(
    program: Arrays, bounds: Bounds, lists: Located, recurrences: Sequence[tuple[int, int]]
) -> Arrays:
    """Takes each recurrence's node and direction, and gives it its deadlines as `ends`.

    Those with a peak come first, and then those with the most different deadlines.
    """
    found = []
    for head, direction in recurrences:
        name = int(program["offset"][head])
        ends, origin = program[f"{name}.ends"], program[f"{name}.origin"]
        has_peak, deadlines = len(ends) > origin + 1, np.full(origin, NONE)
        chosen, places = bounds.of_followers(Op.ENTRY, head, 1 - 2 * program[f"{name}.is_shortest"])
        if not has_peak and len(chosen):
            np.maximum.at(ends, places, bounds.offset[chosen] / abs(bounds.slope[chosen]))
            deadlines[:], deadlines[places] = bounds.residual[chosen[0]], bounds.residual[chosen]
        elif not has_peak:
            continue
        entries = np.flatnonzero((program["op"] == Op.ENTRY) & (program["operands"][:, 1] == head))
        peak = entries[-1] if has_peak else NONE
        bounded = program["high" if program[f"{name}.is_shortest"] else "low"][entries[0]] == 0
        row = head, direction < 0, peak, bounded
        found.append(((not has_peak, -len(np.unique(ends))), row, deadlines[: lists.n]))
    found = sorted(found, key=lambda each: each[0])[:MOST_TIMELINES]
    return {"timelines": [each[1] for each in found], "deadlines": [each[2] for each in found]}
