"""Writing a file so that the path holds either its old content or all of the new."""

from __future__ import annotations

import errno
import os
import secrets
import stat

from lamanneal._cli.console import CommandError, cause_of, show
from lamanneal._util.atomic import replace_file

_STDOUT = 1


def check_output(path: str, input_path: str, what: str) -> None:
    """Refuse now what would fail, or destroy the input, after the run."""
    try:
        if os.path.exists(path):
            if os.path.exists(input_path) and os.path.samefile(path, input_path):
                raise OSError("it is the input file")
            if os.path.isdir(path):
                raise OSError(os.strerror(errno.EISDIR))
            if is_stdout(path):
                return
            if not os.access(path, os.W_OK):
                raise OSError(os.strerror(errno.EACCES))
        elif not os.path.basename(path):
            raise OSError("the path has no file name")
        if not _is_stream(path):
            probe = _temporary_beside(os.path.realpath(path))
            with open(probe, "xb"):
                pass
            os.remove(probe)
    except OSError as error:
        raise _cannot_write(path, what, error) from None


def write_output(path: str, text: str, encoding: str) -> None:
    if is_stdout(path):
        show(text)
    else:
        write_file(path, text.encode(encoding, errors="surrogateescape"), "solution")


def write_file(path: str, content: bytes, what: str) -> None:
    try:
        if _is_stream(path):
            with open(path, "wb") as stream:
                stream.write(content)
        else:
            _replace(os.path.realpath(path), content)
    except OSError as error:
        raise _cannot_write(path, what, error) from None


def _replace(path: str, content: bytes) -> None:
    replace_file(path, content, _temporary_beside(path))


def _temporary_beside(path: str) -> str:
    return os.path.join(os.path.dirname(path), f".lamanneal-{secrets.token_hex(8)}.tmp")


def _is_stream(path: str) -> bool:
    """A pipe or a device is written to, never replaced."""
    try:
        return not stat.S_ISREG(os.stat(path).st_mode)
    except FileNotFoundError:
        return False


def is_stdout(path: str) -> bool:
    try:
        return os.path.samestat(os.stat(path), os.fstat(_STDOUT))
    except OSError:
        return False


def _cannot_write(path: str, what: str, error: OSError) -> CommandError:
    return CommandError(f"{path}: cannot write the {what}: {cause_of(error)}")
