"""Ranked objectives: how two states compare, and the model that each phase of a run searches."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

import numpy as np

from lamanneal._model.expression import from_nodes
from lamanneal._model.graph import Floats, Graph, Ids
from lamanneal._model.operations.operands import operand
from lamanneal._model.ops import Op
from lamanneal._model.statement import Statement
from lamanneal._model.statement.evaluation import Evaluation
from lamanneal._result import RunResult, Snapshot
from lamanneal._tolerances import SEARCH_SHARE, tolerances

if TYPE_CHECKING:
    from lamanneal._model.model import Model

_Found = TypeVar("_Found", bound=RunResult | Snapshot)
# Reals tie if they differ by at most this share of their terms: a few roundings.
OF_THE_TERMS = 2.0**-50
# The search multiplies sums out, so it rounds by up to this share of all that they can reach.
OF_THE_RANGE = 2.0**-49
# An objective is a plateau if it notices under this share of the changes that a later one does.
PLATEAU_SHARE = 0.25
# So many changes tell that well enough. Not every try makes one.
PROBES, TRIES_A_PROBE = 12, 8
# Short runs often reach the same values, and then share a compiled variant.
MOST_KEPT_VARIANTS = 4


def objective_nodes(graph: Graph, objectives: Sequence[Any]) -> Ids:
    """Checks the arguments of `minimize`."""
    expressions = []
    for number, objective in enumerate(objectives, 1):
        name = f"objective {number}" if len(objectives) > 1 else "the objective"
        if callable(objective):
            raise TypeError(f"{name} must be an expression: call the function on the variables")
        is_listed = isinstance(objective, (list, tuple)) and len(objective) > 1
        expression = objective if is_listed else operand(graph, objective)
        if is_listed or expression.size != 1:
            found = f"is a {type(objective).__name__} of {len(objective)}" if is_listed else ""
            cure = "rank them as in minimize(a, b), or add them up with sum()" * is_listed
            raise ValueError(
                f"{name} must be one number, but {found or f'has shape {expression.shape}'}: "
                f"{cure or 'add it up with .sum()'}"
            )
        expressions.append(expression)
    return np.concatenate([each._nodes.ravel() for each in expressions])


def guarded(graph: Graph, node: Ids, others: Ids) -> Ids:
    """`node`, but NaN where one of the others is not finite, and raising where one raises."""
    for other in others[:, None]:
        may_raise = np.isin(graph.op[: graph.count], (Op.CHECKED, Op.RECURRENCE))
        may_raise &= graph.needed_by(other) & ~graph.needed_by(node)
        if may_raise.any() or not np.isfinite([graph.low[other], graph.high[other]]).all():
            node = graph.apply(Op.ADD, node, graph.apply(Op.MULTIPLY, graph.constants([0]), other))
    return node


class Score(NamedTuple):
    """Of a state. Less is better."""

    violation: float  # as a rank: 0 if the state is feasible, and inf if it is forbidden
    costs: tuple[float, ...]
    roundings: tuple[float, ...]  # by which each cost may be off

    def deciding_rank(self, other: "Score") -> int | None:
        """The first objective on which they do not tie; -1 for the violation."""
        if self.violation != other.violation:
            return -1
        for rank, (ours, theirs) in enumerate(zip(self.costs, other.costs, strict=True)):
            if abs(ours - theirs) > max(self.roundings[rank], other.roundings[rank]):
                return rank
        return None

    def beats(self, other: "Score") -> bool:
        rank = self.deciding_rank(other)
        if rank is None or rank < 0:
            return self.violation < other.violation
        return self.costs[rank] < other.costs[rank]

    def after(self, other: "Score") -> "Score":
        """With the other's costs as far as they tie, so that roundings never add up to a loss."""
        tied = max(self.deciding_rank(other) or 0, 0)
        return Score(
            self.violation,
            other.costs[:tied] + self.costs[tied:],
            other.roundings[:tied] + self.roundings[tied:],
        )


class Phase(NamedTuple):
    """It minimises one objective: alone, or led across its plateaus by a later one."""

    rank: int
    guide: int | None = None


