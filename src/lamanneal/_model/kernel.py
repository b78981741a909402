"""Makes a model's kernel: lowers the constraints, takes structure out, compiles, lists moves."""

from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lamanneal._layout import Layout
from lamanneal._model.compiler import compile_objective
from lamanneal._model.constraints.residuals import Residuals, residuals_of
from lamanneal._model.constraints.structure import Structure, find_structure
from lamanneal._model.fusion.choice import fuse
from lamanneal._model.fusion.tabulated import would_drift
from lamanneal._model.graph import Floats, Ids
from lamanneal._model.nearness import near_values
from lamanneal._model.ops import BLOCKS, Op
from lamanneal._model.statement import Statement
from lamanneal._moves import move_arrays
from lamanneal._native.model import ModelKernel
from lamanneal._spaces import Permutations
from lamanneal._util.clock import perf_counter

_NO_RESIDUALS = Residuals(np.zeros(0, int), np.zeros(0, np.int32), np.zeros(0, bool), np.zeros(0))


class Compiled(NamedTuple):
    kernel: ModelKernel
    layout: Layout  # of the search
    structure: Structure | None
    residuals: Residuals  # in the kernel's order, and with its nodes
    is_graded: bool  # whether the residuals have the amounts that `require` documents
    begun: float = 0
    seconds: float = 0

    @property
    def unit(self) -> float:
        """The smallest weight in the objective."""
        gains = abs(self.kernel.arguments["gain"])
        return float(gains[gains > 0].min()) if (gains > 0).any() else 0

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


def compile_model(statement: Statement, layout: Layout) -> Compiled:
    begun = perf_counter()
    for tabulates_reals in True, False:
        made = _compiled(statement, layout, tabulates_reals)
        if not would_drift(made.kernel.arguments):
            break
    return made._replace(begun=begun, seconds=perf_counter() - begun)


def _compiled(statement: Statement, layout: Layout, tabulates_reals: bool) -> Compiled:
    """A residual's owner is its constraint."""
    residuals, structure, is_graded = _NO_RESIDUALS, None, True
    fused, arrays, sign = fuse(statement, tabulates_reals), statement.arrays, statement.sign
    # An index must stay within its array, also where nothing is left that reads the entry.
    needed = statement.evaluation.interpreter.nodes
    checked = fused.number[needed[statement.graph.op[needed] == Op.CHECKED]]
    graph, variables = fused.graph, fused.number[statement.variables]
    objective, owners = fused.number[statement.objective], [each.constraint for each in arrays]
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
    permutations = [cells for space, cells in layout.parts() if isinstance(space, Permutations)]
    program, numbers = compile_objective(
        graph, variables, permutations, objective, sign, residuals.node, checked
    )
    highs = graph.high[residuals.node[np.argsort(numbers)]]
    residuals = residuals._replace(node=numbers).only(np.argsort(numbers))
    near = cache(partial(near_values, statement.graph))
    moves = move_arrays(layout, len(program["site_node"]) > 0, len(numbers) > 0, near)
    for node in program["offset"][np.isin(program["op"], BLOCKS)].astype(int).tolist():
        program |= {f"{node}.{name}": value for name, value in fused.arguments[node]().items()}
    kernel = ModelKernel(
        structure,
        **program,
        **moves,
        highs=np.where(highs > 0, highs, np.inf),
        tolerances=residuals.tolerance,
        is_equality=residuals.is_equality,
    )
    return Compiled(kernel, layout, structure, residuals, is_graded)
