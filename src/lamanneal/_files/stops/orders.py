"""The columns that a list of stops has for a fleet: which they are, and what they say."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lamanneal._files.errors import FileError, quote
from lamanneal._files.grid import numbers
from lamanneal._files.grid.headings import words_of
from lamanneal._files.grid.times import MINUTES_A_DAY, Clock, clock_in
from lamanneal._files.options import Options
from lamanneal._files.source import Source

# Each role's words: those that leave no doubt, and those that count if no heading has the first.
_ROLES = {
    "demand": (
        "demand demands bedarf nachfrage demande demanda",
        "load quantity qty weight volume amount size units parcels packages boxes crates cases "
        "pallets items pieces kg lbs menge anzahl gewicht quantite poids cantidad peso",
    ),
    "ready": (
        "ready earliest early open opens opening fruhestens",
        "start begin from after available von ab beginn debut desde",
    ),
    "due": (
        "due latest late close closes closing deadline spatestens",
        "end to until till before by bis ende fin hasta",
    ),
    "service": (
        "service servicezeit servicio",
        "duration dwell unloading unload handling stay dauer standzeit duree",
    ),
}
_MINUTES_IN = dict.fromkeys(["h", "hr", "hrs", "hour", "hours"], 60.0)
_MINUTES_IN |= dict.fromkeys(["s", "sec", "secs", "second", "seconds"], 1 / 60)
_WINDOW = {"window", "windows", "tw", "zeitfenster", "slot"}
_FILLERS = {
    *_WINDOW,
    *_MINUTES_IN,
    "min",
    "mins",
    "minute",
    "minutes",
    "hh",
    "mm",
    "ss",
    "in",
    "at",
}
_FILLERS |= {"time", "times", "date", "delivery", "deliver", "arrival", "arrive", "order", "visit"}
_FILLERS |= {"customer", "stop", "not", "no", "of", "number", "total", "zeit"}
_KNOWN = _FILLERS | {word for tiers in _ROLES.values() for tier in tiers for word in tier.split()}
_OTHERWISE = {"not before": "earliest", "not after": "latest", "stop time": "duration"}
_DASH = re.compile(r"\s+(?:to|bis|-)\s+|\s*[\N{EN DASH}\N{EM DASH}]\s*|\s*-\s*", re.I)
_IN_MINUTES = re.compile(r"(?<=\d) ?min(?:ute)?s?\.?$", re.I)
_HOURS_A_DAY = 24


def _role_of(heading: str) -> tuple[int, str] | None:
    """With its tier. `weight (kg)` and `due by` have one role, but `service level` has none."""
    spelt = " ".join(words_of(heading, _KNOWN))
    for phrase, word in _OTHERWISE.items():
        spelt = re.sub(rf"\b{phrase}\b", word, spelt)
    every = spelt.split()
    in_brackets = words_of("".join(re.findall(r"[(\[].*", heading)), _KNOWN)
    words = {w for w in every[: len(every) - len(in_brackets)] if w not in _FILLERS}
    if not words:
        return (0, "window") if _WINDOW.intersection(every) else None
    for role, (sure, likely) in _ROLES.items():
        if words <= {*sure.split(), *likely.split()}:
            return int(words.isdisjoint(sure.split())), role
    return None


def fleet_columns(headings: Sequence[str], taken: Collection[int]) -> dict[str, list[int]]:
    """The columns that fit each role best."""
    found: dict[tuple[int, str], list[int]] = {}
    for at, heading in enumerate(headings):
        if at not in taken and (ranked := _role_of(heading)):
            found.setdefault(ranked, []).append(at)
    best = {role: found[tier, role] for tier, role in sorted(found, reverse=True)}
    return {role: best[role] for role in (*_ROLES, "window") if role in best}


def minutes_in_a_unit(heading: str) -> float:
    words = words_of(heading, _KNOWN)
    return 1 if "mm" in words else next((_MINUTES_IN[w] for w in words if w in _MINUTES_IN), 1)


def split_window(source: Source, cell: numbers.Cell) -> list[numbers.Cell]:
    parts = _DASH.split(cell.text.strip()[:200]) if cell.text.strip() else ["", ""]
    if len(parts) != 2:
        cause = f"expected a window such as 8:00-12:00, found {quote(cell.text)}"
        raise FileError(source.path, cell.line, cause)
    return [numbers.Cell(cell.line, *pair) for pair in zip(("ready", "due"), parts, strict=True)]


class Amounts(NamedTuple):
    values: NDArray[np.float64]  # NaN where a cell is empty.
    clocks: list[Clock | None]
    mark: str


def amounts(source: Source, options: Options, cells: list[numbers.Cell], delimiter: str) -> Amounts:
    """Of one column. Clock times are in minutes."""
    is_time = cells[0].axis != "demand"
    clocks = [clock_in(cell.text) if is_time else None for cell in cells]
    if is_time:
        cells = [cell._replace(text=_IN_MINUTES.sub("", cell.text.strip())) for cell in cells]
    plain = [cell for cell, clock in zip(cells, clocks, strict=True) if not clock]
    mark = numbers.decimal_mark(source, options, plain, delimiter)
    values = numbers.values([cell.text for cell in cells], mark)
    for at, (cell, clock) in enumerate(zip(cells, clocks, strict=True)):
        if clock and (clock.day is None or cell.axis != "service"):
            values[at] = clock.minutes
        elif np.isnan(values[at]) and cell.text.strip() not in ("", "-"):
            error = numbers.not_a_number(source.path, cell, mark)
            hint = "; give minutes, or a time such as 8:30" * is_time
            raise FileError(source.path, cell.line, error.cause + hint)
    return Amounts(values, clocks, mark)


def in_minutes(found: Amounts, unit: float) -> NDArray[np.float64]:
    return found.values * [1 if clock else unit for clock in found.clocks]


def on_one_clock(
    source: Source,
    cells: list[numbers.Cell],
    clocks: list[Clock | None],
    minutes: NDArray[np.float64],
) -> NDArray[np.float64]:
    """Counts from the midnight that begins the earliest date."""
    days = {clock.day for clock in clocks if clock} - {None}
    for cell, clock, value in (
        zip(cells, clocks, minutes.tolist(), strict=True) if any(clocks) else ()
    ):
        if not clock and 0 < value <= _HOURS_A_DAY:
            cause = f"{quote(cell.text)} may be minutes or an hour: write it as the other times are"
            raise FileError(source.path, cell.line, cause)
        if len(days) > 1 and not np.isnan(value) and not (clock and clock.day):
            raise FileError(source.path, cell.line, f"{quote(cell.text)} lacks its date")
    first = min((day for day in days if day), default=0)
    return minutes + [MINUTES_A_DAY * (c.day - first) if c and c.day else 0 for c in clocks]
