"""Tables of distances, in every shape that a spreadsheet or an atlas gives them."""

import itertools

import numpy as np
import pytest

import lamanneal as la
from lamanneal._files import FileError, load

NAMES = ["Aton", "Köln", "Cove Bay", "Dale", "007"[1:] + "th St", "Fen"]
D = np.triu(np.random.default_rng(0).integers(3, 90, (6, 6)) + 0.5, 1)
D += D.T
N = range(6)


def square(cell):
    return [[cell(i, j) for j in N] for i in N]


def named(rows, corner=""):
    return [[corner, *NAMES], *([name, *row] for name, row in zip(NAMES, rows, strict=True))]


FULL = square(lambda i, j: D[i, j])
LOWER, UPPER = (square(lambda i, j, s=s: D[i, j] if s * (i - j) >= 0 else "") for s in (1, -1))
STRICT_LOWER = square(lambda i, j: D[i, j] if i > j else "")
STRICT_UPPER = square(lambda i, j: D[i, j] if i < j else "")
WITH_NAMES = {
    "square": named(FULL),
    "corner": named(FULL, "km"),
    "no corner": [NAMES, *named(FULL)[1:]],
    "dashes": named(square(lambda i, j: D[i, j] or "-")),
    "blank diagonal": named(square(lambda i, j: D[i, j] or "")),
    "columns reordered": [[row[0], *row[:0:-1]] for row in named(FULL)],
    "lower": named(LOWER),
    "upper": named(UPPER),
    "strictly lower": named(STRICT_LOWER),
    "strictly upper": named(STRICT_UPPER),
    "lower, cut": [row[:-1] for at, row in enumerate(named(STRICT_LOWER)) if at != 1],
    "upper, cut": [[row[0], *row[2:]] for row in named(STRICT_UPPER)[:-1]],
    "upper, flush left": named([D[i, i + 1 :] for i in N]),
    "row names": named(FULL)[1:],
    "row names, lower": named(STRICT_LOWER)[1:],
    "row names, upper": named(UPPER)[1:],
    "column names": [NAMES, *FULL],
    "atlas": [[*D[i, :i], NAMES[i]] for i in N],
    "roads": [["from", "to", "km"]]
    + [[NAMES[i], NAMES[j], D[i, j]] for i, j in itertools.combinations(N, 2)],
}
BARE = {
    "bare": FULL,
    "bare, blank diagonal": square(lambda i, j: D[i, j] or ""),
    "bare, 9999": square(lambda i, j: D[i, j] or 9999),
    "after its size": [[6], *FULL],
    "bare lower": LOWER,
    "bare upper": UPPER,
    "bare, strictly lower": STRICT_LOWER,
    "bare, strictly upper": STRICT_UPPER,
    "numbered": [["", *N], *([i, *FULL[i]] for i in N)],
}
SHAPES = WITH_NAMES | BARE


def as_text(rows, delimiter=",", mark="."):
    def written(cell):
        text = f"{cell:g}".replace(".", mark) if isinstance(cell, float) else str(cell)
        return f'"{text}"' if delimiter in text else text

    return "".join(delimiter.join(map(written, row)) + "\n" for row in rows)


def assert_is_the_table(problem, shape):
    assert np.array_equal(problem._values, D)
    assert shape in BARE or problem.labels == tuple(NAMES)


@pytest.mark.parametrize(("delimiter", "mark"), [",.", ";,", "\t.", "|,", ",,"], ids=str)
@pytest.mark.parametrize("title", ["", "Distances in 2026\n\n"])
@pytest.mark.parametrize("shape", SHAPES)
def test_every_shape_is_the_same_table(saved, shape, title, delimiter, mark):
    text = title + as_text(SHAPES[shape], delimiter, mark).replace("\n", "\n\n", 3)
    assert_is_the_table(la.read(saved(text.encode("utf-16" if title else "cp1252"))), shape)


@pytest.mark.parametrize("shape", [s for s in SHAPES if "blank" not in s and "cut" not in s])
def test_set_off_by_spaces(saved, shape):
    assert_is_the_table(la.read(saved(as_text(SHAPES[shape], " "))), shape)


@pytest.mark.parametrize("shape", SHAPES)
def test_in_a_workbook(tmp_path, shape):
    book = pytest.importorskip("openpyxl").Workbook()
    book.active.append(["Distances"])
    for row in SHAPES[shape]:
        book.active.append([None] * (shape != "roads") + [*row])
    book.save(tmp_path / "table.xlsx")
    assert_is_the_table(la.read(tmp_path / "table.xlsx"), shape)


def test_a_large_table_with_more_rows_than_a_glance_takes(saved):
    d = np.triu(np.random.default_rng(0).integers(1, 999, (60, 60)), 1)
    for rows in d + d.T, [row[: at + 1] for at, row in enumerate(d.T)]:
        assert np.array_equal(la.read(saved(as_text(rows)))._values, d + d.T)


@pytest.mark.parametrize("gap", ["", "inf", "-", "n/a"])
def test_a_gap_is_a_missing_road(saved, gap):
    text = f",A,B,C,D\nA,0,1,{gap},9\nB,5,0,1,{gap}\nC,{gap},5,0,1\nD,1,{gap},5,0\n"
    found = load(saved(text))
    assert found.problem.cost([0, 2, 1, 3]) == np.inf
    result = la.anneal(found.problem, 1000, seed=0)
    assert (result.cost, found.notes[0][:16]) == (4, "4 of the 12 legs")
    assert found.solution_text(result.x, 4) == "stop,distance to the next\nA,1\nB,1\nC,1\nD,1\n"


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda rows: rows.pop(), r":6: 'Fen' has a column but no row"),
        (lambda rows: rows[5].__setitem__(0, "Else"), r":6: 'Else' has a row but no column"),
        (lambda rows: rows[6].__setitem__(0, "Dale"), r":7: 'Dale' is named twice"),
        (lambda rows: rows[3].__setitem__(2, "12 km"), r":4: expected a number .* '12 km'"),
        (lambda rows: rows[6].append(4), r":7: this row has 7 distances"),
    ],
)
def test_faults_are_placed(saved, change, message):
    change(rows := named(FULL))
    with pytest.raises(FileError, match=message):
        la.read(saved(as_text(rows)))


def test_a_mark_that_may_set_off_thousands_needs_the_flag(saved):
    path = saved(";A;B;C\nA;0;1.200;900\nB;1.200;0;5\nC;900;5;0\n")
    with pytest.raises(FileError, match=r":2: .* --decimal"):
        la.read(path)
    assert la.read(path, decimal="comma").cost([0, 1, 2]) == 2105


def test_headings_that_may_be_axes_or_stops(saved):
    assert load(saved("W,X,Y,Z\n0,1,2,3\n1,0,4,5\n2,4,0,6\n3,5,6,0\n")).format == "table"
    assert load(saved("lon,id,z,lat\n0,0,0,2\n3,0,3,2\n1,2,0,0\n1,3,2,0\n")).format == "csv"
    assert load(saved("name,x,y\nx,0,10\ny,3,0\n")).format == "csv"


def test_the_limit_on_stops(saved, monkeypatch):
    monkeypatch.setattr("lamanneal._files.tables.reader.MOST_MATRIX_CITIES", 5)
    with pytest.raises(FileError, match="limit of 5 stops"):
        la.read(saved(as_text(named(FULL))))
