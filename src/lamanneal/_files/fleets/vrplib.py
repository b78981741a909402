"""VRPLIB, with PyVRP's sections.

The package `vrplib` does not serve here: it names no line for a fault, and takes any section.
"""

from __future__ import annotations

import re
from dataclasses import replace
from typing import Any

import numpy as np

from lamanneal._files import tsplib
from lamanneal._files.errors import printable, quote
from lamanneal._files.fleets.assembly import check_size, fleet_instance, overruled
from lamanneal._files.fleets.fleet import (
    LARGEST_NUMBER,
    MOST_STOPS,
    MOST_TABULATED,
    MOST_VANS,
    ROUNDINGS,
    Fleet,
    Floats,
    Ints,
    Roads,
    enough_vans,
)
from lamanneal._files.instance import Instance
from lamanneal._files.options import Options
from lamanneal._files.source import Source
from lamanneal._files.tsplib.matrix import LAYOUTS, read_matrix
from lamanneal._files.tsplib.outline import Outline, split
from lamanneal._files.tsplib.points import read_points

_TYPE_LINE = re.compile(r"^[ \t]*+TYPE[ \t]*+:?[ \t]*+(\w+)", re.I | re.M)
_OWN_SECTION = re.compile(r"\n[ \t]*+(?:DEMAND|DEPOT|TIME_WINDOW)_SECTION\b", re.I)
_TYPES = (
    *("VRP", "CVRP", "ACVRP", "VRPTW", "CVRPTW", "PCVRP", "PCVRPTW"),
    *("HFVRP", "HFVRPTW", "MDVRP", "MDVRPTW"),
)
_KEYS = {"VEHICLES", "CAPACITY", "SERVICE_TIME", "VEHICLES_MAX_DURATION"}
_OF_VANS = "CAPACITY", "VEHICLES_FIXED_COST", "VEHICLES_UNIT_DISTANCE_COST", "VEHICLES_DEPOT"
_OF_PLACES = "NODE_COORD EDGE_WEIGHT DISPLAY_DATA DEPOT DEMAND TIME_WINDOW SERVICE_TIME PRIZE"
_ROUNDING_OF = {"EXACT_2D": "exact", "FLOOR_2D": "rounded down", "CEIL_2D": "rounded up"}


def recognize(source: Source) -> bool:
    if not tsplib.recognize(source):
        return False
    stated = _TYPE_LINE.search(source.text, 0, 2**16)
    return "VRP" in stated[1].upper() if stated else bool(_OWN_SECTION.search(source.text))


def parse(source: Source, options: Options) -> Instance:
    outline = split(source, _KEYS)
    _refuse_the_unknown(outline)
    n = int(_number(outline, "DIMENSION", 2, MOST_STOPS + MOST_VANS, whole=True))
    depots = _depots(outline, n)
    check_size(source, source.line_at(outline.entries["DIMENSION"].offset), n - len(depots))
    demand, service, prize = (_by_id(outline, k, n) for k in ("DEMAND", "SERVICE_TIME", "PRIZE"))
    demand = np.zeros(n) if demand is None else demand
    if service is None:
        service = np.full(n, _number(outline, "SERVICE_TIME", otherwise=0))
        service[depots] = 0
    for what, values in ("DEMAND", demand), ("SERVICE_TIME", service):
        if values[depots].any():
            raise outline.section(f"{what}_SECTION").error(-1, f"a depot's {what} must be 0")
    windows = _by_id(outline, "TIME_WINDOW", n, 2)
    ready, due = (np.zeros(n), np.full(n, np.inf)) if windows is None else windows.T
    capacity = options.capacity or _number(outline, "CAPACITY", 1e-9, otherwise=np.inf)
    longest = _number(outline, "VEHICLES_MAX_DURATION", otherwise=np.inf)
    is_timed = windows is not None or longest < np.inf
    vans = _vans(
        outline, depots, capacity, enough_vans(np.delete(demand, depots), capacity, is_timed)
    )
    is_mixed = len(depots) > 1 or any(f"{name}_SECTION" in outline.sections for name in _OF_VANS)
    usual = "rounded to whole numbers" if windows is None else "cut to one decimal"
    roads, rounding, points = _roads(outline, n, "exact" if is_mixed else usual)
    names = [str(place + 1) for place in range(n)]
    fleet = Fleet(
        roads, depots, names=names, demand=demand, service=service, ready=ready, due=due, **vans
    )
    fleet = replace(fleet, prize=prize, longest_duration=longest, pace=1 if is_timed else None)
    fleet = replace(
        fleet, has_any_number="VEHICLES" not in outline.entries and not options.vehicles
    )
    line = source.line_at(min(block.start for block in outline.sections.values()))
    fleet = overruled(source, fleet, options)
    found = fleet_instance("vrplib", source, fleet, lambda _: line, f"distances {rounding}")
    name = printable(outline.value("NAME")) if "NAME" in outline.entries else ""
    return replace(found, name=name or found.name, display_points=points)


