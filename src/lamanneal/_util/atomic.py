"""Writes a file so that its path holds either the old content or all of the new."""

import os
import shutil
from contextlib import suppress


def replace_file(path: str, content: bytes, temporary: str) -> None:
    """`temporary` is a path in the same folder."""
    try:
        with suppress(FileNotFoundError):
            os.remove(temporary)
        with open(temporary, "xb") as file:
            with suppress(OSError):  # There may be no old file, or no modes on this file system.
                shutil.copymode(path, temporary)
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        os.replace(temporary, path)
    finally:
        with suppress(OSError):
            os.remove(temporary)
