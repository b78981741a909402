"""A file is read only if each row and column is accounted for: used, or said to be left out."""

import datetime
import io
import json
import zipfile
from pathlib import Path

import pytest

import lamanneal as la
from lamanneal._files import FileError, Options, load
from lamanneal._files.grid import workbook

CASES = Path(__file__).parent / "cases"
SQUARE = [["name", "x", "y"], ["A", 0, 0], ["B", 3, 0], ["C", 3, 4], ["D", 0, 4]]
# Two legs of a tenth of a degree, and the way back, by the haversine formula.
THREE_STOPS_KM = 31.4666356


def solved(path, **options):
    found = load(path, None, Options(**options))
    value = found.value(la.anneal(found.problem, 3000, seed=0).cost)
    return pytest.approx(value), " ".join((*found.left_out, *found.notes))


@pytest.mark.parametrize(
    ("name", "options", "value", "told"),
    [
        ("heading_with_spaces.txt", {}, 12, "column 4 ('Demand')"),
        ("section_first.csv", {}, 60, "column 1 ('section')"),
        ("method_first.csv", {}, 60, "column 3 ('method')"),
        ("method_first.csv", {"weight": "none"}, 2, "'distance'"),
        ("pandas_index.csv", {}, 5, "column 1"),
        ("year.csv", {"weight": "none"}, 2, "'year'"),
        ("year.csv", {"weight": "Year"}, 4005, ""),
        ("year.csv", {"weight": 3}, 4005, ""),
        ("hidden_row.xlsx", {}, 14, "1 hidden or filtered row"),
        ("out.bipartite", {}, 5, ""),
        ("square.clq", {}, 4, ""),
        ("two_labels.csv", {}, 12, "column 2 ('town')"),
        ("clock_times.csv", {}, 150, "hours and minutes"),
        ("notes_first.xlsx", {"sheet": "Stops"}, 14, ""),
        ("stops.gpx", {}, THREE_STOPS_KM, ""),
        ("stops.geojson", {}, THREE_STOPS_KM, ""),
        ("unsigned.mtx", {}, 9, ""),
    ],
)
def test_cases_that_are_read(name, options, value, told):
    found, said = solved(CASES / name, **options)
    assert found == value and told in said


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("year.csv", r":1: .*--weight 3 for column 3 \('year'\), or --weight none"),
        ("formulas.xlsx", ":2: the formula in D2 was never computed"),
        ("clauses.cnf", r"clauses \(CNF\)"),
        ("roads.gr", "roads for shortest paths"),
        ("notes_first.xlsx", "sheet 'Sheet' of 'Sheet', 'Stops'; --sheet"),
    ],
)
def test_cases_that_are_refused(name, message):
    with pytest.raises(FileError, match=message):
        la.read(CASES / name)


ROADS = "A,B,7,10\nB,C,8,20\nC,A,9,30\n"


@pytest.mark.parametrize(
    ("text", "value", "told"),
    [
        ("Stop No X Y Demand\n1 0 0 5\n2 3 0 9\n3 3 4 2\n", 12, "'Demand'"),
        ("x  y  floor area\n0 0 5\n3 0 9\n3 4 2\n", 12, "'floor area'"),
        ("name x y note\nA 0 0\nB 3 0 late\nC 3 4\n", 12, "'note'"),
        ("Monday\nname,x,y\nA,0,0\nB,3,0\nC,3,4\n", 12, "line 1, as a title"),
        ("from,to,district,distanceKm\n" + ROADS, 60, "'district'"),
        ("from,to,timestamp,Travel time (min)\n" + ROADS, 60, "'timestamp'"),
        ("from,to,km,minutes\n" + ROADS, 24, "'minutes'); --weight"),
        ("from,to,time\nA,B,0:30\nB,C,1:10\nC,A,0:50:00\n", 150, "hours and minutes"),
        ("Unnamed: 0,source,target,label\n0,A,B,red\n1,B,C,blue\n", 2, "'label'"),
        ("town,code,A,B,C\nAsh,A,0,3,5\nBirch,B,3,0,4\nCedar,C,5,4,0\n", 12, "column 1 ('town')"),
        (",A,B,C,note\nA,0,3,5,x1\nB,3,0,4,\nC,5,4,0,ok\n", 12, "column 5 ('note')"),
        ("C,B,A,code\n5,3,0,A\n4,0,3,B\n0,4,5,C\n", 12, ""),
        ("C,B,A,\n5,3,0,A\n4,0,3,B\n0,4,5,C\n", 12, ""),
        ("id,source,target\n#REF!,A,B\n1,B,C\n# no,C,D\n", 2, "line 4, as a comment"),
        ("% sym positive\n% 2 3 3\n1 2 4 1700000000\n2 3 5 1700000001\n", 9, "column 4"),
    ],
)
def test_their_kin_are_read(saved, text, value, told):
    found, said = solved(saved(text))
    assert found == value and told in said


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Drop point X Y Demand\n1 0 0 5\n2 3 0 9\n3 3 4 2\n", "5 words over 4 columns"),
        ("road id from to km\n1 A B 10\n2 B C 20\n3 C A 30\n", "5 words over 4 columns"),
        ("from,to,lanes,year\n" + ROADS, "--weight 3 .* --weight 4 .* --weight none"),
        ("a,b,year\nA,B,2001\nB,C,2002\nC,A,2003\n", "--weight 3"),
        (",A,B,C\nA,0,0:30,50\nB,0:30,0,1:10\nC,50,1:10,0\n", "'50' is a number, among times"),
        ("3 3\n0 5 1 6 2 7\n1 4 0 3 2 2\n2 1 1 8 0 9\n", "a job shop"),
        ("3 3\n9 5 1 6 2 7\n1 4 0 3 2 2\n2 1 1 8 0 9\n", "--format qaplib"),
        ("p wcnf 2 2 9\n9 1 2 0\n1 -1 0\n", "CNF"),
        ("p max 2 1\nn 1 s\nn 2 t\na 1 2 5\n", "flows"),
        ('[{"x": 1, "y": 2},\n{"x": 3, "y": 4}]', "only GeoJSON"),
        ('<?xml version="1.0"?>\n<kml></kml>', "only GPX"),
        ('<gpx>\n<wpt lat="95" lon="8"/></gpx>', ":2: expected a latitude"),
        ('<gpx><trk><trkpt lat="5" lon="8"/></trk></gpx>', "a track is no list"),
        ('<gpx>\n<wpt lat="5" lon="8">\n</gpx>', ":3: the XML is damaged"),
        ('<!DOCTYPE a [<!ENTITY b "c">]><gpx/>', "no DOCTYPE"),
        ('{"type": "FeatureCollection",\n"features": [}', ":2: the JSON is damaged"),
        ('{"type": "FeatureCollection", "features": [1, null]}', "no feature is a point"),
        ('{"type": "MultiPoint", "coordinates": [[1, 2], [3]]}', "expected a latitude"),
        ('{"type": "Point", "crs": {"name": "EPSG:3857"}, "coordinates": [1, 2]}', "WGS 84"),
        ('{"type": "Point", "coordinates": ' + "[" * 100_000, "nested too deeply|damaged"),
    ],
)
def test_their_kin_are_refused(saved, text, message):
    with pytest.raises(FileError, match=message):
        la.read(saved(text))


