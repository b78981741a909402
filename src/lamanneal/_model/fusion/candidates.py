"""The long sums and the running lines of an objective, which may be worth lifting."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from lamanneal._model.compiler.nodes import Mask, one_of
from lamanneal._model.fusion.lifting import Lifter
from lamanneal._model.fusion.patterns import origins
from lamanneal._model.graph import NONE, Floats, Graph, Ids
from lamanneal._model.ops import RUNNING, Op

# Longer ones were kept whole, or suit nodes.
FEWEST_LIFTED, MOST_LIFTED = 16, 20_000
# Only the longest are tried: a model with more has no block that a move spends much time in.
MOST_TRIED = 64


class Sum(NamedTuple):
    node: int
    terms: Ids
    weights: Floats


def is_liftable(length: Any) -> Any:
    return (length >= FEWEST_LIFTED) & (length <= MOST_LIFTED)


def _chains(graph: Graph, is_free: Mask) -> dict[int, Ids]:
    """The terms of long chains of `total + term`, as Python's `sum` makes them, by their ends."""
    op, operands = graph.op[: len(is_free)], graph.operands[: len(is_free)]
    links = np.flatnonzero(is_free & (op == Op.ADD))
    if len(links) < FEWEST_LIFTED:
        return {}
    earlier = operands[links, 0]
    follows = is_free[earlier] & (op[earlier] == Op.ADD)
    follows &= np.bincount(earlier, minlength=len(op))[earlier] == 1
    start = np.arange(len(op))
    start[links[follows]] = earlier[follows]
    while ((further := start[start[links]]) != start[links]).any():
        start[links] = further
    lengths, found = np.bincount(start[links]), {}
    for first in np.flatnonzero(lengths >= FEWEST_LIFTED)[:MOST_TRIED]:
        chain, opening = links[start[links] == first], operands[first, :1]
        is_zero = op[opening[0]] == Op.CONSTANT and graph.low[opening[0]] == 0
        found[int(chain[-1])] = np.append(opening[int(is_zero) :], operands[chain, 1])
    return found


def candidates(graph: Graph, lifter: Lifter, is_free: Mask) -> Iterator[Sum | Ids]:
    """Sums, and the nodes of lines. They come from the objective down, so that each block takes in
    as much as it can."""
    op, groups = graph.op[: len(is_free)], graph.operands[: len(is_free), 1]
    chains, is_running = _chains(graph, is_free), one_of(op, *RUNNING) & is_free
    sums = np.flatnonzero(is_free & (op == Op.SUM)).astype(np.int32)
    sums = sums[is_liftable(lifter.term_counts(sums))]
    # A change touches only one term of a sum whose terms each have a variable of their own.
    sums = sums[origins(graph, lifter.first_terms(sums)) == NONE]
    nodes = np.append(sums, np.unique(groups[is_running]))
    lengths = np.append(lifter.term_counts(nodes), [*map(len, chains.values())])
    nodes, fits = np.append(nodes, [*chains]).astype(np.int32), is_liftable(lengths)
    tried = nodes[fits][np.lexsort((nodes[fits], lengths[fits]))[-MOST_TRIED:]]
    for node in np.sort(tried)[::-1].tolist():
        if op[node] == Op.GROUP:
            yield np.flatnonzero(is_running & (groups == node)).astype(np.int32)
        elif node in chains:
            yield Sum(node, chains[node], np.ones(len(chains[node])))
        else:
            yield Sum(node, *lifter.terms_of(np.array([node], np.int32))[1:])
