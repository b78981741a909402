"""Gives each of a model's large arrays and long sums the quickest way to its value."""

from collections.abc import Callable
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lamanneal._model import forms
from lamanneal._model.compiler.nodes import one_of
from lamanneal._model.forms import Form
from lamanneal._model.fusion import block, conditions, work
from lamanneal._model.fusion.assembly import Traits, assembled
from lamanneal._model.fusion.block import Arguments, Block
from lamanneal._model.fusion.lifting import Lifter, weighted
from lamanneal._model.fusion.nearest import nearest_of, with_nearest
from lamanneal._model.fusion.patterns import origins, suits_scalars
from lamanneal._model.fusion.placed import placed_pairs
from lamanneal._model.fusion.splice import Splice
from lamanneal._model.fusion.tabulated import is_permutation
from lamanneal._model.fusion.windows import windows
from lamanneal._model.graph import NONE, Floats, Graph, Ids
from lamanneal._model.ops import JUMPS, LARGEST_WHOLE, RUNNING, Op
from lamanneal._model.statement import Statement

# Sums and lines of these lengths are lifted. Longer ones were kept whole, or suit nodes.
FEWEST_LIFTED, MOST_LIFTED = 16, 20_000
# And only so many, the longest: a model with more has no block that a move spends much time in.
MOST_TRIED = 64


class Fused(NamedTuple):
    graph: Graph
    number: Ids  # of each node that was given
    arguments: dict[int, Callable[[], Arguments]]  # by node, for those that turn out to be needed
    # For each array of conditions: its conditions, or else its sums of violations.
    conditions: list[Ids]
    violations: list[Ids]


def _is_line(graph: Graph, fused: Block, inputs: Ids) -> bool:
    """Whether it runs along a permutation, each entry reading its own place."""
    ops, leaves = {each.op for each in forms.steps(fused.form)}, forms.leaves(fused.form)
    if Op.GROUP in ops or ops.isdisjoint(RUNNING) or not is_permutation(graph, np.sort(inputs)):
        return False
    return graph.op[inputs[0]] == Op.VARIABLE and all(
        np.array_equal(f.data, np.sort(inputs)) for f in leaves
    )


