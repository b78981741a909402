"""How long and how hot a model's run is, from its variables alone."""

import numpy as np

from lamanneal._layout import Layout
from lamanneal._schedules import LAST_RATE_OF_REALS, UphillHints, hints_under_constraints
from lamanneal._spaces import Box

# With no budget given, each simple move is tried this often, within these bounds in all.
# Constraints double that.
TRIES_A_NEIGHBOUR, FEWEST_ITERATIONS, MOST_ITERATIONS = 1000, 300_000, 10_000_000
# A cell with more values than this is searched by steps, and counts as having this many.
MOST_VALUES = 20
# The run favours moves that get accepted, so a molten model has a higher rate than usual.
FIRST_RATE = 0.4
# A discrete model is frozen once this many uphill moves are accepted in as many tries as it has
# cells.
LAST_RATE_TIMES_CELLS, HIGHEST_LAST_RATE = 0.15, 0.003
# The moves for each cell in a short descent, and the fewest in one. A model whose moves are so
# slow that it has room for only shorter ones does better with one long descent.
SHORT_DESCENT_A_CELL, SHORTEST_DESCENT = 300, 150_000
# Weights take long to settle, so under constraints only small models have short descents.
MOST_CELLS_TO_RESTART, CONSTRAINED_DESCENT = 100, 200_000


def default_iterations(layout: Layout, constrained: bool) -> int:
    values = np.minimum(layout.high - layout.low, MOST_VALUES)
    for space, cells in layout.parts():
        if isinstance(space, Box):
            values[cells.start : cells.stop] = MOST_VALUES
    wanted = max(TRIES_A_NEIGHBOUR * int(values.sum()), FEWEST_ITERATIONS)
    return min(wanted * (2 if constrained else 1), MOST_ITERATIONS)


def uphill_hints(layout: Layout, constrained: bool) -> UphillHints:
    cells = max(layout.cells, 1)
    has_reals = any(isinstance(space, Box) for space in layout.spaces.values())
    if constrained:
        hints = hints_under_constraints(cells, has_reals)
        is_small = cells <= MOST_CELLS_TO_RESTART and not has_reals
        return hints._replace(short_descent=CONSTRAINED_DESCENT) if is_small else hints
    if has_reals:
        return UphillHints(FIRST_RATE, LAST_RATE_OF_REALS)
    return UphillHints(
        FIRST_RATE,
        min(LAST_RATE_TIMES_CELLS / cells, HIGHEST_LAST_RATE),
        short_descent=max(SHORT_DESCENT_A_CELL * cells, SHORTEST_DESCENT),
    )
