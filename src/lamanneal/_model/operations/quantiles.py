"""`median`, `quantile` and `percentile`, from the sorted entries and rounded as numpy's are."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from lamanneal._model import hints
from lamanneal._model.expression import Expression, implements_for_variables
from lamanneal._model.operations.operands import (
    folded,
    is_finite,
    only_constants,
    operand,
    plain,
)
from lamanneal._model.operations.reductions import as_rows
from lamanneal._model.operations.sorting import sorted_rows


def _of_nothing(function: Any, a: Expression, *arguments: Any, **options: Any) -> Any:
    a._graph.reserve(math.prod(filter(None, a.shape)))
    return folded(a._graph, function, np.zeros(a.shape, a.dtype), *arguments, **options)


def _unless_nan(made: Any, ranked: Any) -> Any:
    """A NaN sorts last, and spoils its whole row."""
    last = ranked[:, -1:]
    return made if is_finite(last) else np.where(last == last, made, last)


@implements_for_variables(np.median)
def median(
    a: Any,
    axis: Any = None,
    out: None = None,
    overwrite_input: bool = False,
    keepdims: bool = False,
) -> Any:
    if out is not None:
        raise TypeError(hints.NO_OUT)
    if not a.size:
        return _of_nothing(np.median, a, axis, keepdims=keepdims)
    np.median(np.zeros((1,) * a.ndim), axis)  # for numpy's own errors
    rows, shape = as_rows(a, axis, keepdims)
    ranked, length = sorted_rows(rows), rows.shape[1]
    middle = ranked[:, (length - 1) // 2 : length // 2 + 1]
    return _unless_nan(middle.mean(axis=1, keepdims=True), ranked).reshape(shape)


@np.errstate(all="ignore")
def _read_in_vain(of_vector: Callable[[Any], Any], places: Any, length: int) -> tuple[Any, ...]:
    """Where a quantile falls on an entry, most methods still take 0 times the gap to a neighbour,
    which is NaN if that is infinite. This asks numpy for each: whether it does, and the gap's ends.
    """

    def spoils(offset: int) -> Any:
        ranks = np.arange(length)
        lines = (np.where(ranks * offset > at * offset, offset * np.inf, 0) for at in places)
        return np.array([np.isnan(of_vector(line)[k]) for k, line in enumerate(lines)], bool)

    return np.isnan(of_vector(np.full(length, np.inf))), places - spoils(-1), places + spoils(1)


def _interpolated(ranked: Any, of_vector: Callable[[Any], Any], dtype: np.dtype[Any]) -> Any:
    """A column for each quantile. Those of 0, 1, 2, ... say where they lie, by any method."""
    length = ranked.shape[1]
    places = of_vector(np.arange(length, dtype=float))
    below, above = np.floor(places).astype(int), np.ceil(places).astype(int)
    share = places - below
    # numpy starts from the nearer entry.
    nearest, step = np.where(share < 0.5, below, above), np.where(share < 0.5, share, share - 1)
    made, has_gap = ranked[:, nearest].astype(dtype), share > 0
    if not is_finite(ranked):
        is_read, lower, upper = _read_in_vain(of_vector, below, length)
        below, above = np.where(has_gap, below, lower), np.where(has_gap, above, upper)
        has_gap |= is_read
    if not has_gap.any():
        return made
    return made + ((ranked[:, above] - ranked[:, below]).astype(dtype) * step).astype(dtype)


def _quantile(
    function: Any,
    a: Any,
    q: Any,
    axis: Any = None,
    out: None = None,
    overwrite_input: bool = False,
    method: str = "linear",
    keepdims: bool = False,
    **options: Any,
) -> Any:
    if out is not None:
        raise TypeError(hints.NO_OUT)
    if given := [name for name, value in options.items() if value is not None]:
        raise TypeError(f"in a model, np.{function.__name__} takes no {min(given)}=")
    if not only_constants([q]):
        raise TypeError(
            f"in a model, the q of np.{function.__name__} cannot depend on the variables: "
            "pick a rank, as in np.sort(a)[e]"
        )
    q = plain(q)
    operand(a._graph, q)  # refuses what is no plain array of numbers
    a._graph.reserve(np.size(q))
    if not a.size:
        return _of_nothing(function, a, q, axis, method=method, keepdims=keepdims)
    # This raises numpy's own errors too.
    dtype = function(np.ones((1,) * a.ndim, a.dtype), q, axis, method=method).dtype
    rows, shape = as_rows(a, axis, keepdims)
    ranked = sorted_rows(rows)
    made = _interpolated(ranked, lambda line: np.ravel(function(line, q, method=method)), dtype)
    return _unless_nan(made, ranked).T.reshape(np.shape(q) + shape)


for _function in np.quantile, np.percentile:
    implements_for_variables(_function)(partial(_quantile, _function))
