"""Spaces of arrays, whose moves are made in C."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lamanneal import _checks


class ArraySpace(ABC):
    _kernel_name: str

    def __init__(self, n: int) -> None:
        self._n = _checks.whole_number(n, "n", high=_checks.MOST_VARIABLES)

    @property
    def n(self) -> int:
        """The length of a state."""
        return self._n

    def _arguments(self) -> dict[str, Any]:
        return {"n": self.n}

    @abstractmethod
    def _encode(self, x: Any, name: str) -> NDArray[Any]: ...

    @abstractmethod
    def _has_moves(self) -> bool: ...

    def __repr__(self) -> str:
        return f"{type(self).__name__}(n={self.n})"


class Bits(ArraySpace):
    """Arrays of n zeros and ones, as int64. A move flips one."""

    _kernel_name = "bits"

    def _encode(self, x: Any, name: str) -> NDArray[Any]:
        return _checks.two_valued(x, self.n, name)

    def _has_moves(self) -> bool:
        return self.n > 0


class Permutations(ArraySpace):
    """Orders of 0..n-1, as int64.

    `moves` names one or more of "swap", "insertion" and "reversal"; each is then equally likely.
    """

    _kernel_name = "permutations"
    _MOVES = ("swap", "insertion", "reversal")  # in the order of csrc/spaces/permutations.c

    def __init__(self, n: int, moves: str | Iterable[str] = _MOVES) -> None:
        super().__init__(n)
        names = [moves] if isinstance(moves, str) or not isinstance(moves, Iterable) else [*moves]
        if not names or any(name not in self._MOVES for name in names):
            raise ValueError(f"moves must name some of {self._MOVES}, not {moves!r:.60}")
        self._moves = sorted(self._MOVES.index(name) for name in names)  # a set has no order

    def _arguments(self) -> dict[str, Any]:
        return {"n": self.n, "moves": self._moves}

    def _encode(self, x: Any, name: str) -> NDArray[Any]:
        return _checks.permutation(x, self.n, name)

    def _has_moves(self) -> bool:
        return self.n > 1


class Box(ArraySpace):
    """Real vectors within `bounds`: (low, high) pairs, or a `scipy.optimize.Bounds`.

    A move changes one variable, by a step that may be of any size. Equal bounds fix a variable.
    """

    _kernel_name = "box"
    _LARGEST = 1e300  # leaves room for a step past the bound

    def __init__(self, bounds: Any) -> None:
        if hasattr(bounds, "lb") and hasattr(bounds, "ub"):
            bounds = np.column_stack(np.broadcast_arrays(bounds.lb, bounds.ub))
        elif isinstance(bounds, Iterable) and not hasattr(bounds, "__len__"):
            bounds = list(bounds)
        pairs = _checks.finite_array(bounds, "bounds")
        if pairs.size and (pairs.ndim != 2 or pairs.shape[1] != 2):
            raise ValueError(f"bounds must be (low, high) pairs, but have shape {pairs.shape}")
        self._low, self._high = pairs.reshape(-1, 2).T.copy()
        super().__init__(len(self._low))
        if (self._low > self._high).any():
            at = np.argmax(self._low > self._high)
            raise ValueError(f"bounds[{at}] has low {self._low[at]} above high {self._high[at]}")
        if (abs(pairs) > self._LARGEST).any():
            raise ValueError(f"bounds must lie within {self._LARGEST} of zero")

    def _arguments(self) -> dict[str, Any]:
        return {"low": self._low, "high": self._high}

    def _encode(self, x: Any, name: str) -> NDArray[Any]:
        point = _checks.vector(x, self.n, name).astype(np.float64)
        _checks.within(point, self._low, self._high, name)
        return point

    def _has_moves(self) -> bool:
        return bool((self._low < self._high).any())
