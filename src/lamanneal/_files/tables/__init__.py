"""Distances between stops: a square or a triangle, or a list of roads."""

from lamanneal._files.tables.layout import find_layout
from lamanneal._files.tables.reader import is_plainly_a_table, parse
from lamanneal._files.tables.roads import lists_roads

__all__ = ["find_layout", "is_plainly_a_table", "lists_roads", "parse"]
