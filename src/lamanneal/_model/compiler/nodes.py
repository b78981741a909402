"""The compiler's working copy of a graph, which its passes rewrite in place."""

from collections.abc import Iterator
from enum import IntEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lamanneal._model.graph import NONE, Floats, Graph, Ids, with_followers
from lamanneal._model.ops import BLOCKS, Op
from lamanneal._native.topology import depths

Mask = NDArray[np.bool_]
# Passes that go depth by depth stop here. What lies deeper is right, but less simplified.
DEEPEST_WAVE = 24


class Finish(IntEnum):
    """What a sum does with its total. csrc/model/nodes/sum.c repeats these."""

    NONE = 0
    CLAMP = 1
    ABS = 2
    SQUARE = 3
    IS_ZERO = 4
    IS_NONZERO = 5
    LOOKUP = 6


def one_of(op: NDArray[np.uint8], *ops: Op) -> Mask:
    if len(ops) <= 3:
        return np.logical_or.reduce([op == int(each) for each in ops])  # type: ignore[no-any-return]
    wanted = np.zeros(256, bool)
    wanted[list(ops)] = True
    return np.take(wanted, op)


def ragged(counts: NDArray[Any]) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """For runs of these lengths, laid end to end: each entry's run, and its place in that."""
    owners = np.arange(len(counts)).repeat(counts)
    return owners, np.arange(len(owners)) - (np.cumsum(counts) - counts)[owners]


def distinct(keys: NDArray[np.int64]) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """The keys in order without repeats, and each key's place among them."""
    if len(keys) and keys.min() >= 0 and (top := int(keys.max())) < 8 * len(keys):
        present = np.zeros(top + 1, bool)
        present[keys] = True
        return np.flatnonzero(present), (np.cumsum(present) - 1)[keys]
    found, places = np.unique(keys, return_inverse=True)
    return found, places.ravel()


