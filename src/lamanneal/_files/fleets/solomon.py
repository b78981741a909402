"""Solomon's instances, and those of Li and Lim, which add pickups to the same columns."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from lamanneal._files.block import Block
from lamanneal._files.errors import FileError, quote
from lamanneal._files.fleets.assembly import check_size, fleet_instance, overruled
from lamanneal._files.fleets.fleet import LARGEST_NUMBER, ROUNDINGS, Fleet, Floats, Ints, Roads
from lamanneal._files.grid.headings import words_of
from lamanneal._files.instance import Instance
from lamanneal._files.options import Options
from lamanneal._files.source import Source

_NUMBER = r"[ \t]*+-?[\d.]++"
VANS_LINE = re.compile(r"^[ \t]*+(?:VEHICLE\s++)?NUMBER[ \t]++CAPACITY[ \t]*+$", re.I | re.M)
# Three numbers, and then the depot: number 0, no load, and no partners.
PICKUPS_LINES = re.compile(
    rf"\A\s*+(?:{_NUMBER}){{3}}\s*\n[ \t]*+0\b(?:{_NUMBER}){{2}}[ \t]++0\b(?:{_NUMBER}){{3}}"
    r"[ \t]++0[ \t]++0[ \t]*+$",
    re.M,
)
_HEADINGS = "cust no xcoord ycoord demand ready time due date service time"
_LINE = re.compile(r"\S[^\n]*")


def parse_solomon(source: Source, options: Options) -> Instance:
    if not (heading := VANS_LINE.search(source.text)):
        raise source.error(0, "expected the line 'NUMBER CAPACITY'")
    sizes = _line_after(source, heading.end(), "the number of vans and their capacity")
    line = _line_after(source, sizes.end, "the customers")
    if source.text[line.start : line.end].strip().upper() == "CUSTOMER":
        line = _line_after(source, line.end, "the customers")
    text = source.text[line.start : line.end]
    if "".join(words_of(text)) != _HEADINGS.replace(" ", ""):
        raise line.error(-1, f"expected the headings {_HEADINGS.upper()}, found {quote(text)}")
    rows, lines = _rows(source, line.end, 7)
    fleet = _fleet(sizes, sizes.numbers(2, "vans and capacity"), rows, "cut to one decimal")
    return _instance("solomon", source, options, fleet, lines, "cut to one decimal")


def parse_pickups(source: Source, options: Options) -> Instance:
    sizes = _line_after(source, 0, "the number of vans, their capacity and their speed")
    numbers, (rows, lines) = (
        sizes.numbers(3, "vans, capacity and speed"),
        _rows(source, sizes.end, 9),
    )
    if numbers[2] not in (0, 1):  # The published files have either, for a speed of 1.
        raise sizes.error(2, f"the speed must be 1, not {numbers[2]:g}")
    fleet = replace(_fleet(sizes, numbers, rows, "exact"), pairs=_pairs(source, rows, lines))
    return _instance("pickups", source, options, fleet, lines, "exact")


def _line_after(source: Source, offset: int, what: str) -> Block:
    if not (line := _LINE.search(source.text, offset)):
        raise source.error(offset, f"the file ends before {what}")
    return Block(source, "this line", *line.span())


def _rows(source: Source, start: int, width: int) -> tuple[Floats, list[int]]:
    first = source.line_at(start)
    numbered = [
        *filter(lambda row: row[1].strip(), enumerate(source.text[start:].split("\n"), first))
    ]
    check_size(source, first, len(numbered) - 1)
    for line, text in numbered:
        if (count := len(text.split())) != width:
            raise FileError(source.path, line, f"expected {width} numbers in this row, not {count}")
    block = Block(source, "the customers", start, len(source.text))
    rows = block.numbers(len(numbered) * width, "its rows").reshape(-1, width)
    lines = [line for line, _ in numbered]
    for row in np.flatnonzero(rows[:, 0] - rows[0, 0] != np.arange(len(rows)))[:1].tolist():
        cause = f"expected number {rows[0, 0] + row:g} in this row, not {rows[row, 0]:g}"
        raise FileError(source.path, lines[row], cause)
    if rows[0, 3] or rows[0, 6]:
        raise FileError(source.path, lines[0], "the depot must have no demand and no service time")
    return rows, lines


def _fleet(line: Block, sizes: Floats, rows: Floats, rounding: str) -> Fleet:
    vans, capacity = sizes[:2].tolist()
    if vans % 1 or not 0 < capacity <= LARGEST_NUMBER:
        raise line.error(0, "expected a whole number of vans, and a capacity above 0")
    check_size(line.source, line.source.line_at(line.start), vans=int(vans))
    return Fleet(
        Roads(rows[:, 1:3], ROUNDINGS[rounding]),
        depots=np.zeros(1, np.int64),
        depot=np.zeros(int(vans), np.int64),
        capacity=np.full(int(vans), capacity),
        names=[f"{number:.0f}" for number in rows[:, 0]],
        demand=rows[:, 3],
        ready=rows[:, 4],
        due=rows[:, 5],
        service=rows[:, 6],
    )


def _pairs(source: Source, rows: Floats, lines: list[int]) -> Ints:
    """A delivery names its pickup in one column, and that names the delivery in the next."""
    pairs = []
    for place, (number, load, pickup, delivery) in enumerate(rows[1:, [0, 3, 7, 8]].tolist(), 1):
        other = (pickup or delivery) - rows[0, 0]
        mirrored = [-load, *([0, number] if pickup else [number, 0])]
        is_row = not (pickup and delivery) and not other % 1 and 0 < other < len(rows)
        if not is_row or rows[int(other), [3, 7, 8]].tolist() != mirrored or load * delivery < 0:
            cause = "this stop and its partner must name each other, and have opposite loads"
            raise FileError(source.path, lines[place], cause)
        pairs += [(place, int(other))] * bool(delivery)
    return np.array(pairs, np.int64)


def _instance(
    format: str, source: Source, options: Options, fleet: Fleet, lines: list[int], rounding: str
) -> Instance:
    fleet = overruled(source, fleet, options)
    found = fleet_instance(format, source, fleet, lines.__getitem__, f"distances {rounding}")
    return replace(found, display_points=fleet.roads.values)
