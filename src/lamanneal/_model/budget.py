"""How long a model's run is, from its variables alone."""

import numpy as np

from lamanneal._layout import Layout
from lamanneal._lists import ListCells
from lamanneal._spaces import Box

# With no budget given, each simple move is tried this often, within these bounds in all.
# Constraints double that.
TRIES_A_NEIGHBOUR, FEWEST_ITERATIONS, MOST_ITERATIONS = 1000, 300_000, 10_000_000
# A cell with more values than this is searched by steps, and counts as having this many.
MOST_VALUES = 20
# An item of lists counts as having this many, since ruin and recreate does much in one move.
VALUES_AN_ITEM = 2


def default_iterations(layout: Layout, constrained: bool) -> int:
    values = np.minimum(layout.high - layout.low, MOST_VALUES)
    for space, cells in layout.parts():
        if isinstance(space, Box):
            values[cells.start : cells.stop] = MOST_VALUES
        elif isinstance(space, ListCells):
            values[cells.start : cells.stop] = VALUES_AN_ITEM * space.lists.n / space.n
    wanted = max(TRIES_A_NEIGHBOUR * int(values.sum()), FEWEST_ITERATIONS)
    return min(wanted * (2 if constrained else 1), MOST_ITERATIONS)
