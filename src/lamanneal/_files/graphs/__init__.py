"""Graphs to cut, and dimod's COO, which is a list alike.

- `edges`: lines `u v` or `u v weight`, from 0, from 1 or by name, perhaps under headings or a line
  `n m`. networkx's `{'weight': 2}` works.
- `dimacs`: `c` comments, `p edge n m`, then lines `e u v`, perhaps with a weight.
- `mtx`: MatrixMarket's coordinate format: real, integer or pattern, and symmetric or general.
- `coo`: `# vartype=BINARY` or `SPIN`, then lines `i j bias`, from 0. Repeated entries add up.

An edge is listed once, or both ways with one weight. With no weight it counts 1. Loops are left
out, with a note.
"""

from lamanneal._files.graphs.edges import parse_edges
from lamanneal._files.graphs.standards import parse_coo, parse_dimacs, parse_matrix_market

__all__ = ["parse_coo", "parse_dimacs", "parse_edges", "parse_matrix_market"]
