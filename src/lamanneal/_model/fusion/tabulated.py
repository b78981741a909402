"""What the sums share whose terms are read from one table, which is found by trying all values.

For whole numbers such a sum is exact. For reals only its changes are added up, each to the last
digit of its largest term. So those have to go straight into the objective, and no term may dwarf
the others.
"""

from typing import Any, NamedTuple

import numpy as np

from lamanneal._model import forms
from lamanneal._model.forms import Form
from lamanneal._model.fusion.block import Arguments
from lamanneal._model.fusion.lifting import Lifter
from lamanneal._model.fusion.patterns import is_elementwise
from lamanneal._model.graph import Graph, Ids
from lamanneal._model.ops import LARGEST_WHOLE, TABULATED, Op

WIDEST_SPREAD = 1e6


class Tabulated(NamedTuple):
    op: Op
    sites: Ids
    arguments: Arguments
    offset: float
    bound: float
    is_exact: bool


def has_arrays(form: Form) -> bool:
    return not all(leaf.is_number for leaf in forms.leaves(form, Op.CONSTANT))


def seen_through(graph: Graph, lifter: Lifter, leaf: Form) -> tuple[Form, Ids]:
    """The function of one input that all of a leaf's nodes are, if only themselves; and each
    entry's input."""
    nodes = forms.distinct_nodes(graph, leaf.data)
    function = lifter.form_of(nodes)
    inner = forms.leaves(function)
    if len(inner) != 1 or not is_elementwise(function) or has_arrays(function):
        return leaf, leaf.data
    site = np.zeros(graph.count, np.int32)
    site[nodes] = inner[0].data
    return function, site[leaf.data]


def is_permutation(graph: Graph, sites: Ids) -> bool:
    """Of nodes that are distinct and in order."""
    return bool(graph.permutations.get(int(sites[0])) == len(sites) == sites[-1] - sites[0] + 1)


def adds_up_exactly(bound: float, *factors: Any) -> bool:
    return bound < LARGEST_WHOLE / 8 and not any(np.any(each % 1) for each in factors)


def is_evenly_sized(*factors: Any) -> bool:
    sizes = [abs(each[each != 0]) for each in factors]
    return bool(np.prod([s.max() / np.median(s) for s in sizes if len(s)]) <= WIDEST_SPREAD)


def would_drift(program: dict[str, Any]) -> bool:
    """Whether a compiled program has to keep the value of such a sum of reals."""
    nodes = np.flatnonzero(np.isin(program["op"], TABULATED) & ~program["whole"])
    if not len(nodes):
        return False
    starts, terms = program["term_starts"], program["term_nodes"]
    are_cells = all(terms[starts[at] : starts[at + 1]].max() < program["cells"] for at in nodes)
    is_read = np.isin(nodes, np.concatenate([terms, program["operands"].ravel()]))
    return not are_cells or bool((is_read | (program["gain"][nodes] == 0)).any())
