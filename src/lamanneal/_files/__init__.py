"""Reading problems from files. A new format is an entry in `FORMATS` and a rule in `recognize`."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import replace

from lamanneal._files import graphs, gset, points, qaplib, qubo, stops, tables, tsplib
from lamanneal._files.errors import FileError
from lamanneal._files.instance import Format, Instance, Problem, Sense
from lamanneal._files.options import Columns, Options
from lamanneal._files.recognize import recognize
from lamanneal._files.source import read_source

__all__ = ["FORMATS", "FileError", "Instance", "Options", "load", "read"]

_CODE_PAGE_NOTE = (
    "the file does not state its code page: it is read as Windows-1252 and its bytes are "
    "written back unchanged; --encoding names another"
)

FORMATS = {
    "tsplib": Format(tsplib.parse, ("ends",)),
    "csv": Format(stops.parse, ("xy", "lat_lon", "decimal", "skip_incomplete", "ends")),
    "points": Format(points.parse, ("decimal", "ends")),
    "table": Format(tables.parse, ("decimal", "ends")),
    "edges": Format(graphs.parse_edges, ("decimal",)),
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
) -> Problem:
    """Read a `TSP`, `MaxCut`, `QAP`, `QUBO` or `Ising` problem from a file.

    The problem counts from 0 and is minimised: where the file maximises, the cost is minus the
    file's value. Names are in `problem.labels`. Only the command shows notes on what was guessed,
    so give `format` where a file's shape may mislead. Messages name each keyword by its flag, such
    as `--lat-lon` for `lat_lon`.

    Args:
        path: Text, which may be gzipped, or an `.xlsx` workbook.
        format: `"csv"`, `"points"`, `"table"`, `"tsplib"`, `"edges"`, `"dimacs"`, `"mtx"`,
            `"gset"`, `"orlib"`, `"biqmac"`, `"qbsolv"`, `"coo"` or `"qaplib"`. `None` recognises it
            from the content.
        instance: Which instance of an OR-Library file, from 1.
        sense: `"minimize"` or `"maximize"`, for a QUBO that departs from its format's custom.
        xy: A CSV's two columns of coordinates, by heading or by number from 1.
        lat_lon: The same, for degrees.
        decimal: The decimal mark, `"point"` or `"comma"`.
        encoding: The encoding of a file with no byte-order mark, such as `"cp1250"`.
        sheet: The name of a workbook's sheet. The default is the first that is not empty.
        skip_incomplete: Leave out the stops that lack a coordinate.
        ends: For an open path, its first and last stop, as for `TSP`.

    Raises:
        ValueError: If the content is bad or ambiguous. The text is one line, `file:line: cause`.
        OSError: If the file cannot be opened or read.
    """
    options = Options(instance, sense, xy, lat_lon, decimal, encoding, sheet, skip_incomplete, ends)
    return load(os.fspath(path), format, options).problem


def load(
    path: str | os.PathLike[str] | None, format: str | None = None, options: Options | None = None
) -> Instance:
    """Read a problem together with what else its file says. No path is standard input."""
    if format is not None and format not in list(FORMATS):
        raise ValueError(f"unknown format {format!r}; the formats are: {', '.join(FORMATS)}")
    options = options or Options()
    source = read_source(path, options.encoding, options.sheet)
    format, notes = (format, []) if format else recognize(source, options)
    for name in options.given():
        is_first_instance = name == "instance" and options.instance == 1
        if name not in ("encoding", "sheet", *FORMATS[format].options) and not is_first_instance:
            flag = "--open, --from or --to" if name == "ends" else f"--{name.replace('_', '-')}"
            raise source.error(0, f"{flag} does not apply to a {format} file")
    found = FORMATS[format].parse(source, options)
    if source.encoding_is_a_guess and found.solution_encoding == source.encoding:
        notes.append(_CODE_PAGE_NOTE)
    return replace(
        found, notes=(*found.notes, *notes, *(source.sheet.notes if source.sheet else ()))
    )
