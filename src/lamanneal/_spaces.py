"""Spaces of arrays, whose moves are made in C."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lamanneal._util import checks

Shape: TypeAlias = int | tuple[int, ...]
MOST_AXES = 16


def checked_shape(shape: Any, name: str) -> tuple[int, ...]:
    lengths = shape if isinstance(shape, (tuple, list)) else [shape]
    checked = tuple(checks.whole_number(each, name, high=checks.MOST_VARIABLES) for each in lengths)
    checks.whole_number(math.prod(checked), "the number of entries", high=checks.MOST_VARIABLES)
    checks.whole_number(len(checked), "the number of axes", high=MOST_AXES)
    return checked


def _length_or_shape(n: Shape | None, shape: Shape | None) -> tuple[Shape | None, str]:
    """The one that is given, and its name."""
    if shape is not None and n is not None:
        raise TypeError("give either n or shape")
    return (n, "n") if shape is None else (shape, "shape")


class ArraySpace(ABC):
    _kernel_name: str
    _c_type = "int64_t"
    _dtype: type = np.int64
    _shape: tuple[int, ...] | None = None  # in pickles of spaces that had only one axis

    def __init__(self, shape: Any, name: str = "n") -> None:
        self._shape = checked_shape(shape, name)
        self._n = math.prod(self._shape)

    @property
    def n(self) -> int:
        """The number of entries in a state."""
        return self._n

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of a state."""
        return (self._n,) if self._shape is None else self._shape

    def _arguments(self) -> dict[str, Any]:
        return {"n": self.n}

    def _identity(self) -> dict[str, Any]:
        return self._arguments()

    def _slip(self) -> str:
        """A sentence, if the arguments are valid but look meant for another space; else ""."""
        return ""

    def _reals(self) -> NDArray[np.bool_]:
        return np.zeros(self.n, bool)

    def _sample(self, shares: NDArray[np.float64]) -> NDArray[Any]:
        """A flat state, from a number between 0 and 1 for each entry."""
        low, high = self._bounds()
        offsets = (np.subtract(high, low, dtype=float) + 1) * shares
        return np.asarray(np.minimum(low + np.minimum(offsets, 2**52).astype(np.int64), high))

    def _decode(self, x: NDArray[Any]) -> Any:
        return x if len(self.shape) == 1 else x.reshape(self.shape)

    @abstractmethod
    def _bounds(self) -> tuple[Any, Any]:
        """Numbers, or flat arrays."""

    def _flat(self, x: Any, name: str) -> NDArray[Any]:
        if hasattr(x, "mask") and np.ma.is_masked(x):
            raise ValueError(
                f"{name} has masked entries, which only a start may have. "
                "la.anneal(model, 0, start=x).x fills them in"
            )
        if len(self.shape) == 1:
            return checks.vector(x, self.n, name)
        array = checks.numeric_array(x, name)
        if array.shape != self.shape:
            raise ValueError(f"{name} must have shape {self.shape}, but has shape {array.shape}")
        return array.ravel()

    @abstractmethod
    def _encode(self, x: Any, name: str) -> NDArray[Any]:
        """Checks a state, and makes it flat."""

    @abstractmethod
    def _has_moves(self) -> bool: ...

    def __repr__(self) -> str:
        size = f"n={self.n}" if len(self.shape) == 1 else f"shape={self.shape}"
        return f"{type(self).__name__}({size})"


class Bits(ArraySpace):
    """Arrays of zeros and ones, as int64, of a length or a shape. A move flips one."""

    _kernel_name = "bits"

    def __init__(self, n: Shape | None = None, *, shape: Shape | None = None) -> None:
        super().__init__(*_length_or_shape(n, shape))

    def _bounds(self) -> tuple[Any, Any]:
        return 0, 1

    def _encode(self, x: Any, name: str) -> NDArray[Any]:
        return checks.two_valued(self._flat(x, name), self.n, name)

    def _has_moves(self) -> bool:
        return self.n > 0


class Choices(ArraySpace):
    """Arrays of a length or a shape, as int64, whose entries are each one of 0 to k - 1.

    `k` may be an array that broadcasts to the shape, and so gives each entry its own number of
    values. The values are labels, in no order. A move changes one entry, or swaps two.
    """

    _kernel_name = "choices"

    def __init__(self, shape: Shape, k: ArrayLike) -> None:
        super().__init__(shape, "shape")
        self._k: Any  # a flat array, if one was given
        if not (isinstance(k, (list, tuple, range)) or getattr(k, "ndim", 0) != 0):
            self._k = checks.whole_number(k, "k", 1, checks.MOST_VARIABLES)
            return
        counts = checks.whole_array(checks.numeric_array(k, "k"), "k")
        checks.within(counts.ravel(), 1, checks.MOST_VARIABLES, "k")
        try:
            self._k = np.broadcast_to(counts, self.shape).flatten()
        except ValueError:
            raise ValueError(
                f"k has shape {counts.shape}, which does not broadcast to the shape {self.shape}"
            ) from None

    @property
    def k(self) -> Any:
        """The number of values; if an array was given, that of each entry."""
        return self._k.reshape(self.shape).copy() if np.ndim(self._k) else self._k

    def _arguments(self) -> dict[str, Any]:
        return {"n": self.n, "k": self._k}

    def _bounds(self) -> tuple[Any, Any]:
        return 0, self._k - 1

    def _encode(self, x: Any, name: str) -> NDArray[Any]:
        labels = checks.whole_array(self._flat(x, name), name)
        checks.within(labels, 0, self._k - 1, name)
        return labels

    def _has_moves(self) -> bool:
        return self.n > 0 and bool(np.any(self._k > 1))

    def __repr__(self) -> str:
        k = np.array2string(np.asarray(self.k), separator=", ", threshold=8).replace("\n", "")
        return f"{super().__repr__()[:-1]}, k={k})".replace("(n=", "(shape=")


