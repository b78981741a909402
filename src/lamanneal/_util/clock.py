"""The one clock of a call, in Python and in C. Tests replace it by a clock that they control."""

from lamanneal._native.engine import perf_counter, replace_clock

__all__ = ["perf_counter", "replace_clock"]
