"""What the readers of routes share: the stops that `--from` and `--to` name."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from lamanneal._files.errors import FileError, quote
from lamanneal._files.grid.names import folded
from lamanneal._files.options import Options
from lamanneal._files.source import Source
from lamanneal.problems import TSP


def route_problem(
    make: Callable[..., TSP],
    source: Source,
    options: Options,
    n: int,
    names: Sequence[str] | None = None,
    line: int = 1,
) -> TSP:
    """`make` takes `ends`. What it refuses is blamed on `line`."""
    try:
        ends = options.ends and [stop_named(end, n, names or ()) for end in options.ends]
        problem = make(ends=ends)
    except ValueError as error:
        raise FileError(source.path, line, str(error)) from None
    problem._labels = tuple(names) if names else None
    return problem


def length_name(options: Options, unit: str = "") -> str:
    return f"{'path' if options.ends else 'tour'} length{unit}"


def stop_named(end: str | int | None, n: int, names: Sequence[str]) -> int | None:
    """Text is a name, or failing that a number from 1, as the command counts."""
    if not isinstance(end, str):
        return end
    for fold in str, folded:
        found = [at for at, name in enumerate(names) if fold(name) == fold(end.strip())]
        if len(found) == 1:
            return found[0]
        if found:
            numbers = ", ".join(str(at + 1) for at in found[:5])
            raise ValueError(f"stops {numbers} are all named {quote(end)}: give one's number")
    if end.isdecimal() and len(end) < 10 and 1 <= int(end) <= n:
        return int(end) - 1
    known = f"a name such as {quote(names[0])} or " if names else ""
    raise ValueError(f"there is no stop {quote(end)}: give {known}a number from 1 to {n}")
