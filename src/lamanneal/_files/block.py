"""Numbers in free form: parsed in bulk, and traced back to a line only when one is bad."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from lamanneal._files.errors import FileError, quote
from lamanneal._files.source import Source

_CHUNK_CHARS = 2**18  # Bounds the number of Python strings alive at once.
_SPACE = re.compile(r"\s")
_WORD = re.compile(r"\S+")
_WHOLE = re.compile(r"\+?[0-9]+")
_MOST_NUMBERS = 10**9  # More than fit into the largest file.


@dataclass(frozen=True)
class Block:
    """A stretch of a file that holds numbers separated by white space."""

    source: Source
    name: str
    start: int
    end: int

    def numbers(self, count: int, reason: str) -> NDArray[np.float64]:
        """Parse exactly `count` finite numbers. Memory follows the text, never `count`."""
        parts = [np.empty(0)]
        found = 0
        for _, chunk in self._chunks():
            parts.append(self._parse(chunk, found))
            found += len(parts[-1])
            if found > count:
                cause = f"{self.name} has more than the {count:,} numbers of {reason}"
                raise self.error(count, cause)
        if found < count:
            cause = f"{self.name} ends after {found:,} of the {count:,} numbers of {reason}"
            raise self.error(found - 1, cause)
        return np.concatenate(parts)

    def count(self) -> int:
        return sum(len(chunk.split()) for _, chunk in self._chunks())

    def take_count(self, what: str, low: int = 1, high: int = _MOST_NUMBERS) -> tuple[int, Block]:
        """The first number, which is a size, and the block that follows it."""
        word = _WORD.search(self.source.text, self.start, self.end)
        if word is None:
            raise self.error(-1, f"{self.name} ends before {what}")
        if not _WHOLE.fullmatch(word[0]) or float(word[0]) < low:
            cause = f"{what} must be a whole number, {low} or more, not {quote(word[0])}"
            raise self.error(0, cause)
        if float(word[0]) > high:
            raise self.error(0, f"{what}, {quote(word[0])}, is over the limit of {high:,}")
        return int(float(word[0])), replace(self, start=word.end())

    def split(self, count: int) -> tuple[Block, Block]:
        """The first `count` numbers, or all if there are fewer, and the rest."""
        words = islice(_WORD.finditer(self.source.text, self.start, self.end), count)
        middle = max((word.end() for word in words), default=self.start)
        return replace(self, end=middle), replace(self, start=middle)

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Reports a problem's refusal of these numbers as a fault in the file."""
        try:
            yield
        except ValueError as error:
            raise self.error(-1, str(error)) from None

    def error(self, index: int, cause: str) -> FileError:
        """The error for the number at `index`; -1 stands for the block's heading."""
        return self.source.error(self.offset_of(index), cause)

    def offset_of(self, index: int) -> int:
        for offset, chunk in self._chunks():
            count = len(chunk.split())
            if 0 <= index < count:
                return offset + next(islice(_WORD.finditer(chunk), index, None)).start()
            index -= count
        return self.start

    def _chunks(self) -> Iterator[tuple[int, str]]:
        start = self.start
        while start < self.end:
            space = _SPACE.search(self.source.text, start + _CHUNK_CHARS, self.end)
            end = space.start() if space else self.end
            yield start, self.source.text[start:end]
            start = end

    def _parse(self, chunk: str, first_index: int) -> NDArray[np.float64]:
        words = chunk.split()
        try:
            values = np.fromiter(map(float, words), np.float64, len(words))
        except ValueError:
            pass
        else:
            if "_" not in chunk and np.isfinite(values).all():
                return values
        index, word = next(pair for pair in enumerate(words) if not _is_number(pair[1]))
        cause = f"expected a finite number in {self.name}, found {quote(word)}"
        if "," in word or ";" in word:
            cause += "; put spaces between numbers and a point before decimals"
        raise self.error(first_index + index, cause)


def _is_number(word: str) -> bool:
    try:
        return math.isfinite(float(word)) and "_" not in word  # Python alone reads 1_0 as 10.
    except ValueError:
        return False
