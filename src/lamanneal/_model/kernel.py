"""Makes a model's kernel: lowers the constraints, takes structure out, compiles, lists moves."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lamanneal._layout import Layout
from lamanneal._model.compiler import compile_objective
from lamanneal._model.constraints.residuals import Residuals, residuals_of
from lamanneal._model.constraints.structure import Structure, find_structure
from lamanneal._model.graph import Floats, Graph, Ids
from lamanneal._model.ops import Op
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
    begun: float
    seconds: float

    @property
    def unit(self) -> float:
        """The smallest weight in the objective."""
        gains = abs(self.kernel.arguments["gain"])
        return float(gains[gains > 0].min()) if (gains > 0).any() else 0

    def at(self, x: Floats) -> tuple[float, NDArray[Any], Floats]:
        """The cost, the conditions that are violated, and by how much. One may come many times."""
        cost, values = self.kernel.values(x, self.residuals.node)
        amounts = np.where(self.residuals.is_equality, abs(values), values)
        violated = amounts > self.residuals.tolerance
        return cost, self.residuals.owner[violated], amounts[violated]


def compile_model(
    graph: Graph, layout: Layout, variables: Ids, objective: Ids, sign: float, conditions: Ids
) -> Compiled:
    residuals, structure, is_graded, begun = _NO_RESIDUALS, None, True, perf_counter()
    graph.flush()
    if len(conditions):
        graph = graph.copy()
        residuals, is_graded = residuals_of(graph, conditions)
        structure, residuals = find_structure(graph, variables, layout, residuals)
    if structure:
        layout, variables = structure.layout, structure.rewrite(graph, variables)
    permutations = [cells for space, cells in layout.parts() if isinstance(space, Permutations)]
    # An index must stay within its array also in a condition that has left no residual.
    checked = conditions if (graph.op[: graph.count] == Op.CHECKED).any() else conditions[:0]
    arrays, numbers = compile_objective(
        graph, variables, permutations, objective, sign, residuals.node, checked
    )
    residuals = residuals._replace(node=numbers).only(np.argsort(numbers))
    moves = move_arrays(
        layout, has_pairs=len(arrays["site_node"]) > 0, constrained=len(numbers) > 0
    )
    kernel = ModelKernel(
        structure,
        **arrays,
        **moves,
        tolerances=residuals.tolerance,
        is_equality=residuals.is_equality,
    )
    return Compiled(kernel, layout, structure, residuals, is_graded, begun, perf_counter() - begun)
