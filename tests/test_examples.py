"""Builds and runs the examples as a user would, and checks their answers independently."""

import json
import os
import re
import runpy
import shutil
import subprocess
import sys
from collections import Counter
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest

import lamanneal as la

EXAMPLES = Path(__file__).parents[1] / "examples"
needs_compiler = pytest.mark.skipif(
    not shutil.which(os.environ.get("CC", "cc")), reason="needs a C compiler"
)


def run(script, *arguments):
    """The cost and the solution that an example prints."""
    command = [sys.executable, script, *map(str, arguments)]
    summary, solution = subprocess.check_output(command, text=True).splitlines()
    return int(summary.split()[0]), json.loads(solution)


def assert_peaceful(queens):
    for (a, b), (c, d) in combinations(queens, 2):
        assert a != c and b != d and abs(a - c) != abs(b - d)


@needs_compiler
def test_coloring_of_the_queen_graph():
    cost, colors = run(EXAMPLES / "coloring" / "color.py")
    assert (cost, len(colors), set(colors)) == (0, 64, set(range(9)))
    for color in range(9):
        assert_peaceful([divmod(square, 8) for square in range(64) if colors[square] == color])


@needs_compiler
@pytest.mark.parametrize(("name", "count"), [("le450_15a", 17), ("queen8_8", 9)])
def test_coloring_of_dimacs_graphs(data, name, count):
    path = data / "coloring" / f"{name}.col"
    cost, colors = run(EXAMPLES / "coloring" / "color.py", count, path)
    edges = [line.split()[1:] for line in path.read_text().splitlines() if line.startswith("e ")]
    assert cost == 0
    assert set(colors) <= set(range(count))
    assert len(edges) > 1000
    assert all(colors[int(u) - 1] != colors[int(v) - 1] for u, v in edges)


@needs_compiler
def test_bin_packing(tmp_path):
    pytest.importorskip("Cython")
    for name in "packing.pyx", "setup.py", "pack.py":
        shutil.copy(EXAMPLES / "bin_packing" / name, tmp_path)
    subprocess.run([sys.executable, "setup.py", "build_ext", "--inplace"], cwd=tmp_path, check=True)
    cost, bins = run(tmp_path / "pack.py")
    assert cost == 0
    assert Counter(map(sum, bins)) == {100: 20}
    assert sum(map(len, bins)) == 60


def test_numba_queens():
    pytest.importorskip("numba")
    cost, columns = run(EXAMPLES / "numba_queens.py")
    assert (cost, sorted(columns)) == (0, list(range(40)))
    assert_peaceful(enumerate(columns))


def test_job_order_finds_the_optimum():
    example = runpy.run_path(str(EXAMPLES / "job_order.py"))
    jobs = example["JOBS"]
    least = [0]  # for each subset of the jobs, done first: dynamic programming on its last job
    for subset in range(1, 1 << len(jobs)):
        members = {1 << i: job for i, job in enumerate(jobs) if subset >> i & 1}
        end = sum(hours for hours, _, _ in members.values())
        least.append(
            min(least[subset ^ bit] + w * max(end - due, 0) for bit, (_, due, w) in members.items())
        )
    assert example["result"].cost == least[-1]


def solved(name):
    """The example's names, and its one variable."""
    example = runpy.run_path(str(EXAMPLES / name))
    (x,) = example["result"].x.values()
    return example, x


def test_balanced_teams():
    example, team = solved("balanced_teams.py")
    assert np.bincount(team).tolist() == [6] * 5
    assert np.ptp(np.bincount(team, example["skill"])) == example["result"].cost < 40
    assert all(team[a] != team[b] for a, b in example["rivals"])


def test_wedding_seating():
    example, table = solved("wedding_seating.py")
    assert np.bincount(table).tolist() == [8] * 6 and (table[0:16:2] == table[1:16:2]).all()
    together = sum(table[a] == table[b] for a, b in np.argwhere(example["friends"]))
    assert together == -example["result"].cost > example["friends"].sum() / 2


def test_sudoku():
    example, digit = solved("sudoku.py")
    boxes = digit.reshape(3, 3, 3, 3).swapaxes(1, 2).reshape(9, 9)
    assert all(sorted(group) == [*range(9)] for group in [*digit, *digit.T, *boxes])
    assert ((example["given"] == 0) | (example["given"] == digit + 1)).all()


def test_sensor_placement_beats_a_greedy_choice():
    example, chosen = solved("sensor_placement.py")
    reaches = left = example["reaches"]
    for _ in range(12):
        left = left[left[:, left.sum(axis=0).argmax()] == 0]
    assert chosen.sum() == 12 and (reaches @ chosen == 0).sum() < len(left)


def test_job_assignment():
    example, machine = solved("job_assignment.py")
    jobs = np.arange(60)
    assert (np.bincount(machine, example["hours"][jobs, machine]) <= example["capacity"]).all()
    assert example["price"][jobs, machine].sum() == example["result"].cost


@pytest.fixture
def solved_and_drawn(tmp_path, monkeypatch):
    pytest.importorskip("matplotlib").use("agg")
    monkeypatch.setattr(sys, "argv", ["", str(tmp_path / "picture.png")])
    yield solved
    pytest.importorskip("matplotlib.pyplot").close("all")
    assert (tmp_path / "picture.png").stat().st_size > 5000


def test_delivery_vans(solved_and_drawn):
    example, routes = solved_and_drawn("delivery_vans.py")
    assert sorted(np.concatenate(routes)) == list(range(60))
    minutes, driven = example["minutes"], 0
    for route in routes:
        assert example["demand"][route].sum() <= example["CAPACITY"]
        time, at = 0, -1
        for stop in route:
            time = max(time + minutes[at, stop], example["opens"][stop])
            assert time <= example["closes"][stop] + 1e-6
            time, at, driven = time + example["SERVICE"], stop, driven + minutes[at, stop]
        driven += minutes[at, -1]
    assert driven == pytest.approx(example["result"].cost)


def test_job_shop(solved_and_drawn):
    example, queues = solved_and_drawn("job_shop.py")
    end, hours = example["ends"], example["hours"]
    assert (example["machine"] == queues.owner).all() and end.max() == example["result"].cost
    for order in [*queues, *np.arange(len(end)).reshape(example["JOBS"], -1)]:
        assert (np.diff(end[order], prepend=0) >= hours[order]).all()


def test_staff_roster(solved_and_drawn):
    _, shift = solved_and_drawn("staff_roster.py")
    assert all(np.bincount(day).tolist() == [5, 3, 3, 1] for day in shift.T)
    for row in ("".join(map(str, each)) for each in shift):
        assert not re.search("21|31|32|[123]{6}", row) and row.count("0") in (11, 12)


@needs_compiler
def test_five_ways_solve_the_same_problem():
    pytest.importorskip("numba")
    names = runpy.run_path(EXAMPLES / "coloring" / "five_ways.py")
    for problem in names["five_problems"]().values():
        result = la.anneal(problem, 20_000, seed=1)
        x = result.x[0] if isinstance(problem, la.IncrementalProblem) else result.x
        assert result.cost == sum(x[u] == x[v] for u, v in names["edges"]) < 500  # random: 1250
