"""Makes a model's kernel: lowers the constraints, takes structure out, compiles, lists moves."""

from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lamanneal._layout import Layout, rows_of
from lamanneal._model.compiler import compile_objective
from lamanneal._model.compiler.nodes import one_of
from lamanneal._model.constraints.pins import pins_in
from lamanneal._model.constraints.residuals import Residuals, residuals_of
from lamanneal._model.constraints.smaller import Smaller, settled
from lamanneal._model.constraints.structure import Structure, find_structure
from lamanneal._model.fusion.choice import fuse
from lamanneal._model.fusion.tabulated import would_drift
from lamanneal._model.graph import Floats, Graph, Ids
from lamanneal._model.lines import attributed_to
from lamanneal._model.lists.chains import pins_of_lists
from lamanneal._model.lists.located import located
from lamanneal._model.lists.reading import ListReading
from lamanneal._model.lists.totals import totals_by_holder
from lamanneal._model.nearness import near_values
from lamanneal._model.ops import BLOCKS, Op
from lamanneal._model.recurrence.lowering import lower_recurrences
from lamanneal._model.rewriting import Roots
from lamanneal._model.statement import Statement
from lamanneal._moves import has_favored, move_arrays
from lamanneal._native.model import ModelKernel
from lamanneal._spaces import Permutations
from lamanneal._util.clock import perf_counter

# With under this share of the cells free, formulas are fused anew without their constant entries.
MOSTLY_PINNED = 0.5
_NO_RESIDUALS = Residuals(np.zeros(0, int), np.zeros(0, np.int32), np.zeros(0, bool), np.zeros(0))


class Origins(NamedTuple):
    """What a program was compiled from."""

    graph: Graph
    roots: Roots
    node: Ids  # for each of the program's: the graph's, or NONE


class Compiled(NamedTuple):
    kernel: ModelKernel
    layout: Layout  # of the search
    structure: Structure | None
    residuals: Residuals  # in the kernel's order, and with its nodes
    is_graded: bool  # whether the residuals have the amounts that `require` documents
    # Constraints that leave an entry no value; or one that the pins do not let hold.
    clashing: list[int]
    origins: Origins | None = None
    begun: float = 0
    seconds: float = 0

    @property
    def unit(self) -> float:
        """The smallest weight in the objective."""
        gains = abs(self.kernel.arguments["gain"])
        return float(gains[gains > 0].min()) if (gains > 0).any() else 0

    @property
    def is_guided(self) -> bool:
        """Whether most of the work goes to guided moves on lists."""
        return has_favored(self.kernel.arguments)

    def at(self, x: Floats) -> tuple[float, NDArray[Any], Floats]:
        """The cost, the constraints that are violated, and by how much. One may come many times."""
        cost, values = self.kernel.values(x, self.residuals.node)
        amounts = np.where(self.residuals.is_equality, abs(values), values)
        violated = amounts > self.residuals.tolerance
        return cost, self.residuals.owner[violated], amounts[violated]


def _sums_of_violations(owners: list[int], nodes: list[Ids]) -> Residuals:
    joined = np.concatenate([np.zeros(0, np.int32), *nodes])
    owner = np.repeat(np.array(owners, int), [*map(len, nodes)])
    return Residuals(owner, joined, np.zeros(len(joined), bool), np.zeros(len(joined)))


@attributed_to(None)
def compile_model(statement: Statement, layout: Layout, keeps_origins: bool = False) -> Compiled:
    begun = perf_counter()
    for tabulates_reals in True, False:
        made = _compiled(statement, layout, tabulates_reals)
        if not would_drift(made.kernel.arguments):
            break
    origins = made.origins if keeps_origins else None  # they take much memory
    return made._replace(origins=origins, begun=begun, seconds=perf_counter() - begun)


