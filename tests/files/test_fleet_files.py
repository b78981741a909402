"""Files of fleets: what is read from them, and what their models cost."""

import datetime
import os
import random
import re
from pathlib import Path

import numpy as np
import pytest

import lamanneal as la
from lamanneal._files import FileError, Options, load
from lamanneal._files.fleets import fleet as fleet_module
from lamanneal._files.fleets.plan import faults_of, trips_of
from lamanneal._files.grid.workbook import workbook_bytes

CASES = Path(__file__).parent / "cases"
VRP = """NAME: small
TYPE: CVRP
DIMENSION: 4
CAPACITY: 10
EDGE_WEIGHT_TYPE: EUC_2D
NODE_COORD_SECTION
1 0 0
2 1 1
3 0 5
4 -2 2
DEMAND_SECTION
1 0
2 6
3 6
4 6
DEPOT_SECTION
1
-1
EOF
"""
WINDOWS = "TIME_WINDOW_SECTION\n1 0 99\n2 0 99\n3 0 99\n4 0 99\nEOF"
SOLOMON = """C1

VEHICLE
NUMBER     CAPACITY
  3         10

CUSTOMER
CUST NO.  XCOORD.   YCOORD.    DEMAND   READY TIME  DUE DATE   SERVICE   TIME

0 0 0 0 0 99 0
1 1 1 6 0 99 5
2 0 5 6 20 30 5
"""
PICKUPS = "2 10 1\n0 0 0 0 0 99 0 0 0\n1 3 0 -4 0 99 1 2 0\n2 3 4 4 0 99 1 0 1\n"


def with_line(line):
    return VRP.replace("CAPACITY: 10", f"CAPACITY: 10\n{line}")


@pytest.mark.parametrize(
    ("text", "cost", "rule"),
    [
        (VRP, 2 * (1 + 5 + 3), "rounded to whole numbers"),
        (VRP.replace("TYPE: CVRP\n", ""), 18, "rounded to whole numbers"),
        (VRP.replace("EOF", WINDOWS), 2 * (1.4 + 5 + 2.8), "cut to one decimal"),
        (VRP.replace("EUC", "EXACT"), 2 * (5 + 3 * 2**0.5), "exact"),
        (VRP.replace("EUC", "CEIL"), 2 * (2 + 5 + 3), "rounded up"),
        (VRP.replace("SECTION\n1\n-1", "SECTION\n2\n-1").replace("1 0\n2 6", "1 6\n2 0"), 16, ""),
        (VRP.replace("EOF", "PRIZE_SECTION\n1 0\n2 9\n3 9\n4 9"), 2 + 9 + 6, ""),
        (SOLOMON, 2 * (1.4 + 5), "cut to one decimal"),
        (PICKUPS, 12, "exact"),
    ],
)
def test_small_files_by_hand(saved, text, cost, rule):
    found = load(saved(text))
    result = la.anneal(found.problem, 500, seed=0, check=True)
    assert result.feasible and result.cost == pytest.approx(cost) and rule in found.description


