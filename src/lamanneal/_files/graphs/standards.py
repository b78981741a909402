"""Lists under a line that names their format: DIMACS, MatrixMarket and dimod's COO."""

from __future__ import annotations

import re
from dataclasses import replace
from functools import partial

import numpy as np

from lamanneal._files.errors import FileError, quote
from lamanneal._files.graphs.cut import Vertices, cut_instance, numbered_vertices
from lamanneal._files.grid.listing import Listing
from lamanneal._files.grid.rows import Row, is_comment, likeliest_delimiter, read_rows, trimmed
from lamanneal._files.instance import Instance, counted
from lamanneal._files.options import Options
from lamanneal._files.source import Source
from lamanneal._files.triples import MOST_UNUSED, assignment_text
from lamanneal.problems import QUBO, Ising

_GAP = r'[ \t,;|"]++'
DIMACS_LINE = re.compile(
    rf'^[ \t"]*+p{_GAP}(?:edges?|col|clq|clique|cut|max-?cut){_GAP}(\d+){_GAP}(\d+)', re.I | re.M
)
KONECT_LINE = re.compile(r'\A[\s"]*+%[ \t]*+(bip|a?sym)[ \t,;]++(\w*weighted|\w*signed|positive)\b')
MATRIX_MARKET_LINE = re.compile(r'^[ \t"]*+%%?MatrixMarket\b(.*)', re.I | re.M)
COO_LINE = re.compile(r'^[ \t"]*+#[ \t]*+vartype[ \t]*+[=:][ \t]*+(\w+)', re.I | re.M)


def _rows_after(source: Source, line: int, comments: str = "") -> tuple[str, list[Row]]:
    lines = source.without_comments(f"#%{comments}").text.split("\n")
    rest = replace(source, raw="\n" * line + "\n".join(lines[line:]))
    delimiter = likeliest_delimiter(rest)
    rows = map(trimmed, read_rows(rest, delimiter, padded=True))
    return delimiter, [row for row in rows if not is_comment(row) and row.cells[0] != "c"]


def _listing(
    source: Source, options: Options, delimiter: str, rows: list[Row], widths: range
) -> Listing:
    listing = Listing.from_rows(source, options, delimiter, rows, [], [])
    if rows and listing.width not in widths:
        expected = " or ".join(map(str, widths))
        raise listing.error(0, f"expected {expected} numbers in this line, not {listing.width}")
    return listing


def parse_dimacs(source: Source, options: Options) -> Instance:
    if not (header := DIMACS_LINE.search(source.text)):
        raise source.error(0, "expected a line 'p edge VERTICES EDGES'")
    (n, m), line = (int(size[:18]) for size in header.groups()), source.line_at(header.start())
    delimiter, rows = _rows_after(source, line, "cC")
    for row in rows:
        if row.cells[0] not in ("e", "E", "n"):
            raise FileError(source.path, row.line, f"expected 'e U V', not {quote(row.cells[0])}")
    edges = [Row(row.line, row.cells[1:]) for row in rows if row.cells[0] != "n"]
    notes = ["the vertices' own weights, on lines of 'n', are ignored"] * (len(edges) < len(rows))
    listing = _listing(source, options, delimiter, edges, range(2, 4))
    found = cut_instance("dimacs", listing, vertices := numbered_vertices(listing, n, 1), notes)
    # Some files list each edge both ways, and the header may count either.
    distinct = len(np.unique(np.sort(vertices.ends, axis=1) @ [n, 1]))
    if m not in (len(edges), distinct, 2 * distinct):
        raise FileError(
            source.path, line, f"the header says {counted(m, 'edge')}, but {len(edges):,} follow"
        )
    return found


def dimacs_line(kinds: str) -> re.Pattern[str]:
    return re.compile(rf'^[ \t"]*+p{_GAP}(?:{kinds}){_GAP}\d+{_GAP}\d+', re.I | re.M)


