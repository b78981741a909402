"""Which columns hold the coordinates, and which the names."""

from __future__ import annotations

import re
from dataclasses import dataclass

from lamanneal._files.grid.names import folded
from lamanneal._files.grid.numbers import is_coordinate, is_number
from lamanneal._files.options import Columns, Options

NAME_THEM = "name them with --xy X Y or --lat-lon LAT LON, by heading or by number from 1"
_AXES = {
    "x": "x easting rechtswert",
    "y": "y northing hochwert",
    "z": "z",
    "latitude": "lat latitude latitud latitudine breite breitengrad breedtegraad",
    "longitude": "lon lng long longitude longitud longitudine lange laenge langengrad laengengrad "
    "lengtegraad",
}
_AXIS_OF = {word: axis for axis, words in _AXES.items() for word in words.split()}
_PAIRS = ("x", "y"), ("latitude", "longitude")
_FILLER = re.compile(r"\(.*|\[.*|co-?ord[a-z]*|koord[a-z]*|pos(?:ition)?|gps|deg(?:rees)?|stop")
_WORDS = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])|[^\W_]+")
_BOTH = re.compile(
    r"(co-?ord|koord|gps|geo|location|position|point|wkt|the_geom|lat.{0,9}?l[on]|l[on].{0,9}?lat)"
)
_NAMES = "name stop city town place label customer ort nom nombre address id"  # The best first.
_LONGEST_HEADING = 100
_PART = re.compile(r"(.*):([12])", re.S)


@dataclass(frozen=True)
class Choice:
    columns: tuple[int, int]
    on_globe: bool
    parts: tuple[int, int] | None = None  # Of the one cell that holds both.


def choices(cells: list[str], options: Options, below: list[str] | None = None) -> list[Choice]:
    """The ways, up to a few, to read `cells` as headings. `below` is the next row, if known."""
    if named := options.lat_lon or options.xy:
        return _named(cells, named, on_globe=options.lat_lon is not None)
    return _by_axis(cells, with_prefix=False) or (
        [] if below is None else _by_axis(cells, with_prefix=True) or _in_one_cell(cells, below)
    )


def by_number(named: Columns | None) -> bool:
    return named is not None and all(_number(_without_part(column)[0]) for column in named)


def height_column(headings: list[str]) -> int | None:
    return next((at for at, cell in enumerate(headings) if _axis(cell) == "z"), None)


def name_column(headings: list[str], first_stop: list[str], taken: set[int]) -> int | None:
    others = [at for at in range(len(first_stop)) if at not in taken]
    words = {
        at: folded(headings[at]).replace("_", " ").split() for at in others if at < len(headings)
    }
    for name in _NAMES.split():
        if found := [at for at in words if name in words[at]]:
            return found[0]
    return next(
        (at for at in others if first_stop[at].strip() and not is_number(first_stop[at])), None
    )


def split_pair(cell: str) -> list[str]:
    """The two coordinates in one cell, or else the cell and nothing."""
    text = re.sub(r"(?i)^point ?", "", cell.strip()).strip("()[] ")
    for separator in r";|/", r",\s", r"(?<=[NS])\s*,?\s*(?=\d)", r"\s+(?=[EW])", ",", r"\s+":
        if len(text) <= _LONGEST_HEADING and len(parts := re.split(separator, text)) == 2:
            return [part.strip() for part in parts]
    return [cell, ""]


def _named(cells: list[str], named: Columns, on_globe: bool) -> list[Choice]:
    found = _pairs(_matching(cells, named[0]), _matching(cells, named[1]), on_globe)
    (first, first_part), (second, second_part) = map(_without_part, named)
    if found or folded(first) != folded(second):
        return found
    parts = (1, 0) if (first_part, second_part) == ("2", "1") else (0, 1)
    return [Choice((at, at), on_globe, parts) for at in _matching(cells, first)[:2]]


def _without_part(column: str | int) -> tuple[str, str]:
    match = _PART.fullmatch(str(column))
    return (match[1], match[2]) if match else (str(column), "")


def _by_axis(cells: list[str], with_prefix: bool) -> list[Choice]:
    """With a prefix, such as store_lat and store_lng, the rest of two headings must agree."""
    found: dict[tuple[str, str | None], list[int]] = {}
    for index, cell in enumerate(cells):
        key = _prefix_and_axis(cell) if with_prefix else ("", _axis(cell))
        found.setdefault(key, []).append(index)
    return [
        choice
        for (prefix, axis), firsts in found.items()
        for first, second in _PAIRS
        if axis == first
        for choice in _pairs(firsts, found.get((prefix, second), []), on_globe=first != "x")
    ]


def _in_one_cell(cells: list[str], below: list[str]) -> list[Choice]:
    found = []
    for at, (heading, cell) in enumerate(zip(cells, below, strict=False)):
        bare = folded(heading[:_LONGEST_HEADING])
        if _BOTH.search(bare) and all(map(is_coordinate, split_pair(cell))):
            east_first = re.search(r"l[on].*lat", bare) or cell.strip().upper().startswith("POINT")
            found.append(Choice((at, at), True, (1, 0) if east_first else (0, 1)))
    return found


def _pairs(firsts: list[int], seconds: list[int], on_globe: bool) -> list[Choice]:
    return [Choice((a, b), on_globe) for a in firsts[:2] for b in seconds[:2] if a != b]


def _number(column: str | int) -> int:
    return int(column) if re.fullmatch(r"[0-9]{1,9}", str(column)) else 0


def _matching(cells: list[str], column: str | int) -> list[int]:
    if number := _number(column):
        return [number - 1] if number <= len(cells) else []
    return [index for index, cell in enumerate(cells) if folded(cell) == folded(str(column))]


def _axis(heading: str) -> str | None:
    if len(heading) > _LONGEST_HEADING:
        return None
    bare = _FILLER.sub("", folded(heading))
    return _AXIS_OF.get("".join(char for char in bare if char.isalnum()))


def _prefix_and_axis(heading: str) -> tuple[str, str | None]:
    words = _WORDS.findall(re.sub(r"[(\[].*", "", heading[:_LONGEST_HEADING]))
    for at in (-1, 0) if words else ():
        if axis := _AXIS_OF.get(words[at].casefold()):
            return "".join(words[:-1] if at else words[1:]).casefold(), axis
    return "", None
