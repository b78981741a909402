"""`Model`."""

import math
from functools import cached_property
from typing import Any

import numpy as np

from lamanneal._annealable import NativeProblem
from lamanneal._layout import Layout, check_space
from lamanneal._model import budget
from lamanneal._model.compiler import compile_objective, compile_values
from lamanneal._model.expression import Constant, Expression, from_nodes
from lamanneal._model.graph import Graph, Ids
from lamanneal._model.moves import move_arrays
from lamanneal._model.operations.operands import checked_constant, operand
from lamanneal._model.ops import Op
from lamanneal._native.kernel import Kernel
from lamanneal._native.model import ModelKernel
from lamanneal._schedules import Schedule, UphillHints, UphillLam
from lamanneal._spaces import ArraySpace, Box, Permutations


class Model(NativeProblem):
    """A problem of your own, stated in numpy and solved at the speed of C.

    Make variables, compute with them as with arrays, name the objective, and pass the model to
    `anneal`. A state is a dict of arrays, by the variables' names.
    """

    def __init__(self) -> None:
        self._graph = Graph()
        self._spaces: dict[str, ArraySpace] = {}
        self._cells: list[Ids] = []
        self._objective, self._sign = np.zeros(0, np.int32), 1.0

    def variable(self, name: str, space: ArraySpace) -> Any:
        """An array of the space's shape, whose values the search chooses."""
        if not isinstance(name, str):
            raise TypeError(f"name must be a str, not {name!r:.60}")
        if name in self._spaces:
            raise ValueError(f"the model already has a variable named {name!r}")
        self._graph.reserve(check_space(space, "space").n)
        low, high = (np.broadcast_to(bound, space.n) for bound in space._bounds())
        nodes = self._graph.add(Op.VARIABLE, [], low, high, not isinstance(space, Box))
        if isinstance(space, Permutations) and space.n:
            self._graph.permutations[int(nodes[0])] = space.n
        self._spaces[name] = space
        self._cells.append(nodes)
        self._changed()
        return from_nodes(self._graph, nodes.reshape(space.shape), np.dtype(space._dtype))

    def constant(self, array: Any) -> Any:
        """A copy of a dense or `scipy.sparse` array, as an expression that variables can index."""
        if isinstance(array, Expression):
            return operand(self._graph, array)
        values = checked_constant(array)
        if isinstance(values, np.ndarray):
            return Constant(self._graph, values.copy())
        from scipy import sparse  # already loaded

        return Constant(self._graph, sparse.csr_array(values, copy=True))

    def minimize(self, objective: Any) -> None:
        """Makes one number the objective, in place of any earlier one."""
        self._set_objective(objective, 1.0)

    def maximize(self, objective: Any) -> None:
        """As `minimize`. The cost is then minus the objective."""
        self._set_objective(objective, -1.0)

    def _set_objective(self, objective: Any, sign: float) -> None:
        if callable(objective):
            raise TypeError(
                "the objective must be an expression: call the function on the variables"
            )
        expression = operand(self._graph, objective)
        if expression.size != 1:
            raise ValueError(
                f"the objective must be one number, but has shape {expression.shape}: "
                "add it up with .sum()"
            )
        self._objective, self._sign = expression._nodes.ravel(), sign
        self._changed()

    def value(self, expression: Any, x: Any) -> Any:
        """What numpy gives for `expression` at the state `x`."""
        cells, expression = self._encode(x, "x"), operand(self._graph, expression)
        if isinstance(expression, Constant):
            return np.array(expression)[()]
        nodes = expression._nodes
        arrays, wanted, errors = compile_values(self._graph, self._variables, nodes.ravel())
        kernel = ModelKernel(**arrays, **move_arrays(Layout({})))
        values, failed = np.split(kernel.values(cells, np.append(wanted, errors)), [len(wanted)])
        if failed.any():
            raise IndexError(
                "this state is forbidden: an index leaves its array, or astype(int) is given a "
                "number that is huge or NaN"
            )
        with np.errstate(over="ignore"):
            return values.astype(expression.dtype).reshape(nodes.shape)[()]

    def cost(self, x: Any, /) -> float:
        """The objective at the state `x`, negated if it is maximised; inf if `x` is forbidden."""
        return super().cost(x)

    def _changed(self) -> None:
        for name in ("_kernel", "_layout"):
            vars(self).pop(name, None)

    @cached_property
    def _layout(self) -> Layout:
        return Layout(self._spaces)

    @property
    def _variables(self) -> Ids:
        return np.concatenate([np.zeros(0, np.int32), *self._cells])

    def _create_kernel(self) -> Kernel:
        permutations = [
            cells for space, cells in self._layout.parts() if isinstance(space, Permutations)
        ]
        arrays = compile_objective(
            self._graph, self._variables, permutations, self._objective, self._sign
        )
        return ModelKernel(**arrays, **move_arrays(self._layout, len(arrays["slot_node"]) > 0))

    def _default_iterations(self) -> int:
        return budget.default_iterations(self._layout)

    def _default_schedule(self) -> Schedule:
        return UphillLam()

    def _uphill_hints(self) -> UphillHints:
        return budget.uphill_hints(self._layout)

    def _can_forbid(self) -> bool:
        return bool(self._kernel.arguments["hazard"] >= 0)

    def _largest_term(self) -> float:
        arguments = self._kernel.arguments
        sizes = np.maximum(-arguments["low"], arguments["high"])
        sizes = sizes[np.isfinite(sizes)]
        return float(sizes.max(initial=0) * np.abs(arguments["gain"]).max(initial=0))

    def _identity(self) -> tuple[str, dict[str, Any]]:
        """The graph may differ between releases, so the model is known by a few of its costs."""
        layout, probes = self._layout, []
        for step in (3, 5, 7):
            shares = np.arange(1, layout.cells + 1) * math.sqrt(step) % 1
            cells = np.floor(layout.low + shares * (layout.high - layout.low + 1))
            for space, part in layout.parts():
                place = slice(part.start, part.stop)
                if isinstance(space, Permutations):
                    cells[place] = np.argsort(shares[place])
                elif isinstance(space, Box):
                    cells[place] = space._low + shares[place] * (space._high - space._low)
            probes.append(math.frexp(self._kernel.cost(np.minimum(cells, layout.high))))
        return "Model", layout.identity() | {"costs": np.round(probes, 8)}

    def _has_moves(self) -> bool:
        return self._layout.has_moves()

    def _encode(self, x: Any, name: str) -> Any:
        return self._layout.encode(x, name)

    def _decode(self, x: Any) -> Any:
        return self._layout.decode(x)

    def _vet(self, x: Any) -> None:
        self._layout.vet(x)

    def _copy(self, x: Any) -> Any:
        return x and {name: array.copy() for name, array in x.items()}

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in super().__getstate__().items() if name != "_layout"}

    def __repr__(self) -> str:
        shown = [f"{name}: {space!r}" for name, space in list(self._spaces.items())[:4]]
        if len(self._spaces) > len(shown):
            shown.append(f"{len(self._spaces) - len(shown):,} more variables")
        return f"Model({', '.join(shown) or 'no variables'}; {self._graph.size:,} elements)"
