"""Telling the formats apart by content. A file's name plays no part.

The first of these decides:

1. A line that names the format, such as `p edge` or `NODE_COORD_SECTION`.
2. Headings of coordinates, or the same names along the top and down the side.
3. A first line that counts the numbers after it, as in Gset or QAPLIB.
4. Headings that hint, such as `source` and `target`.
5. The shape alone. The summary then says what was guessed, and names the flag for the other
   reading.

Lines of whole numbers that may be points, edges or a QUBO's entries are refused until you give
`--format`.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from lamanneal._files import qubo, stops, tsplib
from lamanneal._files.errors import quote
from lamanneal._files.glance import Glance
from lamanneal._files.graphs import standards
from lamanneal._files.options import Options
from lamanneal._files.source import Source


class Rule(NamedTuple):
    """With no format, the file is refused with the remark. With one, the remark is a note."""

    format: str | None
    holds: Callable[[Glance], object]
    remark: str = ""


_AS_GRAPH = "read as a graph to cut; "
_AS_POINTS = "read as points to tour; "

# The first that holds decides.
RULES = (
    # The file says what it is.
    Rule("tsplib", lambda file: file.has(tsplib.SECTION)),
    Rule("qbsolv", lambda file: file.has(qubo.PROGRAM_LINE)),
    Rule("mtx", lambda file: file.has(standards.MATRIX_MARKET_LINE)),
    Rule("dimacs", lambda file: file.has(standards.DIMACS_LINE)),
    Rule("coo", lambda file: file.has(standards.COO_LINE)),
    # Headings say so. Stops may be named X and Y, and a title may be "Name: Monday".
    Rule("csv", lambda file: file.options.xy or file.options.lat_lon),
    Rule("table", lambda file: file.is_named_table),
    Rule("csv", lambda file: stops.has_known_headings(file.source)),
    Rule("tsplib", lambda file: tsplib.recognize(file.source) and not file.table),
    # Bare numbers, as many as their first line says.
    Rule("orlib", lambda file: file.begins_as_orlib and not file.is_lower_triangle),
    Rule("gset", lambda file: file.triples_are(graph_like=True, with_diagonal=False)),
    Rule(
        "gset",
        lambda file: file.triples_are(graph_like=False, with_diagonal=False),
        _AS_GRAPH + "for a QUBO with no diagonal, give --format biqmac",
    ),
    Rule(
        "biqmac",
        lambda file: file.options.sense and file.triples_are(graph_like=False, with_diagonal=True),
    ),
    Rule(
        "biqmac",
        lambda file: file.triples_are(graph_like=False, with_diagonal=True),
        "read as a QUBO to minimise; --sense maximize finds its maximum, as MQLib does, and "
        "--format gset reads a graph to cut",
    ),
    Rule(
        None,
        lambda file: file.triples_are(graph_like=True, with_diagonal=True),
        "this may be a graph to cut or a QUBO: say which with --format gset or --format biqmac",
    ),
    Rule("qaplib", lambda file: file.counts_as_qaplib),
    # Headings that only hint.
    Rule("csv", lambda file: stops.has_likely_headings(file.source)),
    Rule("table", lambda file: file.lists_roads),
    Rule("edges", lambda file: file.has_edge_headings, _AS_GRAPH + "--format table reads roads"),
    # The shape alone.
    Rule("table", lambda file: file.table, "read as a table of distances; --format names another"),
    Rule(
        "edges",
        lambda file: file.lists_edges,
        _AS_GRAPH + "if these are points, give --format points",
    ),
    # One of the counted formats, with a fault that its reader will name.
    Rule("gset", lambda file: file.begins_as_triples),
    Rule(
        "points",
        lambda file: file.lists_points,
        _AS_POINTS + "if these are edges, give --format edges",
    ),
    Rule("points", lambda file: file.lists_fractions),
    Rule(
        None,
        lambda file: file.lists_whole_numbers,
        "these may be points to tour, edges to cut or a QUBO's entries: "
        "say which with --format points, --format edges or --format coo",
    ),
    Rule("edges", lambda file: file.lists_named_pairs, _AS_GRAPH + "--format table reads roads"),
    Rule("qaplib", lambda file: file.begins_with_a_count),
    Rule("csv", lambda file: stops.is_table(file.source)),
)


def recognize(source: Source, options: Options) -> tuple[str, list[str]]:
    """The format, and a note if that is a guess."""
    file = Glance(source, options)
    start = len(source.text) - len(source.text.lstrip())
    for format, holds, remark in RULES:
        if holds(file):
            if format is None:
                raise source.error(start, remark)
            return format, [remark] if remark else []
    if file.fault:
        raise file.fault
    formats = ", ".join(dict.fromkeys(rule.format for rule in RULES if rule.format))
    found = quote(source.text[start : source.end_of_line(start)])
    raise source.error(start, f"not in a known format ({formats}): the file starts with {found}")
