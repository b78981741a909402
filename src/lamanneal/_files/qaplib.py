"""QAPLIB: the size n, then matrices A and B, with any line breaks.

The cost of the assignment p is the sum of `A[i][j] * B[p[i]][p[j]]`.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from numpy.typing import NDArray

from lamanneal._files.instance import Instance, counted, plain
from lamanneal._files.options import Options
from lamanneal._files.source import Source
from lamanneal._files.triples import whole_file
from lamanneal.problems._qap import MOST_FACILITIES, QAP


def numbers_before_matrices(n: int, first_line: int, count: int) -> int:
    """The size, perhaps with the optimum or more in its line; 0 if `count` numbers do not fit."""
    before = count - 2 * n * n
    return before if n > 0 and (before == 1 or before == first_line <= 3) else 0


def parse(source: Source, options: Options) -> Instance:
    block = whole_file(source, "the QAPLIB data")
    count, start = block.count(), block.offset_of(0)
    first_line = replace(block, start=start, end=block.source.end_of_line(start)).count()
    n, block = block.take_count("the number of facilities", high=MOST_FACILITIES)
    _, block = block.split(max(numbers_before_matrices(n, first_line, count) - 1, 0))
    flow, distance = block.numbers(2 * n * n, f"two {n} by {n} matrices").reshape(2, n, n)
    with block.blamed():
        problem = QAP(flow, distance)
    return Instance(
        problem=problem,
        name=source.stem,
        format="qaplib",
        description=counted(n, "facility", "facilities"),
        sense="minimize",
        objective="cost",
        solution_text=_sln_text,
    )


def _sln_text(places: NDArray[Any], cost: float) -> str:
    return f"{len(places)} {plain(cost)}\n{' '.join(map(str, (places + 1).tolist()))}\n"
