"""Gives each recurrence one of the two forms of csrc/model/nodes/recurrence.h."""

from typing import Any, NamedTuple

import numpy as np

from lamanneal._model.body import Body, body_of
from lamanneal._model.compiler.nodes import Mask, one_of
from lamanneal._model.compiler.precision import WIDEST_CANCELLATION
from lamanneal._model.dependence import depends_on
from lamanneal._model.graph import NONE, Graph, Ids
from lamanneal._model.ops import JUMPS, Op
from lamanneal._model.recurrence.paths import (
    PathFinder,
    Paths,
    Read,
    are_same,
    ends_of,
    is_number,
    nodes_of,
    paths_of,
)
from lamanneal._native.topology import depths

# So many of the maxima over a recurrence's entries are tried as its peak.
MOST_PEAKS_TRIED = 3


class Lowered(NamedTuple):
    head: int
    arguments: dict[str, Any]
    replaced: tuple[Ids, Ids]
    checked: Ids  # the state is forbidden if one of these fails


def _forbidding(graph: Graph, conditions: Ids) -> Ids:
    return graph.add(Op.CHECKED, [conditions, conditions], 0.0, 1.0, True)


def _copies(graph: Graph, old: Ids, head: Ids) -> Ids:
    ranges = graph.low[old], graph.high[old], graph.whole[old]
    return graph.add(Op.ENTRY, [np.full(len(old), NONE), head], *ranges)


def _as_formula(graph: Graph, body: Body, old_head: int, inputs: Ids, entries: Ids) -> Lowered:
    own, count = body.graph, body.graph.count
    op, operands = own.op, own.operands.copy()
    rows, columns, weights = own.all_terms()
    wheres, gathers = np.flatnonzero(op == Op.WHERE), np.flatnonzero(op == Op.GATHER)
    grouped = np.flatnonzero(op[rows] == Op.GROUP)[
        np.argsort(rows[op[rows] == Op.GROUP], kind="stable")
    ]
    spans = np.zeros((count + 1, 2), np.int32)
    spans[gathers, 0] = np.searchsorted(rows[grouped], operands[gathers, 1])
    spans[gathers, 1] = np.bincount(rows[grouped], minlength=count)[operands[gathers, 1]]
    spans[wheres, 0] = len(grouped) + 2 * np.arange(len(wheres))
    options = np.append(columns[grouped], operands[wheres, 1:])
    operands[wheres, 2] = NONE

    summed, is_read = op[rows] == Op.SUM, operands >= 0
    readers = np.append(np.nonzero(is_read)[0], rows[summed])
    order = np.argsort(readers, kind="stable")
    failures = np.unique(operands[op == Op.CHECKED, 1])
    failures = failures[op[failures] != Op.CONSTANT]
    arguments = {
        "is_formula": 1,
        "origin": count,
        "op": np.append(op, np.uint8(Op.CONSTANT)),
        "read_starts": np.searchsorted(readers[order], np.arange(count + 2)),
        "sources": np.append(operands[is_read], columns[summed])[order],
        "weights": np.append(np.ones(np.count_nonzero(is_read)), weights[summed])[order],
        "options": options,
        "option_spans": spans,
        "numbers": np.append(np.where(op == Op.CONSTANT, own.low + 0.0, body.shifts), 0),
        "tables": np.concatenate([*own.tables, [0.0]]),
        "outputs": np.append(body.unknowns, failures),
    }
    head = graph.add(Op.RECURRENCE, [graph.operands[old_head, :1].copy()], 0.0, 1.0, True)
    graph.add_members(head, inputs[None])
    made = _copies(graph, entries, head)
    failed = graph.add(Op.ENTRY, [np.full(len(failures), NONE), head], 0.0, 1.0, True)
    return Lowered(
        int(head[0]), arguments, (entries, made), _forbidding(graph, np.append(head, failed))
    )


def _is_passed(read: Read, onward: list[tuple[Read, Read]]) -> bool:
    """Whether the path through one of these reads, and on to the peak, is never shorter."""
    for step, last in onward:
        is_own_step = are_same(step.first, read.first) and are_same(step.second, read.second)
        rest = [*last[1:], *([] if is_own_step else step[1:])]
        is_bare = ends_of(read.first)[1] <= 0 and ends_of(read.second)[1] <= 0
        if (is_own_step or is_bare) and all(ends_of(each)[0] >= 0 for each in rest):
            return True
    return False


