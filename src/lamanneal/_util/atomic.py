"""Writes a file so that its path holds either the old content or all of the new."""

import os
import shutil
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

T = TypeVar("T")

# Windows refuses a file for a moment while another process, such as a virus scanner, has it open.
RETRY_SECONDS = (0.001, 0.005, 0.025, 0.125)


def patiently(operation: Callable[..., T], *arguments: Any) -> T:
    """Tries a file operation again after a `PermissionError`."""
    for pause in RETRY_SECONDS:
        try:
            return operation(*arguments)
        except PermissionError:
            time.sleep(pause)
    return operation(*arguments)


def _sync_folder(folder: str) -> None:
    """Makes a rename survive a power cut. Windows and some file systems have no way to."""
    with suppress(OSError):
        descriptor = os.open(folder or os.curdir, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def replace_file(path: str, content: bytes, temporary: str) -> None:
    """`temporary` is a path in the same folder."""
    try:
        with suppress(FileNotFoundError):
            patiently(os.remove, temporary)
        with patiently(lambda: open(temporary, "xb")) as file:
            with suppress(OSError):  # There may be no old file, or no modes on this file system.
                shutil.copymode(path, temporary)
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        patiently(os.replace, temporary, path)
        _sync_folder(os.path.dirname(path))
    finally:
        with suppress(OSError):
            os.remove(temporary)
