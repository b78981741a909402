"""--plot."""

import json
import os
import sys

import pytest
from matplotlib.figure import Figure

import lamanneal as la
from lamanneal._cli import main

ENDLESS = ["solve", "roads.tsp", "--iterations", "1e15"]
QUICK = ["solve", "roads.tsp", "--iterations", "2e4", "--seed", "1", "--json"]
MATRIX = """NAME: $a_$
DIMENSION: 4
EDGE_WEIGHT_TYPE: EXPLICIT
EDGE_WEIGHT_FORMAT: UPPER_ROW
EDGE_WEIGHT_SECTION
1 2 3 4 5 6
"""
DISPLAY = "DISPLAY_DATA_SECTION\n1 0 0\n2 0 1\n3 1 1\n4 1 0\n"
GEO = "DIMENSION: 2\nEDGE_WEIGHT_TYPE: GEO\nNODE_COORD_SECTION\n1 50 8\n2 10 70\n"


@pytest.fixture(autouse=True)
def beside_the_file(roads, monkeypatch):
    monkeypatch.chdir(roads.parent)


def test_needs_no_screen_and_leaves_the_search_alone(run, roads):
    done = run(*QUICK, "--plot", "run.PNG", env={"MPLBACKEND": "TkAgg", "DISPLAY": ""})
    assert done.returncode == 0
    assert json.loads(done.stdout)["x"] == la.anneal(la.read(roads), 20_000, seed=1).x.tolist()
    assert roads.with_name("run.PNG").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("text", "panels", "label"),
    [(MATRIX, 3, "temperature"), (MATRIX + DISPLAY, 4, "<!-- y -->"), (GEO, 4, "longitude")],
    ids=["matrix", "display", "geo"],
)
def test_the_tour_is_drawn_where_there_are_coordinates(roads, text, panels, label):
    roads.write_text(text)
    assert main([*QUICK, "--plot", "run.svg"]) == 0
    picture = roads.with_name("run.svg").read_text(encoding="utf-8")
    assert picture.count('id="axes_') == panels
    assert label in picture


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--plot", "run.doc"], "must end in .png"),
        (["--plot", "nowhere/run.png"], "No such file"),
        (["--plot", "run.png", "--output", "./run.png"], "--output file"),
        (["--plot", "run.png"], "lamanneal[plot]"),
    ],
)
def test_refusals_come_before_the_run(options, cause, capsys, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    assert main([*ENDLESS, "--time-limit", "5", *options]) == 1
    printed, complaint = capsys.readouterr()
    assert cause in complaint
    assert (printed, os.listdir()) == ("", ["roads.tsp"])


def test_a_failed_plot_loses_nothing(roads, tour_in, capsys, monkeypatch):
    def fail(*arguments, **options):
        raise RuntimeError("no fonts")

    monkeypatch.setattr(Figure, "savefig", fail)
    roads.with_name("run.pdf").write_text("old")
    assert main([*QUICK, "--plot", "run.pdf", "--output", "best.tour"]) == 1
    printed, complaint = capsys.readouterr()
    assert complaint == "run.pdf: cannot write the plot: no fonts\n"
    assert tour_in(roads.with_name("best.tour").read_text()) == json.loads(printed)["x"]
    assert roads.with_name("run.pdf").read_text() == "old"
