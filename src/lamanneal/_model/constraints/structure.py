"""Takes structure out of the penalties. The search then works on other variables than the user's.

Bits of which exactly one is set, or at most one, become one entry of `Choices`. Bits of which
exactly k are set become `Subsets`. Of groups that overlap, the first one stated is taken.

A group is taken only if its residual is well within its tolerance at that count, and at no other.
"""

from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lamanneal._layout import Layout
from lamanneal._model.compiler import linear_forms
from lamanneal._model.constraints.residuals import Residuals
from lamanneal._model.graph import NONE, Floats, Graph, Ids
from lamanneal._model.ops import Op
from lamanneal._spaces import ArraySpace, Bits, Choices, Integers, Subsets

Cells = NDArray[np.signedinteger[Any]]
AT_MOST_ONE = 0  # in place of the number of ones


class Group(NamedTuple):
    residual: int
    cells: Cells
    ones: int


class Part(NamedTuple):
    """A variable of the search, and the user's cells that it stands for.

    For `Choices` made from bits, these have a last axis of values; `first_value` is then that of
    the first bit, since 0 may stand for none.
    """

    space: ArraySpace
    cells: Cells
    first_value: int | None = None


@np.errstate(all="ignore")  # weights may be NaN
def _candidates(graph: Graph, variables: Ids, is_bit: Any, residuals: Residuals) -> list[Group]:
    rows, cells, weights, offsets = linear_forms(graph, variables, residuals.node)
    sizes = np.bincount(rows, minlength=len(offsets))
    firsts = np.cumsum(sizes) - sizes
    weight = np.append(weights, 1)[firsts]
    unlike = (cells == NONE) | ~is_bit[cells]
    fits = (np.bincount(rows[unlike], minlength=len(offsets)) == 0) & (sizes > 1)
    ones = np.round(-offsets / np.where(fits, weight, 1))
    error = abs(offsets + ones * weight) + np.bincount(
        rows, abs(weights - weight[rows]), len(sizes)
    )
    fits &= (error <= residuals.tolerance) & (abs(weight) > 2 * residuals.tolerance)
    fits &= (ones >= 1) & (ones < sizes)
    at_most_one = fits & ~residuals.is_equality & (weight > 0) & (ones == 1)
    # Two bits that are far apart are an edge of some graph, and no choice between values.
    apart = np.diff(np.append(cells, [0, 0]))[firsts] != 1
    at_most_one &= (sizes > 2) | ~apart
    exact = fits & residuals.is_equality
    chosen = [
        np.flatnonzero(each) for each in (exact & (ones == 1), exact & (ones > 1), at_most_one)
    ]
    ones[at_most_one] = AT_MOST_ONE
    return [
        Group(
            residual,
            cells[firsts[residual] : firsts[residual] + sizes[residual]],
            int(ones[residual]),
        )
        for residual in np.concatenate(chosen).tolist()
    ]


def _lines_of_a_table(layout: Layout, cells: Cells) -> Cells | None:
    """The same groups in the shape of their variable, if they are all its lines along an axis."""
    for space, part in layout.parts():
        if cells[0, 0] in part and cells.size == space.n:
            table = np.arange(part.start, part.stop).reshape(space.shape)
            for axis in range(table.ndim):
                lines = np.moveaxis(table, axis, -1)
                if np.array_equal(
                    lines.reshape(-1, table.shape[axis]), cells[cells[:, 0].argsort()]
                ):
                    return np.atleast_2d(lines)
    return None


def _parts(layout: Layout, groups: list[Group], taken: Any) -> list[Part]:
    parts = []
    for space, span in layout.parts():
        cells = np.arange(span.start, span.stop)
        left = cells[~taken[cells]]
        parts.append(Part(space if len(left) == len(cells) else Bits(len(left)), left))
    owner = np.repeat(np.arange(len(parts)), [space.n for space in layout.spaces.values()])
    alike = defaultdict(list)
    for _, cells, ones in groups:
        if ones > 1:
            parts.append(Part(Subsets(len(cells), ones), cells))
        else:
            variable = owner[cells[0]] if owner[cells[0]] == owner[cells[-1]] else NONE
            alike[variable, len(cells), int(ones == AT_MOST_ONE)].append(cells)
    for (_, size, first_value), lines in alike.items():
        table = _lines_of_a_table(layout, np.array(lines))
        table = np.array(lines) if table is None else table
        parts.append(Part(Choices(table.shape[:-1], size + first_value), table, first_value))
    return parts


class Structure:
    """Converts between the user's cells and those of the search."""

    def __init__(self, parts: list[Part], cells: int) -> None:
        self._parts, self._cells = parts, cells
        self.layout = Layout({str(number): part.space for number, part in enumerate(parts)})

    def to_search(self, x: Floats) -> Floats:
        """A group with the wrong number of ones is mended."""
        found = []
        for space, cells, first_value in self._parts:
            values: Any = x[cells]
            if first_value is not None:
                values = (values.argmax(axis=-1) + first_value) * values.any(axis=-1)
            elif isinstance(space, Subsets):
                values = np.argsort(np.argsort(-values, kind="stable")) < space.k
            found.append(values.ravel())
        return np.concatenate(found, dtype=np.float64)

    def to_user(self, x: Floats) -> Floats:
        found = np.empty(self._cells)
        for (space, cells, first_value), (_, span) in zip(
            self._parts, self.layout.parts(), strict=True
        ):
            values: Any = x[span.start : span.stop]
            if first_value is not None:
                values = values.reshape(*space.shape, 1) == np.arange(
                    first_value, first_value + cells.shape[-1]
                )
            found[cells] = values
        return found

    def rewrite(self, graph: Graph, variables: Ids) -> Ids:
        """Makes bits comparisons of the new variables, and returns the nodes of all variables."""
        found = []
        for space, cells, first_value in self._parts:
            nodes = variables[cells]
            if first_value is not None:
                values = graph.constants(first_value + np.arange(cells.shape[-1]))
                chosen = graph.add(
                    Op.VARIABLE, [], np.zeros(space.shape), graph.low[values[-1]], True
                )
                graph.op[nodes] = Op.EQUAL
                graph.operands[nodes, 0], graph.operands[nodes, 1] = chosen[..., None], values
                nodes = chosen
            found.append(nodes.ravel())
        return np.concatenate(found)


def find_structure(
    graph: Graph, variables: Ids, layout: Layout, residuals: Residuals
) -> tuple[Structure | None, Residuals]:
    """Also returns the residuals that are left to the penalties."""
    is_bit = np.zeros(layout.cells + 1, bool)
    for space, span in layout.parts():
        if isinstance(space, (Bits, Choices, Integers)):
            place = slice(span.start, span.stop)
            is_bit[place] = (layout.low[place] == 0) & (layout.high[place] == 1)
            is_bit[place] &= is_bit[place].all()
    if not is_bit.any():
        return None, residuals
    taken, groups = np.zeros(layout.cells, bool), []
    for group in _candidates(graph, variables, is_bit, residuals):
        if not taken[group.cells].any():
            taken[group.cells] = True
            groups.append(group)
    if not groups:
        return None, residuals
    left = np.delete(np.arange(len(residuals.node)), [group.residual for group in groups])
    return Structure(_parts(layout, groups, taken), layout.cells), residuals.only(left)
