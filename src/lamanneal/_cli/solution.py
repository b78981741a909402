"""`--output` writes a workbook for `.xlsx`, gzipped text for `.gz`, and else text.

`-` is standard output, and the summary then goes to standard error. An unwritable path, or that of
the input or the checkpoint, is refused before the run. The solution goes to a temporary file in the
same folder and is then renamed, so the path holds either its old content or the whole solution.
Links are followed, and pipes and devices are written to directly. If writing fails after the run,
the solution goes to standard output: after the summary, or as `x` in the JSON.

It uses the file's names, or counts as the file does:

| Format | What is written |
| --- | --- |
| `csv`, `points`, `gpx`, `geojson` | The same rows, in route order |
| `table` | Each stop, and the distance to the next |
| `tsplib` | A TSPLIB tour |
| A graph or a QUBO | `# value V`, then a line with each vertex or variable and its side or bit |
| `qaplib` | A `.sln`: the size and the cost, then each facility's place |
| A fleet from a list of stops | A row for each stop: `van`, `order`, `stop`, `arrival` and `load` |
| `vrplib`, `solomon`, `pickups` | A `.sol`: the routes, with places counted from 0, and the cost |

Any fleet gets the first if the path ends in `.csv` or `.xlsx`, and the second for `.sol`. `arrival`
is when service begins, after any wait; it needs a speed. `load` is the sum of the van's demands up
to that stop.
"""

from __future__ import annotations

import gzip
import importlib.util
import sys
from typing import Any

import lamanneal as la
from lamanneal._cli.console import harmless, show
from lamanneal._cli.output import cannot_write, check_output, is_stdout, write_file
from lamanneal._files import Instance
from lamanneal._files.fleets.output import sol_text
from lamanneal._files.grid.numbers import is_number
from lamanneal._files.grid.workbook import NEEDS_OPENPYXL, workbook_bytes
from lamanneal._files.instance import plain

_OTHER_KINDS = ".xls", ".xlsm", ".ods", ".zip", ".bz2", ".xz", ".zst"


def check_solution(path: str, input_path: str) -> None:
    check_output(path, input_path, "solution")
    if _is_workbook(path) and importlib.util.find_spec("openpyxl") is None:
        raise cannot_write(path, "solution", NEEDS_OPENPYXL)


def notes_on(path: str | None) -> list[str]:
    is_misnamed = path is not None and path.lower().endswith(_OTHER_KINDS)
    return ["the output is plain text, whatever its name; only .xlsx and .gz are not"] * is_misnamed


def write_solution(path: str, instance: Instance, result: la.Result) -> None:
    value = instance.value(result.cost)
    text = instance.solution_text(result.x, value)
    if instance.fleet and _is_sol(path, instance):
        text = sol_text(instance.fleet, result.x, value)
    if is_stdout(path) and sys.stdout is not None and sys.stdout.isatty():
        show(harmless(text))
        return
    content = text.encode(instance.solution_encoding, errors="surrogateescape")
    if _is_workbook(path):
        rows = instance.solution_rows(result.x, value) if instance.solution_rows else _words(text)
        try:
            content = workbook_bytes(rows)
        except ValueError as error:
            raise cannot_write(path, "solution", str(error)) from None
    if path.lower().endswith(".gz"):
        content = gzip.compress(content, mtime=0)
    if is_stdout(path):
        show(content)
    else:
        write_file(path, content, "solution")


def _is_sol(path: str, instance: Instance) -> bool:
    name = path.lower().removesuffix(".gz")
    is_benchmark = instance.format in ("vrplib", "solomon", "pickups")
    return name.endswith(".sol") or (is_benchmark and not name.endswith((".csv", ".xlsx")))


def _is_workbook(path: str) -> bool:
    return path.lower().removesuffix(".gz").endswith(".xlsx")


def _words(text: str) -> list[list[Any]]:
    lines = map(str.split, text.splitlines())
    return [
        [plain(float(w)) if is_number(w) and "," not in w else w for w in line] for line in lines
    ]
