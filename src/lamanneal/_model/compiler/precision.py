"""Which nodes the rewrites must leave as they were written.

Most rewrites multiply a sum out and add up its parts in another order. That changes it by the last
digit of whatever cancels among those parts. So it is done only if the ranges show one of these:

- All parts are whole and together stay below 2**53. It is then exact, as a whole result must be.
- What can cancel is at most WIDEST_CANCELLATION times the finest step of the result. Below a
  constraint, the last digit of all the parts must also fit into the tolerance.

Otherwise the large parts stay nodes of their own, and if that is not enough, so does the sum.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from lamanneal._model.compiler.nodes import DEEPEST_WAVE, Finish, Mask, Nodes, one_of
from lamanneal._model.graph import Floats, Ids
from lamanneal._model.ops import JUMPS, Op
from lamanneal._native.cancellation import Mark, Role, Survey
from lamanneal._tolerances import OF_AN_INEQUALITY, SEARCH_SHARE, WIDEST

Marks = NDArray[np.uint8]
# This keeps ten digits of the finest step.
WIDEST_CANCELLATION = 1e6
# Of more parts than this, the finest may be tiny by chance. Steps below both 1 and the mean part
# then don't count.
FEW_PARTS = 64
# Parts with no known bound might cancel at any size. More than this many count as one long sum.
FEW_UNBOUNDED = 8
# Within this size and its inverse, no product of weights overflows or underflows.
EXTREME = 1e100
# The share of its parts by which a merged sum may be off: a few roundings.
ROUNDING = 2.0**-51

# Near zero, the last digit of an operand can change the result of these by a lot, as of a division.
_STEEP = (Op.POWER, Op.SQRT, *(op for op in Op if op.name.startswith("LOG")))
_ROLES = np.full(256, Role.AS_IT_IS, np.uint8)
_ROLES[[Op.CONSTANT, Op.VARIABLE, Op.INDICATOR]] = Role.SKIPPED
_ROLES[[Op.SIN, Op.COS, Op.RUNNING_SUM, Op.ITEM]] = Role.CANCELS
_ROLES[[Op.MULTIPLY, Op.DIVIDE, Op.EXP]] = Role.PRODUCT, Role.SCALES, Role.SHRINKS


def _reals_below(nodes: Nodes, tops: Any) -> Mask:
    """The reals among these nodes, and all reals that they need."""
    tops = tops[tops >= 0]
    tops = tops[~nodes.whole[tops] & (nodes.op[tops] > Op.VARIABLE)]
    return (nodes.depths(tops) >= 0) & ~nodes.whole if len(tops) else np.zeros(nodes.count, bool)


def mark_rigid(nodes: Nodes, depth: Ids, marks: Marks) -> None:
    """Also acts on the marks of an earlier try."""
    op, operands = nodes.op, nodes.operands
    marked = np.flatnonzero(marks)
    marks = marks[marked]
    unmerged = marked[marks & Mark.UNMERGED != 0]
    # Other operations had their operands tabulated away, so that nothing is known of those.
    is_linear = one_of(op[unmerged], Op.ADD, Op.SUBTRACT, Op.SUM)
    tops = [marked[marks & Mark.UNTOUCHED != 0], unmerged[~is_linear]]
    has_formula = (op == Op.FUSED) | ((op == Op.RECURRENCE) & (operands[:, 0] >= 0))
    tops.append(nodes.members[has_formula[nodes.groups]])  # which may do anything
    strict = _reals_below(nodes, np.concatenate([operands[one_of(op, *JUMPS), :2].ravel(), *tops]))
    strict[unmerged] = True
    steep = np.append(operands[one_of(op, *_STEEP), :2], operands[op == Op.DIVIDE, 1])
    nodes.rigid[...] = strict | _reals_below(nodes, steep)
    nodes.apart[marked] = True

    # In any order, a sum of one sign is right but for its own last digits. Where nothing cancels or
    # jumps on the way up, that is not worth a walk along a long chain at every move.
    links = np.flatnonzero((nodes.rigid & ~strict & (op == Op.ADD))[: len(depth)])
    if (depth[links] > DEEPEST_WAVE).any():
        links = links[(nodes.low[operands[links, :2]] >= 0).all(axis=1)]
        may_cancel = nodes.rigid & ~one_of(op, Op.MULTIPLY, Op.DIVIDE, Op.SQRT, Op.SQUARE)
        may_cancel[links] = False
        links = links[~_reals_below(nodes, np.flatnonzero(may_cancel))[links]]
        nodes.rigid[links[depth[links] > DEEPEST_WAVE]] = False


def must_be_exact(nodes: Nodes) -> Mask:
    exact: Mask = nodes.whole | (nodes.finish == Finish.LOOKUP)
    return exact


def tolerated_errors(nodes: Nodes, residuals: Ids, sums: Ids | None = None) -> Floats:
    """For each node, about the error that would use up the tolerance of a residual above it.

    `sums` stand for the residuals.
    """
    tolerated, written = np.full(nodes.count, np.inf), residuals
    if len(residuals := residuals[~nodes.whole[residuals]]):
        sizes = nodes.sizes(slice(None))
        sizes[~np.isfinite(sizes)] = 1
        below = nodes.depths(residuals) >= 0
        tolerated[below] = np.minimum(OF_AN_INEQUALITY * sizes[below], WIDEST)
        # The tolerance of a wide residual is a smaller share of it, and so of all its parts.
        if len(wide := residuals[OF_AN_INEQUALITY * sizes[residuals] > WIDEST]):
            below = nodes.depths(wide) >= 0
            share = WIDEST / sizes[wide].max()
            tolerated[below] = np.minimum(tolerated[below], share * sizes[below])
    if sums is not None:
        tolerated[sums] = tolerated[written]
    return tolerated


def survey(nodes: Nodes, written: int, residuals: Ids) -> Marks:
    """Of the first `written` nodes, once all that can be is a sum, and before sums are merged."""
    role = _ROLES[nodes.op]
    role[(nodes.op == Op.SUM) & (nodes.finish == Finish.SQUARE)] = Role.SHRINKS
    role[nodes.rigid & (role != Role.SKIPPED)] = Role.AS_WRITTEN
    role[written:] = Role.SKIPPED
    terms = nodes.rows, nodes.columns, nodes.weights
    if len(nodes.groups):
        members = nodes.groups, nodes.members, np.ones(len(nodes.groups))
        terms = tuple(map(np.append, terms, members))  # type: ignore[assignment]
    limits = {"widest_cancellation": WIDEST_CANCELLATION, "extreme": EXTREME}
    limits |= {"few_parts": FEW_PARTS, "few_unbounded": FEW_UNBOUNDED}
    most_reach = tolerated_errors(nodes, residuals) * ((1 - SEARCH_SHARE) / ROUNDING)
    masks = (nodes.op == Op.SUM).view(np.uint8), must_be_exact(nodes).view(np.uint8)
    return Survey(nodes, terms, role, *masks, most_reach, limits).run()[:written]
