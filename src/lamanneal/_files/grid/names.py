"""Names that people have typed more than once, and not quite alike."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Sequence

from lamanneal._files.errors import quote

_NUMBER = re.compile(r"-?[0-9]{1,15}(?:\.[0-9]+)?(?:[eE][+-]?[0-9]+)?")


def folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKD", name).casefold().strip(' "').split())


def _likeness(name: str) -> str | float:
    plain = folded(name).rstrip(".")
    return float(plain) if _NUMBER.fullmatch(plain) else plain


def stray_note(names: Sequence[str]) -> list[str]:
    """For a few names among numbers, which may be cells that went wrong."""
    strays = [name for name in names if not _NUMBER.fullmatch(name)]
    is_odd = 0 < 2 * len(strays) < len(names)
    return [f"{quote(strays[0])} is taken for a name, among numbers"] if is_odd else []


def alike_note(names: Iterable[str]) -> list[str]:
    first_of: dict[str | float, str] = {}
    for name in names:
        if (first := first_of.setdefault(_likeness(name), name)) != name:
            return [f"{quote(first)} and {quote(name)} are taken for two different names"]
    return []
