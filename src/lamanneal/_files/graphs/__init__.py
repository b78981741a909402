"""Graphs to cut: edge lists, DIMACS and MatrixMarket. Also dimod's COO, which is a list alike."""

from lamanneal._files.graphs.edges import parse_edges
from lamanneal._files.graphs.standards import parse_coo, parse_dimacs, parse_matrix_market

__all__ = ["parse_coo", "parse_dimacs", "parse_edges", "parse_matrix_market"]
