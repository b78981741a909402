"""The user's source line behind each node, step of a formula, and constraint."""

import linecache
import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import FrameType
from typing import NamedTuple

from lamanneal._native.frames import FrameFinder
from lamanneal._util.warn import BETWEEN

_LIBRARIES = frozenset({*BETWEEN, "numpy", "pandas", "functools"})
# Code with an open bracket is followed for so many lines, and cut to what a report can show.
MOST_CONTINUED, LONGEST_CODE = 6, 160


class Line(NamedTuple):
    """The code is read at once, since the file may be changed or gone when a report is made."""

    file: str
    number: int
    code: str

    @property
    def place(self) -> str:
        return f"{os.path.basename(self.file)}:{self.number}"


def _code_at(frame: FrameType, number: int) -> str:
    file, code = frame.f_code.co_filename, ""
    linecache.checkcache(file)
    for each in range(number, number + MOST_CONTINUED):
        more = linecache.getline(file, each, frame.f_globals).strip()
        is_tight = not code or code[-1] in "([{" or more[:1] in ")]}"
        code += more if is_tight else f" {more}"
        if sum(map(code.count, "([{")) <= sum(map(code.count, ")]}")):
            break
    return code if len(code) <= LONGEST_CODE else f"{code[: LONGEST_CODE - 3]}..."


def _line_of(frame: FrameType) -> Line | None:
    if str(frame.f_globals.get("__name__")).partition(".")[0] in _LIBRARIES:
        return None
    number = frame.f_lineno or 0
    return Line(frame.f_code.co_filename, number, _code_at(frame, number))


running_line = FrameFinder(_line_of)
_IMPOSED = ContextVar[tuple[Line | None, ...]]("imposed line", default=())


def current_line() -> Line | None:
    """That of whatever is made now."""
    imposed = _IMPOSED.get()
    return imposed[0] if imposed else running_line()


@contextmanager
def attributed_to(line: Line | None) -> Iterator[None]:
    """For what is made later than it was written."""
    token = _IMPOSED.set((line,))
    try:
        yield
    finally:
        _IMPOSED.reset(token)
