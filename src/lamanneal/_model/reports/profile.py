"""Where a search's time goes, by the user's source line."""

import numpy as np
from numpy.typing import NDArray

from lamanneal._model.graph import Floats
from lamanneal._model.kernel import Compiled
from lamanneal._model.lines import Line
from lamanneal._model.ops import BLOCKS
from lamanneal._model.reports.attribution import weights_of
from lamanneal._model.reports.report import Report, Section
from lamanneal._model.reports.sampling import Samples, sampled
from lamanneal._model.reports.wording import counted
from lamanneal._model.statement import Statement
from lamanneal._model.statement.requirements import Requirement

LEAST_SHARE = 0.005  # less is within the noise of sampling
_SEARCH = "the search itself: choosing moves, and accepting or refusing them"


def _shared(total: float, weights: Floats) -> Floats:
    """With no weights nothing is given out, and the time counts as the search's."""
    return total * weights / (weights.sum() or 1)


def _by_node(samples: Samples, op: NDArray[np.uint8], sizes: Floats, residuals: int) -> Floats:
    """With their shares of the samples that name no node."""
    found = samples.by_node + _shared(samples.queue, samples.visits)
    last = slice(len(op) - residuals, None)
    found[last] += _shared(samples.penalties, samples.visits[last])
    for each in np.flatnonzero(samples.by_op):
        nodes = np.flatnonzero(op == each)
        own = samples.by_node[nodes]
        # A block that takes long to change also takes long to keep and to undo.
        is_telling = each in BLOCKS and 2 * own.sum() >= samples.by_op[each]
        found[nodes] += _shared(
            samples.by_op[each], own if is_telling else np.maximum(sizes[nodes], 1)
        )
    return found


def profile(
    statement: Statement, compiled: Compiled, stated: list[Requirement], schedule: tuple[float, ...]
) -> Report:
    """The kernel can serve nothing else afterwards."""
    if not compiled.layout.has_moves():
        return Report([Section("The model has only one state, so it makes no moves.")])
    assert compiled.origins
    program = compiled.kernel.arguments
    of_residuals = [stated[each].line for each in compiled.residuals.owner.tolist()]
    weights, stand_in = weights_of(statement, compiled.origins, program, of_residuals)
    sizes = np.bincount(weights.node, weights.weight, len(stand_in) + 1).astype(np.float64)
    samples = sampled(compiled.kernel, schedule)
    by_node = _by_node(samples, program["op"], sizes[stand_in], len(of_residuals))
    by_node = np.bincount(stand_in, by_node, len(sizes)).astype(np.float64)
    lines = [*compiled.origins.graph.lines]
    by_line = by_node[weights.node] * weights.weight / sizes[weights.node]
    by_line = np.bincount(weights.line, by_line, len(lines)).astype(np.float64)
    by_line[0] = by_node[sizes == 0].sum()
    return _report(samples, lines, by_line)


def _report(samples: Samples, lines: list[Line | None], by_line: Floats) -> Report:
    shares, rows = by_line / max(samples.total, 1), []
    for number in np.flatnonzero(shares >= LEAST_SHARE).tolist():
        line = lines[number]
        rows.append((shares[number], *((line.place, line.code) if line else ("", "no known line"))))
    rows.sort(key=lambda row: -row[0])
    light = shares[(shares > 0) & (shares < LEAST_SHARE)]
    if light.sum() >= LEAST_SHARE:
        rows.append((light.sum(), "", counted(len(light), "other line")))
    rows.append((max(1 - shares.sum(), 0), "", _SEARCH))
    each = 1e6 * samples.seconds / max(samples.iterations, 1)
    heading = (
        f"{counted(samples.iterations, 'move')} in {samples.seconds:.2g} s, "
        f"or {float(f'{each:.2g}'):,g} microseconds each, of which:"
    )
    return Report([Section(heading, rows=[(f"{share:4.0%}", *rest) for share, *rest in rows])])
