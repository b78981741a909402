"""Whether rounding explains a difference between the statement and what the search believed."""

import math
from collections.abc import Callable
from typing import Protocol

import numpy as np

from lamanneal._annealable import Verdict
from lamanneal._model.graph import Floats
from lamanneal._model.statement import Statement
from lamanneal._tolerances import WIDEST

# Shares of a violation, and of the largest real on the way to a cost.
OF_THE_VALUE, OF_ITS_PARTS = 1e-9, 1e-11
# A sum that has been multiplied out may be off by this share of its unit for each term, even where
# all its parts are zero. See compiler/precision.py.
OF_THE_UNIT, FEWEST_TERMS = 1e-9, 1000


class Search(Protocol):
    @property
    def unit(self) -> float: ...
    @property
    def is_graded(self) -> bool: ...


def verdict(
    statement: Statement,
    cells: Floats,
    their_cost: float,
    theirs: dict[str, float],
    compiled: Callable[[], Search],
) -> Verdict:
    """The true cost and violations, and whether theirs are the same. They never depend on
    `compiled`, which says only how large a difference is worth a warning."""
    cost, violations = statement.judge(cells)
    if cost == their_cost or statement.is_whole or math.inf in (cost, their_cost):
        agrees = cost == their_cost
    else:
        agrees = math.isclose(cost, their_cost, rel_tol=OF_ITS_PARTS) or (
            abs(cost - their_cost) <= _cost_rounding(statement, cells, compiled().unit)
        )
    if bool(violations) > bool(theirs):
        agrees = False
    elif violations != theirs and (not violations or compiled().is_graded):
        # The search keeps further inside the tolerances, so it may count what they forgive.
        slack = 2 * statement.logic.tolerances(statement.evaluation.at(cells)[0]).sum()
        slack += (
            2
            * WIDEST
            * sum(math.prod(each.shape) for each in statement.arrays if not each.is_of_wholes)
        )
        for name in violations | theirs:
            amounts = violations.get(name, 0), theirs.get(name, 0)
            agrees &= math.isclose(*amounts, rel_tol=OF_THE_VALUE, abs_tol=slack)
    return Verdict(cost, violations, agrees)


def _cost_rounding(statement: Statement, cells: Floats, unit: float) -> float:
    graph, objective, evaluation = statement.graph, statement.objective, statement.evaluation
    values, nodes = evaluation.at(cells)[0], evaluation.interpreter.needed_by(objective)
    varying = nodes[~graph.whole[nodes] & (graph.low[nodes] < graph.high[nodes])]
    parts = abs(values[varying])
    size = float(np.maximum(-graph.low[objective], graph.high[objective]).max())
    of_terms = OF_THE_UNIT * max(unit, 1) * max(graph.term_count + len(nodes), FEWEST_TERMS)
    largest_part = float(parts.max(initial=0, where=np.isfinite(parts)))
    return OF_ITS_PARTS * largest_part + min(OF_ITS_PARTS * size, of_terms)
