"""`--plot` draws the acceptance rate, the temperature, the cost and any routes in one file.

It needs matplotlib but no screen, and does not change the search. The route is drawn from the
file's display coordinates, or else from its cities' own. A bad path, another extension or a missing
matplotlib is refused before the run. The plot is drawn last, after Ctrl-C too, so if it fails the
result has already been printed and written.
"""

from __future__ import annotations

import importlib
import io
import os
import warnings

import numpy as np

import lamanneal as la
from lamanneal import plot
from lamanneal._cli.console import CommandError
from lamanneal._cli.output import check_distinct, check_output, is_stdout, write_file
from lamanneal._files import Instance
from lamanneal.problems import TSP

SAMPLES = 500
_FORMATS = ("png", "svg", "pdf")


def check_figure(path: str, input_path: str, output_path: str | None) -> None:
    """Refuse now what would fail after the run."""
    if _format_of(path) not in _FORMATS:
        raise _cannot_plot(path, "its name must end in .png, .svg or .pdf")
    check_distinct(path, output_path, "plot", "--output")
    if is_stdout(path):
        raise _cannot_plot(path, "it is standard output")
    check_output(path, input_path, "plot")
    try:
        importlib.import_module("matplotlib.figure")
    except ImportError:
        raise _cannot_plot(path, "it needs matplotlib: pip install 'lamanneal[plot]'") from None
    except (ValueError, OSError) as error:  # A bad MPLBACKEND, or no folder for its cache.
        raise _cannot_plot(path, f"matplotlib does not load: {error}") from None


def write_figure(path: str, instance: Instance, result: la.Result) -> None:
    try:
        with warnings.catch_warnings(action="ignore"):  # Such as a glyph that the font lacks.
            content = _render(instance, result, _format_of(path))
    except Exception as error:  # The user's matplotlibrc can make drawing fail in any way.
        raise _cannot_plot(path, str(error) or type(error).__name__) from None
    write_file(path, content, "plot")


def _render(instance: Instance, result: la.Result, file_format: str) -> bytes:
    # A bare Figure needs no screen, whatever backend pyplot would choose.
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    problem, points = instance.problem, instance.display_points
    figure = Figure(figsize=(6, 7) if points is None else (12, 7), layout="constrained")
    grid = figure.add_gridspec(3, 1 if points is None else 2)
    for row, draw in enumerate([plot.acceptance, plot.temperature, plot.cost]):
        draw(result, figure.add_subplot(grid[row, 0]))
    if instance.sense == "maximize":
        figure.axes[-1].set_ylabel(f"cost (minus the {instance.objective})")
    if points is not None and isinstance(problem, TSP):
        # The problem knows its axes, unless the file has a drawing of its own.
        own = problem.points
        on_a_map = own is not None and np.array_equal(own[:, ::-1], points)
        drawing = plot._map(problem if on_a_map else points)
        plot._draw_route(figure.add_subplot(grid[:, 1]), drawing, result.x, problem)
    if points is not None and (fleet := instance.fleet):
        order = [*fleet.stops, *fleet.depots]
        depots = len(fleet.stops) + np.searchsorted(fleet.depots, fleet.depot)
        ax = plot.routes(points[order], result.x["routes"], depots, figure.add_subplot(grid[:, 1]))
        if fleet.distance_unit:
            ax.set(xlabel="longitude", ylabel="latitude")
    title = f"{instance.name}: {instance.objective} {_rounded(instance.value(result.cost))}"
    figure.suptitle(title, parse_math=False)
    content = io.BytesIO()
    with rc_context({"agg.path.chunksize": 10_000}):  # A long tour overflows the renderer whole.
        figure.savefig(content, format=file_format, dpi=120)
    return content.getvalue()


def _rounded(value: float) -> str:
    return f"{value:,.0f}" if 1e5 <= abs(value) < 1e15 else f"{value:,.6g}"


def _format_of(path: str) -> str:
    return os.path.splitext(path)[1].removeprefix(".").lower()


def _cannot_plot(path: str, cause: str) -> CommandError:
    return CommandError(f"{path}: cannot write the plot: {cause}")
