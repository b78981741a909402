"""Names that people have typed more than once, and not quite alike."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterable

from lamanneal._files.errors import quote


def folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKD", name).casefold().strip(' "').split())


def alike_note(names: Iterable[str]) -> list[str]:
    first_of: dict[str, str] = {}
    for name in names:
        if (first := first_of.setdefault(folded(name).rstrip("."), name)) != name:
            return [f"{quote(first)} and {quote(name)} are taken for two different names"]
    return []
