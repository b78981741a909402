"""Gives each of a model's large arrays and long sums the quickest way to its value."""

from collections.abc import Callable
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lamanneal._model import forms
from lamanneal._model.compiler.nodes import one_of
from lamanneal._model.dependence import depends_on
from lamanneal._model.forms import Form
from lamanneal._model.fusion import block, conditions, work
from lamanneal._model.fusion.assembly import Traits, assembled
from lamanneal._model.fusion.block import Arguments, Block
from lamanneal._model.fusion.candidates import Sum, candidates, is_liftable
from lamanneal._model.fusion.lifting import Lifter, weighted
from lamanneal._model.fusion.nearest import nearest_of, with_nearest
from lamanneal._model.fusion.patterns import is_elementwise, suits_scalars
from lamanneal._model.fusion.placed import placed_pairs
from lamanneal._model.fusion.splice import Splice
from lamanneal._model.fusion.tabulated import is_permutation
from lamanneal._model.fusion.windows import windows
from lamanneal._model.graph import NONE, Floats, Graph, Ids
from lamanneal._model.ops import JUMPS, LARGEST_WHOLE, RUNNING, Op
from lamanneal._model.statement import Statement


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


def _with_values(graph: Graph, values: Floats) -> Graph:
    """Its ranges are narrowed to those that are not NaN."""
    narrowed, is_open = graph.snapshot(), np.isnan(values)
    narrowed.low = np.where(is_open, graph.low[: len(values)], values)
    narrowed.high = np.where(is_open, graph.high[: len(values)], values)
    return narrowed


class _Choice:
    def __init__(self, statement: Statement, tabulates_reals: bool, pinned: Floats | None) -> None:
        self.graph = graph = statement.graph.copy()
        self.splice, self.arguments = Splice(graph), dict[int, Callable[[], Arguments]]()
        self._array_conditions = [each.form for each in statement.arrays]
        inputs = forms.input_nodes(*self._array_conditions)
        self.stays = graph.needed_by(forms.distinct_nodes(graph, statement.conditions, *inputs))
        self.live = graph.needed_by(statement.objective) | self.stays
        self.reductions = {head: each for head, each in graph.reductions.items() if self.live[head]}
        self.lifter = Lifter(graph)
        found = {
            head: nearest_of(each, self.lifter.form_of) for head, each in self.reductions.items()
        }
        self.lifter.nearest = {head: source for head, source in found.items() if source}
        self.is_done = np.zeros(graph.count, bool)
        self.tabulates_reals, self._objective = tabulates_reals, statement.objective
        self._narrowed = None if pinned is None else _with_values(statement.graph, pinned)

    @cached_property
    def is_rigid(self) -> NDArray[np.bool_]:
        """Whether a comparison or a rounding may hang on a node's last digit."""
        graph, count = self.graph, len(self.live)
        compared = graph.operands[:count][self.live & one_of(graph.op[:count], *JUMPS), :2].ravel()
        whole = [*self._array_conditions, *(each.form for each in self.reductions.values())]
        jumps = (step for step in forms.steps(*whole) if step.op in JUMPS)
        roots = forms.distinct_nodes(graph, compared[compared >= 0], *forms.input_nodes(*jumps))
        return graph.needed_by(roots)[:count]

    @cached_property
    def is_read(self) -> NDArray[np.bool_]:
        return self.graph.read_by(self.live, self._objective)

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

    def _pruned(self, op: Op, form: Form, shape: tuple[int, int], old: Ids) -> tuple[Block, Floats]:
        """Constraints keep their pinned entries, since the pins are found in them."""
        graph = self.graph if self.stays[old].any() else self._narrowed or self.graph
        return block.pruned(graph, op, form, shape, form.whole or not self.is_rigid[old].any())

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
        if len(old) > 1 or not is_liftable(count):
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
        rest, offsets = self._pruned(op, form, (rows, length), old)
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
        is_chain_of_reals = self.graph.op[node] == Op.ADD and not self.graph.whole[node]
        if self.is_done[node] or not np.isfinite(weights).all():
            return
        if is_chain_of_reals and self.is_rigid[node]:  # a block adds up in another order
            return
        form, taken = self._lifted(terms)
        form, made = block.simplified(weighted(form, weights)), None
        old = np.array([node], np.int32)
        is_simple = suits_scalars(self.graph, form)
        if is_elementwise(form):
            made = self._as_tabulated(form, len(terms), is_simple)
        fused = Block(
            Op.SUM, with_nearest(form, len(terms)), len(terms), block.even_spans(1, len(terms))
        )
        offsets = np.zeros(1)
        if made is None and self._narrowed and is_elementwise(fused.form):
            fused, offsets = self._pruned(Op.SUM, fused.form, (1, len(terms)), old)
        if made is None and not is_simple and work.pays(self.graph, fused):
            made = self._plus(self._fuse(fused, old, offsets), offsets)
        if made is not None:
            self.splice.replace(old, made, before=node)
            self.is_done[np.concatenate([old, *taken])] = True

    def lift_line(self, line: Ids) -> None:
        if self.is_done[line[0]]:
            return
        form, taken = self._lifted(line)
        read = np.flatnonzero(self.is_read[line])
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


@np.errstate(all="ignore")
def fuse(
    statement: Statement, tabulates_reals: bool, unlifted: Ids, pinned: Floats | None
) -> Fused:
    """`tabulates_reals` allows tabulated sums that are right only straight in the objective.
    What depends on the nodes `unlifted` keeps its nodes. `pinned` has the value of each node that
    pins will make constant, and NaN for the others."""
    choice = _Choice(statement, tabulates_reals, pinned)
    for head in sorted(choice.reductions, reverse=True):  # those that others take in die later
        choice.place_reduction(head)
    scattered = depends_on(statement.graph, unlifted)
    for found in candidates(choice.graph, choice.lifter, choice.live & ~choice.stays & ~scattered):
        if isinstance(found, Sum):
            choice.lift_sum(*found)
        else:
            choice.lift_line(found)
    placed = [choice.place_conditions(each.form, each.shape) for each in statement.arrays]
    graph, number = choice.splice.finished()
    arguments = {int(number[node]): each for node, each in choice.arguments.items()}
    return Fused(graph, number, arguments, *([number[each[k]] for each in placed] for k in (0, 1)))
