import dataclasses
import io
import sys

import numpy as np
import pytest
from matplotlib.figure import Figure

import lamanneal as la
from lamanneal import plot

CURVE = la.problems.Forrester()
each_plot = pytest.mark.parametrize("draw", [plot.acceptance, plot.temperature, plot.cost])


@pytest.fixture
def ax():
    figure = Figure()
    yield figure.add_subplot()
    figure.savefig(io.BytesIO(), format="svg")


def traced(seed=0, iterations=1000, problem=CURVE, **options):
    return la.anneal(problem, iterations, seed=seed, **{"trace": 50, **options})


def lines(ax):
    return {line.get_label(): line.get_xydata().T for line in ax.lines}


def test_one_run_is_drawn_as_traced(ax):
    result = traced()
    for draw in (plot.acceptance, plot.temperature, plot.cost):
        assert draw(result, ax, draw.__name__) is ax
        assert ax.get_xlabel() == "iteration"
        assert draw.__name__ in ax.get_ylabel()
    fields = {
        "acceptance": "acceptance_rate",
        "target": "target_rate",
        "temperature": "temperature",
        "cost, best so far": "best_cost",
        "cost, current": "cost",
    }
    for label, field in fields.items():
        expected = [result.trace.iteration, getattr(result.trace, field)]
        assert np.array_equal(lines(ax)[label], expected)


def test_many_runs_show_the_share_of_those_still_going(ax):
    results = [traced(seed, 3000, la.problems.OneMax(32), target_cost=0) for seed in range(9)]
    accepted = [result.trace.accepted.tolist() for result in results]
    assert len(set(map(len, accepted))) > 1
    shares = [
        np.mean([row[k] for row in accepted if k < len(row)])
        for k in range(max(map(len, accepted)))
    ]
    runs = tuple(result.runs[0] for result in results)
    forms = [results, iter(runs), dataclasses.replace(results[0], runs=runs)]
    for label, form in zip("abc", forms, strict=True):
        iterations, drawn = lines(plot.acceptance(form, ax, label))[label]
        assert drawn.tolist() == shares
        assert iterations.tolist() == [60 * (k + 1) for k in range(len(shares))]


def test_many_runs_show_their_median(ax):
    results = [traced(seed) for seed in range(3)]
    middle = np.sort([result.trace.temperature for result in results], axis=0)[1]
    assert np.array_equal(lines(plot.temperature(results, ax, "T"))["T"][1], middle)


def test_timed_runs_are_drawn_at_their_mean_iteration(ax, clock):
    results = [traced(seed, None, time_limit=0.01 * seed) for seed in (1, 2)]
    mean = (results[0].trace.iteration + results[1].trace.iteration) / 2
    assert np.allclose(lines(plot.acceptance(results, ax))["measured"][0], mean)


def test_the_target_is_drawn_once_for_a_run_length(ax):
    plot.acceptance(traced(schedule=la.Exponential(1, 0.99)), ax, "classic")
    assert list(lines(ax)) == ["classic"]
    plot.acceptance(traced(), ax, "a")
    plot.acceptance(traced(schedule=la.ModifiedLam()), ax, "b")
    assert len(ax.lines) == 4
    plot.acceptance(traced(iterations=5000), ax, "longer")
    assert len(ax.lines) == 6
    assert [text.get_text() for text in ax.get_legend().texts].count("target") == 1


@each_plot
def test_a_run_with_no_samples_says_so(draw, ax):
    draw(traced(target_cost=1e9), ax)
    assert "before its first sample" in ax.texts[0].get_text()


@each_plot
def test_bad_results_are_named(draw):
    with pytest.raises(ValueError, match="trace=200"):
        draw([traced(), traced(trace=0)])
    with pytest.raises(ValueError, match="same trace="):
        draw([traced(), traced(trace=10)])
    with pytest.raises(ValueError, match="empty"):
        draw([])
    with pytest.raises(TypeError, match="not Trace"):
        draw(traced().trace)


