"""Splitting a TSPLIB file into its `KEY : value` entries and its sections."""

from __future__ import annotations

import re
from collections.abc import Collection
from dataclasses import dataclass, field

from lamanneal._files.block import Block
from lamanneal._files.errors import FileError, quote
from lamanneal._files.source import Source

_KEYS = (
    "NAME|TYPE|COMMENT|DIMENSION|CAPACITY|EDGE_WEIGHT_TYPE|EDGE_WEIGHT_FORMAT|EDGE_DATA_FORMAT"
    "|NODE_COORD_TYPE|DISPLAY_DATA_TYPE"
)
# A key of the standard may lack its colon; one that another tool added may not.
_KEYWORD = rf"((?:{_KEYS}|EOF|[A-Z_]{{1,40}}_SECTION)\b|[A-Z]\w{{0,40}}(?=[ \t]*:))[ \t]*:?"
_KEYWORD_HERE = re.compile(_KEYWORD, re.IGNORECASE | re.ASCII)
_KEYWORD_LINE = re.compile(rf"\n[ \t]*+(?=[A-Z]){_KEYWORD}", re.IGNORECASE | re.ASCII)
_SIGNATURE = re.compile(rf"^[ \t]*+(?:(?:{_KEYS})[ \t]*:|\w+_SECTION\b)", re.I | re.M)
SECTION = re.compile(r"^[ \t]*+(?:NODE_COORD|EDGE_WEIGHT)_SECTION\b", re.I | re.M)
_SIGNATURE_CHARS = 2**16
_VISIBLE = re.compile(r"\S")
_LONGEST_VALUE = 200


@dataclass(frozen=True)
class Entry:
    value: str
    offset: int


@dataclass
class Outline:
    source: Source
    entries: dict[str, Entry] = field(default_factory=dict)
    sections: dict[str, Block] = field(default_factory=dict)
    unknown: dict[str, int] = field(default_factory=dict)  # Where each such key stands.
    known: Collection[str] = ()

    def value(self, key: str) -> str:
        if key not in self.entries:
            starts = (block.start for block in self.sections.values())
            raise self.source.error(min(starts, default=self._last()), f"{key} is missing")
        return self.entries[key].value

    def choice(self, key: str, supported: Collection[str]) -> str:
        """The first word of an entry, which a remark may follow."""
        value = self.value(key)
        word = re.split(r"[\s(]", value, maxsplit=1)[0].upper()
        if word not in supported:
            options = ", ".join(supported)
            raise self.error(key, f"{key} {quote(value)} is not supported, only {options}")
        return word

    def section(self, name: str) -> Block:
        if name not in self.sections:
            raise self.source.error(self._last(), f"the file ends with no {name}")
        return self.sections[name]

    def error(self, key: str, cause: str) -> FileError:
        return self.source.error(self.entries[key].offset, cause)

    def _last(self) -> int:
        return len(self.source.text.rstrip())


def recognize(source: Source) -> bool:
    return _SIGNATURE.search(source.text, 0, _SIGNATURE_CHARS) is not None


def split(source: Source, more_keys: Collection[str] = ()) -> Outline:
    outline = Outline(source, known={*_KEYS.split("|")} - {"CAPACITY"} | {*more_keys})
    position = 0
    while visible := _VISIBLE.search(source.text, position):
        start = visible.start()
        keyword = _KEYWORD_HERE.match(source.text, start)
        if keyword is None:
            found = quote(source.text[start : source.end_of_line(start)])
            raise source.error(start, f"expected 'KEY : value' or a section's name, found {found}")
        key = keyword[1].upper()
        if key == "EOF":
            if surplus := _VISIBLE.search(source.text, keyword.end()):
                raise source.error(surplus.start(), "the file goes on after EOF")
            break
        add = _add_section if key.endswith("_SECTION") else _add_entry
        position = add(outline, key, keyword.end())
    return outline


def _add_section(outline: Outline, name: str, start: int) -> int:
    source = outline.source
    if name in outline.sections:
        raise source.error(start, f"{name} appears twice")
    following = _KEYWORD_LINE.search(source.text, start)
    end = following.start() if following else len(source.text)
    outline.sections[name] = Block(source, name, start, end)
    return end


def _add_entry(outline: Outline, key: str, start: int) -> int:
    source = outline.source
    end = source.end_of_line(start)
    if key not in outline.known:
        outline.unknown.setdefault(key, start)
    elif key != "COMMENT":
        value = source.text[start:end].strip()[:_LONGEST_VALUE]
        first = outline.entries.setdefault(key, Entry(value, start))
        if first.value != value:
            earlier = f"{quote(first.value)} on line {source.line_at(first.offset)}"
            raise source.error(start, f"{key} is {quote(value)} here but {earlier}")
    return end
