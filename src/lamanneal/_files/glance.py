"""The facts about a file that the rules in `recognize` ask for, each found when first asked."""

from __future__ import annotations

import re
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from lamanneal._files import points, qaplib, stops, tables
from lamanneal._files.errors import FileError, OpenQuestion
from lamanneal._files.graphs import edges
from lamanneal._files.grid.listing import Listing
from lamanneal._files.grid.numbers import is_number
from lamanneal._files.options import Options
from lamanneal._files.source import Source
from lamanneal._files.tables.layout import Layout
from lamanneal._files.triples import Triples, read_only_list, whole_file
from lamanneal.problems._labels import are_end_headings

_HEAD_CHARS = 2**16
_WHOLE = re.compile(r"\+?[0-9]+")
# Whole numbers are points if this share of the rows would be loops, or if the numbers fill less
# than that share of their range and hardly repeat.
_LOOPS_OF_POINTS, _FILL_OF_POINTS, _REPEATS_OF_POINTS = 0.2, 0.5, 1.5


class Glance:
    def __init__(self, source: Source, options: Options) -> None:
        self.source, self.options = source, options
        self.fault: FileError | None = None  # That kept the file from being read as a list.
        head = source.cut(_HEAD_CHARS).without_comments("#").text
        self._lines = [words for line in head.split("\n") if (words := line.split())][:4]
        is_counted = self._lines and all(map(_WHOLE.fullmatch, self._lines[0][:2]))
        self._widths = [len(words) for words in self._lines] if is_counted else []

    def has(self, line: re.Pattern[str]) -> bool:
        return line.search(self.source.text, 0, _HEAD_CHARS) is not None

    @property
    def names_coordinates(self) -> bool:
        return bool(self.options.xy or self.options.lat_lon)

    # Numbers set off by spaces, after a line of sizes

    @property
    def begins_with_a_count(self) -> bool:
        return self._widths[:1] == [1]

    @property
    def begins_as_orlib(self) -> bool:
        return self._widths[:3] == [1, 2, 3] or (
            self._widths == [1, 2] and self._lines[1][1] == "0"
        )

    @property
    def is_lower_triangle(self) -> bool:
        return self._widths == [1, 2, 3, 4] or self._lines[0] == ["0"]

    @property
    def begins_as_triples(self) -> bool:
        return self._widths == [2] or self._widths[:2] == [2, 3]

    @cached_property
    def _triples(self) -> Triples | None:
        try:
            return read_only_list(self.source) if self.begins_as_triples else None
        except FileError:
            return None

    def triples_are(self, *, graph_like: bool, with_diagonal: bool) -> bool:
        """Gset and Biq Mac share a layout. With nothing negative, a QUBO's minimum is just 0."""
        if (entries := self._triples) is None:
            return False
        like = (entries.values >= 0).all() or np.isin(entries.values, (-1, 0, 1)).all()
        return bool(like == graph_like and (entries.rows == entries.columns).any() == with_diagonal)

    @property
    def counts_as_qaplib(self) -> bool:
        if not self._widths or len(self._lines[0][0]) > 9:
            return False
        count = whole_file(self.source, "").count()
        return qaplib.numbers_before_matrices(int(self._lines[0][0]), self._widths[0], count) > 0

    @property
    def begins_with_rows_and_columns(self) -> bool:
        """So that the second number is no QAP's optimum."""
        return self._widths[:1] >= [2] and self._lines[0][0] == self._lines[0][1]

    @property
    def lists_jobs(self) -> bool:
        """Each row has every machine once, and its time."""
        if self._widths[:1] != [2] or len(self._lines) < 3 or len(self._lines[0][1]) > 4:
            return False
        machines = int(self._lines[0][1])
        orders = [{*map(str, range(first, machines + first))} for first in (0, 1)]
        rows = self._lines[1:]
        return machines > 2 and all(len(r) == 2 * machines and {*r[::2]} in orders for r in rows)

    # Tables of distances

    @cached_property
    def table(self) -> Layout | None:
        return tables.find_layout(self.source)

    @property
    def is_named_table(self) -> bool:
        table = self.table
        if table is None or all(map(is_number, table.headings or ())):
            return False
        if stops.has_known_headings(self.source):
            return tables.is_plainly_a_table(self.source, self.options, table)
        return table.is_by_name

    # Lists with a few cells a row

    @cached_property
    def _list(self) -> Listing | None:
        try:
            listing = edges.read_listing(self.source, self.options)
        except OpenQuestion:
            raise
        except FileError as error:
            self.fault = error
            return None
        return listing if listing.width > 1 else None

    @cached_property
    def _ends(self) -> NDArray[np.int64] | None:
        return self._list.whole_numbers(0, 1) if self._list and self._list.width <= 3 else None

    @property
    def lists_roads(self) -> bool:
        return bool(self._list and tables.lists_roads(self._list))

    @property
    def has_edge_headings(self) -> bool:
        return bool(self._list and are_end_headings(self._list.headings))

    @property
    def lists_whole_numbers(self) -> bool:
        return self._ends is not None

    @property
    def lists_edges(self) -> bool:
        """Vertices that are counted in the first line, or else that nearly fill their range."""
        if (ends := self._ends) is None or not self._list:
            return False
        if sizes := edges.stated_sizes(self._list):
            return sizes[1] == len(ends) and (
                ends.min() == 0 or not self.begins_as_triples or self._has_other_marks
            )
        if self._list.top and self._list.is_size(self._list.top[-1]):
            return False  # One count is that of points.
        distinct = len(np.unique(ends))
        is_dense = ends.min() <= 1 and distinct >= 0.9 * (ends.max() + 1 - ends.min())
        return bool(is_dense and (ends[:, 0] != ends[:, 1]).all())

    @property
    def _has_other_marks(self) -> bool:
        return bool(self._list and any("," in cell for cell in self._list.columns[-1]))

    @property
    def lists_points(self) -> bool:
        if (ends := self._ends) is None or not self._list or points.axes_of(self._list) is None:
            return False
        if points.is_numbered(self._list) or [str(len(ends))] in (r.cells for r in self._list.top):
            return True
        distinct = len(np.unique(ends))
        is_sparse = (
            distinct < _FILL_OF_POINTS * np.ptp(ends) and ends.size < _REPEATS_OF_POINTS * distinct
        )
        has_loops = (
            ends.shape[1] == self._list.width
            and (ends[:, 0] == ends[:, 1]).mean() >= _LOOPS_OF_POINTS
        )
        return bool(is_sparse or has_loops)

    @property
    def lists_fractions(self) -> bool:
        """Or numbers that are negative, or follow a name: anything but two vertices."""
        listing = self._list
        if not listing or self._ends is not None or points.axes_of(listing) is None:
            return False
        is_headed = any(len(row.cells) == listing.width for row in listing.top)
        return not is_headed and not (
            self.begins_with_a_count and len(listing) == 2 * listing.width
        )

    @property
    def lists_named_pairs(self) -> bool:
        """Names that recur in both columns, so that it is no table of something else."""
        listing = self._list
        if not listing or listing.width > 3 or (listing.width == 3 and not listing.is_numeric(2)):
            return False
        firsts, seconds = listing.columns[:2]
        return not listing.is_numeric(1) and not set(firsts).isdisjoint(seconds)
