"""Which column of a list of edges holds the weights, or the lengths of roads."""

from __future__ import annotations

from collections.abc import Sequence

from lamanneal._files.errors import quote
from lamanneal._files.grid.headings import column_name, words_of
from lamanneal._files.grid.names import folded
from lamanneal._files.grid.numbers import is_number
from lamanneal._files.grid.times import duration_in

_LENGTHS = {
    *("dist", "distance", "distances", "distanz", "distancia", "distanza", "afstand", "entfernung"),
    *(
        "strecke",
        "length",
        "len",
        "km",
        "kms",
        "kilometer",
        "kilometers",
        "kilometre",
        "kilometres",
    ),
    *("mi", "mile", "miles", "mileage", "meter", "meters", "metre", "metres", "time", "times"),
    *(
        "duration",
        "min",
        "mins",
        "minute",
        "minutes",
        "minuten",
        "sec",
        "secs",
        "second",
        "seconds",
    ),
    "hours",
}
_WEIGHTS = {
    *("w", "wt", "weight", "weights", "weighting", "gewicht", "poids", "peso", "value", "values"),
    *("val", "cost", "costs", "kosten", "capacity", "strength", "count", "score", "similarity"),
    *("flow", "bias", "coupling", "amount"),
}
_QUALIFIERS = {"edge", "link", "road", "travel", "drive", "driving", "total", "in", "of", "m", "s"}
_KNOWN = _LENGTHS | _WEIGHTS | _QUALIFIERS
# Headings of a column that only counts the rows. pandas writes none, and reads that as "Unnamed".
_COUNTERS = {"", "id", "index", "idx", "no", "nr", "number", "row", "key", "unnamed"}


def _names(heading: str, quantities: set[str]) -> bool:
    words = [word for word in words_of(heading, _KNOWN) if word not in _QUALIFIERS]
    return bool(words) and words[0] in quantities


def is_length(heading: str) -> bool:
    return _names(heading, _LENGTHS)


def _counts_rows(heading: str) -> bool:
    words = [word for word in words_of(heading) if not word.isdigit()]
    return "".join(words[-1:]) in _COUNTERS


def weight_column(
    headings: Sequence[str], ends: Sequence[int], below: Sequence[list[str]], named: str | None
) -> int | None:
    """`below` has the first rows. Raises ValueError if the headings leave it open."""
    others = [at for at in range(len(headings)) if at not in ends]
    if named is not None:
        for at in others:
            if named == str(at + 1) or folded(named) == folded(headings[at]):
                return at
        if folded(named) == "none":
            return None
        raise ValueError(f"--weight {quote(named)} is none of the other columns, nor 'none'")
    if known := [at for at in others if _names(headings[at], _LENGTHS | _WEIGHTS)]:
        return known[0]
    doubtful = [
        at
        for at in others
        if not _counts_rows(headings[at])
        and any(is_number(cell) or duration_in(cell) for row in below for cell in row[at : at + 1])
    ]
    if doubtful:
        readings = (f"--weight {at + 1} for {column_name(headings, at)}" for at in doubtful[:5])
        raise ValueError(
            f"no heading says which column holds the weights: give {', '.join(readings)}, or "
            "--weight none to count each edge as 1"
        )
    return None
