"""From a TSPLIB file's outline to a problem."""

from __future__ import annotations

import re
from functools import partial
from pathlib import PurePath

import numpy as np
from numpy.typing import NDArray

from lamanneal._files.errors import printable, quote
from lamanneal._files.instance import Instance, counted
from lamanneal._files.options import Options
from lamanneal._files.route import length_name, route_problem
from lamanneal._files.source import Source
from lamanneal._files.tsplib.matrix import LAYOUTS, read_matrix
from lamanneal._files.tsplib.outline import Outline, split
from lamanneal._files.tsplib.points import read_points
from lamanneal._files.tsplib.tour import tour_text
from lamanneal.problems._distances import MOST_MATRIX_CITIES
from lamanneal.problems._tsp import MOST_POINTS, TSP

_AXES = {
    "EUC_2D": 2,
    "EUC_3D": 3,
    "MAN_2D": 2,
    "MAN_3D": 3,
    "MAX_2D": 2,
    "MAX_3D": 3,
    "CEIL_2D": 2,
    "GEO": 2,
    "GEOM": 2,
    "ATT": 2,
    "XRAY1": 3,
    "XRAY2": 3,
}
_COORDINATES = "NODE_COORD_SECTION"
_WEIGHTS = "EDGE_WEIGHT_SECTION"
_DISPLAY = "DISPLAY_DATA_SECTION"


def parse(source: Source, options: Options) -> Instance:
    outline = split(source)
    directed = "TYPE" in outline.entries and outline.choice("TYPE", ["TSP", "ATSP"]) == "ATSP"
    for block in outline.sections.values():
        if block.name not in (_COORDINATES, _WEIGHTS, _DISPLAY):
            raise block.error(-1, f"{block.name} is not supported")
    metric = outline.choice("EDGE_WEIGHT_TYPE", ["EXPLICIT"] if directed else [*_AXES, "EXPLICIT"])
    problem = (
        _from_matrix(outline, options, directed)
        if metric == "EXPLICIT"
        else _from_points(outline, options, metric)
    )
    name, ignored = _name(outline), ", ".join([*outline.unknown][:10])
    note = f"ignored: {ignored}; this is one route, by the distances as they stand"
    return Instance(
        problem=problem,
        name=name,
        format="tsplib",
        description=f"{counted(problem.n, 'city', 'cities')}, {'ATSP' if directed else metric}",
        sense="minimize",
        objective=length_name(options),
        display_points=_display_points(outline, problem, metric),
        solution_text=partial(tour_text, name),
        notes=(note,) if outline.unknown else (),
    )


def _from_points(outline: Outline, options: Options, metric: str) -> TSP:
    n = _dimension(outline, MOST_POINTS, "coordinates")
    if weights := outline.sections.get(_WEIGHTS):
        raise weights.error(-1, f"{_WEIGHTS} needs EDGE_WEIGHT_TYPE EXPLICIT, not {metric}")
    block = outline.section(_COORDINATES)
    points = read_points(block, n, _AXES[metric])
    line = outline.source.line_at(block.start)
    return route_problem(partial(TSP, points, metric), outline.source, options, n, line=line)


def _from_matrix(outline: Outline, options: Options, directed: bool) -> TSP:
    n = _dimension(outline, MOST_MATRIX_CITIES, "a matrix")
    layout = outline.choice("EDGE_WEIGHT_FORMAT", ["FULL_MATRIX"] if directed else LAYOUTS)
    block = outline.section(_WEIGHTS)
    matrix = read_matrix(block, n, layout, directed)
    line = outline.source.line_at(block.start)
    return route_problem(partial(TSP.from_matrix, matrix), outline.source, options, n, line=line)


def _dimension(outline: Outline, limit: int, kind: str) -> int:
    value = outline.value("DIMENSION")
    if not re.fullmatch(r"\+?[0-9]+", value) or int(value) == 0:
        cause = f"DIMENSION must be a positive whole number, not {quote(value)}"
        raise outline.error("DIMENSION", cause)
    if int(value) > limit:
        cause = f"DIMENSION {quote(value)} is over the limit of {limit:,} cities for {kind}"
        raise outline.error("DIMENSION", cause)
    return int(value)


def _name(outline: Outline) -> str:
    name = outline.value("NAME") if "NAME" in outline.entries else ""
    name = name or PurePath(outline.source.path).name.removesuffix(".gz")
    return printable(name.removesuffix(".tsp").removesuffix(".atsp"))


def _display_points(outline: Outline, problem: TSP, metric: str) -> NDArray[np.float64] | None:
    if _DISPLAY in outline.sections:
        return read_points(outline.sections[_DISPLAY], problem.n, 2)
    if problem.points is not None:
        # GEO lists the latitude first, which a map draws upwards.
        return problem.points[:, ::-1] if metric in ("GEO", "GEOM") else problem.points[:, :2]
    if _COORDINATES in outline.sections:
        entry = outline.entries.get("NODE_COORD_TYPE")
        axes = 3 if entry and entry.value.upper() == "THREED_COORDS" else 2
        return read_points(outline.sections[_COORDINATES], problem.n, axes)[:, :2]
    return None
