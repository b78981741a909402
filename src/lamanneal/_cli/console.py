"""What the command says and returns, whatever state its streams are in."""

from __future__ import annotations

import os
import re
import sys
from contextlib import suppress
from enum import IntEnum
from typing import TextIO

from lamanneal._files.errors import printable


class Status(IntEnum):
    DONE = 0
    FAILED = 1
    INFEASIBLE = 3
    INTERRUPTED = 130  # As a shell reports SIGINT, SIGPIPE and SIGTERM.
    PIPE_CLOSED = 141
    TERMINATED = 143


class CommandError(Exception):
    """A failure that the user can mend. Its text is the whole message."""

    def __init__(self, message: str, status: Status = Status.FAILED) -> None:
        super().__init__(message)
        self.status = status


def show(content: str | bytes) -> None:
    try:
        _write(sys.stdout, content)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise CommandError(f"lamanneal: cannot print the result: {cause_of(error)}") from None


def show_aside(text: str) -> None:
    """On standard error, for when standard output holds the solution."""
    with suppress(OSError):  # There is nowhere left to say it; the exit status still does.
        _write(sys.stderr, text)


def harmless(text: str) -> str:
    """With whatever a terminal would act on escaped, but for tabs and the ends of lines."""
    lines = re.split(r"\r\n|\n", text)
    return "\n".join("\t".join(map(printable, line.split("\t"))) for line in lines)


def complain(line: str) -> None:
    show_aside(printable(line) + "\n")


def stderr_is_terminal() -> bool:
    return sys.stderr is not None and sys.stderr.isatty()


def cause_of(error: OSError) -> str:
    return error.strerror or str(error)


def _write(stream: TextIO | None, content: str | bytes) -> None:
    if stream is None:
        return
    encoding = stream.encoding or "utf-8"
    try:
        if isinstance(content, bytes):
            stream.buffer.write(content)
        else:
            stream.write(content.encode(encoding, errors="backslashreplace").decode(encoding))
        stream.flush()
    except OSError:
        # Python flushes again at exit, and would report the same failure in its own words.
        with open(os.devnull, "wb") as sink:
            os.dup2(sink.fileno(), stream.fileno())
        raise