class Nodes:
    op: NDArray[np.uint8]
    operands: Ids
    low: Floats
    high: Floats
    whole: Mask
    # A sum is `finish` of `offset` plus its terms; a clamp keeps it within `limits`.
    finish: NDArray[np.uint8]
    offset: Floats
    limits: Floats
    # Nodes that must round as they do in numpy, and nodes that are not merged into their users.
    rigid: Mask
    apart: Mask
    origin: Ids  # 1 + the graph's node that it began as, or 0

    def __init__(self, graph: Graph, variables: Ids, roots: Ids) -> None:
        """Copies only what the roots need. `depth` is as the graph was written."""
        graph.flush()
        rows, columns, weights = graph.all_terms()
        op, operands = graph.op[: graph.count], graph.operands[: graph.count]
        depth = with_followers(depths(operands, rows, columns, roots), op, operands)
        depth[variables] = 0
        live = depth >= 0
        number = np.append(np.cumsum(live, dtype=np.int32) - 1, np.int32(NONE))
        kept = slice(graph.count) if live.all() else np.flatnonzero(live)
        self.variables, self.roots, self.depth = number[variables], number[roots], depth[kept]
        self.count = len(self.depth)
        given = {name: getattr(graph, name)[kept] for name in ("op", "low", "high", "whole")}
        blank = {"finish": np.zeros(0, np.uint8), "offset": np.zeros(0), "limits": np.zeros((0, 2))}
        blank |= {"rigid": np.zeros(0, bool), "apart": np.zeros(0, bool)}
        given |= blank | {"operands": np.take(number, operands[kept])}
        given["origin"] = np.arange(1, graph.count + 1, dtype=np.int32)[kept]
        self._store: dict[str, NDArray[Any]] = {}
        self._resize(given, self.count)
        blocks = np.flatnonzero(live & one_of(op, *BLOCKS))
        self.offset[number[blocks]] = blocks  # which names their arguments
        # Groups keep their members in order, and apart from the terms of sums.
        summed = op[rows] == Op.SUM
        grouped, summed = live[rows] & ~summed, live[rows] & summed
        self.groups, self.members = number[rows[grouped]], number[columns[grouped]]
        self.rows, self.columns = number[rows[summed]], number[columns[summed]]
        self.weights = weights[summed]
        self.tables = np.concatenate([np.zeros(0), *graph.tables])

    def _resize(self, columns: dict[str, NDArray[Any]], kept: int) -> None:
        for name, old in columns.items():
            if name not in self._store or len(old) < self.count:
                self._store[name] = np.zeros((2 * self.count + 64, *old.shape[1:]), old.dtype)
                self._store[name][: min(kept, len(old))] = old[:kept]
            setattr(self, name, self._store[name][: self.count])

    def append(self, op: Op, count: int, low: Any, high: Any, whole: Any, *operands: Any) -> Ids:
        first, self.count = self.count, self.count + count
        self._resize(dict(self._store), first)
        new = slice(first, self.count)
        self.op[new], self.operands[new] = op, NONE
        self.low[new], self.high[new], self.whole[new] = low, high, whole
        for column, operand in enumerate(operands):
            self.operands[new, column] = operand
        return np.arange(first, self.count, dtype=np.int32)

    def make_sums(self, nodes: Any, offset: Any, *terms: tuple[Any, Any, Any]) -> None:
        """Turns nodes into sums. Each of the terms gives rows, columns and weights."""
        self.op[nodes], self.operands[nodes], self.offset[nodes] = Op.SUM, NONE, offset
        self.add_terms(*terms)

    def add_terms(self, *terms: tuple[Any, Any, Any]) -> None:
        parts = [np.broadcast_arrays(*map(np.atleast_1d, each)) for each in terms]
        if parts := [each for each in parts if each[0].size]:
            rows, columns, weights = zip(*parts, strict=True)
            self.rows = np.concatenate([self.rows, *rows], dtype=np.int32)
            self.columns = np.concatenate([self.columns, *columns], dtype=np.int32)
            self.weights = np.concatenate([self.weights, *weights], dtype=np.float64)

    def keep_terms(self, kept: Mask) -> None:
        if not kept.all():
            self.rows, self.columns = self.rows[kept], self.columns[kept]
            self.weights = self.weights[kept]

    def add_members(self, groups: Any, members: Any) -> None:
        self.groups = np.concatenate([self.groups, groups], dtype=np.int32)
        self.members = np.concatenate([self.members, members], dtype=np.int32)

    def add_table(self, values: Floats) -> int:
        self.tables = np.concatenate([self.tables, values.ravel()])
        return len(self.tables) - values.size

    def depths(self, roots: Any) -> Ids:
        rows, columns = self.rows, self.columns
        if len(self.groups):
            rows = np.concatenate([rows, self.groups])
            columns = np.concatenate([columns, self.members])
        return depths(self.operands, rows, columns, roots)

    def prune(self) -> Ids:
        """Blanks the nodes that no root needs, and returns the depths."""
        depth = with_followers(self.depths(self.roots), self.op, self.operands)
        depth[self.variables] = 0
        dead = depth < 0
        fresh = np.flatnonzero(dead & (self.op != Op.CONSTANT))
        self.op[fresh], self.operands[fresh] = Op.CONSTANT, NONE
        self.keep_terms(~dead[self.rows])
        alive = ~dead[self.groups]
        self.groups, self.members = self.groups[alive], self.members[alive]
        return depth

    def redirect(self, target: Ids) -> None:
        """Makes every reference to a node refer to its target."""
        self.operands[...] = np.take(np.append(target, np.int32(NONE)), self.operands)
        self.columns, self.members = target[self.columns], target[self.members]
        self.roots = target[self.roots]

    def uses(self) -> NDArray[np.int64]:
        operands = self.operands[np.flatnonzero((self.op > Op.VARIABLE) & (self.op != Op.SUM))]
        operands = operands[operands >= 0]
        everything = np.concatenate([operands, self.columns, self.members, self.roots])
        return np.bincount(everything, minlength=self.count)

    def waves(self, chosen: Mask, depth: Ids) -> Iterator[tuple[Op, Ids]]:
        """The chosen nodes by depth and operation, so that operands come before their users."""
        nodes = np.flatnonzero(chosen[: len(depth)] & (depth > 0) & (depth <= DEEPEST_WAVE))
        keys = (depth[nodes] * 64 + self.op[nodes]).astype(np.uint16)
        order = np.argsort(keys, kind="stable")
        for wave in np.split(nodes[order], np.flatnonzero(np.diff(keys[order])) + 1):
            if len(wave):
                yield Op(self.op[wave[0]]), wave.astype(np.int32)

    def is_binary(self) -> Mask:
        binary: Mask = self.whole & (self.low == 0) & (self.high == 1)
        return binary

    def is_closed(self) -> Mask:
        """Whether a sum keeps the terms that it was written with."""
        closed: Mask = self.rigid & (self.finish == Finish.NONE)
        return closed

    def is_tame(self) -> Mask:
        """Whether a node is always finite."""
        return np.isfinite(self.low) & np.isfinite(self.high)

    def sizes(self, nodes: Any) -> Floats:
        """The largest absolute values."""
        largest: Floats = np.maximum(-self.low[nodes], self.high[nodes])
        return largest
