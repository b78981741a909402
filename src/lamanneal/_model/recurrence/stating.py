"""Calls a recurrence's function, and takes what it made out into a body."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from lamanneal._model.body import Body
from lamanneal._model.compiler.nodes import one_of
from lamanneal._model.dependence import depends_on
from lamanneal._model.expression import Array, Expression, from_nodes
from lamanneal._model.graph import COLUMNS, NONE, Graph, Ids
from lamanneal._model.operations.operands import FLOAT, operand
from lamanneal._model.ops import FUNCTIONS, Op
from lamanneal._model.recurrence.cycles import entry_on_every_cycle
from lamanneal._model.recurrence.paths import range_of_entries
from lamanneal._native.topology import depths

_STEPS = (*FUNCTIONS, Op.SUM, Op.LOOKUP, Op.GROUP, Op.GATHER, Op.CHECKED, Op.UNKNOWN)


def _call(graph: Graph, unknown: Array, function: Callable[[Any], Any]) -> Ids:
    outer, graph.unknown = graph.unknown, unknown
    try:
        made = function(from_nodes(graph, unknown._nodes, FLOAT))
        if made is None:
            raise TypeError("a recurrence's function must return the array, but returned None")
        result = operand(graph, made)
        if result.shape != unknown.shape:
            raise ValueError(
                f"the recurrence has the shape {unknown.shape}, but its function returned one of "
                f"{result.shape}"
            )
        return result._nodes.ravel()
    finally:
        graph.unknown = outer


def _without_zero_factors(graph: Graph, first: int) -> Graph:
    """What is multiplied by a constant 0 is not read, or every matrix would make a cycle."""
    graph = graph.snapshot()
    is_zero = (graph.op == Op.CONSTANT) & (graph.low == 0)
    products = first + np.flatnonzero(graph.op[first:] == Op.MULTIPLY)
    for side in 0, 1:
        if len(chosen := products[is_zero[graph.operands[products, side]]]):
            graph.operands = graph.operands.copy()
            graph.operands[chosen, 1 - side] = graph.operands[chosen, side]
    rows, columns, weights = graph.all_terms()
    kept = (weights != 0) | (graph.op[rows] != Op.SUM) | (rows < first)
    graph.terms = [(rows[kept], columns[kept], weights[kept])]
    return graph


def _take_tables(graph: Graph, lookups: Ids, own: Graph) -> Any:
    """A look-up reads at an index plus a constant that lies in its table. Returns the shifts."""
    starts = np.cumsum([0, *map(len, graph.tables)])
    offsets = graph.low[graph.operands[graph.operands[lookups, 0], 1]]
    read, which = np.unique(np.searchsorted(starts, offsets, "right") - 1, return_inverse=True)
    return np.array([starts[each] - own.table(graph.tables[each]) for each in read])[which]


def _body(graph: Graph, unknown: Ids, results: Ids) -> tuple[Body, Ids]:
    """Also returns the nodes that are its inputs."""
    inside = depends_on(graph, unknown)
    graph = _without_zero_factors(graph, int(unknown.min()))
    rows, columns, weights = graph.all_terms()
    inside &= depths(graph.operands, rows, columns, results) >= 0
    inside[unknown] = True
    for node in np.flatnonzero(inside & ~one_of(graph.op, *_STEPS))[:1]:
        what = "another recurrence" if graph.op[node] == Op.RECURRENCE else "la.connected"
        raise TypeError(f"{what} cannot read the argument of a recurrence's function")
    outside = graph.read_by(inside, results) & ~inside
    # A group is no value, so one that is gathered from comes along.
    inside[outside & (graph.op == Op.GROUP)] = True
    outside = graph.read_by(inside, results) & ~inside
    inside[unknown] = False
    inputs = np.flatnonzero(outside & (graph.op != Op.CONSTANT)).astype(np.int32)
    constants = np.flatnonzero(outside & (graph.op == Op.CONSTANT))
    order = np.concatenate([inputs, unknown.ravel(), constants, np.flatnonzero(inside)])
    number = np.full(graph.count + 1, NONE, np.int32)
    number[order] = np.arange(len(order))

    own = Graph()
    own.__setstate__({name: getattr(graph, name)[order] for name in COLUMNS})
    own.operands = number[own.operands]
    own.op[: len(inputs)], own.operands[: len(inputs)] = Op.VARIABLE, NONE
    own.operands[number[unknown.ravel()], 0] = number[results]
    kept = inside[rows]
    own.terms = [(number[rows[kept]], number[columns[kept]], weights[kept])]
    shifts, lookups = np.zeros(own.count), np.flatnonzero(own.op == Op.LOOKUP)
    shifts[lookups] = _take_tables(graph, order[lookups], own)
    return Body(own, len(inputs), unknown.shape, shifts), inputs


def recurrence(graph: Graph, shape: tuple[int, ...], function: Callable[[Any], Any]) -> Expression:
    unknown = Array(graph, graph.add(Op.UNKNOWN, [], np.full(shape, -np.inf), np.inf, False), FLOAT)
    results = _call(graph, unknown, function)
    if not (size := math.prod(shape)):
        return unknown
    body, inputs = _body(graph, unknown._nodes, results)
    if (entry := entry_on_every_cycle(body)) is not None:
        raise ValueError(
            f"entry {body.name_of(entry)} of this recurrence depends on itself in every state. An "
            "index of -1 reads the last entry, so give it one of its own, as in "
            "np.append(t, 0)[previous]; or write np.where(previous >= 0, t[previous], 0)"
        )
    graph.reserve(body.graph.size + size)
    head = graph.add(Op.RECURRENCE, [graph.constants([len(graph.bodies)])], 0.0, 1.0, True)
    graph.add_members(head, inputs[None])
    graph.bodies = (*graph.bodies, body)
    entries = graph.add(Op.ENTRY, [np.full(size, NONE), head], *range_of_entries(body))
    return from_nodes(graph, entries.reshape(shape), FLOAT)
