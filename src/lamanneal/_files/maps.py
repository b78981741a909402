"""Places from a map: GPX and GeoJSON. Each is read as a list of stops, which `--output` writes.

- `gpx`: the waypoints; without any, the points of its routes. Tracks are left out.
- `geojson`: the features that are points, with their properties as further columns. Any other
  geometry is left out.
"""

from __future__ import annotations

import csv
import io
import json
import re
from collections import Counter
from dataclasses import replace
from typing import Any
from xml.parsers import expat

from lamanneal._files import stops
from lamanneal._files.errors import FileError, quote
from lamanneal._files.grid.headings import words_of
from lamanneal._files.instance import Instance, counted
from lamanneal._files.options import Options
from lamanneal._files.source import Source

GPX = re.compile(r"\A\s*+(?=<)(?s:.*?)<(?:\w++:)?gpx\b", re.I)
GEOJSON = re.compile(r'\A\s*+\{(?s:.*?)"(?:FeatureCollection|Feature|MultiPoint|Point)"')
_MOST_PROPERTIES = 100
_DEGREES = re.compile(r".*(?:degrees|4326|CRS84)", re.I)

Place = tuple[Any, Any, dict[str, Any]]  # latitude, longitude, and the other columns


def parse_gpx(source: Source, options: Options) -> Instance:
    found: dict[str, list[Place]] = {"wpt": [], "rtept": [], "trkpt": []}
    parser, path = expat.ParserCreate(), [""]

    def begin(tag: str, attributes: dict[str, str]) -> None:
        path.append(tag.rpartition(":")[2])
        if path[-1] in found:
            place = attributes.get("lat"), attributes.get("lon")
            if cause := _fault_of(*place):
                raise FileError(source.path, parser.CurrentLineNumber, cause)
            found[path[-1]].append((*place, {"name": ""}))

    def add_text(text: str) -> None:
        if path[-1] == "name" and path[-2] in found:
            found[path[-2]][-1][2]["name"] += text

    def refuse(*_: object) -> None:  # Entities can unfold to any size.
        raise FileError(source.path, parser.CurrentLineNumber, "GPX has no DOCTYPE")

    parser.StartElementHandler, parser.EndElementHandler = begin, lambda _: path.pop()
    parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = add_text, refuse
    try:
        text = source.text.encode(errors="replace").decode()
        parser.Parse(re.sub(r"\A(\s*)<\?xml[^>]*>", r"\1", text), True)
    except expat.ExpatError as error:
        cause = f"the XML is damaged: {expat.ErrorString(error.code)}"
        raise FileError(source.path, error.lineno, cause) from None
    places = found.pop("wpt") or found.pop("rtept")
    if not places:
        raise source.error(0, "there are no waypoints and no route; a track is no list of stops")
    kinds = {"rtept": "point of a route", "trkpt": "point of a track"}
    left_out = [
        counted(len(rest), kinds[tag], kinds[tag].replace("point", "points"))
        for tag, rest in found.items()
        if rest
    ]
    return _as_stops("gpx", source, options, places, left_out)


def parse_geojson(source: Source, options: Options) -> Instance:
    try:
        root = json.loads(source.text, parse_int=str, parse_float=str)
    except json.JSONDecodeError as error:
        raise FileError(source.path, error.lineno, f"the JSON is damaged: {error.msg}") from None
    except RecursionError:
        raise source.error(0, "the JSON is nested too deeply") from None
    if _of(root, "crs") and not _DEGREES.match(str(_of(root, "crs"))[:500]):
        raise source.error(0, "its 'crs' is not in degrees: save it in WGS 84")
    features = _of(root, "features") or [root]
    places, others = list[Place](), Counter[str]()
    for number, feature in enumerate(features if isinstance(features, list) else [], 1):
        geometry = feature if _of(feature, "coordinates") else _of(feature, "geometry")
        kind, given = _of(geometry, "type"), _of(geometry, "coordinates")
        if kind not in ("Point", "MultiPoint"):
            others[f"of type {quote(str(kind))}" if kind else "without a place"] += 1
            continue
        properties = _of(feature, "properties")
        for point in given if kind == "MultiPoint" and isinstance(given, list) else [given]:
            longitude, latitude, *_ = (
                [*point, None, None] if isinstance(point, list) else [None] * 2
            )
            if cause := _fault_of(latitude, longitude):
                raise source.error(0, f"in feature {number:,}, {cause}")
            places.append((latitude, longitude, properties if isinstance(properties, dict) else {}))
    if not places:
        raise source.error(0, "no feature is a point")
    left_out = [f"{counted(count, 'feature')} {kind}" for kind, count in others.most_common(9)]
    return _as_stops("geojson", source, options, places, left_out)


def _of(record: Any, key: str) -> Any:
    return record.get(key) if isinstance(record, dict) else None


def _fault_of(latitude: Any, longitude: Any) -> str:
    for axis, text, limit in ("latitude", latitude, 90), ("longitude", longitude, 180):
        try:
            if isinstance(text, str) and "_" not in text and abs(float(text)) <= limit:
                continue
        except ValueError:
            pass
        found = "nothing" if text is None else quote(str(text))
        return f"expected a {axis} from -{limit} to {limit}, found {found}"
    return ""


def _as_stops(
    format: str, source: Source, options: Options, places: list[Place], left_out: list[str]
) -> Instance:
    """A fault in the list is told by its place's number, since its lines are not the file's."""
    keys = [*dict.fromkeys(key for *_, columns in places for key in columns if words_of(key))]
    left_out += [f"{len(keys) - _MOST_PROPERTIES:,} properties"] * (len(keys) > _MOST_PROPERTIES)
    keys, text = keys[:_MOST_PROPERTIES], io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow([*keys, "latitude", "longitude"])
    for latitude, longitude, columns in places:
        cells = ("" if (cell := columns.get(key)) is None else str(cell) for key in keys)
        writer.writerow([*(" ".join(cell.split()) for cell in cells), latitude, longitude])
    listed = "sep=,\n" + text.getvalue().encode(errors="replace").decode()
    named = replace(options, lat_lon=(len(keys) + 1, len(keys) + 2), decimal="point")
    try:
        found = stops.parse(Source(source.path, listed, listed, "utf-8", False), named, False)
    except FileError as error:
        where = f"at place {error.line - 2:,}, " * (error.line > 2)
        raise type(error)(source.path, 1, where + error.cause) from None
    sizes = re.sub(r", latitude in column.*", "", found.description)
    used, rest = (tuple(map(_as_property, each)) for each in (found.used[2:], found.left_out))
    return replace(found, format=format, description=sizes, used=used, left_out=(*rest, *left_out))


def _as_property(column: str) -> str:
    return re.sub(r"^column \d+ \((.*)\)", r"\1", column)
