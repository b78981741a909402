"""Reading problems from files. A new format is an entry in `FORMATS` and a rule in `recognize`."""

from __future__ import annotations

import os

from lamanneal._files import gset, qaplib, qubo, stops, tsplib
from lamanneal._files.errors import FileError, quote
from lamanneal._files.instance import Format, Instance, Problem, Sense
from lamanneal._files.options import Columns, Options
from lamanneal._files.recognize import recognize
from lamanneal._files.source import Source, read_source

__all__ = ["FORMATS", "FileError", "Instance", "Options", "load", "read"]

FORMATS = {
    "tsplib": Format(tsplib.parse),
    "csv": Format(stops.parse, ("xy", "lat_lon", "decimal")),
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
) -> Problem:
    """Read a TSP, MaxCut, QAP or QUBO from a file, which may be gzipped.

    The problem counts from 0 and is minimised: where the file maximises, the cost is minus the
    file's value. Messages name each keyword by its flag, such as ``--lat-lon`` for `lat_lon`.

    Parameters
    ----------
    format
        "tsplib", "csv", "gset", "qaplib", "orlib", "biqmac" or "qbsolv". None recognises the
        format from the content.
    instance
        Which instance of an OR-Library file, from 1.
    sense
        "minimize" or "maximize", for a QUBO that departs from its format's custom.
    xy, lat_lon
        A CSV's two columns of coordinates, by heading or by number from 1.
    decimal
        A CSV's decimal mark, "point" or "comma".
    encoding
        The encoding of a file with no byte-order mark, such as "cp1250".

    Raises
    ------
    ValueError
        If the content is bad or ambiguous. The text is one line, ``file:line: cause``.
    OSError
        If the file cannot be opened or read.
    """
    return load(path, format, Options(instance, sense, xy, lat_lon, decimal, encoding)).problem


def load(
    path: str | os.PathLike[str], format: str | None = None, options: Options | None = None
) -> Instance:
    """Read a problem together with what else its file says."""
    if format is not None and format not in list(FORMATS):
        raise ValueError(f"unknown format {format!r}; the formats are: {', '.join(FORMATS)}")
    options = options or Options()
    source = read_source(path, options.encoding)
    format = format or recognize(source, options)
    if format is None:
        raise _unknown_format(source)
    for name in options.given():
        is_first_instance = name == "instance" and options.instance == 1
        if name not in ("encoding", *FORMATS[format].options) and not is_first_instance:
            raise source.error(0, f"--{name.replace('_', '-')} does not apply to a {format} file")
    return FORMATS[format].parse(source, options)


def _unknown_format(source: Source) -> FileError:
    start = len(source.text) - len(source.text.lstrip())
    found = quote(source.text[start : source.end_of_line(start)])
    return source.error(
        start, f"not in a known format ({', '.join(FORMATS)}): the file starts with {found}"
    )