def test_maps_say_what_is_no_stop(saved):
    gpx = (
        (CASES / "stops.gpx")
        .read_text()
        .replace("</gpx>", '<trk><trkpt lat="1" lon="2"/></trk></gpx>')
    )
    assert solved(saved(gpx)) == (THREE_STOPS_KM, "1 point of a track")
    places = json.loads((CASES / "stops.geojson").read_text())
    places["features"].append({"type": "Feature", "geometry": {"type": "LineString"}})
    assert solved(saved(json.dumps(places))) == (THREE_STOPS_KM, "1 feature of type 'LineString'")
    assert la.read(saved(json.dumps(places))).labels == ("A", "B", "C")


def book(rows, change=lambda name, xml: xml):
    before, after = io.BytesIO(), io.BytesIO()
    made = pytest.importorskip("openpyxl").Workbook()
    for row in rows:
        made.active.append(row)
    made.save(before)
    with zipfile.ZipFile(before) as old, zipfile.ZipFile(after, "w") as new:
        for name in old.namelist():
            new.writestr(name, change(name, old.read(name)))
    return after.getvalue()


def test_a_strict_workbook_is_read(saved):
    def strict(_, xml):
        for part in b"spreadsheetml", b"officeDocument":
            usual = b"http://schemas.openxmlformats.org/%s/2006/" % part
            xml = xml.replace(usual, b"http://purl.oclc.org/ooxml/%s/" % part)
        return xml

    assert solved(saved(book(SQUARE, strict))) == (14, "")


def with_values(value):
    return lambda _, xml: xml.replace(b"<v/>", b"<v />").replace(b"<v />", b"<v>%d</v>" % value)


def test_formulas_count_only_if_they_were_computed(saved):
    rows = [*SQUARE[:-1], ["D", 0, "=2+2"]]
    assert solved(saved(book(rows, with_values(4)))) == (14, "")
    for unsaved in book(rows), book(rows, with_values(0)):
        with pytest.raises(FileError, match=":5: the formula in C5 was never computed"):
            la.read(saved(unsaved), skip_incomplete=True)
    value, said = solved(saved(book([[*row, "=1+1" if row[1] != "x" else "z2"] for row in SQUARE])))
    assert value == 14 and "D2 was never computed" in said


def test_time_cells_in_a_table_are_minutes(saved):
    short, long, zero = datetime.time(0, 30), datetime.timedelta(hours=25), datetime.time(0)
    rows = [[None, *"ABC"], ["A", zero, short, long], ["B", short, zero, short]]
    assert solved(saved(book([*rows, ["C", long, short, zero]])))[0] == 1560


def test_too_many_cells_are_refused_before_they_are_parsed(saved, monkeypatch):
    path = saved(book(SQUARE))
    monkeypatch.setattr(workbook, "MOST_CELLS", 15)
    monkeypatch.setattr("openpyxl.load_workbook", None)
    with pytest.raises(FileError, match="limit of 15 cells"):
        la.read(path)


@pytest.mark.parametrize(("cell", "told"), [("n/a", "'n/a' is taken for a name"), ("1.0", "two")])
def test_a_stray_vertex_among_numbers_is_told(saved, cell, told):
    assert told in solved(saved(f"source,target\n1,2\n2,3\n3,{cell}\n"))[1]