def test_a_matrix_may_differ_by_direction_and_have_a_shorter_way_round(saved):
    text = (
        "TYPE: VRPTW\nDIMENSION: 3\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: FULL_MATRIX\n"
    )
    text += "EDGE_WEIGHT_SECTION\n0 1 50\n9 0 2\n4 9 0\nTIME_WINDOW_SECTION\n1 0 99\n2 0 9\n3 0 9\n"
    assert la.anneal(la.read(saved(text)), 200, seed=0).cost == 7


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (VRP.replace("EOF", "BACKHAUL_SECTION\n2\n-1"), ":19: BACKHAUL_SECTION is not supported"),
        (with_line("DISTANCE: 50"), ":5: DISTANCE is not supported"),
        (VRP.replace("CVRP", "OVRP"), "TYPE 'OVRP' is not supported"),
        (VRP.replace("EUC_2D", "GEO"), "'GEO' is not supported"),
        (VRP.replace("3 6\n", ""), "DEMAND_SECTION ends after 6 of the 8"),
        (VRP.replace("3 6\n", "2 6\n"), "node 2 is listed twice"),
        (VRP.replace("3 6\n", "3 -6\n"), "must be from 0"),
        (VRP.replace("1 0\n2 6", "1 1\n2 6"), "a depot's DEMAND must be 0"),
        (VRP.replace("\n1\n-1", "\n9\n-1"), "some of the nodes 1 to 4"),
        (VRP.replace("\n1\n-1", ""), "some of the nodes 1 to 4"),
        (VRP.replace("\n1\n-1", "\n1\n2").replace("2 6", "2 0"), "VEHICLES_DEPOT_SECTION"),
        (VRP.replace("CAPACITY: 10", "CAPACITY: ten"), "CAPACITY must be a number"),
        (VRP.replace("DIMENSION: 4", "DIMENSION: 999999999"), "DIMENSION must be"),
        (VRP.split("DEMAND")[0], "no DEMAND_SECTION"),
        (with_line("VEHICLES: 999999"), "VEHICLES must be a whole number from 1 to 5,000"),
        (VRP.replace("2 1 1", "2 1e300 1"), "coordinate"),
        (VRP.replace("3 6\n", "3 11\n"), "stop '3' has a demand of 11, but a van holds 10"),
        (SOLOMON.replace("6 20 30 5", "6 20 30"), ":12: expected 7 numbers"),
        (SOLOMON.replace("2 0 5 6", "3 0 5 6"), ":12: expected number 2"),
        (SOLOMON.replace("6 20 30", "6 0 4"), ":12: no plan exists: stop '2' is due by 4"),
        (SOLOMON.replace("DUE DATE", "PRIZE"), "expected the headings"),
        (PICKUPS.replace("-4", "-5"), "opposite loads"),
        (PICKUPS.replace("1 2 0\n", "1 7 0\n"), "name each other"),
    ],
)
def test_what_is_not_honoured_is_refused_by_name(saved, text, message):
    with pytest.raises(FileError, match=message):
        la.read(saved(text))


def test_flags_overrule_a_file(saved):
    fleet = load(saved(VRP), None, Options(vehicles=2, capacity=12)).fleet
    assert fleet.capacity.tolist() == [12, 12]


# By which each family's listed cost is scaled.
FAMILIES = {"capacity": 1, "windows": 1, "solomon": 1, "prizes": 10, "fleet": 1000, "depots": 1000}


@pytest.mark.parametrize("family", [*FAMILIES, "pickups"])
def test_published_solutions_are_feasible_and_cost_what_they_say(data, family):
    path = min((data / "vrp" / family).glob("*.sol"), key=lambda each: each.stat().st_size)
    found = load(next(each for each in path.parent.glob(f"{path.stem}.*") if each != path))
    fleet, text = found.fleet, path.read_text()
    routes = [[*map(int, row.split())] for row in re.findall(r"(?m)^Route[^:]*:(.*)", text)]
    routes += [[]] * (fleet.vans - len(routes))
    x = {"routes": [np.searchsorted(fleet.stops, route) for route in routes]}
    result = la.anneal(found.problem, 0, start=x)
    listed = re.search(r"Cost:? *([\d.]+)", text)
    expected = float(listed[1]) / FAMILIES[family] if listed else 1013.39  # of lr104
    assert result.feasible and not faults_of(fleet, trips_of(fleet, x))
    assert result.cost == pytest.approx(expected, rel=1e-5)


def listed(saved, headings, *rows, **options):
    places = ["Base,0,0", "A,3,4", "B,6,8"]
    lines = [f"{place},{row}" for place, row in zip(places, rows, strict=True)]
    return load(saved("\n".join([f"name,x,y,{headings}", *lines])), None, Options(**options))


