"""Compiles a model's graph to flat arrays. Each file is one pass, or one pattern."""

from typing import Any

import numpy as np

from lamanneal._model.compiler import linear, precision, simplify, tabulate
from lamanneal._model.compiler.nodes import Finish, Nodes
from lamanneal._model.compiler.pairs import extract_pairs
from lamanneal._model.compiler.paths import extract_paths
from lamanneal._model.compiler.precision import Marks
from lamanneal._model.compiler.program import lay_out
from lamanneal._model.graph import NONE, Floats, Graph, Ids
from lamanneal._model.ops import Op


def _forbid(nodes: Nodes, conditions: Ids, objective: int) -> None:
    """Makes the objective infinite where one of the conditions holds."""
    start = nodes.add_table(np.array([0, np.inf]))
    lookups = nodes.append(Op.SUM, len(conditions), -np.inf, np.inf, False)
    nodes.make_sums(lookups, start, (lookups, conditions, 1), (objective, lookups, 1))
    nodes.finish[lookups] = Finish.LOOKUP


def _sums_of(nodes: Nodes, terms: Ids) -> Ids:
    """A sum for each, which nothing else uses, and into which chains of sums can be merged."""
    sums = nodes.append(Op.SUM, len(terms), -np.inf, np.inf, nodes.whole[terms])
    nodes.add_terms((sums, terms, 1))
    nodes.origin[sums] = nodes.origin[terms]
    return sums


def _as_sums(
    graph: Graph,
    variables: Ids,
    objective: Ids,
    sign: float,
    residuals: Ids,
    checked: Ids,
    marks: Marks,
) -> tuple[Nodes, Ids]:
    """The roots are a sum for the objective and for each residual; those as written come too."""
    nodes = Nodes(graph, variables, np.concatenate([objective, residuals, checked]))
    objective, residuals, _ = np.split(nodes.roots, np.cumsum([len(objective), len(residuals)]))
    depth = nodes.depth
    root = int(nodes.append(Op.SUM, 1, -np.inf, np.inf, nodes.whole[objective].all())[0])
    nodes.roots = np.append(root, _sums_of(nodes, residuals)).astype(np.int32)
    nodes.add_terms((root, objective, sign))
    _forbid(nodes, simplify.lift_checks(nodes), root)
    simplify.fold_constants(nodes)
    residuals = simplify.share(nodes, depth)[residuals]
    precision.mark_rigid(nodes, depth, marks)
    tabulate.tabulate_variables(nodes, depth)
    tabulate.make_indicators(nodes)
    tabulate.expand_bits(nodes, depth)
    linear.to_sums(nodes)
    return nodes, residuals


def _open_rigid_residuals(nodes: Nodes, sums: Ids, residuals: Ids) -> None:
    """A sum of two terms rounds as their difference does, and lets the kernel narrow a domain."""
    chosen = nodes.op[residuals] == Op.SUBTRACT
    if chosen.any():
        sums, (a, b) = sums[chosen], nodes.operands[residuals[chosen], :2].T
        nodes.rigid[sums] = True
        nodes.keep_terms(~np.isin(nodes.rows, sums))
        nodes.add_terms((sums, a, 1), (sums, b, -1))


@np.errstate(all="ignore")  # ranges may be infinite
def compile_objective(
    graph: Graph,
    variables: Ids,
    permutations: list[range],
    objective: Ids,
    sign: float,
    residuals: Ids,
    checked: Ids,
) -> tuple[dict[str, Any], Ids]:
    """A program whose cost is `sign` times the sum of the nodes in `objective`, or infinite where
    numpy would raise in those, in the residuals or in `checked`.

    The residuals are its last nodes. Their numbers come with it.
    """
    given = graph, variables, objective, sign, residuals, checked
    nodes, written_residuals = _as_sums(*given, np.zeros(0, np.uint8))
    if (marks := precision.survey(nodes, len(nodes.depth), written_residuals)).any():
        del nodes
        nodes, written_residuals = _as_sums(*given, marks)
    root, residuals = int(nodes.roots[0]), nodes.roots[1:]
    tolerated = precision.tolerated_errors(nodes, written_residuals, residuals)
    _open_rigid_residuals(nodes, residuals, written_residuals)
    linear.merge_sums(nodes)
    pairs = extract_pairs(nodes, tolerated)
    paths = extract_paths(nodes, permutations)

    # The objective is no node: each of its terms adds its change to a move's difference. Only
    # those that may not be finite are summed, to count how many are not.
    of_root = nodes.rows == root
    tame = of_root & nodes.is_tame()[nodes.columns]
    terms, weights = nodes.columns[tame], nodes.weights[tame]
    unbounded = NONE
    if (of_root & ~tame).any():
        unbounded, terms, weights = root, np.append(terms, root), np.append(weights, 1)
    constant, nodes.offset[root], nodes.whole[root] = nodes.offset[root], 0, False
    nodes.keep_terms(~tame)
    nodes.roots = np.append(terms, residuals).astype(np.int32)
    arrays, number = lay_out(nodes, (terms, weights), pairs, paths, unbounded, residuals, tolerated)
    return arrays | {"constant": constant}, number[residuals]


@np.errstate(all="ignore")
def linear_forms(graph: Graph, variables: Ids, wanted: Ids) -> tuple[Ids, Ids, Floats, Floats]:
    """Each wanted node as a sum: the rows, cells and weights of all terms, and the offsets.

    A term that is no cell has NONE, as has one that could not be multiplied out safely.
    """
    nodes = Nodes(graph, variables, wanted)
    wanted = nodes.roots
    sums = nodes.roots = _sums_of(nodes, wanted)
    simplify.fold_constants(nodes)
    linear.to_sums(nodes)
    nodes.apart[np.flatnonzero(precision.survey(nodes, len(nodes.depth), wanted))] = True
    linear.merge_sums(nodes)
    row, cell = np.full((2, nodes.count), NONE, np.int32)
    row[sums], cell[nodes.variables] = np.arange(len(sums)), np.arange(len(variables))
    kept = row[nodes.rows] != NONE
    rows, cells = row[nodes.rows[kept]], cell[nodes.columns[kept]]
    order = np.lexsort((cells, rows))
    return rows[order], cells[order], nodes.weights[kept][order], nodes.offset[sums]
