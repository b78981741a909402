"""Each kind of file, from the command line to the solution on disk."""

import json
from pathlib import Path

import pytest

import lamanneal as la
from lamanneal import plot

EXAMPLES = Path(__file__).parents[2] / "examples"
QUICK = ("--iterations", "5000", "--seed", "1", "--output", "best")


def test_cut_is_shown_as_a_maximum(run, tmp_path):
    graph = EXAMPLES / "petersen.gset"
    done = run("solve", graph, *QUICK, "--runs", "3", "--schedule", "uphill-lam")
    assert "12 (maximised)" in done.stdout
    heading, *lines = (tmp_path / "best").read_text().splitlines()
    side = dict(map(str.split, lines))
    edges = map(str.split, graph.read_text().splitlines()[1:])
    assert (heading, sum(side[u] != side[v] for u, v, _ in edges)) == ("# value 12", 12)
    facts = json.loads(run("solve", graph, *QUICK, "--runs", "3", "--json").stdout)
    assert (facts["cost"], facts["value"], facts["runs"], facts["format"]) == (-12, 12, 3, "gset")


def test_a_problem_with_no_tour_is_plotted(run, tmp_path):
    pytest.importorskip("matplotlib")
    done = run("solve", EXAMPLES / "petersen.gset", *QUICK, "--runs", "20", "--plot", "run.svg")
    assert (done.returncode, done.stderr) == (0, "")
    assert "petersen: cut 12" in (tmp_path / "run.svg").read_text()


@pytest.mark.parametrize(
    ("text", "options", "said", "solution"),
    [
        ("2\n0 3\n1 0\n0 5\n2 0\n", (), "11 (minimised)", "2 11\n2 1\n"),
        (
            "2\n1 1\n1 1 5\n2 2\n1 1 -1\n2 2 4\n",
            ("--instance", "2"),
            "instance 2 of 2",
            "# value 4\n1 0\n2 1\n",
        ),
        ("p qubo 0 2 2 0\n0 0 -1.5\n1 1 4\n", (), "--sense maximize", "# value -1.5\n0 1\n1 0\n"),
    ],
)
def test_solution_layouts(run, tmp_path, text, options, said, solution):
    (tmp_path / "problem").write_text(text)
    assert said in run("solve", "problem", *QUICK, *options).stdout
    assert (tmp_path / "best").read_text() == solution


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1250"])
def test_stops_come_back_in_order_as_they_were_saved(run, tmp_path, encoding):
    top = "Monday;;\r\nname;x;y\r\n"
    a, b, c, d = "Łódź;0;0\r\n", "Ťava;1,50;0\r\n", "C;1,50;1\r\n", "D;0;1\r\n"
    (tmp_path / "stops.csv").write_bytes((top + a + c + b + d).encode(encoding))
    done = run("solve", "stops.csv", *QUICK)
    assert ("--encoding" in done.stdout) == (encoding == "cp1250")
    tours = [top + a + b + c + d, top + a + d + c + b]
    assert (tmp_path / "best").read_bytes() in [tour.encode(encoding) for tour in tours]


def test_example_stops_are_drawn_with_longitude_across():
    figure = pytest.importorskip("matplotlib.figure").Figure()
    ax = plot.tour(la.read(EXAMPLES / "deliveries.csv"), list(range(12)), figure.add_subplot())
    assert ax.lines[0].get_xydata()[0].tolist() == [12.375, 51.340]


def test_notes_on_runs_with_no_samples_are_labelled_and_clear_of_the_lines():
    figure = pytest.importorskip("matplotlib.figure").Figure(layout="constrained")
    ax = figure.add_subplot()
    for label, target in [("A", 1e9), ("B", None), ("C", 1e9)]:
        plot.cost(la.anneal(la.problems.OneMax(50), 500, trace=20, target_cost=target), ax, label)
    figure.draw_without_rendering()
    (note,) = ax.texts
    assert [line[:2] for line in note.get_text().splitlines()] == ["A:", "C:"]
    assert 0 <= note.get_window_extent().y0 < note.get_window_extent().y1 < ax.bbox.y0
