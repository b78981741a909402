"""Small files as people have them, each with the value and the note that it should give."""

import math
from pathlib import Path

import pytest

import lamanneal as la
from lamanneal._files import FileError, Options, load

CASES = Path(__file__).parent / "cases"
TRIANGLE = [[51.3, 12.3], [51.1, 12.1], [51.5, 12.9]]


@pytest.mark.parametrize(
    ("name", "options", "format", "value", "noted"),
    [
        ("matrix_WXYZ.csv", {}, "table", 80, []),
        ("matrix_named.csv", {}, "table", 80, []),
        ("matrix_bare.csv", {}, "table", 80, ["--format"]),
        ("gis_xy_degrees.csv", {}, "csv", 5, ["--lat-lon 2 1"]),
        ("gis_xy_degrees.csv", {"xy": (1, 2)}, "csv", 5, []),
        ("xyz.csv", {}, "csv", 4, ["z, is ignored"]),
        ("vehicles.atsp", {}, "tsplib", 3, ["VEHICLES"]),
        ("scale.tsp", {}, "tsplib", 4, ["SCALE"]),
        ("mqlib_qubo.txt", {}, "biqmac", -9, ["--sense", "--format"]),
        ("mqlib_qubo.txt", {"sense": "maximize"}, "biqmac", 7, []),
        ("signed_cut_loop.txt", {}, "biqmac", -5, ["--sense", "--format"]),
        ("signed_cut.txt", {}, "gset", 4, ["--format"]),
        ("edges.txt", {}, "edges", 4, ["--format points"]),
        ("edges_nm.txt", {}, "edges", 4, ["line 1", "--format points"]),
        ("edges.csv", {}, "edges", 2, ["--format"]),
        ("g.col", {}, "dimacs", 4, []),
        ("g.mtx", {}, "mtx", 4, []),
        ("m.coo", {}, "coo", -3.5, []),
        ("points.txt", {}, "points", 4, ["--format edges"]),
        ("points_n.txt", {}, "points", 4, ["--format edges"]),
        ("nohead.csv", {}, "points", 4, ["--format edges"]),
    ],
)
def test_value_and_notes(name, options, format, value, noted):
    found = load(CASES / name, None, Options(**options))
    assert (found.format, found.value(la.anneal(found.problem, 5000, seed=0).cost)) == (
        format,
        value,
    )
    assert bool(found.notes) == bool(noted)
    assert all(words in " ".join(found.notes) for words in noted)


@pytest.mark.parametrize(
    ("name", "points"),
    [
        ("prefixed.csv", TRIANGLE),
        ("onecell.csv", TRIANGLE),
        ("dms.csv", [[51.34, 12.375], [51.04, 13.375], [50.04, 13 + 2.5 / 60]]),
    ],
)
def test_places(name, points):
    problem = la.read(CASES / name)
    assert problem.points.tolist() == [pytest.approx(point) for point in points]
    assert problem.labels == ("A", "B", "C")


def test_geom_is_metres_by_its_published_formula():
    def metres(a, b):
        (p, x), (q, y) = (map(math.radians, each) for each in (a, b))
        sine, cosine = math.sin((x - y) / 2) ** 2, math.cos((x - y) / 2) ** 2
        across = math.hypot(
            math.cos(q) * math.sin(x - y), math.sin(p + q) * sine - math.sin(p - q) * cosine
        )
        return int(
            6378388 * math.atan2(across, math.cos(p - q) * cosine - math.cos(p + q) * sine) + 1
        )

    problem = la.read(CASES / "geom.tsp")
    points = problem.points[[0, 2, 1, 3, 0]]
    assert problem.cost([0, 2, 1, 3]) == sum(map(metres, points[:-1], points[1:]))
    far = [(-33.9, 151.2), (51.5, -0.1)]
    assert la.problems.TSP(far, "GEOM").cost([0, 1]) == 2 * metres(*far)


def test_a_comma_in_a_name_is_refused_where_it_shifts_the_place(saved):
    with pytest.raises(FileError, match=r":3: .* put quotes"):
        la.read(CASES / "unquoted_comma.csv")
    with pytest.raises(FileError, match=r":3: .* put quotes"):
        la.read(
            saved((CASES / "unquoted_comma.csv").read_text().replace(",\n", "\n").replace(",x", ""))
        )
    assert la.read(saved("n,lat,lon,kg\nA,51.3,12.3,5\nB,51.1,12.1,7,\nC,51.5,12.9,1\n")).n == 3


def test_a_stop_without_a_place_is_no_title():
    path = CASES / "first_row_blank.csv"
    with pytest.raises(FileError, match="--lat-lon"):
        la.read(path)
    with pytest.raises(FileError, match=r":2: .* --skip-incomplete"):
        la.read(path, lat_lon=(2, 3))
    found = load(path, None, Options(lat_lon=(2, 3), skip_incomplete=True))
    assert found.problem.labels == ("A", "B", "C")
    assert found.notes == ("skipped 1 row without coordinates, on line 2",)


def test_biq_macs_graphs_under_its_own_name_get_a_note():
    assert "--format gset" in load(CASES / "signed_cut.txt", "biqmac").notes[0]
    assert la.read(CASES / "signed_cut_loop.txt", "gset").cost([1, 0, 0]) == -4


@pytest.mark.parametrize("first_line", ["2", "2 11", "2 0 11"])
def test_qaplib_with_its_optimum(saved, first_line):
    assert la.read(saved(f"{first_line}\n\n0 3\n1 0\n\n0 5\n2 0\n")).cost([1, 0]) == 11


def test_a_long_cell_is_named_as_that(saved):
    with pytest.raises(
        FileError, match=r":2: a cell is longer than the limit of 131,072 characters$"
    ):
        la.read(saved(f"x,y,note\n1,2,{'a' * 131_073}\n"))
