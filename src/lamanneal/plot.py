"""Pictures of runs, routes and schedules. They need matplotlib.

Each function draws on `ax`, or on a new figure, and returns the axes. `results` is a `Result`, one
of its `runs`, or an iterable of those, all made with the same `trace`, such as 200. Runs are
matched sample by sample, and one that stopped early counts only while it ran. To compare runs of
different lengths, draw each by a call of its own, on the same `ax`.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sized
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lamanneal._files.errors import printable
from lamanneal._lists import ListCells, Lists
from lamanneal._result import Result, RunResult, Trace
from lamanneal._util import checks
from lamanneal._util.list_state import ListsState
from lamanneal.problems import TSP
from lamanneal.problems._metrics import Formula

if TYPE_CHECKING:
    from matplotlib.axes import Axes

__all__ = ["acceptance", "cost", "gantt", "routes", "temperature", "tour"]

_Results: TypeAlias = Result | RunResult | Iterable[Result | RunResult]
_Floats: TypeAlias = NDArray[np.float64]

_TARGET = "lamanneal-target"
_NOTE = "lamanneal-note"
_MOST_NAMED, _MOST_LABELLED, _LONGEST_NAME = 60, 150, 30
_DEGREES = ("longitude (°)", "latitude (°)")
_ZERO_TEMPERATURE = 1e-305  # LAM__COLDEST, which would flatten the rest of a logarithmic axis.


def acceptance(results: _Results, ax: Axes | None = None, label: str | None = None) -> Axes:
    """The acceptance rate against its target.

    One run shows its moving average. Many show the share of them that accepted each sampled move.
    """
    traces = _traces(results)
    ax = _axes(ax)
    iterations = _iterations(traces)
    rates = _table(traces, "accepted" if len(traces) > 1 else "acceptance_rate")
    ax.plot(iterations, np.nanmean(rates, axis=0), linewidth=1.2, label=label or "measured")
    _draw_target(ax, iterations, _quartiles(_table(traces, "target_rate"))[1])
    ax.set_ylim(-0.02, 1.02)
    return _finish(ax, "acceptance rate", iterations, label)


def temperature(results: _Results, ax: Axes | None = None, label: str | None = None) -> Axes:
    """The temperature, on a logarithmic axis. Many runs show their median and middle half."""
    traces = _traces(results)
    ax = _axes(ax)
    iterations, table = _iterations(traces), _table(traces, "temperature")
    table[table <= _ZERO_TEMPERATURE] = np.nan
    _draw_spread(ax, iterations, table, label=label)
    ax.set_yscale("log")
    return _finish(ax, "temperature", iterations, label)


def cost(results: _Results, ax: Axes | None = None, label: str | None = None) -> Axes:
    """The current cost and the best so far. Many runs show their median and middle half.

    Under constraints, dots mark feasible states, and a shade lasts until the first is found.
    """
    traces = _traces(results)
    ax = _axes(ax)
    iterations, prefix = _iterations(traces), f"{label}, " if label else ""
    best = _table(traces, "best_cost")
    # The median would rise as each slow run got its first cost, so it waits for them all.
    best[:, : np.isfinite(best).argmax(axis=1).max() if best.size else 0] = np.nan
    color = _draw_spread(ax, iterations, best, f"{prefix}best so far")
    current = _quartiles(_table(traces, "cost"))[1]
    ax.plot(iterations, current, color=color, linewidth=0.8, alpha=0.5, label=f"{prefix}current")
    if all(trace.violation is not None for trace in traces):
        is_feasible = _table(traces, "violation") == 0
        costs = _quartiles(np.where(is_feasible, _table(traces, "cost"), np.nan))[1]
        shown = is_feasible.mean(axis=0) >= 0.5
        ax.plot(iterations[shown], costs[shown], ".", color=color, label=f"{prefix}feasible")
        searching = np.isnan(_table(traces, "best_cost")).mean(axis=0) > 0.5
        searching &= np.minimum.accumulate(searching)
        if searching.any():
            until = iterations[searching][-1]
            ax.axvspan(0, until, color=color, alpha=0.1, label=f"{prefix}nothing feasible yet")
    return _finish(ax, "cost", iterations, label)


def tour(problem: TSP | ArrayLike, x: ArrayLike | Result, ax: Axes | None = None) -> Axes:
    """The route `x`, or a result's, through a TSP's cities or through points, one a row.

    The first two coordinates are drawn; a problem on the globe has its longitude across. The start
    is marked, and up to 60 cities that have names show them.
    """
    drawing = _map(problem)
    state = x.x if isinstance(x, Result | RunResult) else x
    order = checks.permutation(state, len(drawing[0]), "x", "city")
    return _draw_route(_axes(ax), drawing, order, problem if isinstance(problem, TSP) else None)


def routes(points: ArrayLike, lists: Any, depots: ArrayLike = -1, ax: Axes | None = None) -> Axes:
    """A map of routes that begin and end at a depot. Stops that are left out are crosses.

    Args:
        points: A row of coordinates for each stop, and after those for each depot.
        lists: A state of `Lists`, such as `result.x["routes"]`.
        depots: The row of each route's depot, or of all.
        ax: Where to draw.
    """
    (places, axes), rows = _map(points), checks.numeric_array(depots, "depots")
    state, rows = _lists(lists, len(places)), checks.whole_array(rows, "depots")
    if rows.shape not in ((), (len(state),)):
        raise ValueError(f"depots must be one row, or one for each of the {len(state)} routes")
    checks.within(rows.ravel(), -len(places), len(places) - 1, "depots")
    ax, size = _axes(ax), min(1.0, 15 / len(places) ** 0.5)
    for route, depot in zip(state, np.broadcast_to(rows, len(state)), strict=True):
        if len(route):
            style = {"marker": "o", "markersize": 3 * size, "linewidth": max(1.2 * size, 0.3)}
            ax.plot(*places[[depot, *route, depot]].T, **style)  # type: ignore[arg-type]
    across, up = places[np.unique(rows)].T
    ax.scatter(across, up, 150, "k", marker="*", zorder=3, label="depot")
    state.owner[rows] = 0
    if (is_left_out := state.owner == len(state)).any():
        across, up = places[is_left_out].T
        ax.scatter(across, up, 20 * size, "gray", marker="x", label="left out")
    ax.set_aspect(1, adjustable="datalim")
    ax.set(xlabel=axes[0], ylabel=axes[1])
    ax.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, frameon=False)
    return ax


def gantt(
    lists: Any, start: ArrayLike, end: ArrayLike, jobs: Any = None, ax: Axes | None = None
) -> Axes:
    """A Gantt chart: a row for each list, with a bar for each of its items.

    Args:
        lists: A state of `Lists`, such as `result.x["queues"]`.
        start: Each item's start, as from `model.value`.
        end: Each item's end.
        jobs: A label for each item; by default its number. Equal labels share a colour, and are
            written on up to 150 bars.
        ax: Where to draw.
    """
    starts = checks.finite_array(start, "start").ravel()
    ends = checks.vector(checks.finite_array(end, "end").ravel(), len(starts), "end")
    labels = np.arange(len(starts)) if jobs is None else np.ravel(jobs)
    if len(labels) != len(starts):
        raise ValueError(f"jobs must have length {len(starts)}, but has {len(labels)}")
    state, ax = _lists(lists, len(starts)), _axes(ax)
    from matplotlib import colormaps

    items = np.flatnonzero(state.owner < len(state))
    colors = colormaps["tab20"](np.unique(labels, return_inverse=True)[1][items] % 20)
    bars = state.owner[items], (ends - starts)[items], 0.8, starts[items]
    ax.barh(*bars, color=colors, edgecolor="white", linewidth=0.5)
    style: dict[str, Any] = {"fontsize": "x-small", "parse_math": False, "clip_on": True}
    for item in items if len(items) <= _MOST_LABELLED else ():
        name = printable(str(labels[item])[:_LONGEST_NAME])
        middle = (starts[item] + ends[item]) / 2
        ax.text(middle, state.owner[item], name, ha="center", va="center", **style)
    ax.set(xlabel="time", ylabel="list", ylim=(len(state) - 0.5, -0.5))
    ax.locator_params("y", integer=True, nbins=20)
    return ax


def _lists(lists: Any, n: int) -> ListsState:
    if isinstance(lists, Result | RunResult | Mapping) or not isinstance(lists, Sized):
        raise TypeError(
            f'lists must be a state of Lists, as in result.x["name"], not {lists!r:.60}'
        )
    cells = ListCells(Lists(n, max(len(lists), 1), optional=True))
    return cells._decode(cells._encode(lists, "lists"))


def _draw_route(
    ax: Axes, drawing: tuple[_Floats, tuple[str, str]], order: NDArray[Any], problem: TSP | None
) -> Axes:
    (points, axes), is_open = drawing, bool(problem and problem._ends)
    across, up = points[order if is_open else np.concatenate([order, order[:1]])].T
    size = min(1.0, 15 / max(len(points), 1) ** 0.5)
    marker = "o" if len(points) <= 2000 else ""
    ax.plot(across, up, marker=marker, markersize=3 * size, linewidth=max(1.2 * size, 0.3))
    ax.scatter(across[:1], up[:1], 150, "C3", marker="*", zorder=3, label="start")
    if is_open:
        ax.scatter(across[-1:], up[-1:], 45, "k", marker="s", zorder=3, label="end")
    if problem and problem.labels and len(points) <= _MOST_NAMED:
        for label, point in zip(problem.labels, points, strict=True):
            name = printable(str(label)[:_LONGEST_NAME])
            style: dict[str, Any] = {"fontsize": "small", "parse_math": False, "ha": "center"}
            ax.annotate(name, tuple(point), (0, 6), textcoords="offset points", **style)
        ax.margins(0.1)
    # A degree of longitude is shorter away from the equator.
    latitude = np.abs(up).mean() if axes == _DEGREES and len(up) else 0
    ax.set_aspect(1 / max(np.cos(np.radians(latitude)), 0.2), adjustable="datalim")
    ax.set(xlabel=axes[0], ylabel=axes[1])
    ax.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, frameon=False)
    return ax


def _axes(ax: Axes | None) -> Axes:
    if ax is not None:
        return ax
    try:
        from matplotlib import pyplot
    except ImportError as error:
        raise ImportError("plots need matplotlib: pip install 'lamanneal[plot]'") from error
    return pyplot.figure(layout="constrained").add_subplot()


def _traces(results: _Results) -> list[Trace]:
    runs: list[RunResult] = []
    for each in results if isinstance(results, Iterable) else [results]:
        if not isinstance(each, Result | RunResult):
            raise TypeError(f"results must be what anneal returns, or its runs, not {each!r:.60}")
        runs += each.runs if isinstance(each, Result) else [each]
    if not runs:
        raise ValueError("results is empty: there is no run to plot")
    traces = [run.trace for run in runs if run.trace is not None]
    if len(traces) < len(runs):
        raise ValueError("a run has no trace: call anneal with trace=200, or another sample count")
    # Runs are matched sample by sample, and only one that stopped early may have fewer.
    longest = max(len(trace.iteration) for trace in traces)
    for run, trace in zip(runs, traces, strict=True):
        if run.stop_reason == "iterations" and len(trace.iteration) != longest:
            raise ValueError(
                f"the runs have {len(trace.iteration)} and {longest} samples: "
                "give them the same trace=, or plot them one by one"
            )
    return traces


def _table(traces: list[Trace], field: str) -> _Floats:
    """A row for each run, with NaN where it had ended or had no finite value."""
    table = np.full((len(traces), max(len(trace.iteration) for trace in traces)), np.nan)
    for row, trace in zip(table, traces, strict=True):
        row[: len(trace.iteration)] = getattr(trace, field)
    return np.where(np.isfinite(table), table, np.nan)


def _iterations(traces: list[Trace]) -> _Floats:
    """Each sample's mean iteration. Summing mean gaps keeps it rising when a fast run ends."""
    gaps = np.diff(_table(traces, "iteration"), prepend=0)
    return np.cumsum(np.nanmean(gaps, axis=0), dtype=np.float64)