class RowSpace(ArraySpace):
    """Each row along the last axis keeps its values, and a move rearranges them."""

    def __init__(self, n: Shape | None, shape: Shape | None) -> None:
        super().__init__(*_length_or_shape(n, shape))
        if not self.shape:
            raise ValueError("the shape must have an axis, along which the rows lie")

    @property
    def _length(self) -> int:
        return self.shape[-1]

    def _by_row(self, flat: NDArray[Any]) -> NDArray[Any]:
        return flat.reshape(math.prod(self.shape[:-1]), self._length)

    def _row_name(self, name: str, row: int) -> str:
        index = np.unravel_index(row, self.shape[:-1])
        return f"{name}[{', '.join(map(str, index))}]" if index else name

    def _arguments(self) -> dict[str, Any]:
        return self._identity() | {"length": self._length}

    def _identity(self) -> dict[str, Any]:
        return {"n": self.n} | ({"length": self._length} if self._length < self.n else {})


class Subsets(RowSpace):
    """Arrays of n zeros and ones, as int64, with exactly k ones. A move exchanges two.

    With a shape in place of n, each row along the last axis has k ones.
    """

    _kernel_name = "subsets"

    def __init__(
        self, n: Shape | None = None, k: int | None = None, *, shape: Shape | None = None
    ) -> None:
        super().__init__(n, shape)
        self._k = checks.whole_number(k, "k", high=self._length)

    @property
    def k(self) -> int:
        """The number of ones in a row."""
        return self._k

    def _identity(self) -> dict[str, Any]:
        return super()._identity() | {"k": self.k}

    def _bounds(self) -> tuple[Any, Any]:
        return int(self.k == self._length), int(self.k > 0)

    def _sample(self, shares: NDArray[np.float64]) -> NDArray[Any]:
        return (np.argsort(self._by_row(shares)) < self.k).astype(np.int64).ravel()

    def _encode(self, x: Any, name: str) -> NDArray[Any]:
        bits = checks.two_valued(self._flat(x, name), self.n, name)
        ones = self._by_row(bits).sum(axis=1)
        for row in np.flatnonzero(ones != self.k)[:1]:
            raise ValueError(
                f"{self._row_name(name, row)} must hold {self.k} ones, but holds {ones[row]}"
            )
        return bits

    def _has_moves(self) -> bool:
        return self.n > 0 and 0 < self.k < self._length

    def __repr__(self) -> str:
        return f"{super().__repr__()[:-1]}, k={self.k})"


class Permutations(RowSpace):
    """Orders of 0..n-1, as int64. With a shape in place of n, each row along the last axis is one.

    `moves` names one or more of "swap", "insertion" and "reversal"; each is then equally likely.
    """

    _kernel_name = "permutations"
    _MOVES = ("swap", "insertion", "reversal")  # in the order of csrc/spaces/permutations.c

    def __init__(
        self,
        n: Shape | None = None,
        moves: str | Iterable[str] = _MOVES,
        *,
        shape: Shape | None = None,
    ) -> None:
        super().__init__(n, shape)
        names = [moves] if isinstance(moves, str) or not isinstance(moves, Iterable) else [*moves]
        if not names or any(name not in self._MOVES for name in names):
            raise ValueError(f"moves must name some of {self._MOVES}, not {moves!r:.60}")
        self._moves = sorted(self._MOVES.index(name) for name in names)  # a set has no order

    def _identity(self) -> dict[str, Any]:
        return super()._identity() | {"moves": self._moves}

    def _bounds(self) -> tuple[Any, Any]:
        return 0, max(self._length - 1, 0)

    def _sample(self, shares: NDArray[np.float64]) -> NDArray[Any]:
        return np.argsort(self._by_row(shares)).ravel()

    def _encode(self, x: Any, name: str) -> NDArray[Any]:
        rows = self._by_row(self._flat(x, name))
        for row in np.flatnonzero((np.sort(rows) != np.arange(self._length)).any(axis=1))[:1]:
            checks.permutation(rows[row], self._length, self._row_name(name, row))
        return rows.astype(np.int64).ravel()

    def _has_moves(self) -> bool:
        return self.n > 0 and self._length > 1