@pytest.mark.parametrize(
    "headings",
    [
        "demand,ready,due,service",
        "DEMAND,Ready Time,Due Date,Service Time",
        "Weight (kg),Earliest,Latest,Service (min)",
        "qty,tw_start,tw_end,service_minutes",
        "Load,Window From,Window To,Duration",
        "parcels,opens,closes,unloading time",
        "orderQuantity,readytime,duedate,servicetime",
        "Pallets,Not before,Not after,Stop time",
        "Menge,Von,Bis,Dauer",
    ],
)
def test_usual_headings(saved, headings):
    fleet = listed(saved, headings, "0,0,900,0", "4,60,120,5", ",,,", capacity=9, speed=60).fleet
    found = [each.tolist() for each in (fleet.demand, fleet.ready, fleet.due, fleet.service)]
    assert found == [[0, 4, 0], [0, 60, 0], [900, 120, np.inf], [0, 5, 0]]


@pytest.mark.parametrize(
    ("heading", "cell", "minutes"),
    [
        *(
            ("due", cell, 870)
            for cell in ("870", "14:30", "14:30:00", "2:30 PM", "2.30pm", "14h30")
        ),
        ("due", "14:30 Uhr", 870),
        ("due", "12:30 am", 30),
        ("due", "25:30", 1530),
        ("due", "2027-01-05 14:30", 870),
        ("due (h)", "14.5", 870),
        ("due (hh:mm)", "14:30", 870),
        ("time window", "8:00 - 14:30", 870),
        ("service", "0:15", 15),
        ("service", "15 min", 15),
        ("service (s)", "900", 15),
    ],
)
def test_times(saved, heading, cell, minutes):
    fleet = listed(saved, heading, "", "", cell, speed=60).fleet
    assert (fleet.service if "service" in heading else fleet.due)[2] == minutes


def test_dates_count_from_the_first_day(saved):
    fleet = listed(saved, "due", "2027-01-06 6:00", "2027-01-05T22:00", "", speed=60).fleet
    assert fleet.due.tolist() == [1800, 1320, np.inf]


def test_a_spreadsheets_time_cells(saved):
    pytest.importorskip("openpyxl")
    times = [datetime.time(8, 30), datetime.timedelta(hours=26), datetime.time(0, 10)]
    rows = [["x", "y", "ready", "due", "service"], [0, 0], [1, 1, *times]]
    fleet = load(saved(workbook_bytes(rows)), None, Options(speed=50)).fleet
    assert [fleet.ready[1], fleet.due[1], fleet.service[1]] == [510, 1560, 10]


@pytest.mark.parametrize(
    ("headings", "rows", "options", "message"),
    [
        ("due", ("", "9:00", ""), {"vehicles": 2}, r":1: .*column 4 \('due'\) need --speed"),
        ("crew", ("", "1", "1"), {"capacity": 5}, "needs a column headed 'demand'.*'crew'"),
        ("weight,volume", (",", "1,1", "1,1"), {"capacity": 5}, "'weight'.* or .*'volume'"),
        ("demand", ("", "lots", "1"), {"capacity": 5}, ":3: expected a number for demand"),
        ("demand", ("", "1", "-1"), {"capacity": 5}, ":4: the demand of 'B' is -1"),
        ("demand", ("", "1", "1"), {"depot": "Z"}, "--depot: there is no stop 'Z'"),
        ("due", ("", "noon", ""), {"speed": 5}, ":3: .*'noon'; give minutes, or a time"),
        ("due", ("", "9", "10:30"), {"speed": 5}, ":3: '9' may be minutes or an hour"),
        ("ready,due", (",", ",", "22:00,2:00"), {"speed": 5}, ":4: 'B' is due by 02:00, before"),
        ("demand", ("", "6", "7"), {"capacity": 5}, "'A' has a demand of 6.*'B' has a demand of 7"),
        ("ready,due", ("8:00,", ",", ",8:09"), {"speed": 60}, "'B' is due by 08:09, but .* 08:10"),
        ("due", ("19", "", ""), {"speed": 60}, "'B' keeps a van out until 20"),
    ],
)
def test_a_bad_list_is_refused(saved, headings, rows, options, message):
    with pytest.raises(FileError, match=message):
        listed(saved, headings, *rows, **options)