def _quartiles(table: _Floats) -> _Floats:
    if len(table) == 1:
        return np.repeat(table, 3, axis=0)
    quartiles = np.full((3, table.shape[1]), np.nan)
    known = ~np.isnan(table).all(axis=0)
    if known.any():
        quartiles[:, known] = np.nanpercentile(table[:, known], [25, 50, 75], axis=0)
    return quartiles


def _draw_spread(ax: Axes, iterations: _Floats, table: _Floats, label: str | None) -> Any:
    low, median, high = _quartiles(table)
    color = ax.plot(iterations, median, label=label)[0].get_color()
    if len(table) > 1:
        ax.fill_between(iterations, low, high, color=color, alpha=0.2, linewidth=0)
    return color


def _draw_target(ax: Axes, iterations: _Floats, target: _Floats) -> None:
    """Runs of one length share a line. Another length has another target, under the same name."""
    if np.isnan(target).all():
        return
    drawn = [line for line in ax.lines if line.get_gid() == _TARGET]
    for line in drawn:
        old_iterations, old = np.asarray(line.get_xydata()).T
        shared = (old_iterations[0] <= iterations) & (iterations <= old_iterations[-1])
        misfit = np.abs(np.interp(iterations[shared], old_iterations, old) - target[shared])
        if shared.any() and misfit.mean() < 0.01:
            if iterations[-1] > old_iterations[-1]:
                line.set_data(iterations, target)
            return
    label = None if drawn else "target"
    ax.plot(iterations, target, "k--", linewidth=1.2, zorder=3, gid=_TARGET, label=label)


