"""Estimates the nanoseconds that a change of one input takes, with nodes and in a fused block."""

import math

import numpy as np

from lamanneal._model import forms
from lamanneal._model.forms import Form
from lamanneal._model.fusion.block import Block
from lamanneal._model.fusion.patterns import is_elementwise, is_linear, sample_of
from lamanneal._model.graph import Graph
from lamanneal._model.ops import COMPARISONS, RUNNING, Op

# All as timed. A node is queued, logged and undone; a term of a sum needs no node.
NODE, WHOLE_TERM, REAL_TERM = 8.0, 1.5, 6.0
# Past so many nodes they no longer fit the cache, and each takes this many times as long.
CACHED_NODES, OUT_OF_CACHE = 50_000, 2
# To begin on a block and on a step; to list an entry; and for an entry at each step and leaf.
BLOCK, STEP, ENTRY, ENTRY_STEP, ENTRY_LEAF = 40.0, 2.5, 2.0, 0.25, 0.6
# Of a function that the C library works out, either way.
FUNCTION = 12.0
_FUNCTIONS = frozenset({Op.POWER, Op.HYPOT, Op.EXP, Op.SIN, Op.COS, Op.TANH, Op.LOG, Op.LOG2})
_FUNCTIONS |= {Op.LOG10, Op.FLOOR_DIVIDE, Op.REMAINDER, Op.WHOLE_DIVIDE, Op.WHOLE_REMAINDER}
_FUNCTIONS |= {Op.ARCTAN2}
# A change gets through these about every other time.
_DAMPING = COMPARISONS | {Op.MINIMUM, Op.MAXIMUM, Op.AND, Op.OR, Op.ALL, Op.ANY, Op.FLOOR}
# A change runs along about this share of a line.
SHARE_OF_A_LINE = 0.25
# A move has about this many changes, which share one pass through a block.
CHANGES_A_MOVE = 1.5


def of_step(form: Form) -> float:
    """For an entry, in a fused block."""
    if form.op == Op.GROUP:
        return float(form.data.fused_work / max(form.data.reach, 1))
    is_product = form.op == Op.POWER and form.operands[1].is_number and form.operands[1].whole
    is_function = form.op in _FUNCTIONS and not is_product
    return FUNCTION if is_function else ENTRY_STEP * bool(form.operands)


def _share_of_indicators(a: Form, b: Form) -> float:
    """Of a family of comparisons with constants, a change visits only two."""
    source, value = (a, b) if b.op == Op.CONSTANT else (b, a)
    is_family = source.op == Op.VARIABLE and source.whole and value.op == Op.CONSTANT
    return min(2 / (value.high - value.low + 1), 1) if is_family and value.whole else 1


def _scalar_work(graph: Graph, block: Block, share_of_a_leaf: float) -> float:
    """Of an entry that a change touches."""
    changes, variety, work, nodes = dict[Form, float](), dict[Form, float](), 0.0, 0.0
    for form in forms.steps(block.form):
        if not form.operands:
            changes[form] = {Op.CONSTANT: 0, Op.VARIABLE: share_of_a_leaf}.get(form.op, 1)
            is_input = form.op == Op.VARIABLE
            variety[form] = (
                len(forms.distinct_nodes(graph, form.data))
                if is_input
                else 1
                if form.is_number
                else block.entries
            )
            continue
        # Entries that do the same to the same operands share a node.
        variety[form] = min(math.prod(variety[each] for each in form.operands), block.entries)
        visits = min(sum(changes[each] for each in form.operands), 1)
        if form.op in (Op.EQUAL, Op.NOT_EQUAL):
            visits *= _share_of_indicators(*form.operands)
        changes[form] = visits / 2 if form.op in _DAMPING else visits
        if not is_linear(form):
            nodes += variety[form]
            work += (
                visits * variety[form] / block.entries * (NODE + FUNCTION * (form.op in _FUNCTIONS))
            )
    reducing = (WHOLE_TERM if block.form.whole else REAL_TERM) if block.op == Op.SUM else 2 * NODE
    return (work + changes[block.form] * reducing) * (OUT_OF_CACHE if nodes > CACHED_NODES else 1)


def _inputs_an_entry(block: Block) -> float:
    """Without repeats, in the mean of a sample."""
    sample = sample_of(block.entries)
    read = [np.broadcast_to(leaf.data, block.entries)[sample] for leaf in forms.leaves(block.form)]
    return 1 + np.count_nonzero(np.diff(np.sort(read, 0), axis=0)) / len(sample) if read else 0


def pays(graph: Graph, block: Block) -> bool:
    """Whether fusing does."""
    steps, inputs = forms.steps(block.form), block.inputs(graph)
    sources = [form.data for form in steps if form.op == Op.GROUP]
    leaves = sum(form.op == Op.VARIABLE and form.data.size > 1 for form in steps)
    if not block.entries or not len(inputs):
        return False
    read = _inputs_an_entry(block)
    touched = computed = min(block.entries * read / len(inputs), block.entries)
    if any(form.op in RUNNING for form in steps):
        touched = computed = max(touched, SHARE_OF_A_LINE * block.entries)
    if sources:
        touched, computed = max(touched, *(each.reach for each in sources)), block.entries
    scalar = touched * _scalar_work(graph, block, 1 / max(read, 1))
    functions = sum(form.op in _FUNCTIONS for form in steps)
    of_entry = (
        (ENTRY if is_elementwise(block.form) else ENTRY_STEP)
        + ENTRY_STEP * len(steps)
        + ENTRY_LEAF * leaves
        + FUNCTION * functions
    )
    fused = (BLOCK + STEP * len(steps)) / CHANGES_A_MOVE + computed * of_entry
    return bool(fused + sum(each.fused_work - each.scalar_work for each in sources) < scalar)
