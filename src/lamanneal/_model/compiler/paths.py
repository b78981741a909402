"""Sums of a table over the neighbours in a permutation. A move then costs only its two ends.

These are the same terms, in a compensated sum, and with their common weight taken out.
"""

from typing import NamedTuple

import numpy as np

from lamanneal._model.compiler.nodes import Finish, Nodes
from lamanneal._model.ops import Op

SHORTEST_PATH = 4


class Path(NamedTuple):
    """The sum of tables[start + from_stride * x[i] + to_stride * x[i + 1]]."""

    node: int
    first_cell: int
    length: int
    start: int
    from_stride: int
    to_stride: int
    symmetric: bool


def extract_paths(nodes: Nodes, permutations: list[range]) -> list[Path]:
    """`permutations` gives the cells of each. The terms must be sorted by row."""
    permutations = [cells for cells in permutations if len(cells) >= SHORTEST_PATH]
    if not permutations:
        return []
    cell, owner = np.full(nodes.count, -2), np.full(nodes.count, -1)
    for number, cells in enumerate(permutations):
        cell[nodes.variables[cells]], owner[nodes.variables[cells]] = cells, number
    of_two = np.bincount(nodes.rows, minlength=nodes.count) == 2
    edges = np.flatnonzero((of_two & (nodes.finish == Finish.LOOKUP))[nodes.columns])
    lookups = nodes.columns[edges]
    at = np.searchsorted(nodes.rows, lookups)
    here, after = nodes.columns[at], nodes.columns[at + 1]
    fits = (cell[after] == cell[here] + 1) & (owner[here] == owner[after])
    fits &= ~nodes.rigid[nodes.rows[edges]]
    traits = [nodes.rows[edges], nodes.weights[edges], owner[here], nodes.offset[lookups]]
    kinds, which, counts = np.unique(
        np.stack([*traits, nodes.weights[at], nodes.weights[at + 1]], axis=1)[fits],
        axis=0,
        return_inverse=True,
        return_counts=True,
    )
    edges, here, which = edges[fits], here[fits], which.ravel()
    paths, terms, remaining = [], [], np.ones(len(nodes.rows), bool)
    for kind in np.flatnonzero(counts >= SHORTEST_PATH - 1):
        row, weight, number, *layout = kinds[kind].tolist()
        cells, steps = permutations[int(number)], which == kind
        if len(np.unique(here[steps])) < len(cells) - 1 or counts[kind] >= len(cells):
            continue
        start, from_stride, to_stride = map(int, layout)
        items, lookups = np.arange(len(cells)), nodes.columns[edges[steps]]
        table = nodes.tables[start + from_stride * items[:, None] + to_stride * items]
        bound = nodes.sizes(lookups).sum() if np.isfinite(table).all() else np.inf
        whole = nodes.whole[lookups].all() and bound < 2.0**52
        node = int(nodes.append(Op.PATH, 1, -bound, bound, whole)[0])
        nodes.add_members(np.full(len(cells), node), nodes.variables[cells])
        symmetric = np.array_equal(table, table.T)
        paths.append(Path(node, cells.start, len(cells), start, from_stride, to_stride, symmetric))
        terms.append((int(row), node, weight))
        remaining[edges[steps]] = False
    nodes.keep_terms(remaining)
    nodes.add_terms(*terms)
    return paths
