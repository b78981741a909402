"""Input with names: dicts, networkx graphs and pandas tables. Neither package is imported."""

import numbers
from collections.abc import Iterable, Mapping
from itertools import chain
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from lamanneal._annealable import NativeProblem
from lamanneal._util import checks

Labels: TypeAlias = tuple[Any, ...] | None
# Headings of an edge list's first two columns.
END_HEADINGS = {
    *(("source", "target"), ("from", "to"), ("u", "v"), ("i", "j"), ("src", "dst")),
    *(("node1", "node2"), ("origin", "destination"), ("fromnodeid", "tonodeid")),
    *(("von", "nach"), ("start", "end"), ("vertex1", "vertex2"), ("tail", "head")),
}


class Labelled(NativeProblem):
    _labels: Labels = None

    @property
    def labels(self) -> Labels:
        """The name of each city or variable, by its number; None if the input had no names."""
        return self._labels


class Pairs(NamedTuple):
    """Weights between names, which need not be numbers."""

    ends: list[Any]  # two a weight
    weights: list[Any]
    names: list[Any]  # in order, with any that no pair holds
    is_directed: bool | None = None  # if the input says


def is_graph(given: Any) -> bool:
    return all(hasattr(given, name) for name in ("nodes", "edges", "is_directed"))


def is_table(given: Any) -> bool:
    return all(hasattr(given, name) for name in ("columns", "index", "iloc"))


def is_dict(given: Any) -> bool:
    return isinstance(given, Mapping) and not hasattr(given, "tocoo")


def are_end_headings(headings: Iterable[Any]) -> bool:
    bare = ("".join(filter(str.isalnum, str(each))).casefold() for each in headings)
    return tuple(bare)[:2] in END_HEADINGS


def pairs_of(given: Any, name: str) -> Pairs | None:
    """None for a matrix."""
    if is_graph(given):
        edges = [*given.edges(data="weight", default=1)]
        ends = [end for u, v, _ in edges for end in (u, v)]
        return Pairs(ends, [weight for *_, weight in edges], [*given.nodes], given.is_directed())
    if is_table(given) and given.shape[1] in (2, 3) and _is_edge_list(given):
        ends = [*chain.from_iterable(zip(given.iloc[:, 0], given.iloc[:, 1], strict=True))]
        return Pairs(ends, [*given.iloc[:, 2]] if given.shape[1] == 3 else [1] * len(given), [])
    if not is_dict(given):
        return None
    if given and all(isinstance(row, Mapping) for row in given.values()):
        ends = [end for u, row in given.items() for v in row for end in (u, v)]
        return Pairs(ends, [weight for row in given.values() for weight in row.values()], [*given])
    for key in given:
        if not isinstance(key, tuple) or len(key) != 2:
            raise TypeError(f"the keys of {name} must be pairs (i, j), not {key!r:.60}")
    return Pairs([*chain.from_iterable(given)], [*given.values()], [])


def _is_edge_list(table: Any) -> bool:
    has_names = all(table.iloc[:, column].dtype.kind not in "biuf" for column in (0, 1))
    return are_end_headings(table.columns) or (has_names and len(table) != table.shape[1])


def is_number(name: Any) -> bool:
    return isinstance(name, numbers.Integral)


def numbered(names: list[Any], *, closely: bool = False) -> tuple[NDArray[np.int64], int, Labels]:
    """Each name's number, how many there are, and the labels.

    Whole numbers from 0 stand for themselves; if `closely`, only where they leave none out.
    """
    if all(issubclass(kind, numbers.Integral) for kind in set(map(type, names))):
        n = int(max(names, default=-1)) + 1
        fit = min(names, default=0) >= 0 and n <= checks.MOST_VARIABLES
        if fit and not (closely and len(set(names)) < n):
            return np.array(names, np.int64), n, None
    number_of: dict[Any, int] = {}
    found = np.array([number_of.setdefault(each, len(number_of)) for each in names], np.int64)
    if any(isinstance(each, float) and each != each for each in number_of):
        raise ValueError("a name is missing: it is nan")
    return found, len(number_of), tuple(number_of)


def square_table(table: Any, name: str) -> tuple[Any, Labels]:
    """Its values, with the columns in the rows' order, and its labels."""
    if table.shape[1] == len(table) + 1 and table.iloc[:, 0].dtype.kind not in "biuf":
        table = table.set_index(table.columns[0])
    rows, columns = [*table.index], [*map(str, table.columns)]
    place = {heading: at for at, heading in enumerate(columns)}
    if len(place) == len(columns) == len(rows) and place.keys() == set(map(str, rows)):
        table = table.iloc[:, [place[str(row)] for row in rows]]
    elif rows == [*range(len(rows))]:
        rows = [*table.columns]
    try:
        values = table.to_numpy(np.float64, na_value=np.nan)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must be a table of numbers: {error}") from None
    return values, _unless_plain(rows)


def named_points(points: Any) -> tuple[Any, Labels]:
    """From a dict of coordinates by name, or a table whose index or first text names the rows."""
    if is_graph(points):
        raise TypeError("points must be coordinates: for a graph, call TSP.from_matrix(graph)")
    if is_dict(points):
        return [*points.values()], _unless_plain([*points])
    if not is_table(points):
        return points, None
    columns = [points.iloc[:, at] for at in range(points.shape[1])]
    is_text = [all(isinstance(cell, str) for cell in column) and len(column) for column in columns]
    names = next((c for c, text in zip(columns, is_text, strict=True) if text), points.index)
    kept = [at for at, text in enumerate(is_text) if not text]
    return points.iloc[:, kept].to_numpy(), _unless_plain([*names])


def _unless_plain(names: list[Any]) -> Labels:
    return None if names == [*range(len(names))] else tuple(names)
