"""Reading problems from files. A new format is one more entry in `FORMATS`."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING

from lamanneal._files import tsplib
from lamanneal._files.errors import FileError, quote
from lamanneal._files.instance import Format, Instance
from lamanneal._files.source import Source, read_source

if TYPE_CHECKING:
    from lamanneal.problems import TSP

__all__ = ["FORMATS", "FileError", "Instance", "load", "read"]

FORMATS = {"tsplib": Format(tsplib.recognize, tsplib.parse)}


def read(path: str | os.PathLike[str], format: str | None = None) -> TSP:
    """Read a problem from a file, which may be gzipped.

    Parameters
    ----------
    path
        A symmetric TSPLIB file. Its city 1 becomes city 0.
    format
        ``"tsplib"``, or None to recognise the format from the content.

    Raises
    ------
    ValueError
        If the content is bad. The text is one line, ``file:line: cause``.
    OSError
        If the file cannot be opened or read.
    """
    return load(path, format).problem


def load(path: str | os.PathLike[str], format: str | None = None) -> Instance:
    """Read a problem together with what else its file says."""
    if format is not None and format not in list(FORMATS):
        raise ValueError(f"unknown format {format!r}; the formats are: {', '.join(FORMATS)}")
    source = read_source(path)
    return (_recognize(source) if format is None else FORMATS[format]).parse(source)


def _recognize(source: Source) -> Format:
    for candidate in FORMATS.values():
        if candidate.recognize(source):
            return candidate
    start = len(source.text) - len(source.text.lstrip())
    found = quote(source.text[start : source.end_of_line(start)])
    raise source.error(
        start, f"not in a known format ({', '.join(FORMATS)}): the file starts with {found}"
    )
