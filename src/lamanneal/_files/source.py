"""The one place where a file's bytes become text."""

from __future__ import annotations

import codecs
import os
import zlib
from dataclasses import dataclass
from io import BufferedIOBase, BytesIO

from lamanneal._files.errors import FileError

MAX_BYTES = 512 * 2**20
_CHUNK_BYTES = 2**20
_GZIP_MAGIC = b"\x1f\x8b"
_OTHER_MAGIC = {
    b"PK\x03\x04": "a zip archive or a workbook",
    b"BZh91AY": "a bzip2 archive",
    b"\xfd7zXZ": "an xz archive",
}
# UTF-32 comes first because its little-endian mark starts with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


@dataclass(frozen=True)
class Source:
    """A file's text, with every line ending in a line feed."""

    path: str
    text: str

    def line_at(self, offset: int) -> int:
        return self.text.count("\n", 0, offset) + 1

    def end_of_line(self, offset: int) -> int:
        end = self.text.find("\n", offset)
        return len(self.text) if end < 0 else end

    def error(self, offset: int, cause: str) -> FileError:
        return FileError(self.path, self.line_at(offset), cause)


def read_source(path: str | os.PathLike[str]) -> Source:
    name = os.fsdecode(path)
    with open(name, "rb") as file:
        if os.fstat(file.fileno()).st_size > MAX_BYTES:
            raise _too_large(name)
        data = _read_limited(file, name)
    if data.startswith(_GZIP_MAGIC):
        data = _gunzip(data, name)
    source = Source(name, _normalize(_decode(data, name)))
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


def _decode(data: bytearray, name: str) -> str:
    for magic, kind in _OTHER_MAGIC.items():
        if data.startswith(magic):
            raise FileError(name, 1, f"this is {kind}; only text and gzipped text can be read")
    encoding = _wide_encoding(data)
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding is None:
            # Code pages agree on keywords and digits, so a wrong guess can only misspell a name.
            return data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
        line = _normalize(data[: error.start].decode(encoding, errors="replace")).count("\n") + 1
        raise FileError(name, line, f"not valid {encoding.upper()} text: {error.reason}") from None


def _wide_encoding(data: bytearray) -> str | None:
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
    text = text.lstrip("\ufeff").rstrip("\x1a")  # DOS tools end a file with Ctrl-Z.
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text.replace("\N{NO-BREAK SPACE}", " ").replace("\N{MINUS SIGN}", "-")
