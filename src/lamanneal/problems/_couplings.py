"""Reads a square matrix that is dense or sparse, or a dict, a graph or a table."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lamanneal._util import checks
from lamanneal.problems import _labels

LARGEST_WEIGHT = 1e150


class Entries(NamedTuple):
    n: int
    rows: NDArray[Any]
    columns: NDArray[Any]
    values: NDArray[np.float64]
    labels: _labels.Labels = None
    is_sized: bool = True  # or else it may leave out the last variables


def _size(n: int) -> int:
    return checks.whole_number(n, "the number of variables", high=checks.MOST_VARIABLES)


def _weights(values: Any, name: str, *indices: Any) -> NDArray[np.float64]:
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


def matrix_entries(matrix: Any, name: str, further: Any = ()) -> Entries:
    """`further` names are numbered along with the matrix's, and before them."""
    if (pairs := _labels.pairs_of(matrix, name)) is not None:
        listed = [*further, *pairs.names]
        numbers, n, labels = _labels.numbered(listed + pairs.ends, closely=_labels.is_graph(matrix))
        ends = numbers[len(listed) :]
        weights = _weights(pairs.weights, name, pairs.ends[::2], pairs.ends[1::2])
        return Entries(n, ends[::2], ends[1::2], weights, labels, is_sized=False)
    labels = None
    if _labels.is_table(matrix):
        matrix, labels = _labels.square_table(matrix, name)
    given = checks.square_matrix(matrix, name)
    n = _size(given.shape[0])
    if hasattr(given, "tocoo"):
        stored = given.tocoo()
        rows, columns, values = stored.row, stored.col, stored.data
    else:
        rows, columns = np.nonzero(given)
        values = given[rows, columns]
    return Entries(n, rows, columns, _weights(values, name, rows, columns), labels)


def fields_and_couplings(h: Any, J: Any) -> tuple[NDArray[np.float64], Entries]:
    is_series = hasattr(h, "iloc") and hasattr(h, "items")
    if is_series and not all(map(_labels.is_number, h.index)):
        h = dict(h.items())
    if h is not None and not isinstance(h, Mapping):
        fields, entries = _weights(h, "h"), matrix_entries(J, "J")
        if entries.n > len(fields) or (
            entries.n < len(fields) and (entries.is_sized or entries.labels)
        ):
            raise ValueError(f"h is for {len(fields)} spins, but J is for {entries.n}")
        return fields, entries._replace(n=len(fields))
    names, weights = [*(h or {})], [*(h or {}).values()]
    entries = matrix_entries(J, "J", names)
    number_of = {label: at for at, label in enumerate(entries.labels or ())}
    by_label = all(each in number_of for each in names)
    for each in () if by_label else names:
        if not (_labels.is_number(each) and 0 <= each < entries.n):
            raise ValueError(f"h names spin {each!r:.60}, but J is for {entries.n} and has no such")
    fields = np.zeros(entries.n)
    fields[[number_of[each] for each in names] if by_label else names] = _weights(
        weights, "h", names
    )
    return fields, entries


def off_diagonal(entries: Entries) -> Any:
    """A `csr_array`, with repeated entries summed."""
    from scipy import sparse

    kept = (entries.rows != entries.columns) & (entries.values != 0)
    where = entries.rows[kept], entries.columns[kept]
    return sparse.csr_array((entries.values[kept], where), shape=(entries.n, entries.n))


def diagonal(entries: Entries) -> NDArray[np.float64]:
    on = entries.rows == entries.columns
    return np.bincount(entries.rows[on], entries.values[on], entries.n).astype(np.float64)
