"""The command of the wide benchmark, and that it notices a wrong answer."""

import subprocess
import sys
from pathlib import Path

import pytest

BENCH = Path(__file__).parents[1] / "bench"


def test_two_builds_are_compared(tmp_path, monkeypatch):
    monkeypatch.setenv("LAMANNEAL_DATA", str(tmp_path))  # this problem needs none
    options = ["--against", sys.executable, "--seconds", "0.02", "--seeds", "3"]
    done = subprocess.run(
        [sys.executable, BENCH / "wide", "big_m", *options], capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    assert "| `big_m` |" in done.stdout and "The change: mean gap" in done.stdout


def test_numpy_has_to_bear_out_each_answer(monkeypatch):
    monkeypatch.syspath_prepend(BENCH)
    from wide import check, statements

    state = {"start": [0, 3, 8, 10, 14, 20], "first": [1] * 15}
    assert check.checked_cost(statements.big_m, state, 238) == 238
    for wrong, cost in (state, 237), (state | {"first": [0] * 15}, 238):
        with pytest.raises(check.Failure):
            check.checked_cost(statements.big_m, wrong, cost)
