"""A model's graph of scalars, as it is written down. It follows numpy step by step.

Each node has an operation, up to three earlier nodes as operands, and the range of its value.
"""

import hashlib
import math
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from lamanneal._model.lines import Line, current_line, running_line
from lamanneal._model.ops import FOLLOWERS, LARGEST_WHOLE, Op, is_whole, range_of
from lamanneal._native.scalars import Tape
from lamanneal._native.topology import depths

Ids: TypeAlias = NDArray[np.int32]
Floats: TypeAlias = NDArray[np.float64]
NONE = -1  # in place of an operand
# An element is a node or a term of a sum. Entries of tables and of arrays that stay whole take
# about a quarter of the memory, so this many of them make one.
MOST_ELEMENTS, ENTRIES_AN_ELEMENT = 100_000_000, 4
MOST_ENTRIES = ENTRIES_AN_ELEMENT * MOST_ELEMENTS
# Covers any order in which a sum of reals may be added up.
SUM_SLACK = 1e-12
COLUMNS = ("op", "operands", "low", "high", "whole", "line")
_IS_FOLLOWER = np.isin(np.arange(256), FOLLOWERS)


class Graph(Tape):
    def __init__(self) -> None:
        self.term_count = self.table_length = self.entry_count = 0
        self.op = np.zeros(0, np.uint8)
        self.operands = np.zeros((0, 3), np.int32)
        self.low, self.high = np.zeros(0), np.zeros(0)  # both hold a constant's value
        self.whole = np.zeros(0, bool)
        self.line = np.zeros(0, np.int32)  # a number in `lines`, where 0 stands for none
        self.running_line = running_line
        self.terms: list[tuple[Ids, Ids, Floats]] = []  # each term's node, operand and weight
        self.tables: list[Floats] = []
        self.permutations: dict[int, int] = {}  # runs of nodes that are one: first node, length
        # The forms.Reduction of each FUSED node. It is replaced, never changed: copies share it.
        self.reductions: dict[int, Any] = {}
        # What nearness.py has noted of tables, by the number of values. It too is only replaced.
        self.features: dict[int, tuple[Floats, ...]] = {}
        # The body.Body of each recurrence, and the argument of the one whose function is running.
        self.bodies: tuple[Any, ...] = ()
        self.unknown: Any = None
        # Arrays of up to this many entries get nodes: the search of lists has to see through them.
        self.most_scattered = 0
        # What has been made before, by a key of its maker's.
        self.memo: dict[Any, Any] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        self.flush()
        columns = {name: getattr(self, name)[: self.count] for name in COLUMNS}
        others = {"memo": {}, "unknown": None, "lines": self.lines.copy()}
        return Graph, (), vars(self) | columns | others

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self.count, self.lines = len(self.op), vars(self).pop("lines", self.lines)
        if "line" not in state:  # older pickles have none
            self.line = np.zeros(self.count, np.int32)

    def snapshot(self) -> "Graph":
        """One that shares its arrays, but stays as it is when this one grows or is renumbered."""
        state, copied = self.__reduce__()[2], Graph()
        copied.__setstate__(state | {name: state[name].copy() for name in ("terms", "tables")})
        return copied

    def copy(self) -> "Graph":
        """One whose operations can be changed."""
        copied = self.snapshot()
        copied.op, copied.operands = copied.op.copy(), copied.operands.copy()
        copied.line = copied.line.copy()
        return copied

    def all_terms(self) -> tuple[Ids, Ids, Floats]:
        none = np.zeros(0, np.int32), np.zeros(0, np.int32), np.zeros(0)
        rows, columns, weights = map(np.concatenate, zip(none, *self.terms, strict=True))
        return rows, columns, weights

    def needed_by(self, roots: Ids) -> NDArray[np.bool_]:
        self.flush()
        op, operands = self.op[: self.count], self.operands[: self.count]
        rows, columns, _ = self.all_terms()
        return with_followers(depths(operands, rows, columns, roots), op, operands) >= 0

    def read_by(self, users: NDArray[np.bool_], roots: Ids) -> NDArray[np.bool_]:
        """Whether each node is a root, or an operand or a term of one of these."""
        read, (rows, columns, _) = np.zeros(self.count + 1, bool), self.all_terms()
        users = np.append(users, np.zeros(self.count - len(users), bool))
        read[roots] = read[self.operands[: self.count][users]] = read[columns[users[rows]]] = True
        return read[:-1]

    def line_of(self, node: int) -> Line | None:
        line: Line | None = [*self.lines][self.line[node]]
        return line

    def pass_lines_on(self, old: Ids, new: Ids) -> None:
        """In a copy: to the nodes that take the place of others, unless they have their own."""
        self.line[new] = np.where(self.line[new], self.line[new], self.line[old])

    @property
    def size(self) -> int:
        entries = self.table_length + self.entry_count
        return self.count + self.term_count + entries // ENTRIES_AN_ELEMENT

    def reserve(self, elements: int) -> None:
        """Comes before any memory is taken for that many."""
        if self.size + elements > MOST_ELEMENTS:
            raise ValueError(
                f"this step would take the model to {self.size + elements:,} elements, and the "
                f"limit is {MOST_ELEMENTS:,}: list only the pairs that matter, as in x[u] == x[v], "
                "or use a scipy.sparse matrix"
            )

    def wants_nodes(self, entries: int) -> bool:
        """Whether an array of this size must not be kept whole."""
        return self.unknown is not None or entries <= self.most_scattered

    def reserve_entries(self, entries: int) -> None:
        self.reserve(entries // ENTRIES_AN_ELEMENT)

    def _make_room(self, kept: int) -> None:
        if self.count > len(self.op):
            for name in COLUMNS:
                old = getattr(self, name)
                new = np.empty((2 * self.count, *old.shape[1:]), old.dtype)
                new[:kept] = old[:kept]
                setattr(self, name, new)

    def flush(self) -> None:
        if self.waiting:
            first, rows = self.count - self.waiting, self.rows[: self.waiting]
            self._make_room(first)
            new = slice(first, self.count)
            self.op[new], self.operands[new] = rows[:, 0], rows[:, 1:4]
            self.low[new], self.high[new], self.whole[new], self.line[new] = rows[:, 4:].T
            self.waiting = 0
            self.reserve(0)

    def add(self, op: Op, operands: list[Any], low: Any, high: Any, whole: Any) -> Ids:
        """Nodes in the shape that all the arguments broadcast to."""
        shape = np.broadcast_shapes(*map(np.shape, [*operands, low, high]))
        self.reserve(math.prod(shape))
        self.flush()
        first = self.count
        self.count += math.prod(shape)
        self._make_room(first)
        new = slice(first, self.count)
        self.op[new], self.operands[new] = op, NONE
        self.line[new] = self.number_of(current_line())
        for column, operand in enumerate(operands):
            self.operands[new, column] = np.broadcast_to(operand, shape).ravel()
        lows, highs = self.low[new].reshape(shape), self.high[new].reshape(shape)
        lows[...], highs[...] = low, high
        exact = (lows >= -LARGEST_WHOLE) & (highs <= LARGEST_WHOLE)
        if op != Op.CONSTANT and not exact.all():
            wild = ~(np.isfinite(lows) & np.isfinite(highs))
            lows[wild], highs[wild] = -np.inf, np.inf
        self.whole[new] = (whole & exact).ravel()
        return np.arange(first, self.count, dtype=np.int32).reshape(shape)

    def constants(self, values: Any) -> Ids:
        self.reserve(np.size(values))
        values = np.asarray(values, np.float64)
        with np.errstate(all="ignore"):
            return self.add(Op.CONSTANT, [], values, values, values == np.floor(values))

    def apply(self, op: Op, *operands: Ids) -> Ids:
        self.reserve(math.prod(np.broadcast_shapes(*(each.shape for each in operands))))
        self.flush()
        bounds = [column[each] for each in operands for column in (self.low, self.high)]
        whole = is_whole(op, *(self.whole[each] for each in operands))
        with np.errstate(all="ignore"):
            return self.add(op, [*operands], *range_of(op, *bounds), whole)

    def sums(self, count: int, rows: NDArray[Any], operands: Ids, weights: Any = 1.0) -> Ids:
        """`count` weighted sums. The other arguments are flat, and have an entry for each term."""
        self.reserve(count + len(rows))
        self.flush()
        weights = np.broadcast_to(np.asarray(weights, np.float64), rows.shape)
        operands, weights = self._without_factors(operands, weights)
        key = fingerprint("sums", count, rows, operands, weights)
        if key in self.memo:
            made: Ids = self.memo[key]
            return made
        with np.errstate(all="ignore"):
            ends = weights * self.low[operands], weights * self.high[operands]
            real = ~self.whole[operands] | (weights != np.floor(weights))
            size = np.bincount(rows, np.maximum(abs(ends[0]), abs(ends[1])), count)
            whole = (np.bincount(rows[real], minlength=count) == 0) & (size <= LARGEST_WHOLE)
            bounds = []
            for sign, pick in ((-1, np.minimum), (1, np.maximum)):
                end = pick(*ends)
                slack = 0 if whole.all() else SUM_SLACK * np.bincount(rows, abs(end), count)
                bounds.append(np.bincount(rows, end, count) + np.where(whole, 0, sign * slack))
            made = self.memo[key] = self.add(Op.SUM, [], bounds[0], bounds[1], whole)
        self._add_terms(made[rows], operands, weights)
        return made

    def _without_factors(self, operands: Ids, weights: Floats) -> tuple[Ids, Floats]:
        """(w * e).sum() is the commonest model of all, and this way needs no nodes for w.

        It is exact: each term is the same rounded product.
        """
        if not len(operands) or (self.op[operands] != Op.MULTIPLY).any() or (weights != 1).any():
            return operands, weights
        for side in (0, 1):
            factors = self.operands[operands, side]
            if (self.op[factors] == Op.CONSTANT).all():
                return self.operands[operands, 1 - side], self.low[factors]
        return operands, weights

    def extremes(self, op: Op, rows: NDArray[Any], nodes: Ids) -> Ids:
        """The MINIMUM or MAXIMUM of each row that occurs, as a tree. The rows must be in order."""
        nodes = nodes.copy()
        while len(
            second := np.flatnonzero((np.arange(len(rows)) - np.searchsorted(rows, rows)) % 2)
        ):
            nodes[second - 1] = self.apply(op, nodes[second - 1], nodes[second])
            rows, nodes = np.delete(rows, second), np.delete(nodes, second)
        return nodes

    def groups(self, members: Ids, op: Op = Op.GROUP) -> Ids:
        """A node that stands for each row of `members`."""
        self.reserve(len(members) + members.size)
        made = self.add(op, [], np.zeros(len(members)), 1.0, False)
        self.add_members(made, members)
        return made

    def add_members(self, nodes: Ids, members: Ids) -> None:
        """Gives each node a row of `members` as its terms, with no weights."""
        self._add_terms(nodes.repeat(members.shape[1]), members.ravel(), np.zeros(members.size))

    def _add_terms(self, nodes: Ids, operands: Ids, weights: Floats) -> None:
        self.terms.append((nodes, operands.copy(), weights.copy()))
        self.term_count += len(nodes)

    def table(self, values: NDArray[Any]) -> int:
        """Where these values, which must never change, begin in the tables."""
        self.reserve_entries(values.size)
        self.tables.append(values.astype(np.float64, copy=False).ravel())
        self.table_length += values.size
        return self.table_length - values.size


def with_followers(depth: Ids, op: NDArray[np.uint8], operands: Ids) -> Ids:
    followers = np.flatnonzero(_IS_FOLLOWER.take(op))
    group_depth = depth[operands[followers, 1]]
    depth[followers] = np.where(group_depth < 0, -1, group_depth + 1)
    return depth


def fingerprint(*parts: Any) -> bytes:
    digest = hashlib.sha256()
    for part in map(np.ascontiguousarray, parts):
        digest.update(f"{part.dtype}{part.shape}".encode())
        digest.update(part.data)
    return digest.digest()
