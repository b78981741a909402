"""Clock times and durations, as people and spreadsheets write them."""

from __future__ import annotations

import re
from datetime import date
from typing import NamedTuple

MINUTES_A_DAY = 24 * 60
_CLOCK = re.compile(
    r"(?:(?P<date>\d{4}-\d\d-\d\d)[ T])?(?P<hours>\d{1,4})"
    r"(?:(?::| ?h ?|\.(?=\d\d ?(?:uhr|[ap])))(?P<minutes>[0-5]\d)"
    r"(?::(?P<seconds>[0-5]\d(?:[.,]\d{1,9})?))?)? ?(?P<suffix>[ap]\.? ?m\.?|h|uhr)?",
    re.IGNORECASE | re.ASCII,
)
# A spreadsheet shows a time of 24 hours or more as a date in its first year.
_FIRST_DAY, _LAST_YEAR_OF_DURATIONS = date(1899, 12, 31), 1900


class Clock(NamedTuple):
    minutes: float
    day: int | None = None  # Its ordinal, if a date was given.


def clock_in(text: str) -> Clock | None:
    """Such as `8:30`, `08:30:00`, `8h30`, `8 pm` or `2027-01-05 08:30`. A bare number is none."""
    found = _CLOCK.fullmatch(" ".join(text.split())) if len(text) < 60 else None
    if not found or not (found["minutes"] or found["suffix"]):
        return None
    hours, half = int(found["hours"]), (found["suffix"] or " ")[0].lower()
    if half in "ap":
        if not 1 <= hours <= 12:
            return None
        hours = hours % 12 + 12 * (half == "p")
    seconds = float((found["seconds"] or "0").replace(",", "."))
    minutes = 60 * hours + int(found["minutes"] or 0) + seconds / 60
    if not found["date"]:
        return Clock(minutes)
    try:
        day = date.fromisoformat(found["date"])
    except ValueError:
        return None
    if day.year <= _LAST_YEAR_OF_DURATIONS:
        return Clock(minutes + MINUTES_A_DAY * max((day - _FIRST_DAY).days, 0))
    return Clock(minutes, day.toordinal())


def duration_in(text: str) -> float | None:
    """In minutes."""
    clock = clock_in(text) if ":" in text and "m" not in text.lower() else None
    return clock.minutes if clock and clock.day is None else None


def as_clock(minutes: float) -> str:
    """To the minute, with hours past 24 for the next day."""
    return "{:02}:{:02}".format(*divmod(round(minutes), 60))
