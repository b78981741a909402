"""Reads the distances of a TSP from a matrix, a graph, a dict or a table."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lamanneal._util import checks
from lamanneal._util.warn import warn
from lamanneal.problems import _labels

MOST_MATRIX_CITIES = 20_000
# Squares must not overflow.
LARGEST_VALUE = 1e150
Matrix = NDArray[np.float64]


class Distances(NamedTuple):
    matrix: Matrix
    labels: _labels.Labels
    # A missing road is longer than any route without one, which costs at most this.
    highest_cost: float


def read_distances(d: Any) -> Distances:
    labels = None
    if (pairs := _labels.pairs_of(d, "d")) is not None:
        numbers, n, labels = _labels.numbered(pairs.names + pairs.ends, closely=True)
        rows, columns = numbers[len(pairs.names) :].reshape(-1, 2).T
        matrix = _filled(n, rows, columns, pairs.weights, both_ways=not pairs.is_directed)
    elif hasattr(d, "tocoo"):
        n = checks.square_matrix(d, "d").shape[0]
        _check_size(n)
        roads = d.tocoo().astype(np.float64)
        roads.sum_duplicates()
        one_sided = (roads.row <= roads.col).all() or (roads.row >= roads.col).all()
        matrix = _filled(n, roads.row, roads.col, roads.data, both_ways=one_sided)
    elif _labels.is_table(d):
        _check_size(len(d))
        values, labels = _labels.square_table(d, "d")
        matrix = with_blanks_filled(np.array(checks.square_matrix(values, "d"), order="C"))
    else:
        given = checks.square_matrix(d, "d")
        _check_size(len(given))
        matrix = np.array(given, np.float64, order="C")
        _warn_of_a_triangle(matrix)
    np.fill_diagonal(matrix, np.where(np.isnan(matrix.diagonal()), np.nan, 0))
    missing = matrix == np.inf
    matrix[missing] = 0
    checks.require_finite(matrix, "d")
    largest = max(matrix.max(initial=0), -matrix.min(initial=0))
    if largest > LARGEST_VALUE:
        raise ValueError(f"d must lie within {LARGEST_VALUE:g} of zero")
    if not missing.any():
        return Distances(matrix, labels, np.inf)
    longest_route = len(matrix) * float(largest or 1)
    matrix[missing] = 4 * longest_route
    return Distances(matrix, labels, 2 * longest_route)


def with_blanks_filled(matrix: Matrix) -> Matrix:
    """A blank, NaN, is a missing road. But a table that gives no pair both ways is a triangle."""
    np.fill_diagonal(matrix, np.nan)
    blank = np.isnan(matrix)
    if (blank | blank.T).all():
        matrix = np.fmin(matrix, matrix.T)
    matrix[np.isnan(matrix)] = np.inf
    return matrix


def _check_size(n: int) -> None:
    checks.whole_number(n, "the number of cities", high=MOST_MATRIX_CITIES)


def _filled(n: int, rows: Any, columns: Any, lengths: Any, *, both_ways: bool) -> Matrix:
    """Of several roads between two cities, the shortest counts."""
    _check_size(n)
    given = checks.vector(lengths, len(rows), "the distances of d").astype(np.float64)
    if np.isnan(given).any():
        raise ValueError("d must hold numbers, or inf for a missing road, but holds nan")
    matrix = np.full((n, n), np.nan)
    np.fmin.at(matrix, (rows, columns), given)
    unstated = np.isnan(matrix[columns, rows]) & both_ways
    matrix[columns[unstated], rows[unstated]] = matrix[rows[unstated], columns[unstated]]
    matrix[np.isnan(matrix)] = np.inf
    return matrix


def _warn_of_a_triangle(matrix: Matrix) -> None:
    for side in matrix, matrix.T:
        is_suspect = len(side) > 3 and side[0, 1:].all() and not side[1:, 0].any()
        if is_suspect and not np.tril(side, -1).any():
            warn("one triangle of d is all zero, so those legs are free: did you mean d + d.T?")


def looks_like_distances(points: NDArray[Any]) -> bool:
    n = len(points)
    if n < 4 or points.shape[1] != n or points.diagonal().any():
        return False
    return bool(points.min() >= 0 and 2 * np.count_nonzero(points) >= n * (n - 1))
