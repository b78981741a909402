"""A plain list of edges: `u v` or `u v weight`, from 0, from 1 or by name."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from lamanneal._files.graphs.cut import Vertices, cut_instance, numbered_vertices
from lamanneal._files.grid.headings import column_name
from lamanneal._files.grid.listing import Listing
from lamanneal._files.grid.names import alike_note, stray_note
from lamanneal._files.grid.rows import Row
from lamanneal._files.grid.weights import weight_column
from lamanneal._files.instance import Instance, counted
from lamanneal._files.options import Options
from lamanneal._files.source import Source
from lamanneal._files.triples import MOST_UNUSED
from lamanneal.problems._labels import numbered

_ATTRIBUTES = re.compile(r"\{(?:'weight': ([^\s{},]{1,40}))?\}(?=[ \t]*(?:[\r\n]|$))")


def read_listing(source: Source, options: Options) -> Listing:
    """Also takes networkx's `{'weight': 2}`, and a first line of `vertices edges`."""
    if "}" in source.raw:
        source = replace(source, raw=_ATTRIBUTES.sub(lambda found: found[1] or "1", source.raw))
    listing = Listing.of(source, options)
    ends = listing.whole_numbers(0, 1) if listing.width == 2 and not listing.headings else None
    if ends is None or not len(ends) - 1 == ends[0, 1] > 0 or ends[1:].max() > ends[0, 0]:
        return listing
    sizes = Row(listing.lines[0], [column[0] for column in listing.columns])
    rest = [column[1:] for column in listing.columns]
    return replace(listing, top=[*listing.top, sizes], lines=listing.lines[1:], columns=rest)


def stated_sizes(listing: Listing) -> list[int] | None:
    for row in listing.top[-1:]:
        if listing.is_size(row) and len(row.cells) == 2:
            return [int(cell[:18]) for cell in row.cells]
    return None


def _with_weights_or_without(listing: Listing) -> Listing:
    """A third column holds the weights, unless its heading leaves that in doubt."""
    named, headings = listing.options.weight, listing.headings or ["", "", "weight"]
    try:
        below = [["", "", cell] for cell in listing.columns[2][:50]]
        if weight_column(headings, (0, 1), below, None if named is None else str(named)):
            return listing
    except ValueError as error:
        raise listing.error(0, str(error)) from None
    left_out = *listing.left_out, column_name(listing.headings, 2)
    return replace(listing, columns=listing.columns[:2], left_out=left_out)


def parse_edges(source: Source, options: Options) -> Instance:
    listing = read_listing(source, options)
    if listing.width not in (2, 3):
        raise listing.error(0, "expected lines of 'u v' or 'u v weight'")
    if listing.width == 3 and not listing.used:
        listing = _with_weights_or_without(listing)
    ends, sizes, notes = listing.whole_numbers(0, 1), stated_sizes(listing), listing.skipped()
    if sizes and sizes[1] != len(listing):
        cause = f"line {listing.top[-1].line} says {counted(sizes[1], 'edge')}"
        raise listing.error(-1, f"{cause}, but {len(listing):,} follow")
    if ends is not None and (sizes or ends.max() <= 2 * len(ends) + MOST_UNUSED):
        first = min(int(ends.min()), 1)
        vertices = numbered_vertices(
            listing, sizes[0] if sizes else int(ends.max()) + 1 - first, first
        )
        if sizes and listing.width == 2:
            notes.append(
                f"line {listing.top[-1].line} is read as the numbers of vertices and edges"
            )
    else:
        numbers, n, labels = numbered(listing.named_ends())
        notes += alike_note(labels or ()) or stray_note(labels or ())
        vertices = Vertices(np.reshape(numbers, (-1, 2)), n, names=labels)
    return cut_instance("edges", listing, vertices, notes)
