"""Telling the formats apart by content. A file's name plays no part.

The first of these decides:

1. A line that names the format, such as `p edge` or `NODE_COORD_SECTION`.
2. Headings of coordinates, or the same names along the top and down the side.
3. A first line that counts the numbers after it, as in Gset or QAPLIB.
4. Headings that hint, such as `source` and `target`.
5. The shape alone. The summary then says what was guessed, and names the flag for the other
   reading.

A file is read only if each row and column is accounted for: it is used, or the summary says that it
was left out. Otherwise the message names the readings, and the flag for each. Headings count by
their whole words. Job shops, clauses, flows, and other XML or JSON are refused by name.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from typing import NamedTuple

from lamanneal._files import maps, qubo, stops, tsplib
from lamanneal._files.errors import quote
from lamanneal._files.fleets import solomon, vrplib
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
_XML = re.compile(r"\A\s*+<(?:\?xml|!DOCTYPE|html|kml)\b", re.I)
_JSON = re.compile(r'\A\s*+(?:\[\s*+)?\{\s*+"')
_OTHER_DIMACS = {
    "w?cnf|sat": "clauses (CNF), which the command does not solve",
    "sp": "roads for shortest paths, which the command does not solve; for a tour, list "
    "the roads under the headings from, to, distance",
    "max|min|asn": "a network of flows, which the command does not solve",
}


def _refused_dimacs(kinds: str, what: str) -> Rule:
    line = standards.dimacs_line(kinds)
    return Rule(None, lambda file: file.has(line), f"this is a DIMACS file of {what}")


# The first that holds decides.
RULES = (
    # The file says what it is.
    Rule("gpx", lambda file: file.has(maps.GPX)),
    Rule("geojson", lambda file: file.has(maps.GEOJSON)),
    Rule(None, lambda file: file.has(_XML), "this is XML, of which only GPX can be read"),
    Rule(None, lambda file: file.has(_JSON), "this is JSON, of which only GeoJSON can be read"),
    Rule("vrplib", lambda file: vrplib.recognize(file.source)),
    Rule("tsplib", lambda file: file.has(tsplib.SECTION)),
    Rule("solomon", lambda file: file.has(solomon.VANS_LINE) and not file.names_coordinates),
    Rule("pickups", lambda file: file.has(solomon.PICKUPS_LINES) and not file.names_coordinates),
    Rule("qbsolv", lambda file: file.has(qubo.PROGRAM_LINE)),
    Rule("mtx", lambda file: file.has(standards.MATRIX_MARKET_LINE)),
    Rule("dimacs", lambda file: file.has(standards.DIMACS_LINE)),
    Rule("coo", lambda file: file.has(standards.COO_LINE)),
    Rule("konect", lambda file: file.has(standards.KONECT_LINE)),
    *(_refused_dimacs(kinds, what) for kinds, what in _OTHER_DIMACS.items()),
    # Headings say so. Stops may be named X and Y, and a title may be "Name: Monday".
    Rule("csv", lambda file: file.names_coordinates),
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
    Rule(
        None,
        lambda file: file.lists_jobs,
        "this is a job shop, which the command does not solve: state it as a model, as the manual "
        "shows; if it is a QAP, give --format qaplib",
    ),
    Rule(
        None,
        lambda file: file.counts_as_qaplib and file.begins_with_rows_and_columns,
        "this may be a table under its numbers of rows and columns, which cannot be read, or a QAP "
        "under its size and its optimum: for that, give --format qaplib",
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


def recognize(source: Source, options: Options, formats: Iterable[str]) -> tuple[str, list[str]]:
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
    found = quote(source.text[start : source.end_of_line(start)])
    known = ", ".join(formats)
    raise source.error(start, f"not in a known format ({known}): the file starts with {found}")
