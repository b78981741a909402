"""A heading is understood by its whole words, never by its first letters."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection, Iterable, Sequence

from lamanneal._files.errors import quote

_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])|[^\W_]+")
_LONGEST_HEADING, _MOST_LISTED = 100, 12


def words_of(heading: str, known: Collection[str] = ()) -> list[str]:
    """In lower case, without accents. Two known words that are run together come apart."""
    plain = unicodedata.normalize("NFKD", heading[:_LONGEST_HEADING])
    plain = "".join(char for char in plain if not unicodedata.combining(char))
    return [part for word in _WORD.findall(plain) for part in _apart(word.casefold(), known)]


def _apart(word: str, known: Collection[str]) -> list[str]:
    pairs = ([word[:at], word[at:]] for at in range(2, len(word) - 1) if word not in known)
    return next((pair for pair in pairs if pair[0] in known and pair[1] in known), [word])


def column_name(headings: Sequence[str], at: int) -> str:
    heading = "".join(headings[at : at + 1]).strip()
    return f"column {at + 1}" + f" ({quote(heading)})" * bool(heading)


def column_names(headings: Sequence[str], columns: Iterable[int]) -> list[str]:
    listed = sorted(columns)
    more = [f"{len(listed) - _MOST_LISTED:,} more columns"] * (len(listed) > _MOST_LISTED)
    return [*(column_name(headings, at) for at in listed[:_MOST_LISTED]), *more]


def lines_as(what: str, lines: Sequence[int]) -> list[str]:
    shown = ", ".join(map(str, lines[:_MOST_LISTED])) + ", ..." * (len(lines) > _MOST_LISTED)
    return [f"line{'s' * (len(lines) > 1)} {shown}, as {what}"] * bool(lines)