class _Choice:
    def __init__(self, statement: Statement, tabulates_reals: bool) -> None:
        self.graph = graph = statement.graph.copy()
        self.splice, self.arguments = Splice(graph), dict[int, Callable[[], Arguments]]()
        self._array_conditions = [each.form for each in statement.arrays]
        steps = forms.steps(*self._array_conditions)
        inputs = (step.data for step in steps if step.op == Op.VARIABLE)
        self.stays = graph.needed_by(forms.distinct_nodes(graph, statement.conditions, *inputs))
        self.live = graph.needed_by(statement.objective) | self.stays
        self.reductions = {head: each for head, each in graph.reductions.items() if self.live[head]}
        self.lifter = Lifter(graph)
        found = {
            head: nearest_of(each, self.lifter.form_of) for head, each in self.reductions.items()
        }
        self.lifter.nearest = {head: source for head, source in found.items() if source}
        self.is_done = np.zeros(graph.count, bool)
        self.tabulates_reals = tabulates_reals

    @cached_property
    def is_rigid(self) -> NDArray[np.bool_]:
        """Whether a comparison or a rounding may hang on a node's last digit."""
        graph, count = self.graph, len(self.live)
        compared = graph.operands[:count][self.live & one_of(graph.op[:count], *JUMPS), :2].ravel()
        whole = [*self._array_conditions, *(each.form for each in self.reductions.values())]
        jumps = (step for step in forms.steps(*whole) if step.op in JUMPS)
        inputs = (step.data for step in forms.steps(*jumps) if step.op == Op.VARIABLE)
        roots = forms.distinct_nodes(graph, compared[compared >= 0], *inputs)
        return graph.needed_by(roots)[:count]

    def _add_block(self, fused: Block, low: Any, high: Any, whole: Any, is_rigid: bool) -> Ids:
        graph, inputs = self.graph, fused.inputs_in_order_of_use(self.graph)
        form, longest = fused.form, int(np.diff(fused.spans).max())
        is_exact = form.whole and longest * max(-form.low, form.high) < LARGEST_WHOLE / 4
        head = graph.groups(inputs[None], Op.FUSED)
        traits = Traits(is_exact, is_rigid, _is_line(graph, fused, inputs))
        self.arguments[int(head[0])] = partial(assembled, fused, inputs, traits)
        return graph.add(Op.REDUCED, [np.full(len(fused.spans), NONE), head], low, high, whole)

    def _fuse(self, fused: Block, old: Ids, offsets: Floats | None = None) -> Ids:
        """A sum's rows may lack these offsets."""
        low, high, whole = self.graph.low[old], self.graph.high[old], self.graph.whole[old]
        if offsets is not None and offsets.any():
            lengths = np.diff(fused.spans).ravel() + 1  # one more covers their rounding
            low, high = lengths * min(fused.form.low, 0), lengths * max(fused.form.high, 0)
        return self._add_block(fused, low, high, whole, bool(self.is_rigid[old].any()))

    def _plus(self, nodes: Ids, offsets: Any) -> Ids:
        graph = self.graph
        return graph.apply(Op.ADD, nodes, graph.constants(offsets)) if np.any(offsets) else nodes

    def _as_tabulated(self, form: Form, count: int, is_simple: bool = False) -> Ids | None:
        graph = self.graph
        given = graph, self.lifter, form, count, self.tabulates_reals
        found = windows(*given) or (None if is_simple else placed_pairs(*given))
        if not found:
            return None
        made = graph.groups(found.sites[None], found.op)
        graph.low[made], graph.high[made] = -2 * found.bound, 2 * found.bound
        graph.whole[made], self.arguments[int(made[0])] = found.is_exact, found.arguments.copy
        return self._plus(made, found.offset)

    def _with_lifted_leaves(self, op: Op, form: Form, count: int, old: Ids) -> Ids | None:
        """Of one row, whose leaves may be a matrix product or the like."""
        leaves = forms.leaves(form)
        if len(old) > 1 or not FEWEST_LIFTED <= count <= MOST_LIFTED:
            return None
        lifted = {leaf: self._lifted(leaf.data) for leaf in leaves if leaf.data.size == count}
        form = forms.substituted(form, {leaf: deeper for leaf, (deeper, _) in lifted.items()})
        form = with_nearest(block.simplified(form), count)
        fused = Block(op, form, count, block.even_spans(1, count))
        if not any(taken for _, taken in lifted.values()) or not work.pays(self.graph, fused):
            return None
        for _, taken in lifted.values():
            self.is_done[np.concatenate([old, *taken])] = True
        return self._fuse(fused, old)

    def _reduced(self, head: int, old: Ids) -> Ids:
        graph, (op, form, (rows, length)) = self.graph, self.reductions[head]
        if source := self.lifter.nearest.get(head):
            form = source.as_form(forms.of_nodes(graph, old))
            return self._fuse(Block(op, form, rows, block.even_spans(rows, 1)), old)
        form, count = block.flattened(form, (rows, length)), rows * length
        if op == Op.SUM and rows == 1 and (made := self._as_tabulated(form, count)) is not None:
            return made
        if (made := self._with_lifted_leaves(op, form, count, old)) is not None:
            return made
        if (mended := with_nearest(form, count)) is not form:
            return self._fuse(Block(op, mended, count, block.even_spans(rows, length)), old)
        rest, offsets = block.pruned(
            graph, op, form, (rows, length), form.whole or not self.is_rigid[old].any()
        )
        pays = work.pays(graph, rest)
        return self._plus(self._fuse(rest, old, offsets) if pays else rest.lowered(graph), offsets)

    def place_reduction(self, head: int) -> None:
        old = np.arange(head + 1, head + 1 + self.reductions[head].shape[0], dtype=np.int32)
        made = self._reduced(head, old)
        self.splice.replace(old, made, before=head)

    def _lifted(self, nodes: Ids) -> tuple[Form, list[Ids]]:
        """Nodes that several steps would do the work of stay, as do those of constraints."""
        form, taken = self.lifter.lift(nodes, self.stays)
        uses = np.bincount(np.concatenate([nodes[:0], *taken]), minlength=len(self.stays))
        return self.lifter.lift(nodes, self.stays | (uses > 1)) if uses.max() > 1 else (form, taken)

    def lift_sum(self, node: int, terms: Ids, weights: Floats) -> None:
        form, taken = self._lifted(terms)
        if not np.isfinite(weights).all():
            return
        form, old, made = (
            block.simplified(weighted(form, weights)),
            np.array([node], np.int32),
            None,
        )
        is_simple = suits_scalars(self.graph, form)
        if not any(each.op == Op.GROUP or each.op in RUNNING for each in forms.steps(form)):
            made = self._as_tabulated(form, len(terms), is_simple)
        fused = Block(
            Op.SUM, with_nearest(form, len(terms)), len(terms), block.even_spans(1, len(terms))
        )
        if made is None and not is_simple and work.pays(self.graph, fused):
            made = self._fuse(fused, old)
        if made is not None:
            self.splice.replace(old, made, before=node)
            self.is_done[np.concatenate([old, *taken])] = True

    def lift_line(self, line: Ids, is_read: NDArray[np.bool_]) -> None:
        form, taken = self._lifted(line)
        read = np.flatnonzero(is_read[line])
        fused = Block(Op.MINIMUM, form, len(line), read[:, None] + [0, 1])
        if taken and len(read) and work.pays(self.graph, fused):
            self.splice.replace(line[read], self._fuse(fused, line[read]), before=int(line[0]))
            self.is_done[np.concatenate(taken)] = True

    def place_conditions(self, form: Form, shape: tuple[int, ...]) -> tuple[Ids, Ids]:
        graph, none = self.graph, np.zeros(0, np.int32)
        form, count = conditions.open_conditions(graph, form, shape)
        rows = conditions.violations_by_row(graph, form, count)
        if not rows or not work.pays(graph, rows):
            return forms.lowered(graph, form, (count,)) if count else none, none
        most = np.diff(rows.spans).ravel() * rows.form.high
        return none, self._add_block(rows, 0.0, (2 - rows.form.whole) * most, rows.form.whole, True)


