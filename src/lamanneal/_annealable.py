"""What `anneal` asks of every kind of problem."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

from lamanneal._native.kernel import Kernel
from lamanneal._schedules import Schedule, SelfTuningLam, UphillHints

# One state, or none. A tuple, because None may itself be a state.
Start: TypeAlias = tuple[Any, ...]


class Verdict(NamedTuple):
    cost: float
    violations: dict[str, float]
    agrees: bool  # with what was believed, but for rounding


class Remainder(NamedTuple):
    """The problem of filling in what a start leaves open."""

    problem: "Annealable"
    share: float  # of all entries
    start_from: Callable[[Any], Any]  # takes one of its states


class Annealable(ABC):
    _has_statement = False  # True where the kernel is only a translation, which `_verdict` checks
    _trusted = True  # False where the differences come from the user's code
    _exact_caches = True  # False where working a state's caches out anew could change them

    @abstractmethod
    def cost(self, x: Any, /) -> float:
        """The cost of the state `x`."""

    @abstractmethod
    def _open(self, start: Start, seed: int, stream: int) -> tuple[Kernel, Start]:
        """The kernel for one run, and the state to start it from."""

    def _open_under(
        self, schedule: Schedule, start: Start, seed: int, stream: int
    ) -> tuple[Kernel, Start]:
        """For a problem whose moves depend on the schedule."""
        return self._open(start, seed, stream)

    @abstractmethod
    def _default_iterations(self) -> int: ...

    def _default_schedule(self) -> Schedule:
        return SelfTuningLam()

    def _uphill_hints(self) -> UphillHints:
        return UphillHints()

    def _suits_lanes(self, runs: int) -> bool:
        """Whether this many runs are quicker side by side; only quadratic kernels can be."""
        return False

    def _suits_population(self, iterations: int | None, seconds: float) -> bool:
        """Whether one run should use all the lanes. Seconds count only if there is no budget."""
        return False

    def _calls_python(self) -> bool:
        return True

    def _calls_compiled(self) -> bool:
        """Whether it calls compiled code of the user's."""
        return False

    def _can_forbid(self) -> bool:
        """Whether a forbidden move is the user's doing."""
        return self._calls_python() or self._calls_compiled()

    def _largest_term(self) -> float:
        """Of the sum that makes the cost, where that can hide in a small cost."""
        return 0

    def _copy(self, x: Any) -> Any:
        """A state for a callback, which may change it."""
        return x.copy() if hasattr(x, "dtype") else x

    def _is_constrained(self) -> bool:
        """Then the engine's costs are ranks: see csrc/penalties/rank.h."""
        return False

    def _violations(self, x: Any) -> dict[str, float]:
        return {}

    def _as_searched(self, x: Any) -> tuple[float, dict[str, float]]:
        """The cost and the violations that the kernel sees."""
        return self.cost(x), self._violations(x)

    def _verdict(self, x: Any, cost: float, violations: dict[str, float]) -> Verdict:
        """Judges anew a state that was believed to have this cost and these violations."""
        return Verdict(cost, violations, True)

    def _in_users_units(self, violations: dict[str, float]) -> dict[str, float]:
        """For a front end that has scaled its constraints."""
        return violations

    def _why_infeasible(self, x: Any) -> str:
        """A cause that more time would not cure, or ""."""
        return ""

    def _why_never_feasible(self) -> str:
        """A constraint that no state can satisfy, where that is known without a search; or ""."""
        return ""

    def _worst_element(self, x: Any) -> str:
        """Of all constraints, for a problem that has `explain`; or ""."""
        return ""

    def _seconds_compiling(self, since: float) -> float:
        return 0

    def _maximizes(self) -> bool:
        """Whether the user stated a maximum, which the cost negates."""
        return False

    def _sufficient_cost(self) -> float:
        """One that no state can beat, if that is known."""
        return -math.inf

    def _identity(self) -> tuple[str, dict[str, Any]]:
        """A name and arrays of numbers that tell this problem from others, in any release."""
        return type(self).__name__, {}

    def _details(self) -> dict[str, str]:
        """Further digests, by what each is of. An older checkpoint may lack any of them."""
        return {}

    def _has_moves(self) -> bool:
        return True

    def _encode(self, x: Any, name: str) -> Any:
        """Checks a user's state, and converts it for the kernel."""
        return x

    def _encode_start(self, x: Any) -> Start:
        """The same for a start, which may leave something open."""
        return (self._encode(x, "start"),)

    def _unmended(self, start: Any, opened: Any) -> Any:
        """The state that this encoded start is, if `_open` has had to change it; or None."""
        return None

    def _remainder(self, start: Any) -> "Remainder | None":
        """What is left to search for before this encoded start is whole."""
        return None

    def _decode(self, x: Any) -> Any:
        """Converts a kernel's state for the user."""
        return x

    def _vet(self, x: Any) -> None:
        """Raises unless `x` is a valid state in the kernel's form."""
        self._encode(self._decode(x), "a saved state")

    def _restored(self, x: Any) -> Any:
        """A state from a checkpoint, for the kernel."""
        self._vet(x)
        return x

    def _highest_cost(self) -> float:
        """A state that the kernel puts above this is forbidden."""
        return math.inf

    def _why_none_was_found(self) -> str:
        return "no state had a finite cost"

    def _confirmed_cost(self, x: Any, recorded: float) -> float:
        """The true cost of a run's best state, where user code could have changed that state."""
        return recorded


class NativeProblem(Annealable):
    """A problem whose runs all share one C instance."""

    @abstractmethod
    def _create_kernel(self) -> Kernel: ...

    @cached_property
    def _kernel(self) -> Kernel:
        return self._create_kernel()

    def cost(self, x: Any, /) -> float:
        """The cost of the state `x`."""
        return self._kernel.cost(self._encode(x, "x"))

    def _open(self, start: Start, seed: int, stream: int) -> tuple[Kernel, Start]:
        return self._kernel, start

    def _calls_python(self) -> bool:
        return False

    def _identity(self) -> tuple[str, dict[str, Any]]:
        return type(self).__name__, self._kernel.arguments

    def __getstate__(self) -> dict[str, Any]:
        return {
            name: value
            for name, value in vars(self).items()
            if not isinstance(getattr(type(self), name, None), cached_property)
        }
