"""The acceptance-rate figures: one for each table, with a panel for each run length."""

from pathlib import Path

from matplotlib.figure import Figure
from PIL import Image

import lamanneal as la
from lamanneal.plot import acceptance
from paper.experiment import LABELS, TITLES
from paper.published import Row


def file_name(row: Row) -> str:
    return f"paper-{row.problem.replace('_', '-')}-{row.scale}.png"


def draw(results: dict[Row, list[la.Result]], folder: Path) -> None:
    first = next(iter(results))
    lengths = sorted({row.iterations for row in results})
    lines, columns = (len(lengths) + 1) // 2, min(len(lengths), 2)
    figure = Figure(figsize=(9, 0.8 + 2.6 * lines), layout="constrained")
    figure.suptitle(f"{TITLES[first.problem]}, scale {first.scale} (Table {first.table})")
    for place, iterations in enumerate(lengths, 1):
        axes = figure.add_subplot(lines, columns, place)
        for row, runs in results.items():
            if row.iterations == iterations:
                acceptance(runs, ax=axes, label=LABELS[row.schedule])
        axes.set_xlim(0, iterations)
        axes.set_title(f"N = {iterations:,}", fontsize="medium")
        if legend := axes.get_legend():
            legend.remove()
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    path = folder / file_name(first)
    figure.savefig(path, dpi=90)
    with Image.open(path) as image:  # A palette makes the file a third of the size.
        small = image.convert("RGB").quantize(128, Image.Quantize.MAXCOVERAGE)
    small.save(path, optimize=True)
