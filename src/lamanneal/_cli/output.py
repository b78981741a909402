"""Writing a file so that the path holds either its old content or all of the new."""

from __future__ import annotations

import errno
import os
import secrets
import stat

from lamanneal._cli.console import CommandError, cause_of
from lamanneal._util.atomic import replace_file

_STDIN, _STDOUT = 0, 1


def check_output(path: str, input_path: str, what: str) -> None:
    """Refuse now what would fail, or destroy the input, after the run."""
    if path == "-":
        return
    try:
        if os.path.exists(path):
            if _is_input(path, input_path):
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
        raise cannot_write(path, what, cause_of(error)) from None


def _is_input(path: str, input_path: str) -> bool:
    if input_path != "-":
        return os.path.exists(input_path) and os.path.samefile(path, input_path)
    return not _is_stream(path) and os.path.samestat(os.stat(path), os.fstat(_STDIN))


def check_distinct(path: str | None, other: str | None, what: str, flag: str) -> None:
    if path is None or other is None or path == "-":
        return
    both_exist = os.path.exists(path) and os.path.exists(other)
    if os.path.realpath(path) == os.path.realpath(other) or (
        both_exist and os.path.samefile(path, other)
    ):
        raise cannot_write(path, what, f"it is the {flag} file")


def write_file(path: str, content: bytes, what: str) -> None:
    try:
        if _is_stream(path):
            with open(path, "wb") as stream:
                stream.write(content)
        else:
            _replace(os.path.realpath(path), content)
    except OSError as error:
        raise cannot_write(path, what, cause_of(error)) from None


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
        return path == "-" or os.path.samestat(os.stat(path), os.fstat(_STDOUT))
    except OSError:
        return False


def cannot_write(path: str, what: str, cause: str) -> CommandError:
    return CommandError(f"{path}: cannot write the {what}: {cause}")
