"""Paths, names, standard streams, and a run that is stopped."""

import gzip
import json
import os
import shutil
import signal
import sys
from pathlib import Path

import numpy as np
import pytest
from checkpoint_calls import content

import lamanneal as la
from lamanneal import plot
from lamanneal._checkpoint import file
from lamanneal._cli import main

CASES = Path(__file__).parents[1] / "files" / "cases"
CHART = CASES / "matrix_named.csv"
QUICK = ("--iterations", "5000", "--seed", "1")
needs_posix = pytest.mark.skipif(sys.platform == "win32", reason="needs signals and terminals")


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        (("--from", "cove", "--to", "4"), ["path length  50 ", "Cove > Aton > Bury > Dale\n"]),
        (("--to", "Aton"), ["path length  65 ", "Cove > Dale > Bury > Aton\n"]),
        (("--open",), ["path length  50 "]),
        ((), ["tour length  80 ", "route        Aton > ", " > Aton\n"]),
    ],
)
def test_the_summary_shows_the_route_by_name(run, flags, said):
    done = run("solve", CHART, *QUICK, *flags)
    assert all(words in done.stdout for words in said), done.stdout


def test_standard_input_and_output(run):
    with open(CHART) as file:
        done = run("solve", "-", *QUICK, "--from", "Cove", "--output", "-", "--json", stdin=file)
    assert done.stdout == "stop,distance to the next\nCove,15\nAton,10\nBury,25\nDale\n"
    facts = json.loads(done.stderr)
    assert [facts["labels"][at] for at in facts["x"]] == ["Cove", "Aton", "Bury", "Dale"]


@needs_posix
def test_a_terminal_gets_no_escapes_and_a_pipe_gets_the_names_as_they_were(launch, run):
    arguments = "solve", CASES / "escape_name.csv", *QUICK, "--output", "/dev/stdout"
    assert "\x1b[31mred" in (piped := run(*arguments).stdout) and "tour length" not in piped
    ours, theirs = os.openpty()
    assert launch(*arguments, stdout=theirs).wait(60) == 0
    shown = os.read(ours, 9999)
    os.close(ours), os.close(theirs)
    assert b"\\x1b[31mred" in shown and b"\x1b" not in shown


def test_the_outputs_name_decides_its_kind(run, tmp_path):
    openpyxl = pytest.importorskip("openpyxl")
    for name in "r.xlsx", "r.csv.gz":
        assert run("solve", CHART, *QUICK, "--from", "Cove", "--output", name).returncode == 0
    rows = [*openpyxl.load_workbook(tmp_path / "r.xlsx").active.values]
    assert rows[1:3] == [("Cove", 15), ("Aton", 10)]
    assert gzip.decompress((tmp_path / "r.csv.gz").read_bytes()).endswith(b"Bury,25\nDale\n")


def test_options_that_clash_or_are_too_large(run, tmp_path):
    done = run("solve", CHART, "--output", "p", "--checkpoint", "./p")
    assert (done.returncode, done.stderr[-25:]) == (1, "is the --checkpoint file\n")
    assert not (tmp_path / "p").exists()
    assert run("solve", CHART, "--runs", "10000001").returncode == 2


@needs_posix
@pytest.mark.parametrize(("number", "status"), [(signal.SIGINT, 130), (signal.SIGTERM, 143)])
def test_a_stopped_run_is_cooled_and_its_checkpoint_is_not(
    tmp_path, monkeypatch, capsys, clock, number, status
):
    write, signals = file.write, [number]

    def write_and_stop(*arguments):
        write(*arguments)
        if signals:
            signal.raise_signal(signals.pop())

    monkeypatch.setattr(file, "write", write_and_stop)
    monkeypatch.chdir(tmp_path)
    clock.seconds_an_iteration = 2e-7
    ends = np.random.default_rng(0).permutation(np.transpose(np.triu_indices(800, 1)))[:4000] + 1
    (tmp_path / "g").write_text("800 4000\n" + "".join(f"{u} {v} 1\n" for u, v in ends))
    arguments = "solve", "g", "--time-limit", "500", "--schedule", "self-tuning-lam", "--json"
    assert main([*arguments, "--checkpoint", "c", "--output", "cut"]) == status
    facts = json.loads(capsys.readouterr().out)
    assert facts["stop_reason"] == "interrupted"
    assert (tmp_path / "cut").read_text().startswith(f"# value {facts['value']}\n")
    short = la.anneal(la.read(tmp_path / "g"), 200 * 800, seed=0).cost
    assert facts["cost"] < 0.995 * short < content(tmp_path / "c")["open"][0]["snapshot"]["cost"]


def test_a_resumed_run_says_so_and_counts_all_its_time(run, tmp_path):
    arguments = "solve", "roads.tsp", "--time-limit", "0.3", "--checkpoint", "c"
    assert "resumed" not in run(*arguments).stdout
    shutil.copy(tmp_path / "c", tmp_path / "first")
    assert "from the checkpoint, after " in run(*arguments).stdout
    assert (
        json.loads(run(*arguments, "--json").stdout)["elapsed"]
        >= content(tmp_path / "first")["seconds"]
    )


def test_the_plot_names_the_stops_and_leaves_a_path_open():
    figure = pytest.importorskip("matplotlib.figure").Figure()
    problem = la.read(CASES / "prefixed.csv", ends=("B", None))
    ax = plot.tour(problem, [1, 0, 2], figure.add_subplot())
    assert [text.get_text() for text in ax.texts] == ["A", "B", "C"]
    assert len(ax.lines[0].get_xydata()) == 3
    assert ax.collections[0].get_offsets().tolist() == [[12.1, 51.1]]
