"""Checks of arguments, each with an error that names the argument."""

import math
import numbers
from typing import Any

import numpy as np
from numpy.typing import NDArray

MOST_ITERATIONS = 2**62
MOST_VARIABLES = 100_000_000


def whole_number(value: Any, name: str, low: int = 0, high: int = MOST_ITERATIONS) -> int:
    """An int in low..high. Floats such as 1e6 count."""
    if type(value) is not int:
        if isinstance(value, bool) or not isinstance(value, numbers.Real):
            raise TypeError(f"{name} must be a whole number, not {value!r:.60}")
        if not math.isfinite(value) or value != math.floor(value):
            raise ValueError(f"{name} must be a whole number, not {value}")
        value = math.floor(value)
    if value < low:
        raise ValueError(f"{name} must be at least {low}, not {value}")
    if value > high:
        raise ValueError(f"{name} must be at most {high:,}")
    return int(value)


def real_number(value: Any, name: str, *, infinite: bool = False) -> float:
    if isinstance(value, bool) or not isinstance(value, (float, int, numbers.Real)):
        raise TypeError(f"{name} must be a number, not {value!r:.60}")
    try:
        number = float(value)
    except OverflowError:
        raise ValueError(f"{name} is too large for a float") from None
    if math.isnan(number) or (math.isinf(number) and not infinite):
        raise ValueError(f"{name} must be a finite number, not {number}")
    return number


def positive_number(value: Any, name: str) -> float:
    number = real_number(value, name)
    if number <= 0:
        raise ValueError(f"{name} must be above 0, not {value}")
    return number


def function(value: Any, name: str) -> None:
    if not callable(value):
        raise TypeError(f"{name} must be callable, not {value!r:.60}")


def numeric_array(values: Any, name: str) -> NDArray[Any]:
    try:
        array = np.asarray(values)
        if array.dtype.kind == "O" and array.ndim and None not in array:
            array = array.astype(np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise ValueError(f"{name} must be a rectangular array of numbers: {error}") from None
    if array.dtype.kind not in "biuf":
        raise TypeError(f"{name} must hold real numbers, not {values!r:.60}")
    return array


def require_finite(array: NDArray[Any], name: str) -> None:
    finite = np.isfinite(array)
    if not finite.all():
        index = np.unravel_index(np.argmin(finite), array.shape)
        where = f"[{', '.join(map(str, index))}]" if index else ""
        raise ValueError(f"{name} must be finite, but {name}{where} is {array[index]}")


def finite_array(values: Any, name: str) -> NDArray[np.float64]:
    """A private copy in float64, so that later changes to `values` do no harm."""
    array = np.array(numeric_array(values, name), np.float64, order="C")
    require_finite(array, name)
    return array


def whole_array(array: NDArray[Any], name: str) -> NDArray[np.int64]:
    with np.errstate(invalid="ignore"):
        whole = array.astype(np.int64)
    wrong = (whole != array) | ((whole < 0) != (array < 0))
    if array.dtype.kind == "f":
        wrong |= array >= np.float64(2**63)
    if wrong.any():
        raise ValueError(f"{name} must hold whole numbers of 64 bits, not {array[wrong].flat[0]}")
    return whole


def vector(values: Any, n: int, name: str) -> NDArray[Any]:
    array = numeric_array(values, name)
    if array.shape != (n,):
        raise ValueError(f"{name} must have length {n}, but has shape {array.shape}")
    return array


def square_matrix(values: Any, name: str) -> Any:
    """An array, or a `scipy.sparse` matrix as it came."""
    matrix = values if hasattr(values, "tocoo") else numeric_array(values, name)
    if matrix.shape == (0,):
        return matrix.reshape(0, 0)
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise ValueError(f"{name} must be a square matrix, but has shape {matrix.shape}")
    return matrix


def two_valued(values: Any, n: int, name: str, low: int = 0) -> NDArray[np.int64]:
    """A vector of `low` and 1."""
    array = vector(values, n, name)
    wrong = (array != low) & (array != 1)
    if wrong.any():
        at = int(np.argmax(wrong))
        raise ValueError(f"{name} must hold only {low} and 1, but {name}[{at}] is {array[at]}")
    return array.astype(np.int64)


def permutation(values: Any, n: int, name: str, item: str = "item") -> NDArray[np.int64]:
    array = vector(values, n, name)
    wrong = ~((array >= 0) & (array < n) & (array == np.floor(array, dtype=np.float64)))
    if wrong.any():
        found = array[np.argmax(wrong)]
        raise ValueError(f"{name} holds {found}, but each {item} is one of 0 to {n - 1}")
    order = array.astype(np.int64)
    counts = np.bincount(order, minlength=n)
    if n and counts.max() > 1:
        raise ValueError(
            f"{name} holds {item} {counts.argmax()} twice or more, and lacks {counts.argmin()}"
        )
    return order


def within(array: NDArray[Any], low: Any, high: Any, name: str) -> None:
    outside = ~((array >= low) & (array <= high))
    if outside.any():
        at = int(np.argmax(outside))
        low, high = (np.broadcast_to(bound, array.shape)[at] for bound in (low, high))
        raise ValueError(f"{name}[{at}] is {array[at]}, outside its bounds {low} to {high}")