def _finish(ax: Axes, quantity: str, iterations: _Floats, label: str | None) -> Axes:
    ax.set(xlabel="iteration", ylabel=quantity)
    ax.ticklabel_format(axis="x", scilimits=(-3, 5), useMathText=True)
    if not len(iterations):
        _note_no_samples(ax, label)
    elif ax.get_legend_handles_labels()[0]:
        ax.legend()
    return ax


def _note_no_samples(ax: Axes, label: str | None) -> None:
    """Under the axis label, where no series, now or later, can run through it."""
    note = (f"{label}: " if label else "") + "the run ended before its first sample"
    for text in ax.texts:
        if text.get_gid() == _NOTE:
            text.set_text(f"{text.get_text()}\n{note}")
            return
    style: dict[str, Any] = {"ha": "center", "va": "top", "fontsize": "small", "gid": _NOTE}
    ax.annotate(note, (0.5, 0), (0, -3), ax.xaxis.label, "offset points", **style)


def _map(problem: TSP | ArrayLike) -> tuple[_Floats, tuple[str, str]]:
    """Where to draw each city, and the names of the two axes."""
    if isinstance(problem, TSP):
        if problem._formula == Formula.GEO:
            return np.degrees(problem._values[:, ::-1]), _DEGREES
        points = problem.points
        if points is None:
            raise ValueError("a TSP from a matrix has no coordinates: pass points in its place")
        if problem._formula in (Formula.GREAT_CIRCLE, Formula.GEOM):
            return points[:, ::-1], _DEGREES
    else:
        points = checks.finite_array(checks.numeric_array(problem, "points"), "points")
    if points.ndim != 2 or points.shape[1] == 0:
        raise ValueError(f"points must have one row a city, but have shape {points.shape}")
    return np.pad(points, [(0, 0), (0, 1)])[:, :2], ("x", "y")  # One coordinate lies on y = 0.
