"""Reruns the experiments of the Self-Tuning Lam paper, and fails if a row is not reproduced."""

import argparse
import os
import shutil
import sys
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import groupby
from pathlib import Path

from tqdm import tqdm

from paper import figures, published, report
from paper.comparison import Outcome
from paper.experiment import rerun
from paper.published import Row
from paper.timing import time_schedules

ROOT = Path(__file__).resolve().parents[2]
QUICK_ITERATIONS = 10_000


def _parse(arguments: Sequence[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python bench/paper", description=__doc__)
    parser.add_argument(
        "--output",
        type=Path,
        default=ROOT / "build" / "paper",
        metavar="FOLDER",
        help="where the tables and figures go (default: build/paper)",
    )
    extent = parser.add_mutually_exclusive_group()
    extent.add_argument("--quick", action="store_true", help="only N up to 1e4, and no timing")
    extent.add_argument(
        "--update-docs",
        action="store_true",
        help="also rewrite the tables and figures of docs/reproduction.md",
    )
    options = parser.parse_args(arguments)
    try:
        options.output.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        parser.error(f"cannot make the folder {options.output}: {error.strerror}")
    return options


def _rerun_tables(rows: Sequence[Row], folder: Path) -> list[Outcome]:
    outcomes = []
    # Threads are enough: a native run releases the GIL.
    with ThreadPoolExecutor(os.cpu_count()) as pool, tqdm(total=len(rows), unit="row") as bar:
        for table, its_rows in groupby(rows, key=lambda row: row.table):
            bar.set_description(f"Table {table}")
            results = {}
            for row in its_rows:
                results[row] = rerun(row, pool.map)
                outcomes.append(Outcome.of(row, results[row]))
                bar.update()
            figures.draw(results, folder)
    return outcomes


def _update_docs(sections: dict[str, str], folder: Path) -> None:
    path = ROOT / "docs" / "reproduction.md"
    page = report.fill(path.read_text(encoding="utf-8"), sections)
    path.write_text(page, encoding="utf-8")
    for figure in folder.glob("paper-*.png"):
        if f"(images/{figure.name})" in page:
            shutil.copyfile(figure, path.parent / "images" / figure.name)


def main(arguments: Sequence[str] | None = None) -> int:
    options = _parse(arguments)
    begun = time.perf_counter()
    rows = [r for r in published.rows() if r.iterations <= QUICK_ITERATIONS or not options.quick]
    outcomes = _rerun_tables(rows, options.output)
    report.write_csv(outcomes, options.output / "results.csv")
    sections = {"tables": report.tables(outcomes)}
    if not options.quick:
        lines = tqdm(published.read("published_timing.csv"), desc="Table 21", unit="row")
        timings = [time_schedules(line) for line in lines]
        sections["timing"] = "### The schedules alone\n\n" + report.timing_table(timings)
    sections["summary"] = report.summary(outcomes, time.perf_counter() - begun)

    text = "\n\n".join(
        [
            "Ours, with the published value in brackets. ML: Modified Lam. STL: Self-Tuning Lam.",
            *(section for name, section in sections.items() if name != "summary"),
            "### Summary\n\n" + sections["summary"],
        ]
    )
    (options.output / "report.md").write_text(text + "\n", encoding="utf-8")
    print(f"{text}\n\nTables and figures are in {options.output}")
    if options.update_docs:
        _update_docs(sections, options.output)
    faults = [
        f"Not reproduced: {each.row}: {fault}" for each in outcomes for fault in each.faults()
    ]
    for fault in faults:
        print(fault, file=sys.stderr)
    return 1 if faults else 0
