"""Draws quality against effort, with a panel for each problem and a line for each solver."""

from pathlib import Path

import numpy as np
from matplotlib import ticker
from matplotlib.figure import Figure

# By solver: the effort, then the mean, the least and the greatest of what was measured.
Curves = dict[str, list[tuple[float, float, float, float]]]

OURS, PEERS, MARKERS = "#d9480f", ("#1971c2", "#5c940d"), "os^"
MOST_COLUMNS = 3
SMALLEST_GAP = 0.01  # in percent; the axis is linear below it, so that it can show zero


def draw(panels: dict[str, Curves], across: str, up: str, path: Path, gaps: bool = True) -> None:
    columns = MOST_COLUMNS if len(panels) % MOST_COLUMNS == 0 else 2
    rows = -(-len(panels) // columns)
    figure = Figure((9.6, 3.1 * rows), layout="constrained")
    plain = ticker.FuncFormatter(lambda value, _: f"{value:,.10g}")
    for number, (title, curves) in enumerate(panels.items(), 1):
        ax = figure.add_subplot(rows, columns, number, title=title, xscale="log")
        for (name, points), color, marker in zip(
            curves.items(), (OURS, *PEERS), MARKERS, strict=False
        ):
            effort, mean, least, greatest = np.reshape(sorted(points), (-1, 4)).T
            label = name if points else f"{name}: nothing feasible"
            ax.plot(effort, mean, marker=marker, markersize=4, color=color, label=label)
            ax.fill_between(effort, least, greatest, color=color, alpha=0.15, linewidth=0)
        if gaps:
            least = min(point[2] for points in curves.values() for point in points)
            if least < SMALLEST_GAP:
                ax.set_yscale("symlog", linthresh=SMALLEST_GAP, linscale=0.4)
                ax.set_ylim(-SMALLEST_GAP / 4, 1.5 * ax.dataLim.y1)
            else:
                ax.set_yscale("log")
                if ax.dataLim.y1 < 100 * least:
                    ax.yaxis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)))
        for axis in ax.xaxis, ax.yaxis:
            axis.set(major_formatter=plain, minor_formatter=ticker.NullFormatter())
        ax.grid(alpha=0.3)
        ax.legend(fontsize="small")
    figure.supxlabel(across)
    figure.supylabel(up)
    figure.savefig(path, dpi=110)