def _without_passed(reads: list[Read], paths: Paths) -> list[Read]:
    """Of a job's operations, only the last one counts for the makespan."""
    onward: dict[int, list[tuple[Read, Read]]] = {}
    for last in reads:
        if is_number(last.source) and last.source < len(paths.reads):
            for step in paths.reads[int(last.source)]:
                if is_number(step.source):
                    onward.setdefault(int(step.source), []).append((step, last))
    return [
        read
        for read in reads
        if not (is_number(read.source) and _is_passed(read, onward.get(int(read.source), [])))
    ]


def _peak(graph: Graph, entries: Ids, live: Mask, is_rigid: bool) -> tuple[int, list[Read]] | None:
    """The deepest maximum over several entries, and its reads."""
    graph.flush()
    inside = depends_on(graph, entries)[: len(live)] & live
    op, operands = graph.op[: len(live)], graph.operands[: len(live)]
    is_top = inside & (op == Op.MAXIMUM)
    maxima = np.flatnonzero(is_top)
    is_top[operands[maxima, :2]] = False
    tops = np.flatnonzero(is_top)
    tops = tops[inside[operands[tops, :2]].all(axis=1)]
    rows, columns, _ = graph.all_terms()
    depth = depths(graph.operands[: graph.count], rows, columns, tops)
    for top in tops[np.argsort(-depth[tops], kind="stable")][:MOST_PEAKS_TRIED, None]:
        steps = graph.needed_by(top)[: len(live)] & inside
        steps[entries] = False
        finder = PathFinder(graph, graph, range(len(live)), len(entries), Op.MAXIMUM)
        found = finder.paths(entries, np.flatnonzero(steps).astype(np.int32), top)
        if found and (found.is_exact or graph.whole[top[0]] or not is_rigid):
            return int(top[0]), found.reads[0]
    return None


def _as_paths(graph: Graph, paths: Paths, entries: Ids, live: Mask, is_rigid: bool) -> Lowered:
    count, reads, old = len(entries), [*paths.reads, []], entries
    ends = np.full(count + 1, -np.inf)
    if not paths.is_shortest and (peak := _peak(graph, entries, live, is_rigid)):
        reads.append(_without_passed(peak[1], paths))
        old, ends = np.append(entries, np.int32(peak[0])), np.append(ends, 0)
    arguments = {
        "is_formula": 0,
        "is_shortest": int(paths.is_shortest),
        "origin": count,
        "read_starts": np.cumsum([0, *map(len, reads)]),
        "outputs": np.delete(np.arange(len(reads)), count),
        "ends": ends,
    }
    inputs = nodes_of(graph, [part for each in reads for read in each for part in read])
    head = graph.add(Op.RECURRENCE, [], np.zeros(1), 1.0, True)
    graph.add_members(head, inputs[None])
    replaced = old, _copies(graph, old, head)
    return Lowered(int(head[0]), arguments, replaced, _forbidding(graph, head))


def _may_be_regrouped(paths: Paths) -> bool:
    """Whether nothing large can cancel."""
    ends = np.array([ends_of(p)[:2] for each in paths.reads for read in each for p in read[1:]])
    return bool(ends.min() >= 0 or ends.max() <= 0 or abs(ends).max() <= WIDEST_CANCELLATION)


def lower_recurrences(graph: Graph, heads: Ids, roots: Ids) -> list[Lowered]:
    """`roots` are all nodes whose values count."""
    live, (rows, columns, _) = graph.needed_by(roots), graph.all_terms()
    op, operands = graph.op[: graph.count], graph.operands[: graph.count]
    compared = operands[live & one_of(op, *JUMPS), :2].ravel()
    in_formulas = columns[(live & one_of(op, Op.FUSED, Op.RECURRENCE))[rows]]
    rigid = graph.needed_by(np.append(compared[compared >= 0], in_formulas))
    followers, found = np.flatnonzero(op == Op.ENTRY).astype(np.int32), []
    for head in heads.tolist():
        body, inputs = body_of(graph, head), columns[rows == head]
        entries = followers[operands[followers, 1] == head]
        paths, is_rigid = paths_of(body, graph, inputs.tolist()), bool(rigid[entries].any())
        if paths and (
            paths.is_exact or graph.whole[entries[0]] or (not is_rigid and _may_be_regrouped(paths))
        ):
            found.append(_as_paths(graph, paths, entries, live, is_rigid))
        else:
            found.append(_as_formula(graph, body, head, inputs, entries))
    return found
