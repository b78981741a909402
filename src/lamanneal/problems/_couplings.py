"""Reads a square matrix that is dense, sparse or a dict."""

import operator
from collections.abc import Mapping
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lamanneal._util import checks

LARGEST_WEIGHT = 1e150


class Entries(NamedTuple):
    n: int
    rows: NDArray[Any]
    columns: NDArray[Any]
    values: NDArray[np.float64]


def _indices(keys: Any, count: int, name: str) -> NDArray[np.int64]:
    try:
        indices = np.fromiter(map(operator.index, keys), np.int64, count)
    except (TypeError, OverflowError) as error:
        raise TypeError(f"the keys of {name} must number the variables from 0: {error}") from None
    if count and indices.min() < 0:
        raise ValueError(f"{name} names variable {indices.min()}, but variables count from 0")
    return indices


def _size(n: int) -> int:
    return checks.whole_number(n, "the number of variables", high=checks.MOST_VARIABLES)


def _weights(values: Any, name: str, *indices: NDArray[Any]) -> NDArray[np.float64]:
    weights = checks.numeric_array(values, name).astype(np.float64)
    if weights.ndim != 1:
        raise ValueError(f"{name} must hold one number an entry, but has shape {weights.shape}")
    wrong = ~(np.abs(weights) <= LARGEST_WEIGHT)
    if wrong.any():
        at = int(np.argmax(wrong))
        where = ", ".join(str(index[at]) for index in indices) or at
        raise ValueError(
            f"{name} must be finite and within {LARGEST_WEIGHT:g}, "
            f"but {name}[{where}] is {weights[at]}"
        )
    return weights


def matrix_entries(matrix: Any, name: str) -> Entries:
    from scipy import sparse

    if isinstance(matrix, Mapping) and not sparse.issparse(matrix):
        for key in matrix:
            if not isinstance(key, tuple) or len(key) != 2:
                raise TypeError(f"the keys of {name} must be pairs (i, j), not {key!r:.60}")
        pairs = _indices(chain.from_iterable(matrix), 2 * len(matrix), name)
        n, rows, columns = int(pairs.max(initial=-1)) + 1, pairs[::2], pairs[1::2]
        return Entries(_size(n), rows, columns, _weights([*matrix.values()], name, rows, columns))
    given = checks.square_matrix(matrix, name)
    n = _size(given.shape[0])
    if hasattr(given, "tocoo"):
        listed = given.tocoo()
        rows, columns, values = listed.row, listed.col, listed.data
    else:
        rows, columns = np.nonzero(given)
        values = given[rows, columns]
    return Entries(n, rows, columns, _weights(values, name, rows, columns))


def vector_entries(vector: Any, name: str) -> NDArray[np.float64]:
    if not isinstance(vector, Mapping):
        return _weights(vector, name)
    indices = _indices(vector, len(vector), name)
    dense = np.zeros(_size(int(indices.max(initial=-1)) + 1))
    dense[indices] = _weights([*vector.values()], name, indices)
    return dense


def off_diagonal(entries: Entries, n: int) -> Any:
    """A `csr_array` of size n, with repeated entries summed."""
    from scipy import sparse

    kept = (entries.rows != entries.columns) & (entries.values != 0)
    where = entries.rows[kept], entries.columns[kept]
    return sparse.csr_array((entries.values[kept], where), shape=(n, n))


def diagonal(entries: Entries) -> NDArray[np.float64]:
    on = entries.rows == entries.columns
    return np.bincount(entries.rows[on], entries.values[on], entries.n).astype(np.float64)
