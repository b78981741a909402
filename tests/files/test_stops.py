"""A CSV of stops, as spreadsheets save it."""

import csv
import io
import math

import numpy as np
import pytest

import lamanneal as la
from lamanneal._files import FileError, load

PLAIN = "name,x,y\nKöln,1.5,2\nB,-3,1200.25\n"
SEMICOLONS = PLAIN.replace(",", ";").replace(".", ",")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        PLAIN,
        SEMICOLONS,
        SEMICOLONS.replace("1200", "1.200"),
        SEMICOLONS.replace(";", "\t").replace("\n", "\r\n"),
        "sep=;\n" + SEMICOLONS,
        "Name: Monday, early;;\n;;\n" + SEMICOLONS.replace("\n", "\n;;\n\n"),
        PLAIN.replace(",", ", ").replace("Köln", "K").replace(" 2\n", ' "2"\n'),
        'Y (m),"a\nnote",X_coord\n2,,"1,5"\n"1200,25","a ""b""",-3',
    ],
)
def test_same_points_however_saved(saved, text, encoding):
    assert la.read(saved(text.encode(encoding))).points.tolist() == [[1.5, 2], [-3, 1200.25]]


def test_degrees_give_kilometres(saved):
    problem = la.read(saved("Longitude;Latitude\n10,125° W;30,000 S\n-10,125;60,000\n"))
    assert problem.points.tolist() == [[-30, -10.125], [60, -10.125]]
    assert problem.cost([0, 1]) == pytest.approx(math.pi * 6371, rel=1e-4)


@pytest.mark.parametrize(
    ("text", "flag", "options", "points"),
    [
        ("x;y\n1,250;2\n", "--decimal", {"decimal": "comma"}, [[1.25, 2]]),
        ("x;y\n1.250;2\n", "--decimal", {"decimal": "comma"}, [[1250, 2]]),
        ("a,c,1,2\nb,d,3,4\n", "--xy", {"xy": (4, 3)}, [[2, 1], [4, 3]]),
        ("title\nn,e,s\na,1,2\n", "--xy", {"xy": ("2", "3")}, [[1, 2]]),
        ("Oben;Quer\n1,5;2\n", "--lat-lon", {"lat_lon": ("oben", "quer")}, [[1.5, 2]]),
        ("x,y,lat,lon\n1,2,3,4\n", "--lat-lon", {"lat_lon": ("lat", "lon")}, [[3, 4]]),
        ("x,y,x\n1,2,3\n", "--xy", {"xy": (3, "y")}, [[3, 2]]),
    ],
)
def test_ambiguity_names_the_flag_that_settles_it(saved, text, flag, options, points):
    with pytest.raises(FileError, match=flag):
        la.read(saved(text))
    assert la.read(saved(text), **options).points.tolist() == points


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PLAIN.replace("-3", ""), ":3: expected a number for x, found an empty cell"),
        (PLAIN.replace("-3", "nan"), ":3: expected a number for x, found 'nan'"),
        (PLAIN + "Total\n", ":4: expected a number"),
        (PLAIN + "Total,-1.5,1202.25\n", ":4: this row holds totals"),
        (PLAIN.replace("1.5", "1,5"), ":2: this row has 4 cells"),
        (PLAIN.replace("B", '"B'), ":3: a quote in this row"),
        (SEMICOLONS.replace("0,25", "0.25"), ":3: .* taken to be a comma"),
        ("lat,lon\n1,2\n\n120,3\n", ":4: latitude '120' is not from -90 to 90"),
        ("\nx,y\n", ":2: there are no stops"),
    ],
)
def test_faults_are_placed(saved, text, message):
    with pytest.raises(FileError, match=message):
        la.read(saved(text))


def test_text_stays_text(saved):
    notes = ["007", "=1+1", "@a", "+49 30 1", " a\N{NO-BREAK SPACE}b", 'a\r\n"b",c', "-5", "1E5"]
    text = io.StringIO()
    csv.writer(text).writerows([["x", "y", "note"]] + [["-1.50", 0, note] for note in notes])
    found = load(saved(text.getvalue()))
    written = found.solution_text(np.arange(8)[::-1], 0)
    notes[1:4] = ["'=1+1", "'@a", "'+49 30 1"]
    rows = list(csv.reader(io.StringIO(written, newline="")))
    assert rows == [["x", "y", "note"]] + [["-1.50", "0", note] for note in notes[::-1]]
    assert "3 cells" in found.notes[0]
    assert load(saved(written)).solution_text(np.arange(8), 0) == written


def test_sums_with_no_label_are_a_stop_with_a_note(saved):
    found = load(saved(PLAIN + ",-1.5,1202.25\n"))
    assert found.problem.n == 3
    assert "line 4 is read as a stop" in found.notes[0]


def test_a_code_page_can_be_named(saved):
    path = saved("Ширина,Долгота\n1,2\n".encode("cp1251"))
    assert la.read(path, xy=("ширина", "долгота"), encoding="cp1251").points.tolist() == [[1, 2]]
