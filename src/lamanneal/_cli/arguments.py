"""The command's options."""

from __future__ import annotations

import argparse
import math
from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal, InvalidOperation

import lamanneal as la
from lamanneal._files import FORMATS
from lamanneal._files.fleets.fleet import LARGEST_NUMBER, MOST_VANS
from lamanneal._files.options import DECIMAL_MARKS, FLEET_OPTIONS, SENSES, is_text_encoding
from lamanneal._solve.arguments import MOST_RUNS, MOST_WORKERS

SCHEDULES = {
    "self-tuning-lam": la.SelfTuningLam,
    "uphill-lam": la.UphillLam,
    "modified-lam": la.ModifiedLam,
}
_MAX_ITERATIONS = 10**18


def parse_arguments(argv: Sequence[str] | None) -> argparse.Namespace:
    parser, solve = make_parsers()
    arguments = parser.parse_args(argv)
    ends = arguments.first, arguments.last
    arguments.ends = ends if arguments.open or ends != (None, None) else None
    if arguments.ends and any(getattr(arguments, name) is not None for name in FLEET_OPTIONS):
        solve.error("--open, --from and --to are for one route: a fleet's vans return to --depot")
    return arguments


def make_parsers() -> tuple[argparse.ArgumentParser, argparse.ArgumentParser]:
    """That of `lamanneal`, and that of its `solve`."""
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
        description="Solve the problem in a file. Ctrl-C cools the run for a second and reports.",
        epilog="With neither --time-limit nor --iterations, the budget suits the problem's size.",
        allow_abbrev=False,
    )
    add = solve.add_argument
    add(
        "file",
        metavar="FILE",
        help="stops, distances, a graph, a QUBO, TSPLIB, VRPLIB or QAPLIB; as text, .gz or .xlsx; "
        "- is standard input",
    )
    add("--time-limit", type=_seconds, metavar="SECONDS", help="how long to search")
    add("--iterations", type=_iterations, metavar="N", help="how many moves to try, such as 1e6")
    add("--seed", type=_seed, metavar="N", help="the random seed (default: a fresh one)")
    add("--runs", type=_runs, default=1, metavar="N", help="keep the best of N runs")
    add("--workers", type=_workers, default=1, metavar="N", help="cores to use; -1 for all")
    add("--checkpoint", metavar="PATH", help="save here on the way, and resume from it")
    add("--schedule", choices=SCHEDULES, help="the schedule (default: the problem's own)")
    add(
        "--output",
        metavar="PATH",
        help="write the solution here, in a form that suits FILE; may be .xlsx, .sol, .gz or -",
    )
    add("--plot", metavar="PATH", help="draw the run here, as .png, .svg or .pdf")
    add("--json", action="store_true", help="print one JSON object in place of the summary")
    add = solve.add_argument_group("an open path, in place of a round trip").add_argument
    add("--open", action="store_true", help="begin and end anywhere")
    add("--from", dest="first", metavar="STOP", help="begin here: a name, or a number from 1")
    add("--to", dest="last", metavar="STOP", help="end here")
    add = solve.add_argument_group("a fleet, in place of one tour").add_argument
    add("--vehicles", type=_vehicles, metavar="N", help="how many vans (default: as it takes)")
    add("--capacity", type=_amount, metavar="Q", help="how much of the column demand a van holds")
    add("--speed", type=_amount, metavar="V", help="distance an hour, for ready, due and service")
    add("--depot", metavar="STOP", help="a name, or a number from 1 (default: the first row)")
    _add_file_options(solve)
    for each in (parser, solve):
        each.add_argument("--version", action="version", version=f"lamanneal {la.__version__}")
    return parser, solve


def _add_file_options(solve: argparse.ArgumentParser) -> None:
    group = solve.add_argument_group("where the file's content cannot tell")
    add = group.add_argument
    add("--format", choices=FORMATS, help="the file's format")
    add("--instance", type=_from_one, metavar="N", help="which one of an OR-Library file, from 1")
    add("--sense", choices=SENSES, help="what to do with a QUBO (default: its format's custom)")
    columns = group.add_mutually_exclusive_group().add_argument
    columns("--xy", nargs=2, metavar=("X", "Y"), help="a CSV's columns, by heading or from 1")
    columns("--lat-lon", nargs=2, metavar=("LAT", "LON"), help="the same, for degrees")
    add("--weight", metavar="COLUMN", help="the edges' weights, by heading or from 1; or none")
    add("--decimal", choices=DECIMAL_MARKS, help="the decimal mark")
    add("--skip-incomplete", action="store_true", help="leave out stops that lack a coordinate")
    add("--sheet", metavar="NAME", help="a workbook's sheet (default: the first)")
    add("--encoding", type=_encoding, metavar="NAME", help="the code page, such as cp1250")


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


def _amount(text: str) -> float:
    with suppress(ValueError):
        if 1 / LARGEST_NUMBER <= float(text) <= LARGEST_NUMBER:
            return float(text)
    raise _expected(f"a number above 0, and at most {LARGEST_NUMBER:g}", text)


def _vehicles(text: str) -> int:
    return _whole_number(text, 1, MOST_VANS)


def _iterations(text: str) -> int:
    try:
        count = Decimal(text)  # Exact, where a float would round a long count.
    except InvalidOperation:
        count = Decimal("NaN")
    if not (count.is_finite() and 0 <= count <= _MAX_ITERATIONS and count == int(count)):
        raise _expected("a whole number from 0 to 1e18", text)
    return int(count)


def _whole_number(text: str, low: int, high: float = math.inf) -> int:
    try:
        number = int(text)
    except ValueError:
        number = low - 1
    if number < low:
        raise _expected(f"a whole number, {low} or more", text)
    if number > high:
        raise _expected(f"at most {high:,}", text)
    return number


def _seed(text: str) -> int:
    return _whole_number(text, 0)


def _from_one(text: str) -> int:
    return _whole_number(text, 1)


def _runs(text: str) -> int:
    return _whole_number(text, 1, MOST_RUNS)


def _workers(text: str) -> int:
    return -1 if text == "-1" else _whole_number(text, 1, MOST_WORKERS)


def _encoding(text: str) -> str:
    if not is_text_encoding(text):
        raise _expected("an encoding such as cp1250 or shift_jis", text)
    return text
