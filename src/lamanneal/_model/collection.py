"""Drops the part of a graph that no expression and no model refers to, and renumbers the rest."""

import math
import operator
from collections import deque
from itertools import starmap
from typing import Any, TypeAlias
from weakref import WeakValueDictionary

import numpy as np

from lamanneal._model import forms
from lamanneal._model.graph import COLUMNS, ENTRIES_AN_ELEMENT, NONE, Graph
from lamanneal._model.ops import Op

# A graph is looked through once it has grown by this factor, so that the work stays in proportion
# to that of building it; and by so many elements, since less is not worth a look.
GROWTH, FEWEST_ELEMENTS = 2, 100_000
# All that live, by their id. Expressions are known to their graph.
MODELS: WeakValueDictionary[int, Any] = WeakValueDictionary()
# A function that is not written in Python, and its arguments.
Step: TypeAlias = tuple[Any, ...]


def collect(graph: Graph) -> None:
    """Whoever calls this must hold no node, other than in an expression or a model.

    Another thread might, so nothing is done if one has made expressions since the last call.
    """
    is_due = graph.size > GROWTH * graph.size_when_collected + FEWEST_ELEMENTS
    if graph.claim() and is_due:
        with graph.lock:
            steps = _compaction(graph)
            if graph.claim():
                deque(starmap(operator.call, steps), 0)  # in one go, which Ctrl-C cannot break up
            graph.size_when_collected = graph.size


def _compaction(graph: Graph) -> list[Step]:
    """No array is changed in place, since a statement may share it."""
    graph.flush()
    graph.memo.pop("entries", None)  # it would keep its expressions alive
    models = [each() for each in MODELS.valuerefs()]
    holders = graph.expressions() + [m for m in models if getattr(m, "_graph", None) is graph]
    held = [nodes for holder in holders for nodes in holder._held_nodes()]
    kept = sum(map(np.size, held))  # views become copies
    if GROWTH * kept > graph.size:
        return []
    live = graph.needed_by(np.concatenate([np.zeros(0, np.int32), *map(np.ravel, held)]))
    live |= graph.op[: graph.count] == Op.VARIABLE
    number = np.append(np.cumsum(live, dtype=np.int32) - 1, np.int32(NONE))
    state = {name: getattr(graph, name)[: graph.count][live] for name in COLUMNS}
    state["operands"] = number[state["operands"]]
    rows, columns, weights = graph.all_terms()
    terms = live[rows]
    state |= {
        "terms": [(number[rows[terms]], number[columns[terms]], weights[terms])],
        "term_count": int(np.count_nonzero(terms)),
        "permutations": {int(number[at]): n for at, n in graph.permutations.items() if live[at]},
        "reductions": {
            int(number[head]): each._replace(form=forms.renumbered(each.form, number))
            for head, each in graph.reductions.items()
            if live[head]
        },
        "memo": {},
    }
    state["entry_count"] = sum(math.prod(each.shape) for each in state["reductions"].values())
    _keep_tables_read(graph, state)
    count = len(state["op"])
    entries = state["table_length"] + state["entry_count"]
    kept += count + state["term_count"] + entries // ENTRIES_AN_ELEMENT
    if GROWTH * kept > graph.size:
        return []
    steps = [step for holder in holders for step in holder._renumbering(number)]
    return [*steps, (vars(graph).update, state), (setattr, graph, "count", count)]


def _keep_tables_read(graph: Graph, state: dict[str, Any]) -> None:
    """A look-up reads at an index plus a constant of its own, which lies in its table."""
    positions = np.unique(state["operands"][state["op"] == Op.LOOKUP, 0])
    offsets = state["operands"][positions, 1]
    lengths = np.array([*map(len, graph.tables)], np.int64)
    table = np.searchsorted(np.cumsum(lengths), state["low"][offsets], "right")
    state["tables"] = [graph.tables[each] for each in np.unique(table)]
    lengths[table] = 0
    state["table_length"] = graph.table_length - int(lengths.sum())
    shift = np.cumsum(lengths)[table]
    for bound in "low", "high":
        state[bound][positions] -= shift
        state[bound][offsets] -= shift