def _chains(graph: Graph, is_free: NDArray[np.bool_]) -> dict[int, Ids]:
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


def _lift(choice: _Choice, objective: Ids) -> None:
    """From the objective down, so that each block takes in as much as it can."""
    graph, lifter, count = choice.graph, choice.lifter, len(choice.live)
    op, is_free = graph.op[:count], choice.live & ~choice.stays
    chains = _chains(graph, is_free)
    chains = {  # a block adds up in another order
        end: terms for end, terms in chains.items() if graph.whole[end] or not choice.is_rigid[end]
    }
    is_running = one_of(op, *RUNNING) & is_free
    lines = np.unique(graph.operands[:count][is_running, 1])
    sums = np.flatnonzero(is_free & (op == Op.SUM)).astype(np.int32)
    sums = sums[lifter.term_counts(sums) >= FEWEST_LIFTED]
    # A change touches only one term of a sum whose terms each have a variable of their own.
    nodes = np.append(sums[origins(graph, lifter.first_terms(sums)) == NONE], lines)
    lengths = np.append(lifter.term_counts(nodes), [*map(len, chains.values())])
    nodes = np.append(nodes, [*chains]).astype(np.int32)
    fits = np.flatnonzero((lengths >= FEWEST_LIFTED) & (lengths <= MOST_LIFTED))
    tried = nodes[fits[np.lexsort((nodes[fits], lengths[fits]))[-MOST_TRIED:]]]
    is_read = graph.read_by(choice.live, objective) if len(lines) else is_free
    for node in np.sort(tried)[::-1].tolist():
        if op[node] == Op.GROUP:
            line = np.flatnonzero(is_running & (graph.operands[:count, 1] == node)).astype(np.int32)
            if not choice.is_done[line[0]]:
                choice.lift_line(line, is_read)
        elif node in chains and not choice.is_done[node]:
            choice.lift_sum(node, chains[node], np.ones(len(chains[node])))
        elif not choice.is_done[node]:
            choice.lift_sum(node, *lifter.terms_of(np.array([node], np.int32))[1:])


@np.errstate(all="ignore")
def fuse(statement: Statement, tabulates_reals: bool) -> Fused:
    """`tabulates_reals` allows tabulated sums that are right only straight in the objective."""
    choice = _Choice(statement, tabulates_reals)
    for head in sorted(choice.reductions, reverse=True):  # those that others take in die later
        choice.place_reduction(head)
    _lift(choice, statement.objective)
    placed = [choice.place_conditions(each.form, each.shape) for each in statement.arrays]
    graph, number = choice.splice.finished()
    arguments = {int(number[node]): each for node, each in choice.arguments.items()}
    return Fused(graph, number, arguments, *([number[each[k]] for each in placed] for k in (0, 1)))
