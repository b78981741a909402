"""Warnings that point at the user's line, however deep they arise."""

import inspect
import warnings

# The packages whose frames may lie between the user's line and ours.
BETWEEN = ("lamanneal", "scipy", "dimod", "contextlib")


def warn(message: str | Warning, category: type[Warning] = RuntimeWarning) -> None:
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] in BETWEEN:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)
