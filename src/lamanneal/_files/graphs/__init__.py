"""Graphs to cut, and dimod's COO, which is a list alike.

- `edges`: lines `u v` or `u v weight`, from 0, from 1 or by name, perhaps under headings or a line
  `n m`. networkx's `{'weight': 2}` works.
  Under headings, the weights are the first column that is headed like one, such as `weight` or
  `km`. If there is none, but another column holds numbers, give `--weight`.
- `konect`: a line such as `% bip unweighted`, then `u v`, perhaps with a weight. The two sides of a
  `bip` graph are counted apart.
- `dimacs`: `c` comments, `p edge n m` or `p clq n m`, then lines `e u v`, perhaps with a weight.
- `mtx`: MatrixMarket's coordinate format: real, integer or pattern, and symmetric or general.
- `coo`: `# vartype=BINARY` or `SPIN`, then lines `i j bias`, from 0. Repeated entries add up.

An edge is listed once, or both ways with one weight. With no weight it counts 1. Loops are left
out, with a note.
"""

from lamanneal._files.graphs.edges import parse_edges
from lamanneal._files.graphs.standards import (
    parse_coo,
    parse_dimacs,
    parse_konect,
    parse_matrix_market,
)

__all__ = ["parse_coo", "parse_dimacs", "parse_edges", "parse_konect", "parse_matrix_market"]