class Ranks:
    """The objectives of a model that has several."""

    def __init__(self, model: "Model") -> None:
        self._model = model = model._detached()
        self._graph, self._nodes, self._sign = model._graph, model._ranked, model._sign
        self._evaluation = Evaluation(self._graph, model._variables, self._nodes)
        self._variants: dict[tuple[Phase, Score], Model] = {}

    def __len__(self) -> int:
        return len(self._nodes)

    def statements(self) -> list[Statement]:
        """Of each later objective alone."""
        return [
            Statement(self._graph, self._model._variables, node, self._sign, [], (), [])
            for node in self._nodes[1:, None]
        ]

    def least_cost(self, rank: int) -> float:
        """No state beats it, by the objective's range."""
        ends = self._graph.low if self._sign > 0 else self._graph.high
        least = self._sign * float(ends[self._nodes[rank]])
        return least if math.isfinite(least) else -math.inf

    def values_at(self, cells: Floats) -> list[float]:
        """Of the objectives, as they were stated."""
        return [*map(float, self._evaluation.at(cells)[0][self._nodes])]

    def score(self, found: RunResult | Snapshot) -> Score:
        """The violations are taken as they are given."""
        if found.cost < math.inf:
            values, raises = self._evaluation.at(self._model._encode(found.x, "a state"))
            costs = self._sign * values[self._nodes]
            if not raises and np.isfinite(costs).all():
                of_terms = [OF_THE_TERMS * _size(values, *terms) for terms in self._terms]
                roundings = map(max, of_terms, self._least_roundings)
                violation = 0 if found.feasible else found._rank
                return Score(violation, tuple(costs.tolist()), tuple(roundings))
        return Score(math.inf, (0,) * len(self), (0,) * len(self))

    def best(self, found: Sequence[_Found]) -> _Found:
        """Each cost is compared with the least, since ties do not carry over from pair to pair."""
        scored = [(self.score(each), each) for each in found]
        violation = min(score.violation for score, _ in scored)
        scored = [pair for pair in scored if pair[0].violation == violation]
        for rank in range(len(self)):
            least = min((score for score, _ in scored), key=lambda score: score.costs[rank])
            scored = [
                (score, each)
                for score, each in scored
                if score.costs[rank] - least.costs[rank]
                <= max(score.roundings[rank], least.roundings[rank])
            ]
        return min(scored, key=lambda pair: pair[0].costs[::-1])[1]

    @cached_property
    def _terms(self) -> list[tuple[Ids, Ids, Floats]]:
        """For each objective: the reals that it adds up; and the terms of those that are sums,
        with their weights."""
        op, interpreter = self._evaluation.op, self._evaluation.interpreter
        adds = np.isin(op, (Op.ADD, Op.SUBTRACT)) & ~self._graph.whole
        (rows, columns, weights), found = self._graph.all_terms(), []
        for node in self._nodes[:, None]:
            parts = interpreter.needed_by(node, adds.view(np.uint8))
            parts = parts[~self._graph.whole[parts]]
            chosen = np.isin(rows, parts[op[parts] == Op.SUM])
            found.append((parts, columns[chosen], weights[chosen]))
        return found

    @cached_property
    def _least_roundings(self) -> list[float]:
        """Real variables are rounded themselves, so what depends on one is no more exact than the
        range of its real terms. That is 0 for the other objectives."""
        graph, op, found = self._graph, self._evaluation.op, []
        reach = np.maximum(-graph.low, graph.high)
        reach[graph.whole | (op == Op.CONSTANT) | ~np.isfinite(reach)] = 0
        for node, (parts, terms, weights) in zip(self._nodes[:, None], self._terms, strict=True):
            read = self._evaluation.interpreter.needed_by(node)
            has_reals = not graph.whole[read[op[read] == Op.VARIABLE]].all()
            leaves = parts[~np.isin(op[parts], (Op.ADD, Op.SUBTRACT, Op.SUM))]
            found.append(has_reals * 2 * OF_THE_RANGE * _size(reach, leaves, terms, weights))
        return found

    def phases_of(self, rank: int) -> list[Phase]:
        guides = (later for later in range(rank + 1, len(self)) if self._is_flat(rank, later))
        guide = max(guides, key=lambda later: self._changes[:, later].sum(), default=None)
        return [Phase(rank)] + [Phase(rank, guide)] * (guide is not None)

    def _is_flat(self, rank: int, later: int) -> bool:
        noticed = self._changes[self._changes[:, later], rank]
        return bool(noticed.sum() < PLATEAU_SHARE * len(noticed))

    @cached_property
    def _changes(self) -> Any:
        """For each of a few small changes in a row, whether each objective noticed it."""
        layout, rng = self._model._layout, np.random.default_rng(0)
        shares, cells, seen = rng.random(layout.cells), None, list[Floats]()
        for _ in range(PROBES * TRIES_A_PROBE * bool(layout.cells)):
            shares[rng.integers(layout.cells)] = rng.random()
            before, cells = cells, layout.sample(shares)
            if len(seen) <= PROBES and (before is None or (before != cells).any()):
                values, raises = self._evaluation.at(cells)
                seen.append(np.where(raises, np.nan, values[self._nodes]))
        costs = np.reshape(seen, (-1, len(self)))
        costs = costs[np.isfinite(costs).all(axis=1)]
        return costs[1:] != costs[:-1]

    def variant(self, phase: Phase, best: Score) -> "Model":
        """A model of the phase's objective, in which no earlier one may be worse than `best`."""
        held = phase.rank + (phase.guide is not None)
        # What the variant does not depend on is left out of its key.
        key = phase, best if phase.guide else Score(best.violation, *(c[:held] for c in best[1:]))
        if variant := self._variants.get(key):
            return variant
        variant = self._model._detached()
        graph, objective = variant._graph, self._nodes[phase.rank, None]
        if phase.guide is not None:
            weight = graph.constants([self._weight(phase.rank, phase.guide, best)])
            weighted = graph.apply(Op.MULTIPLY, weight, objective)
            objective = graph.apply(Op.ADD, weighted, self._nodes[phase.guide, None])
        others = np.delete(self._nodes, [each for each in phase if each is not None])
        variant._objective, variant._ranked = guarded(graph, objective, others), others[:0]
        for rank in range(0 if best.violation else held):
            limit = graph.constants([self._sign * self._limit(rank, best)])
            sides = (self._nodes[rank, None], limit)[:: int(self._sign)]
            holds = graph.apply(Op.LESS_EQUAL, *sides).reshape(())
            variant.require(from_nodes(graph, holds, np.dtype(bool)), f"objective {rank + 1}")
        self._variants = dict([*self._variants.items(), (key, variant)][-MOST_KEPT_VARIANTS:])
        return variant

    def _range(self, rank: int) -> tuple[float, float]:
        node = self._nodes[rank]
        return float(self._graph.low[node]), float(self._graph.high[node])

    def _limit(self, rank: int, best: Score) -> float:
        """A constraint's tolerance would let true losses through, so it is taken off beforehand."""
        cost, reach = best.costs[rank], max(map(abs, self._range(rank)))
        if self._graph.whole[self._nodes[rank]]:
            return cost
        is_known = math.isfinite(reach)
        tolerance = SEARCH_SHARE * float(tolerances(max(reach if is_known else 1, abs(cost)), 0, 0))
        if self._least_roundings[rank]:  # real variables use up all the room, so keep some back
            return cost + (best.roundings[rank] / 2 - tolerance)
        rounding = min(OF_THE_RANGE * (reach if is_known else abs(cost)), tolerance)
        return cost + (max(best.roundings[rank], rounding) - tolerance)

    def _weight(self, rank: int, guide: int, best: Score) -> float:
        """Makes a step of the objective outweigh the guide. A plateau has fewer levels than the
        state has cells. This only steers the search, so a guess will do."""

        def extent(rank: int) -> float:
            low, high = self._range(rank)
            return (high - low if math.isfinite(high - low) else abs(best.costs[rank])) or 1

        step = extent(rank) / self._model._layout.cells
        return extent(guide) / (max(step, 1) if self._graph.whole[self._nodes[rank]] else step)


def _size(values: Floats, parts: Ids, terms: Ids, weights: Floats) -> float:
    return float(max(abs(values[parts]).max(initial=0), abs(weights * values[terms]).sum()))
