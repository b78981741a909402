"""Which of the user's objects count as plain arrays of numbers."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from lamanneal._model.graph import MOST_ENTRIES

# A subclass of ndarray that has its own version of one of these may compute anything.
_ARITHMETIC = (
    *("__array_ufunc__", "__array_function__", "__eq__", "__ne__"),
    *("__lt__", "__le__", "__gt__", "__ge__"),
    *(
        f"__{side}{name}__"
        for name in ("add", "sub", "mul", "truediv", "floordiv", "mod", "pow", "matmul")
        for side in ("", "r")
    ),
)
_PLAIN = frozenset({np.ndarray, list, tuple, int, float, bool})


def is_sparse(values: Any) -> bool:
    return hasattr(values, "tocsr")


def count_entries(values: Any) -> int:
    """How many entries `np.asarray(values)` has, found without making it."""
    count = 1
    for _ in range(64):  # numpy's most axes; a list may hold itself
        if not isinstance(values, Sequence) or isinstance(values, (str, bytes, memoryview)):
            break
        count *= len(values)
        values = values[0] if count else None
    return count * math.prod(getattr(values, "shape", ()))


def check_count(count: int) -> None:
    if count > MOST_ENTRIES:
        raise ValueError(f"a constant has {count:,} entries; the limit is {MOST_ENTRIES:,}")


def as_array(values: Any) -> Any:
    """A dense array, or a sparse one of two axes, which may share memory with `values`."""
    if is_sparse(values):
        from scipy import sparse  # already loaded

        check_count(max(*values.shape, values.nnz))
        if values.ndim == 2:
            is_matrix = bool(sparse.isspmatrix(values))
            return sparse.coo_array(values) if is_matrix else values
        check_count(math.prod(values.shape))
        return values.toarray()
    check_count(values.size if type(values) is np.ndarray else count_entries(values))
    if type(values) not in _PLAIN:
        _refuse_own_arithmetic(values)
    return np.asarray(values)


def _refuse_own_arithmetic(values: Any) -> None:
    """A model takes only the numbers, so whatever else decides the results would be lost."""
    if isinstance(values, np.ma.MaskedArray) and values.dtype.names is None:
        if np.ma.is_masked(values):
            raise TypeError(
                "a model cannot leave out the masked entries of an array: say what they count "
                "as, as in a.filled(0), or pick the others, as in e[~a.mask] * a.compressed()"
            )
    elif _computes_otherwise(values):
        raise TypeError(
            f"a model cannot follow the arithmetic of a {type(values).__name__}, such as its "
            "units or its order: pass the plain numbers that you mean, as in np.asarray(a)"
        )


def _computes_otherwise(values: Any) -> bool:
    kind = type(values)
    if isinstance(values, np.ndarray):
        base = np.matrix if isinstance(values, np.matrix) else np.ndarray
        return any(getattr(kind, name) is not getattr(base, name) for name in _ARITHMETIC)
    if hasattr(kind, "__pandas_priority__"):  # ordered categories compare by their places
        dtype: Any = values.dtype if values.ndim == 1 else None
        is_ordered = getattr(dtype, "ordered", False) and dtype.categories.dtype.kind in "biuf"
        return bool(is_ordered and not dtype.categories.is_monotonic_increasing)
    if not hasattr(kind, "__array_ufunc__"):
        return False
    # Labelled and lazy arrays have this hook as well as those with units, so it is tried out.
    numbers = np.asarray(values)
    if numbers.dtype.kind not in "biuf":
        return False
    try:
        results = np.add(values, 1.0), np.multiply(values, 2.0)
    except (TypeError, ValueError):
        return True
    return not np.array_equal(results, [numbers + 1.0, numbers * 2.0], equal_nan=True)
