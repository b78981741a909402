"""The command's options."""

from __future__ import annotations

import argparse
import math
from collections.abc import Sequence
from decimal import Decimal, InvalidOperation

import lamanneal as la
from lamanneal._files import FORMATS

SCHEDULES = {
    "self-tuning-lam": la.SelfTuningLam,
    "uphill-lam": la.UphillLam,
    "modified-lam": la.ModifiedLam,
}
_MAX_ITERATIONS = 10**18


def parse_arguments(argv: Sequence[str] | None) -> argparse.Namespace:
    # Abbreviations are off because every new option would break some of them.
    parser = argparse.ArgumentParser(
        prog="lamanneal",
        description="Simulated annealing with no temperatures to choose.",
        allow_abbrev=False,
    )
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    solve = commands.add_parser(
        "solve",
        help="solve the problem in a file",
        description="Solve the problem in a file. Ctrl-C prints and writes the best so far.",
        epilog="With neither --time-limit nor --iterations, the budget suits the problem's size.",
        allow_abbrev=False,
    )
    add = solve.add_argument
    add("file", metavar="FILE", help="a symmetric TSPLIB file, which may be gzipped")
    add("--time-limit", type=_seconds, metavar="SECONDS", help="how long to search")
    add("--iterations", type=_iterations, metavar="N", help="how many moves to try, such as 1e6")
    add("--seed", type=_seed, metavar="N", help="the random seed (default: a fresh one)")
    add("--schedule", choices=SCHEDULES, help="the schedule (default: the problem's own)")
    add("--format", choices=FORMATS, help="the file's format (default: found from its content)")
    add("--output", metavar="PATH", help="write the solution here, as a TSPLIB tour")
    add("--plot", metavar="PATH", help="draw the run here, as .png, .svg or .pdf")
    add("--json", action="store_true", help="print one JSON object in place of the summary")
    for each in (parser, solve):
        each.add_argument("--version", action="version", version=f"lamanneal {la.__version__}")
    return parser.parse_args(argv)


def _expected(what: str, text: str) -> argparse.ArgumentTypeError:
    return argparse.ArgumentTypeError(f"expected {what}, not {text!r}")


def _seconds(text: str) -> float:
    try:
        seconds = float(text)
    except ValueError:
        seconds = math.nan
    if not 0 <= seconds < math.inf:
        raise _expected("a number of seconds, 0 or more", text)
    return seconds


def _iterations(text: str) -> int:
    try:
        count = Decimal(text)  # Exact, where a float would round a long count.
    except InvalidOperation:
        count = Decimal("NaN")
    if not (count.is_finite() and 0 <= count <= _MAX_ITERATIONS and count == int(count)):
        raise _expected("a whole number from 0 to 1e18", text)
    return int(count)


def _seed(text: str) -> int:
    try:
        seed = int(text)
    except ValueError:
        seed = -1
    if seed < 0:
        raise _expected("a whole number, 0 or more", text)
    return seed
