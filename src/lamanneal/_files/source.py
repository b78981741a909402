"""How a file's bytes become text.

A file may be gzipped, whatever its name, and its lines may end in LF, CRLF or CR. Text may be
UTF-8, UTF-16, or UTF-32 with a byte-order mark. Anything else is read as Windows-1252, unless
`--encoding` names another code page. A wrong one can misspell a name but cannot change a number.

The content may be up to 512 MiB after unpacking. A size in a header reserves no memory until the
numbers behind it have been read, and may be at most 1,000,000 more than twice the entries.
"""

from __future__ import annotations

import codecs
import os
import re
import sys
import zlib
from dataclasses import dataclass, replace
from io import BufferedIOBase, BytesIO
from pathlib import PurePath

from lamanneal._files.errors import FileError, printable
from lamanneal._files.grid.workbook import Sheet, read_sheet

MAX_BYTES = 512 * 2**20
_CHUNK_BYTES = 2**20
_GZIP_MAGIC, _ZIP_MAGIC = b"\x1f\x8b", b"PK\x03\x04"
STANDARD_INPUT = "<stdin>"
_OTHER_MAGIC = {
    b"\xd0\xcf\x11\xe0": "an old or locked workbook, which has to be saved as .xlsx",
    b"BZh91AY": "a bzip2 archive",
    b"\xfd7zXZ": "an xz archive",
}
# UTF-32 comes first because its little-endian mark starts with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}


@dataclass(frozen=True)
class Source:
    """A file's text, with every line ending in a line feed."""

    path: str
    text: str
    raw: str  # With its own line ends and signs, for text that is written back.
    encoding: str
    encoding_is_a_guess: bool
    sheet: Sheet | None = None  # If the text was made from a workbook.

    @property
    def stem(self) -> str:
        return printable(PurePath(PurePath(self.path).name.removesuffix(".gz")).stem)

    def cut(self, length: int) -> Source:
        return replace(self, text=self.text[:length], raw=self.raw[:length])

    def without_comments(self, marks: str) -> Source:
        """With the lines that start with one of `marks` left empty."""
        if not any(mark in self.text for mark in marks):
            return self
        return replace(self, text=re.sub(rf"(?m)^[ \t]*+[{marks}].*", "", self.text))

    def line_at(self, offset: int) -> int:
        return self.text.count("\n", 0, offset) + 1

    def end_of_line(self, offset: int) -> int:
        end = self.text.find("\n", offset)
        return len(self.text) if end < 0 else end

    def error(self, offset: int, cause: str) -> FileError:
        return FileError(self.path, self.line_at(offset), cause)


def read_source(
    path: str | os.PathLike[str] | None, encoding: str | None = None, sheet: str | None = None
) -> Source:
    """With no path, standard input."""
    name = STANDARD_INPUT if path is None else os.fsdecode(path)
    with open(sys.stdin.fileno() if path is None else name, "rb", closefd=path is not None) as file:
        if os.fstat(file.fileno()).st_size > MAX_BYTES:
            raise _too_large(name)
        data = _read_limited(file, name)
    if data.startswith(_GZIP_MAGIC):
        data = _gunzip(data, name)
    if data.startswith(_ZIP_MAGIC):
        found = read_sheet(data, name, sheet)
        return Source(name, _normalize(found.text), found.text, "utf-8-sig", False, found)
    if sheet is not None:
        raise FileError(name, 1, "--sheet applies only to a workbook")
    source = _decode(data, name, encoding)
    if "\0" in source.text:
        raise source.error(source.text.index("\0"), "not a text file: it holds a zero byte")
    if not source.text or source.text.isspace():
        raise source.error(0, "the file is empty")
    return source


def _too_large(name: str) -> FileError:
    return FileError(name, 1, f"the content is larger than the limit of {MAX_BYTES / 2**20:g} MiB")


def _read_limited(file: BufferedIOBase, name: str) -> bytearray:
    data = bytearray()
    while chunk := file.read(_CHUNK_BYTES):
        data += chunk
        if len(data) > MAX_BYTES:
            raise _too_large(name)
    return data


def _gunzip(data: bytearray, name: str) -> bytearray:
    import gzip

    try:
        with gzip.GzipFile(fileobj=BytesIO(data)) as file:
            return _read_limited(file, name)
    except (EOFError, gzip.BadGzipFile, zlib.error) as error:
        raise FileError(name, 1, f"the gzip data is damaged or cut short: {error}") from None


def _decode(data: bytearray, name: str, given: str | None) -> Source:
    for magic, kind in _OTHER_MAGIC.items():
        if data.startswith(magic):
            raise FileError(
                name, 1, f"this is {kind}; only text, gzipped text and .xlsx can be read"
            )
    stated = _evident_encoding(data) or given
    encoding, is_a_guess = stated or "utf-8", False
    try:
        raw = data.decode(encoding)
    except UnicodeDecodeError as error:
        if stated not in (None, "utf-8-sig"):
            before = _normalize(data[: error.start].decode(encoding, errors="replace"))
            cause = f"not valid {encoding.upper()} text: {error.reason}"
            raise FileError(name, before.count("\n") + 1, cause) from None
        # Code pages agree on keywords and digits, so a wrong guess can only misspell a name,
        # and even that is encoded back to the same bytes.
        encoding, is_a_guess = "cp1252", True
        raw = data.removeprefix(codecs.BOM_UTF8).decode(encoding, errors="surrogateescape")
    raw = raw.lstrip("\ufeff").rstrip("\x1a")  # DOS tools end a file with Ctrl-Z.
    return Source(name, _normalize(raw), raw, encoding, is_a_guess)


def _evident_encoding(data: bytearray) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows as ASCII with a zero in every other byte.
    even, odd = data[0:8:2], data[1:8:2]
    if odd and all(even) and not any(odd):
        return "utf-16-le"
    if odd and all(odd) and not any(even):
        return "utf-16-be"
    return None


def _normalize(text: str) -> str:
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text.replace("\N{NO-BREAK SPACE}", " ").replace("\N{MINUS SIGN}", "-")