class BoundedSpace(ArraySpace):
    def __init__(self, low: NDArray[Any], high: NDArray[Any], shape: Shape | None) -> None:
        super().__init__(low.shape if shape is None else shape, "shape")
        try:
            low, high = (np.broadcast_to(each, self.shape or (1,)) for each in (low, high))
        except ValueError:
            raise ValueError(f"bounds of shape {low.shape} do not fit the shape {shape}") from None
        low, high = low.flatten(), high.flatten()
        if (low > high).any():
            at = np.argmax(low > high)
            raise ValueError(f"bounds[{at}] has low {low[at]} above high {high[at]}")
        self._low, self._high = low, high

    @abstractmethod
    def _convert(self, x: NDArray[Any], name: str) -> NDArray[Any]: ...

    def _arguments(self) -> dict[str, Any]:
        return {"low": self._low, "high": self._high}

    def _bounds(self) -> tuple[Any, Any]:
        return self._low, self._high

    def _encode(self, x: Any, name: str) -> NDArray[Any]:
        point = self._convert(self._flat(x, name), name)
        checks.within(point, self._low, self._high, name)
        return point

    def _has_moves(self) -> bool:
        return bool((self._low < self._high).any())


class Integers(BoundedSpace):
    """Arrays of whole numbers from `low` to `high`, both included, as int64.

    The bounds broadcast to `shape`, so `Integers(0, 9, 20)` is 20 digits. Without `shape`, a state
    has that of the bounds, and two numbers describe one variable.
    A move changes one variable, by a small step or to any other value.
    """

    _kernel_name = "integers"
    _as_for_box: tuple[int, int, Shape] | None = None  # the arguments, as `Box` would read them

    def __init__(self, low: ArrayLike, high: ArrayLike, shape: Shape | None = None) -> None:
        lows = self._exactly(low, "low")
        highs = self._exactly(high, "high")
        is_pair = isinstance(low, (tuple, list)) and lows.shape == (2,) and lows[0] < lows[1]
        is_shape = highs.ndim == 0 or (highs.ndim == 1 and isinstance(high, tuple))
        if shape is None and is_pair and is_shape and (highs > 0).all():
            lengths = tuple(highs.tolist()) if highs.ndim else int(highs)
            self._as_for_box = int(lows[0]), int(lows[1]), lengths
        try:
            self._set_bounds(lows, highs, shape)
        except ValueError as error:
            if self._as_for_box is None:
                raise
            raise ValueError(f"{error}; {self._way_to_write()}") from None

    def _set_bounds(self, lows: NDArray[Any], highs: NDArray[Any], shape: Shape | None) -> None:
        try:
            own = np.broadcast_shapes(lows.shape, highs.shape, (1,))
        except ValueError:
            raise ValueError(
                "low and high must be numbers, or arrays that broadcast together, "
                f"but have shapes {lows.shape} and {highs.shape}"
            ) from None
        checked_shape(own, "the bounds' shape")
        super().__init__(np.broadcast_to(lows, own), np.broadcast_to(highs, own), shape)

    def _way_to_write(self) -> str:
        assert self._as_for_box is not None
        low, high, shape = self._as_for_box
        entries = f"{shape} entries" if isinstance(shape, int) else f"the shape {shape}"
        return f"for {entries} from {low} to {high}, write Integers({low}, {high}, {shape})"

    def _slip(self) -> str:
        if self._as_for_box is None:
            return ""
        low, high, shape = self._as_for_box
        return (
            f"Integers(({low}, {high}), {shape}) makes two entries, {low} to {self._high[0]} and "
            f"{high} to {self._high[1]}; {self._way_to_write()}"
        )

    def _flat(self, x: Any, name: str) -> NDArray[Any]:
        try:
            return super()._flat(x, name)
        except ValueError as error:
            if self._as_for_box is None:
                raise
            raise ValueError(f"{error}. {self._slip()}") from None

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
    """Real numbers within `bounds`: a (low, high) pair for each, or a `scipy.optimize.Bounds`.

    With `shape`, the pairs are broadcast to it, so `Box((0, 1), (3, 4))` is a table of shares.
    A move changes one variable, by a step that may be of any size. Equal bounds fix a variable.
    """

    _kernel_name = "box"
    _c_type, _dtype = "double", np.float64
    _LARGEST = 1e300  # leaves room for a step past the bound

    def __init__(self, bounds: Any, shape: Shape | None = None) -> None:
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
        pairs = np.atleast_2d(pairs) if shape is not None and pairs.ndim else pairs
        if pairs.size and (pairs.ndim != 2 or pairs.shape[1] != 2):
            raise ValueError(f"bounds must be (low, high) pairs, but have shape {pairs.shape}")
        if (abs(pairs) > self._LARGEST).any():
            raise ValueError(f"bounds must lie within {self._LARGEST} of zero")
        low, high = pairs.reshape(-1, 2).T
        super().__init__(low, high, shape)

    def _convert(self, x: NDArray[Any], name: str) -> NDArray[Any]:
        return x.astype(np.float64)

    def _reals(self) -> NDArray[np.bool_]:
        return np.ones(self.n, bool)

    def _sample(self, shares: NDArray[np.float64]) -> NDArray[Any]:
        return np.asarray(np.minimum(self._low + shares * (self._high - self._low), self._high))