def _compiled(
    statement: Statement, layout: Layout, tabulates_reals: bool, constants: Floats | None = None
) -> Compiled:
    """A residual's owner is its constraint. `constants` are by node, as `fuse` takes them."""
    given = statement, layout, tabulates_reals
    residuals, structure, is_graded = _NO_RESIDUALS, None, True
    unlifted = [each.cells for each in located(layout, statement.variables)]
    scattered = np.concatenate([statement.variables[:0], *unlifted])
    fused = fuse(statement, tabulates_reals, scattered, constants)
    # An index must stay within its array, and a recurrence must have no cycle, also where nothing
    # is left that reads the entry.
    needed = statement.evaluation.interpreter.nodes
    checked = fused.number[needed[one_of(statement.graph.op[needed], Op.CHECKED, Op.RECURRENCE)]]
    graph, variables = fused.graph, fused.number[statement.variables]
    owners = [each.constraint for each in statement.arrays]
    conditions = np.concatenate([fused.number[statement.conditions], *fused.conditions])
    if len(conditions):
        residuals, is_graded = residuals_of(graph, conditions)
        owner = np.append(statement.constraint_of, np.repeat(owners, [*map(len, fused.conditions)]))
        residuals = residuals._replace(owner=owner.astype(int)[residuals.owner])
        structure, residuals = find_structure(graph, variables, layout, residuals)
    residuals = residuals.joined(_sums_of_violations(owners, fused.violations))
    is_graded &= all(graph.whole[each].all() for each in fused.violations)
    if structure:
        layout, variables = structure.layout, structure.rewrite(graph, variables)
    objective = fused.number[statement.objective]
    pinned, clashing = pins_in(graph, variables, residuals) if len(residuals.node) else (None, [])
    of_lists = pins_of_lists(layout, pinned)
    reduced: Structure | Smaller | None = structure
    if pinned is not None and not np.isnan(pinned := settled(layout, pinned)).all():
        reduced = smaller = Smaller(structure, layout, pinned)
        read = np.concatenate([objective, residuals.node, checked])
        variables, residuals = smaller.rewrite(graph, variables, read, residuals)
        layout, clashing = smaller.layout, clashing or smaller.hopeless[:1]
        if constants is None and fused.arguments and np.isnan(pinned).mean() < MOSTLY_PINNED:
            low, high = (e[fused.number[: statement.graph.count]] for e in (graph.low, graph.high))
            return _compiled(*given, np.where(low == high, low, np.nan))
    roots = Roots(variables, objective, residuals.node, checked, fused.arguments)
    roots = _with_recurrences_lowered(graph, _with_totals_by_holder(graph, layout, roots))
    residuals = residuals._replace(node=roots.residuals)
    arrays, residuals = _arrays(statement, graph, layout, roots, residuals, of_lists)
    origins = Origins(graph, roots, arrays.pop("origin"))
    kernel = ModelKernel(reduced, **arrays)
    return Compiled(kernel, layout, structure, residuals, is_graded, clashing, origins)


def _with_totals_by_holder(graph: Graph, layout: Layout, roots: Roots) -> Roots:
    for number in range(len(located(layout, roots.variables))):
        lists = located(layout, roots.variables)[number]
        roots = roots.replacing(graph, totals_by_holder(graph, lists, graph.needed_by(roots.all)))
    return roots


def _with_recurrences_lowered(graph: Graph, roots: Roots) -> Roots:
    is_head = graph.op[roots.checked] == Op.RECURRENCE
    if not is_head.any():
        return roots
    lowered = lower_recurrences(graph, roots.checked[is_head], roots.all)
    checked = np.concatenate([roots.checked[~is_head], *(each.checked for each in lowered)])
    arguments = roots.arguments | {each.head: each.arguments.copy for each in lowered}
    roots = roots._replace(checked=checked, arguments=arguments)
    return roots.replacing(graph, [each.replaced for each in lowered])


def _arrays(
    statement: Statement,
    graph: Graph,
    layout: Layout,
    roots: Roots,
    residuals: Residuals,
    list_pins: list[Floats],
) -> tuple[dict[str, Any], Residuals]:
    """The kernel's arguments; and the residuals in its order, with its nodes."""
    permuted = [part for part in layout.parts() if isinstance(part[0], Permutations)]
    permutations = [row for part in permuted for row in rows_of(*part)]
    objective = roots.objective, statement.sign
    program, numbers = compile_objective(
        graph, roots.variables, permutations, *objective, roots.residuals, roots.checked
    )
    paths = {}
    for node in program["offset"][np.isin(program["op"], BLOCKS)].astype(int).tolist():
        own = roots.arguments[node]()
        program |= {f"{node}.{name}": value for name, value in own.items()}
        if graph.op[node] == Op.RECURRENCE and not own["is_formula"]:
            paths[node] = own["read_starts"]
    residuals = residuals.only(np.argsort(numbers))
    highs = graph.high[residuals.node]
    lists = ListReading(graph, layout, roots.variables, objective, residuals, paths, list_pins)
    residuals = residuals._replace(node=np.sort(numbers))
    program |= lists.arrays(program, residuals)
    near = cache(partial(near_values, statement.graph))
    has_pairs = len(program["site_node"]) > 0
    program |= move_arrays(layout, has_pairs, len(numbers) > 0, near, lists.traits)
    program["highs"] = np.where(highs > 0, highs, np.inf)
    program |= {"tolerances": residuals.tolerance, "is_equality": residuals.is_equality}
    return program, residuals
