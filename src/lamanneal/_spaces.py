"""Spaces of arrays, whose moves are made in C."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lamanneal._util import checks


class ArraySpace(ABC):
    _kernel_name: str
    _c_type = "int64_t"

    def __init__(self, n: int) -> None:
        self._n = checks.whole_number(n, "n", high=checks.MOST_VARIABLES)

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
        return checks.two_valued(x, self.n, name)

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
        return checks.permutation(x, self.n, name)

    def _has_moves(self) -> bool:
        return self.n > 1


class BoundedSpace(ArraySpace):
    def __init__(self, low: NDArray[Any], high: NDArray[Any]) -> None:
        super().__init__(len(low))
        if (low > high).any():
            at = np.argmax(low > high)
            raise ValueError(f"bounds[{at}] has low {low[at]} above high {high[at]}")
        self._low, self._high = low, high

    @abstractmethod
    def _convert(self, x: NDArray[Any], name: str) -> NDArray[Any]: ...

    def _arguments(self) -> dict[str, Any]:
        return {"low": self._low, "high": self._high}

    def _encode(self, x: Any, name: str) -> NDArray[Any]:
        point = self._convert(checks.vector(x, self.n, name), name)
        checks.within(point, self._low, self._high, name)
        return point

    def _has_moves(self) -> bool:
        return bool((self._low < self._high).any())


class Integers(BoundedSpace):
    """Vectors of whole numbers from `low` to `high`, both included, as int64.

    Each bound is a vector or one number for all; two numbers describe one variable.
    A move changes one variable, by a small step or to any other value.
    """

    _kernel_name = "integers"

    def __init__(self, low: ArrayLike, high: ArrayLike) -> None:
        lows = self._exactly(low, "low")
        highs = self._exactly(high, "high")
        if max(lows.ndim, highs.ndim) > 1 or (lows.ndim == highs.ndim and lows.size != highs.size):
            raise ValueError(
                f"low and high must be numbers or vectors of one length, "
                f"but have shapes {lows.shape} and {highs.shape}"
            )
        super().__init__(*(bound.flatten() for bound in np.broadcast_arrays(lows, highs)))

    def _convert(self, x: NDArray[Any], name: str) -> NDArray[Any]:
        return checks.whole_array(x, name)

    def _exactly(self, bound: ArrayLike, name: str) -> NDArray[np.int64]:
        array = checks.numeric_array(bound, name)
        if (
            array.dtype.kind == "f"
            and np.isfinite(array).all()
            and (abs(array) >= np.float64(2**53)).any()
        ):
            # numpy may have rounded large ints, to fit them into one type with the rest.
            given = np.asarray(bound, object)
            if all(value == int(value) for value in given.flat):
                try:
                    return np.reshape(np.array([*map(int, given.flat)], np.int64), given.shape)
                except OverflowError:
                    raise ValueError(f"{name} must hold whole numbers of 64 bits") from None
        return self._convert(array, name)


class Box(BoundedSpace):
    """Real vectors within `bounds`: (low, high) pairs, or a `scipy.optimize.Bounds`.

    A move changes one variable, by a step that may be of any size. Equal bounds fix a variable.
    """

    _kernel_name = "box"
    _c_type = "double"
    _LARGEST = 1e300  # leaves room for a step past the bound

    def __init__(self, bounds: Any) -> None:
        if hasattr(bounds, "lb") and hasattr(bounds, "ub"):
            bounds = np.column_stack(np.broadcast_arrays(bounds.lb, bounds.ub))
        elif isinstance(bounds, Iterable) and not hasattr(bounds, "__len__"):
            bounds = list(bounds)
        if isinstance(bounds, (list, tuple)) and any(
            isinstance(pair, (list, tuple)) and any(bound is None for bound in pair)
            for pair in bounds
        ):
            raise ValueError("bounds must be finite, but one of them is None")
        pairs = checks.finite_array(bounds, "bounds")
        if pairs.size and (pairs.ndim != 2 or pairs.shape[1] != 2):
            raise ValueError(f"bounds must be (low, high) pairs, but have shape {pairs.shape}")
        if (abs(pairs) > self._LARGEST).any():
            raise ValueError(f"bounds must lie within {self._LARGEST} of zero")
        super().__init__(*pairs.reshape(-1, 2).T.copy())

    def _convert(self, x: NDArray[Any], name: str) -> NDArray[Any]:
        return x.astype(np.float64)
