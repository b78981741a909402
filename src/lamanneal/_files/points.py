"""Plain lines of `x y` or `x y z`, each perhaps after a name or a running number.

Distances are straight lines.
"""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lamanneal._files.grid.listing import Listing
from lamanneal._files.grid.writer import formulas_note, rows_text
from lamanneal._files.instance import Instance, counted
from lamanneal._files.options import Options
from lamanneal._files.route import length_name, route_problem
from lamanneal._files.source import Source
from lamanneal._files.stops.notes import degrees_note
from lamanneal.problems import TSP


def is_numbered(listing: Listing) -> bool:
    """Whether the first column counts the rows, from 0 or from 1."""
    ids = listing.whole_numbers(0) if listing.width > 2 else None
    return ids is not None and bool(ids[0, 0] <= 1 and (np.diff(ids[:, 0]) == 1).all())


def axes_of(listing: Listing) -> range | None:
    """The columns of coordinates; None if the list is not one of points."""
    if not listing.width:
        return None
    axes = range(int(not listing.is_numeric(0) or is_numbered(listing)), listing.width)
    return axes if len(axes) in (2, 3) and all(map(listing.is_numeric, axes)) else None


def parse(source: Source, options: Options) -> Instance:
    listing = Listing.of(source, options)
    if (axes := axes_of(listing)) is None:
        raise listing.error(0, "expected lines of 'x y' or 'x y z', each perhaps after a name")
    for line, cells in listing.top[-1:]:
        if len(cells) == 1 and cells[0].isdecimal() and cells[0] != str(len(listing)):
            cause = f"line {line} says {cells[0][:20]}, but {counted(len(listing), 'point')} follow"
            raise listing.error(-1, cause)
    points = listing.numbers("a coordinate", *axes)
    names = listing.columns[0] if axes[0] else None
    make = partial(TSP, points)
    columns = f"{', '.join('xyz'[: len(axes)])} in columns {axes[0] + 1} to {axes[-1] + 1}"
    notes = [
        *degrees_note(points, axes[0] + 1, axes[0] + 2, y_is_north=False),
        *formulas_note(names or ()),
    ]
    return Instance(
        problem=route_problem(make, source, options, len(points), names, listing.lines[0]),
        name=source.stem,
        format="points",
        description=f"{counted(len(points), 'point')}, {columns}",
        sense="minimize",
        objective=length_name(options),
        solution_text=partial(_text, listing),
        solution_rows=lambda route, _: [[*(names or [])[at : at + 1], *points[at]] for at in route],
        display_points=points[:, :2],
        solution_encoding=source.encoding,
        notes=(*listing.skipped(), *notes),
        left_out=listing.left_out,
    )


def _text(listing: Listing, route: NDArray[Any], length: float) -> str:
    rows = ([column[at] for column in listing.columns] for at in route.tolist())
    return rows_text([*(row.cells for row in listing.top), *rows], listing.delimiter)