def test_missing_matplotlib_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(ImportError, match=r"lamanneal\[plot\]"):
        plot.cost(traced())


def test_tour_is_closed(ax):
    points = np.random.default_rng(0).random((9, 2))
    result = traced(problem=la.problems.TSP(points))
    plot.tour(la.problems.TSP(points), result, ax)
    assert plot.tour(points.tolist(), result.x.tolist(), ax) is ax
    for line in ax.lines:
        assert np.array_equal(line.get_xydata(), points[[*result.x, 0]])


def test_geo_has_longitude_across_in_degrees(ax):
    plot.tour(la.problems.TSP([[50.30, 8.15], [-10.45, 100]], "GEO"), [0, 1], ax)
    assert np.allclose(ax.lines[0].get_xydata()[:2], [[8.25, 50.5], [100, -10.75]])
    assert "longitude" in ax.get_xlabel()


def test_bad_tours_are_named():
    with pytest.raises(ValueError, match="no coordinates"):
        plot.tour(la.problems.TSP.from_matrix([[0, 1], [1, 0]]), [0, 1])
    with pytest.raises(ValueError, match="city"):
        plot.tour([[0, 0], [1, 1]], [1, 1])


def test_the_cost_plot_shows_feasibility(ax):
    model = la.Model()
    x = model.variable("x", la.Bits(60))
    model.minimize(x @ np.arange(60))
    model.require(x.sum() >= 50)
    result = la.anneal(model, 3000, seed=0, start={"x": np.zeros(60)}, trace=3000)
    ax, trace = plot.cost(result, ax), result.trace
    (dots,) = (line for line in ax.lines if line.get_label() == "feasible")
    assert dots.get_xdata().tolist() == trace.iteration[trace.violation == 0].tolist() != []
    assert "nothing feasible yet" in ax.get_legend_handles_labels()[1]


def test_routes_go_from_their_depots_and_back():
    points = np.arange(12).reshape(6, 2)
    ax = plot.routes(points, [[2, 0], [], [1]], depots=[-1, -1, 4])
    drawn = [line.get_xydata().tolist() for line in ax.lines]
    assert drawn == [points[[5, 2, 0, 5]].tolist(), points[[4, 1, 4]].tolist()]
    assert ax.collections[1].get_offsets().tolist() == [points[3].tolist()]


def test_a_gantt_chart_has_a_bar_for_each_item():
    ax = plot.gantt([[2, 0], [1]], [3, 1, 0, 9], [5, 4, 2, 9], ["a", "b", "a", "c"])
    bars = [(bar.get_center()[1], bar.get_x(), bar.get_width()) for bar in ax.patches]
    assert np.round(bars).tolist() == [[0, 3, 2], [1, 1, 3], [0, 0, 2]]
    colors = [bar.get_facecolor() for bar in ax.patches]
    assert colors[0] == colors[2] != colors[1]
    assert [text.get_text() for text in ax.texts] == ["a", "b", "a"]


@pytest.mark.parametrize(
    ("draw", "message"),
    [
        (lambda: plot.routes(np.eye(3), {"routes": [[0]]}), "must be a state of Lists"),
        (lambda: plot.routes(np.eye(3), [[0, 7]]), r"lists\[0\]\[1\] is 7"),
        (lambda: plot.routes(np.eye(3), [[0]], [2, 2]), "one for each of the 1 routes"),
        (lambda: plot.routes(np.eye(3), [[0]], 3), "depots"),
        (lambda: plot.gantt([[0, 1]], [0, 1], [1]), "end must have length 2"),
        (lambda: plot.gantt([[0, 1]], [0, 1], [1, 2], "a"), "jobs must have length 2"),
    ],
)
def test_lists_that_do_not_fit(draw, message):
    with pytest.raises((TypeError, ValueError), match=message):
        draw()
