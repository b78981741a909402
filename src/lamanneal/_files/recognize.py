"""Telling the formats apart by content. A file's name plays no part."""

from __future__ import annotations

import re

import numpy as np

from lamanneal._files import qubo, stops, tsplib
from lamanneal._files.options import Options
from lamanneal._files.source import Source
from lamanneal._files.triples import read_only_list

_HEAD_CHARS = 2**16
_SECTION = re.compile(r"^[ \t]*+(?:NODE_COORD|EDGE_WEIGHT)_SECTION\b", re.I | re.M)
_WHOLE = re.compile(r"\+?[0-9]+")


def recognize(source: Source, options: Options) -> str | None:
    head = source.without_comments("#").text[:_HEAD_CHARS]
    if _SECTION.search(head):
        return "tsplib"
    if qubo.PROGRAM_LINE.search(head):
        return "qbsolv"
    # Before TSPLIB's keys, because a table's title may be "Name: Monday".
    if options.xy or options.lat_lon or stops.has_known_headings(source):
        return "csv"
    if tsplib.recognize(source):
        return "tsplib"
    return _bare_numbers(source, head) or ("csv" if stops.is_table(source) else None)


def _bare_numbers(source: Source, head: str) -> str | None:
    lines = [words for line in head.split("\n") if (words := line.split())][:3]
    if not lines or not all(map(_WHOLE.fullmatch, lines[0][:2])):
        return None
    widths = [len(words) for words in lines]
    if widths == [1, 2, 3] or (widths[:2] == [1, 2] and lines[1][1] == "0" and len(lines) == 2):
        return "orlib"
    if widths == [2] or widths[:2] == [2, 3]:
        return _graph_or_qubo(source)
    size = lines[0][0][:9]
    if widths[0] == 1 or len(head.split()) == 1 + 2 * int(size) ** 2:
        return "qaplib"
    return None


def _graph_or_qubo(source: Source) -> str:
    """Gset and Biq Mac share a layout, so only the entries can tell."""
    entries = read_only_list(source)
    has_diagonal = (entries.rows == entries.columns).any()
    # With nothing negative, a QUBO's minimum would be a trivial 0.
    like_a_graph = (entries.values >= 0).all() or np.isin(entries.values, (-1, 0, 1)).all()
    if like_a_graph and not has_diagonal:
        return "gset"
    if has_diagonal and not like_a_graph:
        return "biqmac"
    raise entries.block.error(
        -1,
        "this may be a graph to cut or a QUBO to minimise: "
        "say which with --format gset or --format biqmac",
    )
