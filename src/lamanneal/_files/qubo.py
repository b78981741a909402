"""The QUBO layouts of OR-Library, Biq Mac and qbsolv."""

from __future__ import annotations

import re
from dataclasses import replace
from functools import partial
from typing import Any

from lamanneal._files.block import Block
from lamanneal._files.instance import Instance, Sense, counted
from lamanneal._files.options import Options
from lamanneal._files.source import Source
from lamanneal._files.triples import (
    Triples,
    assignment_text,
    read_only_list,
    read_sizes,
    read_triples,
    whole_file,
)
from lamanneal._util.checks import MOST_VARIABLES
from lamanneal.problems import QUBO

PROGRAM_LINE = re.compile(r"^[ \t]*+p[ \t]+qubo[ \t]+\S+", re.I | re.M)


def parse_orlib(source: Source, options: Options) -> Instance:
    count, rest = whole_file(source, "the list of entries").take_count("the number of instances")
    wanted = options.instance or 1
    if wanted > count:
        cause = f"there is no instance {wanted}: the file holds {counted(count, 'instance')}"
        raise rest.error(-1, cause)
    # All are walked through, because a line lost from one would shift the others.
    for number in range(1, count + 1):
        n, m, rest = read_sizes(replace(rest, name=f"instance {number}"))
        block, rest = rest.split(3 * m) if number < count else (rest, rest)
        if number == wanted:
            entries = read_triples(block, n, m, first=1)
        elif number == count:
            block.numbers(3 * m, f"{m:,} lines of 'i j value'")
    found = _instance("orlib", entries, entries.upper_triangle(2), options.sense or "maximize")
    if count == 1:
        return found
    note = f"this is instance {wanted} of {count}; --instance chooses another"
    return replace(found, name=f"{found.name}-{wanted}", notes=(note,))


def parse_biqmac(source: Source, options: Options) -> Instance:
    entries = read_only_list(source)
    found = _instance("biqmac", entries, entries.upper_triangle(2), options.sense or "minimize")
    note = "this QUBO has no diagonal; if it is one of Biq Mac's graphs, give --format gset"
    return found if (entries.rows == entries.columns).any() else replace(found, notes=(note,))


def parse_qbsolv(source: Source, options: Options) -> Instance:
    source = source.without_comments("cC#")
    start = len(source.text) - len(source.text.lstrip())
    program = PROGRAM_LINE.match(source.text, source.text.rfind("\n", 0, start) + 1)
    if program is None:
        raise source.error(start, "expected 'p qubo TOPOLOGY VARIABLES DIAGONALS COUPLERS'")
    end = source.end_of_line(start)
    sizes = Block(source, "the 'p qubo' line", program.end(), end)
    n, sizes = sizes.take_count("the number of variables", high=MOST_VARIABLES)
    diagonals, sizes = sizes.take_count("the number of diagonal entries", low=0)
    couplers, sizes = sizes.take_count("the number of couplers", low=0)
    block = Block(source, "the list of entries", end, len(source.text))
    entries = read_triples(block, n, diagonals + couplers, first=0)
    found = _instance("qbsolv", entries, entries.matrix(), options.sense or "minimize", first=0)
    note = "a qbsolv file does not state its sense; --sense maximize finds the maximum"
    return found if options.sense else replace(found, notes=(note,))


def _instance(format: str, entries: Triples, matrix: Any, sense: Sense, first: int = 1) -> Instance:
    with entries.block.blamed():
        problem = QUBO(-matrix if sense == "maximize" else matrix)
    sizes = counted(entries.n, "variable"), counted(len(entries.values), "entry", "entries")
    return Instance(
        problem=problem,
        name=entries.block.source.stem,
        format=format,
        description=f"QUBO, {', '.join(sizes)}",
        sense=sense,
        objective="value",
        solution_text=partial(assignment_text, first),
    )