def parse_konect(source: Source, options: Options) -> Instance:
    if not (header := KONECT_LINE.search(source.text)):
        raise source.error(0, "expected a first line such as '% sym unweighted'")
    delimiter, rows = _rows_after(source, 0)
    if not rows:
        raise source.error(len(source.text) - 1, "expected lines of 'u v' or 'u v weight'")
    listing = _listing(source, options, delimiter, rows, range(2, 5))
    times = ("column 4, of times",) * (listing.width == 4)
    listing = replace(listing, columns=listing.columns[:3], left_out=times)
    ends = numbered_vertices(listing, 2 * len(rows) + MOST_UNUSED, 1).ends
    vertices = Vertices(ends, int(ends.max()) + 1)
    if header[1] == "bip":  # Each side counts its own vertices from 1.
        sizes = (ends.max(axis=0) + 1).tolist()
        sides = zip(("left", "right"), sizes, strict=True)
        names = tuple(f"{side} {at + 1}" for side, size in sides for at in range(size))
        vertices = Vertices(ends + np.array([0, sizes[0]]), len(names), names=names)
    return cut_instance("konect", listing, vertices)


def parse_matrix_market(source: Source, options: Options) -> Instance:
    if not (banner := MATRIX_MARKET_LINE.search(source.text)):
        raise source.error(0, "expected a line '%%MatrixMarket matrix coordinate ...'")
    words = re.findall(r"[\w-]+", banner[1].lower())
    allowed = (
        ["matrix"],
        ["coordinate"],
        ["real", "double", "integer", "unsigned-integer", "pattern"],
        ["symmetric", "general"],
    )
    for word, choices in zip([*words, *[""] * 4], allowed, strict=False):
        if word not in choices:
            cause = f"expected {' or '.join(choices)} for a graph, not {quote(word)}"
            raise source.error(banner.start(), cause)
    delimiter, rows = _rows_after(source, source.line_at(banner.start()))
    line, sizes = rows[0] if rows else Row(source.line_at(len(source.text) - 1), [])
    if len(sizes) != 3 or not all(size.isdecimal() and len(size) < 19 for size in sizes):
        raise FileError(source.path, line, "expected the numbers of rows, columns and entries")
    n, columns, m = map(int, sizes)
    if n != columns:
        raise FileError(source.path, line, f"a graph's matrix is square, not {n} by {columns}")
    if m != len(rows) - 1:
        cause = f"the header says {counted(m, 'entry', 'entries')}, but {len(rows) - 1:,} follow"
        raise FileError(source.path, line, cause)
    width = 2 if words[2] == "pattern" else 3
    listing = _listing(source, options, delimiter, rows[1:], range(width, width + 1))
    return cut_instance("mtx", listing, numbered_vertices(listing, n, 1))


def parse_coo(source: Source, options: Options) -> Instance:
    from scipy import sparse

    header = COO_LINE.search(source.text)
    kind = header[1].upper() if header else "BINARY"
    if header and kind not in ("BINARY", "SPIN"):
        raise source.error(header.start(), f"the vartype is BINARY or SPIN, not {quote(kind)}")
    delimiter, rows = _rows_after(source, source.line_at(header.start()) if header else 0)
    if not rows:
        raise source.error(len(source.text) - 1, "expected lines of 'i j bias'")
    listing = _listing(source, options, delimiter, rows, range(3, 4))
    (i, j), sense = (
        numbered_vertices(listing, 2 * len(rows) + MOST_UNUSED, 0).ends.T,
        options.sense or "minimize",
    )
    biases = listing.numbers("a bias", 2)[:, 0] * (-1 if sense == "maximize" else 1)
    n = int(max(i.max(), j.max())) + 1
    try:
        problem: QUBO | Ising = QUBO(sparse.coo_array((biases, (i, j)), (n, n)))
        if kind == "SPIN":
            couplings = sparse.coo_array((biases * (i != j), (i, j)), (n, n))
            problem = Ising(np.bincount(i, biases * (i == j), n), couplings)
    except ValueError as error:
        raise listing.error(int(np.abs(biases).argmax()), str(error)) from None
    sizes = counted(n, "variable"), counted(len(rows), "entry", "entries")
    note = "the variables are read as 0 and 1; for -1 and 1, put '# vartype=SPIN' first"
    return Instance(
        problem=problem,
        name=source.stem,
        format="coo",
        description=f"{type(problem).__name__}, {', '.join(sizes)}",
        sense=sense,
        objective="energy",
        solution_text=partial(assignment_text, 0),
        notes=() if header else (note,),
    )
