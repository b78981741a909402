"""Reading problems from files. A new format is an entry in `FORMATS` and a rule in `recognize`."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import replace

from lamanneal._files import graphs, gset, maps, points, qaplib, qubo, stops, tables, tsplib
from lamanneal._files.errors import FileError
from lamanneal._files.fleets import solomon, vrplib
from lamanneal._files.instance import Format, Instance, Problem, Sense
from lamanneal._files.options import FLEET_OPTIONS, Columns, Options
from lamanneal._files.recognize import recognize
from lamanneal._files.source import Source, read_source

__all__ = ["FORMATS", "FileError", "Instance", "Options", "load", "read"]

_CODE_PAGE_NOTE = (
    "the file does not state its code page: it is read as Windows-1252 and its bytes are "
    "written back unchanged; --encoding names another"
)

_OF_STOPS = "ends", *FLEET_OPTIONS
FORMATS = {
    "tsplib": Format(tsplib.parse, ("ends",)),
    "csv": Format(stops.parse, ("xy", "lat_lon", "decimal", "skip_incomplete", *_OF_STOPS)),
    "gpx": Format(maps.parse_gpx, _OF_STOPS),
    "geojson": Format(maps.parse_geojson, _OF_STOPS),
    "vrplib": Format(vrplib.parse, ("vehicles", "capacity")),
    "solomon": Format(solomon.parse_solomon, ("vehicles", "capacity")),
    "pickups": Format(solomon.parse_pickups, ("vehicles", "capacity")),
    "points": Format(points.parse, ("decimal", "ends")),
    "table": Format(tables.parse, ("decimal", "ends", "weight")),
    "edges": Format(graphs.parse_edges, ("decimal", "weight")),
    "konect": Format(graphs.parse_konect, ("decimal",)),
    "dimacs": Format(graphs.parse_dimacs, ("decimal",)),
    "mtx": Format(graphs.parse_matrix_market, ("decimal",)),
    "coo": Format(graphs.parse_coo, ("decimal", "sense")),
    "gset": Format(gset.parse),
    "qaplib": Format(qaplib.parse),
    "orlib": Format(qubo.parse_orlib, ("instance", "sense")),
    "biqmac": Format(qubo.parse_biqmac, ("sense",)),
    "qbsolv": Format(qubo.parse_qbsolv, ("sense",)),
}


def read(
    path: str | os.PathLike[str],
    format: str | None = None,
    *,
    instance: int = 1,
    sense: Sense | None = None,
    xy: Columns | None = None,
    lat_lon: Columns | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    skip_incomplete: bool = False,
    ends: Sequence[str | int | None] | None = None,
    weight: str | int | None = None,
) -> Problem:
    """Read a `TSP`, `MaxCut`, `QAP`, `QUBO` or `Ising` problem from a file, or a fleet's `Model`.

    The problem counts from 0 and is minimised: where the file maximises, the cost is minus the
    file's value. Names are in `problem.labels`. Only the command shows notes on what was guessed,
    so give `format` where a file's shape may mislead. Messages name each keyword by its flag, such
    as `--lat-lon` for `lat_lon`. A fleet's variable is `"routes"`, whose items are the stops in the
    file's order, without the depots.

    Args:
        path: Text, which may be gzipped, or an `.xlsx` workbook.
        format: `"csv"`, `"points"`, `"table"`, `"gpx"`, `"geojson"`, `"tsplib"`, `"vrplib"`,
            `"solomon"`, `"pickups"`, `"edges"`, `"konect"`, `"dimacs"`, `"mtx"`, `"gset"`,
            `"orlib"`, `"biqmac"`, `"qbsolv"`, `"coo"` or `"qaplib"`. `None` recognises it from the
            content.
        instance: Which instance of an OR-Library file, from 1.
        sense: `"minimize"` or `"maximize"`, for a QUBO that departs from its format's custom.
        xy: A CSV's two columns of coordinates, by heading or by number from 1.
        lat_lon: The same, for degrees.
        decimal: The decimal mark, `"point"` or `"comma"`.
        encoding: The encoding of a file with no byte-order mark, such as `"cp1250"`.
        sheet: The name of a workbook's sheet. The default is the first that is not empty.
        skip_incomplete: Leave out the stops that lack a coordinate.
        ends: For an open path, its first and last stop, as for `TSP`.
        weight: In a list of edges or roads, the column of weights, by heading or by number from 1;
            or `"none"`.

    Raises:
        ValueError: If the content is bad or ambiguous. The text is one line, `file:line: cause`.
        OSError: If the file cannot be opened or read.
    """
    given = instance, sense, xy, lat_lon, decimal, encoding, sheet, skip_incomplete, ends, weight
    return load(os.fspath(path), format, Options(*given)).problem


def load(
    path: str | os.PathLike[str] | None, format: str | None = None, options: Options | None = None
) -> Instance:
    """Read a problem together with what else its file says. No path is standard input."""
    if format is not None and format not in list(FORMATS):
        raise ValueError(f"unknown format {format!r}; the formats are: {', '.join(FORMATS)}")
    options = options or Options()
    source = read_source(path, options.encoding, options.sheet)
    try:
        return _parsed(source, format, options)
    except FileError as error:
        if not source.sheet:
            raise
        raise source.sheet.explained(error) from None


def _parsed(source: Source, format: str | None, options: Options) -> Instance:
    format, notes = (format, []) if format else recognize(source, options, FORMATS)
    for name in options.given():
        is_first_instance = name == "instance" and options.instance == 1
        if name not in ("encoding", "sheet", *FORMATS[format].options) and not is_first_instance:
            flag = "--open, --from or --to" if name == "ends" else f"--{name.replace('_', '-')}"
            hint = ": a fleet needs a list of stops with headed coordinates" * (
                name in FLEET_OPTIONS and "vehicles" not in FORMATS[format].options
            )
            raise source.error(0, f"{flag} does not apply to a {format} file" + hint)
    found = FORMATS[format].parse(source, options)
    if source.encoding_is_a_guess and found.solution_encoding == source.encoding:
        notes.append(_CODE_PAGE_NOTE)
    return replace(
        found, notes=(*found.notes, *notes, *(source.sheet.notes if source.sheet else ()))
    )
