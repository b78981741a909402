"""Lays the nodes out as the flat arrays that csrc/model/graph/program.h describes."""

from enum import IntEnum
from typing import Any

import numpy as np

from lamanneal._model.compiler.nodes import Finish, Nodes, one_of
from lamanneal._model.compiler.pairs import Pairs
from lamanneal._model.compiler.paths import Path
from lamanneal._model.compiler.precision import must_be_exact
from lamanneal._model.compiler.rounding import grid_rounders
from lamanneal._model.graph import NONE, Floats, Ids
from lamanneal._model.ops import TABULATED, Op

# A sum of reals with up to this many terms is added up anew whenever one changes.
SHORT_SUM = 3
# So is a rigid one with fewer than this, since numpy adds those one after another.
LONG_SUM = 8


class Total(IntEnum):
    """How a sum keeps its total without drifting."""

    NONE = 0
    EXACT = 1  # whole multiples of weights on a grid
    ANEW = 2
    COMPENSATED = 3


def _totals(nodes: Nodes, tolerated: Floats) -> tuple[Any, Floats]:
    rows, count = nodes.rows, nodes.count
    total, rounder = np.zeros(count, np.uint8), np.zeros(count)
    sums = np.flatnonzero(nodes.op == Op.SUM)
    place = np.zeros(count, np.int32)
    place[sums] = np.arange(len(sums))
    rows = place[rows]
    sizes = nodes.sizes(nodes.columns)
    bounds = np.bincount(rows, abs(nodes.weights) * sizes, len(sums)) + abs(nodes.offset[sums])
    tolerated = np.where(must_be_exact(nodes)[sums], 0, tolerated[sums])
    rounders, exact, fine = grid_rounders(rows, nodes.weights, sizes, bounds, tolerated)
    exact &= nodes.offset[sums] == np.floor(nodes.offset[sums])
    of_whole = np.bincount(rows[~nodes.whole[nodes.columns]], minlength=len(sums)) == 0
    short = np.bincount(rows, minlength=len(sums)) <= SHORT_SUM
    on_grid = fine & (rounders != 0) & ~short & ~nodes.rigid[sums] & ~nodes.whole[sums]
    anew = short & ((bounds < 2.0**53) | ~of_whole)
    if (closed := (nodes.is_closed() & ~nodes.whole)[sums]).any():
        anew[closed] = np.bincount(rows[nodes.weights != 0], minlength=len(sums))[closed] < LONG_SUM
    otherwise = np.where(anew, Total.ANEW, Total.COMPENSATED)
    total[sums] = np.where(of_whole & (exact | on_grid), Total.EXACT, otherwise)
    rounder[sums] = np.where(total[sums] == Total.EXACT, rounders, 0)
    bins = nodes.op == Op.BIN
    total[bins] = np.where(nodes.whole[bins], Total.EXACT, Total.COMPENSATED)
    total[nodes.op == Op.PAIRS], total[nodes.op == Op.PATH] = Total.EXACT, Total.COMPENSATED
    total[one_of(nodes.op, *TABULATED, Op.STRAYS)] = Total.EXACT
    return total, rounder


def _order(nodes: Nodes, depth: Ids, total: Any) -> tuple[Ids, Ids]:
    """The live nodes, variables first, and where each bucket of like nodes begins."""
    others = np.flatnonzero((depth >= 0) & (nodes.op != Op.VARIABLE))
    op = nodes.op[others]
    keys = ((depth[others].astype(np.int64) * 64 + op) * 4 + total[others]) * 8 + nodes.finish[
        others
    ]
    ranks = np.argsort(
        keys.astype(np.uint16) if keys.max(initial=0) < 2**16 else keys, kind="stable"
    )
    others, keys = others[ranks], keys[ranks]
    # Each line of running values is a bucket of its own.
    running = one_of(op[ranks], Op.RUNNING_SUM, Op.RUNNING_MAXIMUM, Op.RUNNING_MINIMUM)
    lines = np.where(running, nodes.operands[others, 1], NONE)
    begins = (np.diff(keys, prepend=-1) != 0) | (np.diff(lines, prepend=NONE) != 0)
    starts = np.append(np.flatnonzero(begins), len(others)) + len(nodes.variables)
    return np.concatenate([nodes.variables, others]).astype(np.int32), starts.astype(np.int32)


def lay_out(
    nodes: Nodes,
    gains: tuple[Ids, Floats],
    pairs: Pairs,
    paths: list[Path],
    unbounded: int,
    last: Ids,
    tolerated: Floats,
) -> tuple[dict[str, Any], Ids]:
    """The arrays, and each node's new number. `gains` are the terms of the objective."""
    # A pattern may lie in a sum that another pattern has made needless.
    patterns = np.append(np.unique(pairs.form), [path.node for path in paths])
    nodes.roots = np.append(nodes.roots, patterns).astype(np.int32)
    depth = nodes.prune()
    depth[last] = depth.max(initial=0) + 1
    nodes.finish[nodes.op != Op.SUM] = Finish.NONE
    total, rounder = _totals(nodes, tolerated)
    if unbounded != NONE:
        total[unbounded] = Total.COMPENSATED
    order, bucket_starts = _order(nodes, depth, total)
    number = np.full(nodes.count + 1, NONE, np.int32)
    number[order] = np.arange(len(order))

    listed = ~one_of(nodes.op[nodes.groups], Op.PAIRS, Op.PATH)
    rows = number[np.concatenate([nodes.rows, nodes.groups[listed]])]
    ranks = np.argsort(rows, kind="stable")
    weights = np.concatenate([nodes.weights, np.zeros(np.count_nonzero(listed))])
    op = nodes.op[order]
    arrays = {
        "cells": len(nodes.variables),
        "unbounded": number[unbounded],
        "op": op,
        "origin": nodes.origin[order] - 1,
        "finish": nodes.finish[order],
        "total": total[order],
        "operands": np.take(number, np.take(nodes.operands, order, axis=0)),
        "offset": np.where(op == Op.CONSTANT, nodes.low[order], nodes.offset[order]),
        "limits": np.take(nodes.limits, order, axis=0),
        "rounder": rounder[order],
        "gain": np.bincount(number[gains[0]], gains[1], len(order)).astype(np.float64),
        "whole": nodes.whole[order],
        "low": nodes.low[order],
        "high": nodes.high[order],
        "bucket_starts": bucket_starts,
        "term_starts": np.append(0, np.cumsum(np.bincount(rows, minlength=len(order)))),
        "term_nodes": number[np.concatenate([nodes.columns, nodes.members[listed]])][ranks],
        "term_weights": weights[ranks],
        "tables": np.append(nodes.tables, 0.0),
        "paths": np.array([path._replace(node=number[path.node]) for path in paths], np.int64),
    }
    renumbered = pairs._replace(form=number[pairs.form], node=number[pairs.node])
    return arrays | {f"site_{name}": each for name, each in renumbered._asdict().items()}, number
