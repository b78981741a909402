"""The paper's rows with N up to 1e4, and the command that reruns them."""

import csv
import dataclasses
import functools
import importlib
import math
import sys
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

ROOT = Path(__file__).parents[1]


def load(name):
    sys.path.insert(0, str(ROOT / "bench"))
    try:
        return importlib.import_module(f"paper.{name}")
    finally:
        sys.path.remove(str(ROOT / "bench"))


published, experiment, comparison = load("published"), load("experiment"), load("comparison")
SHORT_ROWS = [row for row in published.rows() if row.iterations <= 10_000]
OTHER = {"modified_lam": "self_tuning_lam", "self_tuning_lam": "modified_lam"}


@functools.cache
def outcome(row):
    return comparison.Outcome.of(row, experiment.rerun(row))


def swapped(row):
    """The other schedule's runs, judged by this row's published values."""
    place = row.table, row.iterations, OTHER[row.schedule]
    (other,) = (r for r in SHORT_ROWS if (r.table, r.iterations, r.schedule) == place)
    return dataclasses.replace(outcome(other), row=row)


def test_every_row_of_tables_2_to_20_is_there():
    assert sorted((row.table, row.iterations, row.schedule) for row in published.rows()) == [
        (table, 10**power, name)
        for table in range(2, 21)
        for power in range(3, 7)
        for name in OTHER
    ]


@pytest.mark.parametrize("row", SHORT_ROWS, ids=str)
def test_row_is_reproduced(row):
    assert outcome(row).faults() == []


@pytest.mark.parametrize("schedule", OTHER)
@pytest.mark.parametrize("table", range(2, 21))
def test_table_fails_with_the_schedules_swapped(table, schedule):
    # Not each row: in a few, the paper's own two schedules are too close to tell apart.
    rows = [row for row in SHORT_ROWS if (row.table, row.schedule) == (table, schedule)]
    assert any(swapped(row).faults() for row in rows)


@pytest.mark.parametrize(
    ("mean", "error", "stops_early", "passes"),
    [
        (2.0009, 0.01, False, True),  # 4 * sqrt((3^2 + 4^2) / 100) + 1e-6 * 1000 = 2.001
        (2.0011, 0.01, False, False),
        (-2.0011, 0.01, False, False),
        (math.nan, 0.01, False, False),
        (0, 0.0169, False, True),
        (0, 0.0171, False, False),
        (0, 0.0059, False, True),
        (0, 0.0058, False, False),
        (0, 0.5, True, True),
    ],
)
def test_rule_at_its_edges(mean, error, stops_early, passes):
    row = published.Row(10, "forrester", 1000, 1000, "modified_lam", 100, 0, 4, 0.01, stops_early)
    costs = mean + 3 * stats.zscore(np.arange(100.0), ddof=1)
    assert (not comparison.Outcome(row, costs, np.full(200, error)).faults()) == passes


def test_target_has_the_values_of_table_1():
    assert comparison.lam_target(np.array([0.001, 0.02, 0.4, 1])) == pytest.approx(
        [0.9768670788789564, 0.6808590431613767, 0.44, 0.001]
    )


def test_t_test_gives_the_printed_p_value():
    # Table 2 at N = 1e4: one run of 100 misses the optimum by 1, against four.
    first, second = (np.arange(100) < misses for misses in (1, 4))
    assert comparison.welch_p(1.0 * first, 1.0 * second) == pytest.approx(0.17, abs=0.01)
    assert math.isnan(comparison.welch_p(np.zeros(100), np.zeros(100)))


def test_made_up_improvements_halve_every_eighth():
    eighths = np.reshape(load("timing").made_up_deltas(2048), (8, -1))
    assert (eighths < 0).sum(axis=1).tolist() == [128, 64, 32, 16, 8, 4, 2, 1]


def test_docs_page_can_be_refilled():
    fill = load("report").fill
    page = (ROOT / "docs" / "reproduction.md").read_text(encoding="utf-8")
    emptied = fill(page, dict.fromkeys(["summary", "tables", "timing"], "NEW"))
    assert emptied.count("NEW") == 3
    assert "| --- |" not in emptied
    with pytest.raises(ValueError, match="absent"):
        fill(page, {"absent": ""})


@pytest.mark.parametrize("swap", [False, True])
def test_command_reports_and_sets_its_status(swap, tmp_path, monkeypatch, capsys):
    pytest.importorskip("matplotlib")
    rows = [row for row in SHORT_ROWS if (row.table, row.iterations) == (10, 1000)]
    monkeypatch.setattr(published, "rows", lambda: rows)
    if swap:
        schedules = {name: experiment.SCHEDULES[OTHER[name]] for name in OTHER}
        monkeypatch.setattr(experiment, "SCHEDULES", schedules)

    assert load("command").main(["--quick", "--output", str(tmp_path)]) == int(swap)
    assert ("Not reproduced: table10" in capsys.readouterr().err) == swap
    with open(tmp_path / "results.csv", newline="") as file:
        assert [line["reproduced"] for line in csv.DictReader(file)] == [
            "no" if swap else "yes"
        ] * 2
    assert (tmp_path / "paper-forrester-1000.png").read_bytes().startswith(b"\x89PNG")
