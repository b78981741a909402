"""`interp`: each entry finds its segment, and reads the line of that."""

from typing import Any

import numpy as np

from lamanneal._model.expression import Constant, Expression, implements_for_variables
from lamanneal._model.operations.indexing import entries_at
from lamanneal._model.operations.operands import (
    FLOAT,
    graph_of,
    is_finite,
    only_constants,
    operand,
    plain,
)
from lamanneal._model.operations.searching import places_in, sorted_vector, tabulated


def _periodic(x: Any, xp: Any, fp: Any, period: Any) -> tuple[Any, Any, Any]:
    if not only_constants([xp, period]):
        raise TypeError("in a model, interp with a period takes only a constant xp and period")
    if (period := abs(float(period))) == 0:
        raise ValueError("period must be a non-zero value")
    knots = plain(xp % period)
    order = np.argsort(knots)
    order = np.concatenate([order[-1:], order, order[:1]])
    knots = knots[order] + np.concatenate([[-period], np.zeros(len(knots)), [period]])
    return x % period, Constant(x._graph, knots), fp[order]


def _of_finite(x: Any, xp: Any, fp: Any, passed: Expression) -> Any:
    """Constant knots. Before the first and from the last on, the line is level. None if a slope
    could overflow."""
    widths = np.diff(xp._dense)
    slopes = np.diff(fp) / np.where(widths > 0, widths, np.inf)  # no entry falls within a jump
    if not np.isfinite(widths).all() or not is_finite(slopes):
        return None
    knot = np.maximum(np.arange(len(xp) + 1) - 1, 0)
    tables: Any = np.concatenate([[0.0], slopes, [0.0]]), xp[knot], fp[knot]
    slope, start, base = (entries_at(each, passed) for each in tables)
    made = slope * (np.clip(x, xp._dense[0], xp._dense[-1]) - start) + base
    if not isinstance(fp, Constant):
        return made
    # This changes no value, but the range would be that of the steepest line over all segments.
    ends = np.append(fp._dense, slopes._dense * widths + fp._dense[:-1])
    return np.clip(made, ends.min(), ends.max())


def _of_any(x: Any, xp: Any, fp: Any, passed: Any) -> Any:
    """With each of the cases by which numpy avoids a NaN."""
    segment = np.clip(passed - 1, 0, len(xp) - 2)
    x0, x1, y0, y1 = (entries_at(each, segment) for each in (xp[:-1], xp[1:], fp[:-1], fp[1:]))
    slope = (y1 - y0) / (x1 - x0)
    forward, backward = slope * (x - x0) + y0, slope * (x - x1) + y1
    backward = np.where((backward != backward) & (y0 == y1), y0, backward)
    made = np.where(forward == forward, forward, backward)
    made = np.where(passed == len(xp), fp[-1], np.where(x <= x0, y0, made))
    return made if is_finite(x) else np.where(x == x, made, x)


@np.errstate(all="ignore")
def _between_ends(x: Any, xp: Any, fp: Any) -> Any:
    if len(xp) == 1:
        return np.broadcast_to(fp[0], x.shape)
    if only_constants([xp, fp]):
        if isinstance(x, Constant):
            return Constant(x._graph, np.asarray(np.interp(*plain([x, xp, fp]))))
        if (made := tabulated(lambda at: np.interp(at, xp._dense, fp._dense), x)) is not None:
            return made
    passed = places_in(xp, x, "right")
    made = _of_finite(x, xp, fp, passed) if isinstance(xp, Constant) else None
    return _of_any(x, xp, fp, passed) if made is None else made


@implements_for_variables(np.interp)
def interp(
    x: Any, xp: Any, fp: Any, left: Any = None, right: Any = None, period: Any = None
) -> Any:
    graph = graph_of((x, xp, fp))
    x, xp, fp = (operand(graph, each).astype(FLOAT) for each in (x, xp, fp))
    if xp.ndim != 1 or xp.shape != fp.shape or not xp.size:
        raise ValueError(
            "interp takes xp and fp of one axis and the same length, at least 1, but the shapes "
            f"are {xp.shape} and {fp.shape}"
        )
    if period is not None:
        (x, xp, fp), left, right = _periodic(x, xp, fp, period), None, None
    sorted_vector(xp, "the xp of interp")
    if not is_finite(xp) and not (isinstance(xp, Constant) and (xp == xp).all()):
        raise ValueError("the xp of interp must never be NaN")
    made = _between_ends(x, xp, fp)
    for name, given, compare, end in ("left", left, np.less, 0), ("right", right, np.greater, -1):
        if given is not None:
            if (value := operand(graph, given)).ndim:
                raise ValueError(f"{name} must be one number, but has the shape {value.shape}")
            made = np.where(compare(x, xp[end]), value.astype(FLOAT), made)
    return made
