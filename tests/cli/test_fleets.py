"""Fleets in the command, checked against plain Python."""

import csv
import datetime
import itertools
import json
import math
import random

import pytest

import lamanneal as la
from lamanneal._cli import main

HEADINGS = ["name", "x", "y", "demand", "ready", "due", "service"]


def orders(seed, n=6):
    rng = random.Random(seed)
    rows = [["Base", 20, 20, 0, 480, 900, 0]]
    for number in range(n):
        ready = rng.randrange(480, 600)
        place = rng.randrange(40), rng.randrange(40)
        rows.append([f"S{number}", *place, rng.randrange(1, 9), ready, ready + 70, 10])
    return rows


def driven(rows, route, speed=30, capacity=15):
    """The distance, inf if a rule is broken; and when each service begins."""
    distance, time, times = 0, rows[0][4], []
    for a, b in itertools.pairwise([rows[0], *(rows[stop] for stop in route), rows[0]]):
        leg = math.dist(a[1:3], b[1:3])
        distance, time = distance + leg, max(time + a[6] + 60 * leg / speed, b[4])
        times.append(time)
        distance += math.inf if time > b[5] else 0
    return distance + (math.inf if sum(rows[s][3] for s in route) > capacity else 0), times[:-1]


@pytest.fixture
def solve(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(rows, *flags, headings=HEADINGS):
        with open("in.csv", "w", newline="") as file:
            csv.writer(file).writerows([headings, *rows])
        status = main(["solve", "in.csv", "--seed", "0", "--iterations", "3000", *flags])
        return status, *capsys.readouterr()

    return run


FLAGS = "--vehicles", "3", "--capacity", "15", "--speed", "30"


@pytest.mark.parametrize("seed", range(6))
def test_the_plan_is_that_of_brute_force(solve, seed):
    rows = orders(seed)
    least = min(
        sum(driven(rows, part)[0] for part in (order[:a], order[a:b], order[b:]))
        for order in itertools.permutations(range(1, 7))
        for a, b in itertools.combinations_with_replacement(range(7), 2)
    )
    status, out, _ = solve(rows, *FLAGS, "--json")
    facts = json.loads(out)
    assert (status, facts["feasible"]) == ((0, True) if least < math.inf else (3, False))
    assert sorted(itertools.chain(*facts["x"])) == [*range(1, 7)]
    if facts["feasible"]:
        assert facts["value"] == pytest.approx(least)
        for van in facts["vans"]:
            distance, times = driven(rows, van["stops"])
            assert [van["distance"], *van["arrivals"]] == pytest.approx([distance, *times])


def test_the_summary_and_the_table_agree(solve):
    rows = orders(1)
    status, out, _ = solve(rows, *FLAGS, "--output", "plan.csv")
    with open("plan.csv") as file:
        headings, *plan = csv.reader(file)
    assert status == 0 and headings == ["van", "order", "stop", "arrival", "load"]
    for van, own in itertools.groupby(plan, lambda row: row[0]):
        _, order, names, arrivals, loads = zip(*own, strict=True)
        stops = [int(name[1:]) + 1 for name in names]
        [line] = (line for line in out.splitlines() if line.startswith(f"van {van} "))
        assert line.endswith(" > ".join(names)) and f"load {loads[-1]} of 15" in line
        assert [*map(int, order)] == [*range(1, len(stops) + 1)]
        assert [*map(float, arrivals)] == pytest.approx(driven(rows, stops)[1])
        assert [*map(int, loads)] == [*itertools.accumulate(rows[stop][3] for stop in stops)]


def test_a_named_depot_and_a_solution_that_vrplib_reads(solve):
    vrplib, rows = pytest.importorskip("vrplib"), orders(1)
    first = json.loads(solve(rows, *FLAGS, "--json")[1])
    status, _, _ = solve(rows[::-1], *FLAGS, "--depot", "base", "--output", "plan.sol")
    found = vrplib.read_solution("plan.sol")
    assert status == 0 and found["cost"] == pytest.approx(first["value"])
    total = sum(driven(rows, [6 - stop for stop in route])[0] for route in found["routes"])
    assert total == pytest.approx(found["cost"])


def test_formulas_stay_text_and_clock_times_stay_times(solve):
    openpyxl, headings = pytest.importorskip("openpyxl"), ["name", "x", "y", "ready"]
    rows = [["Base", 0, 0, "8:00"], ["=1+1", 30, 0, "8:00"]]
    for path in "plan.csv", "plan.xlsx":
        solve(rows, "--speed", "60", "--output", path, headings=headings)
    with open("plan.csv") as file:
        assert [*csv.reader(file)][1] == ["1", "1", "'=1+1", "08:30", "0"]
    cells = openpyxl.load_workbook("plan.xlsx").active[2]
    assert [cell.value for cell in cells] == [1, 1, "=1+1", datetime.time(8, 30), 0]
    assert cells[2].data_type == "s"


@pytest.mark.parametrize(
    ("last_cells", "told"),
    [([10, 0, 99, 0], "too full    van 1 by 5"), ([1, 0, 20, 0], " by 40")],
)
def test_an_infeasible_plan_says_what_it_breaks(solve, last_cells, told):
    rows = [["Base", 0, 0, 0, 0, 999, 0], ["A", 10, 0, *last_cells], ["B", -10, 0, *last_cells]]
    status, out, err = solve(rows, *FLAGS, "--vehicles", "1")
    assert (status, err) == (3, "") and told in out and "feasible    no" in out
    assert ("more time" in out) == ("late" in out)


def test_a_stop_out_of_reach_is_named_before_the_search(solve, monkeypatch):
    monkeypatch.setattr(la, "anneal", None)
    rows = orders(1)
    rows[3][3] = 16
    status, out, err = solve(rows, *FLAGS)
    assert (status, out) == (3, "") and err.startswith("in.csv:5: no plan exists: stop 'S2'")


@pytest.mark.parametrize(
    "flags",
    [["--vehicles", "0"], ["--capacity", "nan"], ["--speed", "0"], ["--depot", "1", "--open"]],
)
def test_bad_flags(solve, flags):
    with pytest.raises(SystemExit, match="2"):
        solve(orders(1), *flags)


def test_the_plot_has_the_routes(solve, monkeypatch):
    pytest.importorskip("matplotlib")
    rows, drawn, draw = orders(1), [], la.plot.routes
    monkeypatch.setattr(la.plot, "routes", lambda *given: drawn.append(draw(*given)) or drawn[0])
    facts = json.loads(solve(rows, *FLAGS, "--plot", "plan.png", "--json")[1])
    expected = [[rows[stop][1:3] for stop in (0, *route, 0)] for route in facts["x"] if route]
    assert sorted(line.get_xydata().tolist() for line in drawn[0].lines) == sorted(expected)


def test_ctrl_c_cools_the_plan_and_a_checkpoint_goes_on(solve, monkeypatch):
    rows, anneal = orders(2, n=20), la.anneal
    flags = "--capacity", "15", "--speed", "30", "--json"

    def stop_early(now):
        if now.fraction > 0.2:
            raise KeyboardInterrupt

    def interrupted(*given, **options):
        return anneal(*given, **options, callback=stop_early if "checkpoint" in options else None)

    whole = json.loads(solve(rows, *flags)[1])
    with monkeypatch.context() as patch:
        patch.setattr(la, "anneal", interrupted)
        status, out, _ = solve(rows, *flags, "--checkpoint", "saved")
    cut = json.loads(out)
    assert (status, cut["stop_reason"], cut["feasible"]) == (130, "interrupted", True)
    assert cut["value"] == pytest.approx(sum(driven(rows, route)[0] for route in cut["x"]))
    resumed = json.loads(solve(rows, *flags, "--checkpoint", "saved")[1])
    assert resumed["resumed_after"] is not None and resumed["x"] == whole["x"]
