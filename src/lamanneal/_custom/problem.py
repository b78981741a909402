"""A cost function over a space."""

import copy
from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np

from lamanneal._annealable import NativeProblem, Start
from lamanneal._custom.compiled import CompiledCost, is_compiled
from lamanneal._custom.constraints import Constraint, Floats, Gaps, parse
from lamanneal._custom.in_place import ADVICE
from lamanneal._custom.named import LoneLists, NamedSpaces
from lamanneal._custom.neighborhood import Neighborhood
from lamanneal._layout import probes
from lamanneal._lists import Lists
from lamanneal._native.constrained import ConstrainedObjective
from lamanneal._native.kernel import Kernel
from lamanneal._native.neighborhood import checked_cost
from lamanneal._native.objective import PythonObjective
from lamanneal._partial import partial_by_name, partial_of
from lamanneal._schedules import CONSTRAINED_HINTS, Schedule, UphillHints, UphillLam
from lamanneal._spaces import ArraySpace
from lamanneal._util import checks
from lamanneal._util.warn import warn


class Problem(NativeProblem):
    """Minimise `cost(x)` over the states of `space`.

    A cost that is not finite forbids a state. From a forbidden start the run walks at random until
    a cost is finite. Where allowed states are rare, use a constraint: it shows the way to them.

    **A compiled cost** is a numba `cfunc`, a ctypes or cffi function, or a
    `scipy.LowLevelCallable`. It runs without the GIL, gets the state flat, and has one of these
    signatures:

        double (T *x, int n)
        double (T *x, int n, void *data)
        double (int n, T *x)
        double (int n, T *x, void *data)

    `T` is `double` over a `Box`, and `int64_t` otherwise. `x` may be `const`, and `n` any integer
    type of 32 or 64 bits. `data` is a `LowLevelCallable`'s `user_data`. A ctypes function needs
    `argtypes` and `restype`. It cannot raise, so never wrap a Python function this way.

    **Constraints** are named `"constraint 0"` and so on.

    - A constraint's function gets what the cost gets, and a `LinearConstraint` all entries as one
      vector. `jac` and `keep_feasible` are not used.
    - The cost is also called at infeasible states. If it is far lower there than at any feasible
      one, as near a pole, the run can stay there: return `inf` in that region.
    - A dict's `args` are unpacked as in scipy, also from an array. A number, or anything on whose
      parts the function fails, is passed as one argument.
    - Each is first called at three fixed states. The largest of those values and of its bound is
      the size to which the tolerances of `Model.require` apply.
    - No step lands on an equality of reals by chance, so each proposal is mended by Newton's
      method, in further calls of the constraints. `minimize` leaves that to its polish.

    Args:
        cost: A Python function, which may keep or overwrite its array; or a compiled one.
        space: A space of arrays, `Lists`, a dict of those, or a `Neighborhood`. With a dict, `x` is
            a dict too. Only a space of arrays can have a compiled cost.
        constraints: scipy's `LinearConstraint`, `NonlinearConstraint`, `Bounds` or dicts; one or
            a list.
    """

    _args: tuple[Any, ...] = ()
    _constraints: tuple[Constraint, ...] = ()

    def __init__(
        self,
        cost: Any,
        space: ArraySpace | Lists | Neighborhood | Mapping[str, ArraySpace | Lists],
        constraints: Any = None,
    ) -> None:
        if isinstance(space, Mapping):
            space = NamedSpaces(space)
        elif isinstance(space, Lists):
            space = LoneLists(space)
        if not isinstance(space, (ArraySpace, Neighborhood)):
            raise TypeError(
                "space must be Bits, Choices, Subsets, Integers, Permutations, Box, Lists, a "
                f"dict of those, or Neighborhood, not {space!r:.60}"
            )
        self._cost, self._space = cost, space
        self._compiled = None
        if not is_compiled(cost):
            checks.function(cost, "cost")
        elif isinstance(space, (Neighborhood, NamedSpaces)):
            raise TypeError(
                "a compiled cost needs a space of arrays, not Lists, a Neighborhood or a dict"
            )
        else:
            self._compiled = CompiledCost(cost, space._c_type)
        if isinstance(space, ArraySpace):
            self._constraints = tuple(parse(constraints, space.n))
        elif constraints:
            raise TypeError("constraints need a space of arrays, not a Neighborhood")

    def cost(self, x: Any, /) -> float:
        """The cost of the state `x`. Constraints play no part in it."""
        if isinstance(self._space, Neighborhood):
            return checked_cost(self._cost(x))
        return self._cost_kernel.cost(self._encode(x, "x"))

    @property
    def _arrays(self) -> ArraySpace:
        assert isinstance(self._space, ArraySpace)
        return self._space

    @cached_property
    def _cost_kernel(self) -> Kernel:
        space, cost = self._arrays, self._cost
        if self._compiled:
            return self._compiled.kernel(space._kernel_name, space._arguments())
        is_flat = len(space.shape) == 1 and not isinstance(space, NamedSpaces)
        function = cost if is_flat else lambda x: cost(space._decode(x))
        return PythonObjective(space._kernel_name, function, self._args, **space._arguments())

    @cached_property
    def _gaps(self) -> Gaps:
        return Gaps(list(self._constraints), self._arrays)

    @cached_property
    def _cells_to_mend(self) -> Any:
        low, high = self._arrays._bounds()
        return np.flatnonzero(self._arrays._reals() & (low < high) & self._gaps.is_equality.any())

    def _measure(self, x: Any, is_proposal: bool = False) -> Floats:
        """The objective, and then the gaps."""
        if is_proposal and len(self._cells_to_mend):
            self._gaps.mend(x, self._cells_to_mend)
        return np.concatenate([[self._cost_kernel.cost(x)], self._gaps(x)])

    def _create_kernel(self) -> Kernel:
        if not self._constraints:
            return self._cost_kernel
        moves, gaps = Kernel(self._arrays._kernel_name, **self._arrays._arguments()), self._gaps
        return ConstrainedObjective(moves, self._measure, gaps.tolerances, gaps.is_equality)

    def _is_constrained(self) -> bool:
        return bool(self._constraints)

    def _violations(self, x: Any) -> dict[str, float]:
        return self._gaps.violations(self._encode(x, "x")) if self._constraints else {}

    def _default_schedule(self) -> Schedule:
        is_new = self._constraints or isinstance(self._space, NamedSpaces)
        return UphillLam() if is_new else super()._default_schedule()

    def _uphill_hints(self) -> UphillHints:
        if not self._constraints:
            return UphillHints()
        return CONSTRAINED_HINTS

    def _open(self, start: Start, seed: int, stream: int) -> tuple[Kernel, Start]:
        if isinstance(self._space, Neighborhood):
            return self._space._open(self._cost, start, seed, stream)
        return super()._open(start, seed, stream)

    def _default_iterations(self) -> int:
        if isinstance(self._space, Neighborhood):
            return 100_000
        python_budget = min(max(2000 * self._space.n, 20_000), 1_000_000)
        return python_budget if self._calls_python() else 10 * python_budget

    def _calls_python(self) -> bool:
        return self._compiled is None or bool(self._constraints)

    def _calls_compiled(self) -> bool:
        return self._compiled is not None

    def _identity(self) -> tuple[str, dict[str, Any]]:
        if isinstance(self._space, Neighborhood):
            return "Neighborhood", {}
        data = self._space._identity()
        if self._constraints:
            gaps = np.frexp([self._gaps(x) for x in probes(self._space)])
            data = data | {"gaps": np.round(gaps, 8) + 0.0, "equal": self._gaps.is_equality}
        return self._space._kernel_name, data

    def _has_moves(self) -> bool:
        return isinstance(self._space, Neighborhood) or self._space._has_moves()

    def _encode(self, x: Any, name: str) -> Any:
        return x if isinstance(self._space, Neighborhood) else self._space._encode(x, name)

    def _encode_start(self, x: Any) -> Start:
        space = self._space
        if isinstance(space, Neighborhood):
            return (x,)
        if isinstance(space, LoneLists):
            return (partial_of(space.layout.spaces["x"], x, "start").cells.astype(np.float64),)
        if isinstance(space, NamedSpaces):
            return (partial_by_name(space.layout, x, "start").cells,)
        return (partial_of(space, x, "start").cells,)

    def _decode(self, x: Any) -> Any:
        return x if isinstance(self._space, Neighborhood) else self._space._decode(x)

    def _vet(self, x: Any) -> None:
        (self._space.layout.vet if isinstance(self._space, NamedSpaces) else super()._vet)(x)

    def _copy(self, x: Any) -> Any:
        return copy.deepcopy(x) if isinstance(self._space, NamedSpaces) else super()._copy(x)

    def __getstate__(self) -> dict[str, Any]:
        state = super().__getstate__()
        return {name: value for name, value in state.items() if name != "_cost_kernel"}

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
