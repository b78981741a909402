"""A cost function over a space."""

from typing import Any

from lamanneal._annealable import NativeProblem, Start
from lamanneal._custom.compiled import CompiledCost, is_compiled
from lamanneal._custom.in_place import ADVICE
from lamanneal._custom.neighborhood import Neighborhood
from lamanneal._native.kernel import Kernel
from lamanneal._native.neighborhood import checked_cost
from lamanneal._native.objective import PythonObjective
from lamanneal._spaces import ArraySpace
from lamanneal._util import checks
from lamanneal._util.warn import warn


class Problem(NativeProblem):
    """Minimise `cost(x)` over the states of `space`. A cost that is not finite forbids a state.

    `cost` is a Python callable or, over arrays, a compiled function: a numba `cfunc`, a ctypes or
    cffi function, or a `scipy.LowLevelCallable`.
    """

    _args: tuple[Any, ...] = ()

    def __init__(self, cost: Any, space: ArraySpace | Neighborhood) -> None:
        if not isinstance(space, (ArraySpace, Neighborhood)):
            raise TypeError(
                "space must be Bits, Choices, Subsets, Integers, Permutations, Box or "
                f"Neighborhood, not {space!r:.60}"
            )
        self._cost, self._space = cost, space
        self._compiled = None
        if not is_compiled(cost):
            checks.function(cost, "cost")
        elif isinstance(space, Neighborhood):
            raise TypeError("a compiled cost needs a space of arrays, not a Neighborhood")
        else:
            self._compiled = CompiledCost(cost, space._c_type)

    def cost(self, x: Any, /) -> float:
        """The cost of the state `x`."""
        if isinstance(self._space, Neighborhood):
            return checked_cost(self._cost(x))
        return super().cost(x)

    def _create_kernel(self) -> Kernel:
        assert isinstance(self._space, ArraySpace)
        name, arguments = self._space._kernel_name, self._space._arguments()
        if self._compiled:
            return self._compiled.kernel(name, arguments)
        cost, shape = self._cost, self._space.shape
        function = cost if len(shape) == 1 else lambda x: cost(x.reshape(shape))
        return PythonObjective(name, function, self._args, **arguments)

    def _open(self, start: Start, seed: int, stream: int) -> tuple[Kernel, Start]:
        if isinstance(self._space, Neighborhood):
            return self._space._open(self._cost, start, seed, stream)
        return super()._open(start, seed, stream)

    def _default_iterations(self) -> int:
        if isinstance(self._space, Neighborhood):
            return 100_000
        python_budget = min(max(2000 * self._space.n, 20_000), 1_000_000)
        return 10 * python_budget if self._compiled else python_budget

    def _calls_python(self) -> bool:
        return self._compiled is None

    def _calls_compiled(self) -> bool:
        return self._compiled is not None

    def _identity(self) -> tuple[str, dict[str, Any]]:
        if isinstance(self._space, Neighborhood):
            return "Neighborhood", {}
        return self._space._kernel_name, self._space._arguments()

    def _has_moves(self) -> bool:
        return isinstance(self._space, Neighborhood) or self._space._has_moves()

    def _encode(self, x: Any, name: str) -> Any:
        return x if isinstance(self._space, Neighborhood) else self._space._encode(x, name)

    def _decode(self, x: Any) -> Any:
        flat = isinstance(self._space, Neighborhood) or len(self._space.shape) == 1
        return x if flat else x.reshape(self._space.shape)  # type: ignore[union-attr]

    def _confirmed_cost(self, x: Any, recorded: float) -> float:
        if not isinstance(self._space, Neighborhood):
            return recorded
        cost = self.cost(x)
        if cost != recorded:
            warn(
                f"the best state cost {recorded} when it was found, and costs {cost} now: "
                f"either the cost is random or the state was changed ({ADVICE})",
            )
        return cost

    def __repr__(self) -> str:
        return f"Problem({getattr(self._cost, '__name__', 'cost')}, {self._space!r})"
