"""Stops in .xlsx, and workbooks that are not what they claim."""

import io
import sys
import zipfile

import numpy as np
import pytest

import lamanneal as la
from lamanneal._files import FileError, load
from lamanneal._files.grid import workbook

openpyxl = pytest.importorskip("openpyxl")
STOPS = [
    ["Monday"],
    [],
    ["name", "x", "y", "kg"],
    ["01067", 1.125, 2, 5],
    ["a\nb", "-3", 4.375, "7"],
]


def book_of(**sheets):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(content)
    return content.getvalue()


def edited(content, name, change):
    result = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(result, "w", 8) as new:
        for each in old.namelist():
            new.writestr(each, change(old.read(each)) if each == name else old.read(each))
    return result.getvalue()


def rows_of(content):
    return [*map(list, openpyxl.load_workbook(io.BytesIO(content)).active.values)]


def test_stops_keep_their_types_from_workbook_to_workbook(saved):
    found = load(saved(book_of(Stops=STOPS)))
    assert found.problem.points.tolist() == [[1.125, 2], [-3, 4.375]]
    assert found.problem.labels == ("01067", "a\nb")
    written = workbook.workbook_bytes(found.solution_rows(np.array([1, 0]), 0))
    assert rows_of(written)[1:] == [STOPS[2], STOPS[4], STOPS[3]]


def test_names_stay_text_from_a_csv(saved):
    found = load(saved("name;x;y\n007;1,5;2\n=1+1;3;4\n1E5\x1b;5;6\n"))
    written = workbook.workbook_bytes(found.solution_rows(np.arange(3), 0))
    assert rows_of(written)[1:] == [["007", 1.5, 2], ["=1+1", 3, 4], ["1E5\\x1b", 5, 6]]
    assert openpyxl.load_workbook(io.BytesIO(written)).active["A3"].data_type == "s"


def test_sheets(saved):
    path = saved(book_of(First=STOPS, Second=[["x", "y"], [7, 8]]))
    assert "sheet 'First'" in load(path).notes[-1]
    assert la.read(path, sheet="second").points.tolist() == [[7, 8]]
    with pytest.raises(FileError, match="no sheet 'Third', only 'Sheet', 'First', 'Second'"):
        la.read(path, sheet="Third")
    with pytest.raises(FileError, match="only to a workbook"):
        la.read(saved("x,y\n1,2\n"), sheet="First")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda xml: xml + b" " * 2**21, "unpacks to more than the limit of 1 MiB"),
        (lambda xml: xml.replace(b'r="5"', b'r="999999999999"'), "over the limit"),
        (lambda xml: xml.replace(b'r="D', b'r="XFD'), "over the limit"),
        (lambda xml: xml[:-200], "damaged"),
    ],
    ids=["bomb", "far row", "far column", "cut"],
)
def test_limits_and_damage(saved, monkeypatch, change, message):
    for name, value in ("MOST_UNPACKED_BYTES", 2**20), ("MOST_CELLS", 20_000), ("MOST_ROWS", 1000):
        monkeypatch.setattr(workbook, name, value)
    with pytest.raises(FileError, match=message):
        la.read(saved(edited(book_of(Stops=STOPS), "xl/worksheets/sheet2.xml", change)))


def test_without_the_library_the_extra_is_named(saved, monkeypatch):
    path = saved(book_of(Stops=STOPS))
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(FileError, match=r"lamanneal\[xlsx\]"):
        la.read(path)
