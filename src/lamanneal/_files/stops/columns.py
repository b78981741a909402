"""Which two columns hold the coordinates."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass

from lamanneal._files.options import Columns, Options

NAME_THEM = "name them with --xy X Y or --lat-lon LAT LON, by heading or by number from 1"
_AXES = {
    "x": "x easting rechtswert",
    "y": "y northing hochwert",
    "latitude": "lat latitude latitud latitudine breite breitengrad breedtegraad",
    "longitude": "lon lng long longitude longitud longitudine lange laenge langengrad laengengrad "
    "lengtegraad",
}
_AXIS_OF = {word: axis for axis, words in _AXES.items() for word in words.split()}
_FILLER = re.compile(r"\(.*|\[.*|co-?ord[a-z]*|koord[a-z]*|pos(?:ition)?|gps|deg(?:rees)?|stop")
_LONGEST_HEADING = 100


@dataclass(frozen=True)
class Choice:
    columns: tuple[int, int]
    on_globe: bool


def choices(cells: list[str], options: Options) -> list[Choice]:
    """The ways, up to a few, to read `cells` as a row of headings."""
    named = options.lat_lon or options.xy
    if named:
        firsts, seconds = (_matching(cells, column) for column in named)
        return _pairs(firsts, seconds, on_globe=options.lat_lon is not None)
    found: dict[str | None, list[int]] = {axis: [] for axis in (*_AXES, None)}
    for index, cell in enumerate(cells):
        found[_axis(cell)].append(index)
    on_plane = _pairs(found["x"], found["y"], on_globe=False)
    return on_plane + _pairs(found["latitude"], found["longitude"], on_globe=True)


def by_number(named: Columns | None) -> bool:
    return named is not None and all(_number(column) for column in named)


def _pairs(firsts: list[int], seconds: list[int], on_globe: bool) -> list[Choice]:
    return [Choice((a, b), on_globe) for a in firsts[:2] for b in seconds[:2] if a != b]


def _number(column: str | int) -> int:
    return int(column) if re.fullmatch(r"[0-9]{1,9}", str(column)) else 0


def _matching(cells: list[str], column: str | int) -> list[int]:
    if number := _number(column):
        return [number - 1] if number <= len(cells) else []
    return [index for index, cell in enumerate(cells) if _fold(cell) == _fold(str(column))]


def _fold(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKD", text).casefold().strip(' "').split())


def _axis(heading: str) -> str | None:
    if len(heading) > _LONGEST_HEADING:
        return None
    bare = _FILLER.sub("", _fold(heading))
    return _AXIS_OF.get("".join(char for char in bare if char.isalnum()))
