"""What openpyxl does not tell of a workbook, or tells only after a minute: read from its XML."""

from __future__ import annotations

import io
import re
import zipfile
from collections.abc import Iterator

_CHUNK_BYTES = 2**22
# Strict Open XML differs from the usual kind in its namespaces.
_STRICT = b"http://purl.oclc.org/ooxml/"
_STRICT_NAMESPACE = re.compile(_STRICT + rb"(spreadsheetml|officeDocument|drawingml)/")
_HIDDEN_ROW = re.compile(
    rb"""<(?:\w+:)?row\b(?=[^<>]*\shidden=["'](?:1|true))[^<>]*\sr=["'](\d+)"""
)
_FORMULA = re.compile(
    rb"<(?:\w+:)?c\b([^<>]*)>\s*<(?:\w+:)?f\b[^<>]*?(?:/>|>[^<]*</(?:\w+:)?f>)"
    rb"\s*(?:<(?:\w+:)?v\b[^<>/]*>([^<]*))?"
)
_REFERENCE = re.compile(rb"""\br=["']([A-Z]{1,3}\d{1,7})["']""")


def _chunks(archive: zipfile.ZipFile) -> Iterator[bytes]:
    for name in archive.namelist():
        if name.startswith("xl/worksheets/") and name.endswith(".xml"):
            with archive.open(name) as file:
                while chunk := file.read(_CHUNK_BYTES):
                    yield chunk


def has_cells(archive: zipfile.ZipFile, count: int) -> bool:
    """Whether there are so many, or more, that are not empty."""
    for chunk in _chunks(archive):
        if (count := count - chunk.count(b"</c>") - chunk.count(b":c>")) <= 0:
            return True
    return False


def as_transitional(archive: zipfile.ZipFile) -> io.BytesIO | None:
    """The same workbook in the usual dialect, if it is in the strict one."""
    names = archive.namelist()
    if "xl/workbook.xml" not in names or _STRICT not in archive.read("xl/workbook.xml"):
        return None
    usual, content = rb"http://schemas.openxmlformats.org/\1/2006/", io.BytesIO()
    with zipfile.ZipFile(content, "w") as copy:
        for name in dict.fromkeys(names):
            copy.writestr(name, _STRICT_NAMESPACE.sub(usual, archive.read(name)))
    return content


def hidden_rows(xml: bytes) -> set[int]:
    return {*map(int, _HIDDEN_ROW.findall(xml))} if b"hidden=" in xml else set()


def uncomputed_cells(xml: bytes, workbook: bytes) -> list[str]:
    """Formulas without a value. Some programs save 0 for each, and ask that all be computed."""
    if not any(tag in xml for tag in (b"<f", b":f")):
        return []
    formulas = _FORMULA.findall(xml)
    are_stand_ins = b"fullCalcOnLoad" in workbook and all(v in (b"", b"0") for _, v in formulas)
    return [
        reference[1].decode()
        for attributes, value in formulas
        if (are_stand_ins if value else b'"str"' not in attributes)
        and (reference := _REFERENCE.search(attributes))
    ]
