"""What the command says and returns, whatever state its streams are in."""

from __future__ import annotations

import os
import sys
from enum import IntEnum
from typing import TextIO

from lamanneal._files.errors import printable


class Status(IntEnum):
    DONE = 0
    FAILED = 1
    INTERRUPTED = 130  # As a shell reports SIGINT and SIGPIPE.
    PIPE_CLOSED = 141


class CommandError(Exception):
    """A failure that the user can mend. Its text is the whole message."""


def show(text: str) -> None:
    try:
        _write(sys.stdout, text)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise CommandError(f"lamanneal: cannot print the result: {cause_of(error)}") from None


def complain(line: str) -> None:
    try:
        _write(sys.stderr, printable(line) + "\n")
    except OSError:
        return  # There is nowhere left to say it; the exit status still does.


def stderr_is_terminal() -> bool:
    return sys.stderr is not None and sys.stderr.isatty()


def cause_of(error: OSError) -> str:
    return error.strerror or str(error)


def _write(stream: TextIO | None, text: str) -> None:
    if stream is None:
        return
    encoding = stream.encoding or "utf-8"
    try:
        stream.write(text.encode(encoding, errors="backslashreplace").decode(encoding))
        stream.flush()
    except OSError:
        # Python flushes again at exit, and would report the same failure in its own words.
        with open(os.devnull, "wb") as sink:
            os.dup2(sink.fileno(), stream.fileno())
        raise
