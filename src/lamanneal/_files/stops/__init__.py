"""A table of stops, as people save it from a spreadsheet."""

from lamanneal._files.stops.reader import parse
from lamanneal._files.stops.table import has_known_headings, has_likely_headings, is_table

__all__ = ["has_known_headings", "has_likely_headings", "is_table", "parse"]