def test_demand_comes_before_its_other_names_and_the_rest_is_told(saved):
    found = listed(saved, "weight,demand,service level", "9,2,a", "9,1,b", "9,,c", capacity=5)
    assert found.fleet.demand.tolist() == [0, 1, 0]
    assert found.left_out == ("column 4 ('weight')", "column 6 ('service level')")
    assert "own demand of 2 is ignored" in found.notes[0] and "counts as 0" in found.notes[1]


def test_without_a_flag_it_is_a_tour_with_a_note(saved):
    found = listed(saved, "demand,due", "0,", "4,soon", "4,")
    assert isinstance(found.problem, la.problems.TSP)
    assert "ignores 'demand', 'due'" in found.notes[0] and "--vehicles" in found.notes[0]


@pytest.mark.parametrize("most_tabulated", [3000, 0])
def test_kilometres_are_those_of_a_tour_with_a_table_or_without(saved, monkeypatch, most_tabulated):
    monkeypatch.setattr(fleet_module, "MOST_TABULATED", most_tabulated)
    places = np.random.default_rng(0).uniform([40, -5], [55, 20], (9, 2))
    path = saved("lat,lon\n" + "".join(f"{a},{b}\n" for a, b in places))
    one_van = la.anneal(load(path, None, Options(vehicles=1)).problem, 2000, seed=0)
    assert one_van.cost == pytest.approx(la.anneal(la.read(path), 2000, seed=0).cost)


PIECES = [
    "",
    "0",
    "-1",
    "1.5",
    "1e99",
    "nan",
    "\n",
    ",",
    ":",
    " ",
    "a",
    '"',
    "99:00",
    "<",
    "{",
    "-",
]
LISTED = (
    "name,x,y,demand,window,service\nBase,0,0,,8:00-18:00,\nA,3,4,2,,5\nB,6,8,3,9:00-9:30,0:10\n"
)


@pytest.mark.filterwarnings("ignore:no feasible state")
@pytest.mark.parametrize("name", ["vrp", "solomon", "pickups", "listed", "gpx", "geojson"])
def test_damage_gives_a_problem_or_one_line(saved, name):
    samples = {"vrp": VRP.replace("EOF", WINDOWS), "solomon": SOLOMON, "pickups": PICKUPS}
    text = (samples | {"listed": LISTED}).get(name) or (CASES / f"stops.{name}").read_text()
    options, rng = Options() if name in samples else Options(speed=60), random.Random(0)
    outcomes = set()
    for _ in range(int(os.environ.get("LAMANNEAL_RANDOM_MODELS", "100"))):
        words = re.findall(r"[\w.]+|\W", text)
        for at in rng.sample(range(len(words)), rng.randint(1, 2)):
            words[at] = rng.choice(PIECES)
        try:
            found = load(saved("".join(words)), None, options)
        except FileError as error:
            outcomes.add("refused" if "\n" not in str(error) else "in several lines")
            continue
        result = la.anneal(found.problem, 20, seed=0)
        assert not found.fleet or result.feasible != bool(
            faults_of(found.fleet, trips_of(found.fleet, result.x))
        )
        outcomes.add("read")
    assert outcomes == {"read", "refused"}


def test_times_are_not_taken_for_names(saved):
    fleet = load(
        saved("x,y,ready,stop time\n0,0,8:00,\n1,1,9:00,5\n"), None, Options(speed=9)
    ).fleet
    assert (fleet.names, fleet.ready.tolist(), fleet.service[1]) == (["1", "2"], [480, 540], 5)


def test_too_many_stops_are_refused_before_their_cells_are_read(saved):
    with pytest.raises(FileError, match=":40001: a fleet may have at most 20,000 stops"):
        load(saved("x,y\n" + "a,b\n" * 50_000), None, Options(vehicles=2))