def _refuse_the_unknown(outline: Outline) -> None:
    if "TYPE" in outline.entries:
        outline.choice("TYPE", _TYPES)
    for block in outline.sections.values():
        if block.name.removesuffix("_SECTION") not in (*_OF_VANS, *_OF_PLACES.split()):
            raise block.error(-1, f"{block.name} is not supported")
    for key, offset in outline.unknown.items():
        raise outline.source.error(offset, f"{key} is not supported")
    for key in "CAPACITY", "SERVICE_TIME":
        if key in outline.entries and f"{key}_SECTION" in outline.sections:
            raise outline.error(key, f"there is both {key} and {key}_SECTION")
    if {"CAPACITY", "CAPACITY_SECTION"} & {*outline.entries, *outline.sections}:
        outline.section("DEMAND_SECTION")


def _number(
    outline: Outline,
    key: str,
    low: float = 0,
    high: float = LARGEST_NUMBER,
    *,
    whole: bool = False,
    otherwise: float | None = None,
) -> float:
    if otherwise is not None and key not in outline.entries:
        return otherwise
    text = outline.value(key)
    is_number = re.fullmatch(r"\+?\d+" + r"(?:\.\d*)?(?:[eE][+-]?\d+)?" * (not whole), text)
    if not (is_number and low <= float(text) <= high):
        kind = f"a {'whole ' * whole}number from {low:,.12g} to {high:,.12g}"
        raise outline.error(key, f"{key} must be {kind}, not {quote(text)}")
    return float(text)


def _by_id(outline: Outline, name: str, n: int, width: int = 1) -> Floats | None:
    if (block := outline.sections.get(f"{name}_SECTION")) is None:
        return None
    rows = read_points(block, n, width, ("van" if name in _OF_VANS else "node", "value"))
    if not ((rows >= 0) & (rows <= LARGEST_NUMBER)).all():
        raise block.error(-1, f"the values of {block.name} must be from 0 to {LARGEST_NUMBER:g}")
    return rows if width > 1 else rows[:, 0]


def _depots(outline: Outline, n: int) -> Ints:
    if (block := outline.sections.get("DEPOT_SECTION")) is None:
        return np.zeros(1, np.int64)
    ids = block.numbers(block.count(), "its depots")
    ids = ids[:-1] if ids[-1:].tolist() == [-1] else ids
    if not (0 < len({*ids}) == len(ids) and np.isin(ids, np.arange(1, n + 1)).all()):
        raise block.error(-1, f"DEPOT_SECTION must list some of the nodes 1 to {n}, each once")
    return np.sort(ids).astype(np.int64) - 1


def _vans(outline: Outline, depots: Ints, capacity: float, enough: int) -> dict[str, Any]:
    has_sections = any(f"{name}_SECTION" in outline.sections for name in _OF_VANS)
    otherwise = None if has_sections else enough
    vans = int(_number(outline, "VEHICLES", 1, MOST_VANS, whole=True, otherwise=otherwise))
    capacities, fixed, rate, ids = (_by_id(outline, name, vans) for name in _OF_VANS)
    if ids is None and len(depots) > 1:
        cause = "several depots need a VEHICLES_DEPOT_SECTION, which says where each van is"
        raise outline.section("DEPOT_SECTION").error(-1, cause)
    if ids is not None and not np.isin(ids - 1, depots).all():
        cause = "VEHICLES_DEPOT_SECTION names a node that is not in DEPOT_SECTION"
        raise outline.section("VEHICLES_DEPOT_SECTION").error(-1, cause)
    return {
        "depot": np.full(vans, depots[0]) if ids is None else ids.astype(np.int64) - 1,
        "capacity": np.full(vans, capacity) if capacities is None else capacities,
        "fixed_cost": fixed,
        "distance_cost": rate,
    }


def _roads(outline: Outline, n: int, usual: str) -> tuple[Roads, str, Floats | None]:
    """Also how they are rounded, and where to draw the places."""
    kind = outline.choice("EDGE_WEIGHT_TYPE", ["EUC_2D", *_ROUNDING_OF, "EXPLICIT"])
    drawn = outline.sections.get("DISPLAY_DATA_SECTION")
    drawn = drawn or outline.sections.get("NODE_COORD_SECTION")
    points = read_points(drawn, n, 2) if drawn else None
    if kind != "EXPLICIT":
        if weights := outline.sections.get("EDGE_WEIGHT_SECTION"):
            raise weights.error(-1, f"{weights.name} needs EDGE_WEIGHT_TYPE EXPLICIT, not {kind}")
        rounding, own = _ROUNDING_OF.get(kind, usual), outline.section("NODE_COORD_SECTION")
        return Roads(read_points(own, n, 2), ROUNDINGS[rounding]), rounding, points
    if n > MOST_TABULATED:
        raise outline.error("DIMENSION", f"a fleet's matrix may have {MOST_TABULATED:,} nodes")
    block = outline.section("EDGE_WEIGHT_SECTION")
    matrix = read_matrix(block, n, outline.choice("EDGE_WEIGHT_FORMAT", LAYOUTS), directed=True)
    if not ((matrix >= 0) & (matrix <= LARGEST_NUMBER)).all():
        raise block.error(-1, f"the values of {block.name} must be from 0 to {LARGEST_NUMBER:g}")
    return Roads(matrix), "as the matrix has them", points
