"""The command, run as a user runs it."""

import json
import os
import re

import pytest

import lamanneal as la

QUICK = ("solve", "roads.tsp", "--iterations", "2e4")
posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX files and pipes")


@pytest.mark.parametrize(
    ("name", "schedule"),
    [("self-tuning-lam", la.SelfTuningLam()), ("modified-lam", la.ModifiedLam())],
)
def test_json_and_tour_match_the_library(run, roads, tour_in, name, schedule):
    done = run(*QUICK, "--seed", "5", "--schedule", name, "--json", "--output", "best.tour")
    expected = la.anneal(la.read(roads), 20_000, seed=5, schedule=schedule)
    facts = json.loads(done.stdout)
    assert (done.returncode, done.stderr) == (0, "")
    assert facts.pop("elapsed") > 0
    assert facts == {
        "name": "ring-roads",
        "format": "tsplib",
        "sense": "minimize",
        "cost": expected.cost,
        "value": expected.cost,
        "runs": 1,
        "notes": [],
        "labels": None,
        "resumed_after": None,
        "schedule": name,
        "iterations": 20_000,
        "seed": 5,
        "stop_reason": "iterations",
        "output": "best.tour",
        "version": la.__version__,
        "x": expected.x.tolist(),
    }
    assert tour_in(roads.with_name("best.tour").read_text()) == facts["x"]
    assert sorted(os.listdir(roads.parent)) == ["best.tour", "roads.tsp"]


def test_summary_gives_a_seed_that_repeats_the_run(run, roads):
    done = run(*QUICK, "--format", "tsplib")
    rows = dict(re.split(r"  +", line) for line in done.stdout.splitlines())
    again = la.anneal(la.read(roads), 20_000, seed=int(rows["seed"]))
    assert rows["problem"] == "ring-roads (200 cities, EUC_2D)"
    assert rows["format"] == "tsplib"
    assert rows["tour length"] == f"{again.cost:.0f} (minimised)"
    assert rows["stopped"] == "all iterations done"


def test_time_limit_ends_the_run(run):
    done = run("solve", "roads.tsp", "--time-limit", "0.1", "--iterations", "1e15")
    assert "time limit reached" in done.stdout


def test_no_budget_is_needed(run, roads):
    roads.write_text("DIMENSION: 2\nEDGE_WEIGHT_TYPE: MAN_2D\nNODE_COORD_SECTION\n1 0 0\n2 3 4\n")
    assert json.loads(run("solve", "roads.tsp", "--json").stdout)["cost"] == 14


def test_version(run):
    assert run("--version").stdout == f"lamanneal {la.__version__}\n"


@pytest.mark.parametrize(
    "option",
    [
        "--iterations=1.5",
        "--iterations=-1",
        "--iterations=1e999999999",
        "--iterations=many",
        "--time-limit=nan",
        "--time-limit=2s",
        "--seed=-1",
        "--schedule=linear",
        "--format=xml",
        "--runs=0",
        "--instance=0",
        "--encoding=klingon",
    ],
)
def test_bad_option_is_named(run, option):
    done = run("solve", "roads.tsp", option)
    assert (done.returncode, done.stdout) == (2, "")
    assert f"argument {option.split('=')[0]}: " in done.stderr.splitlines()[-1]


@pytest.mark.parametrize(
    ("file", "start"),
    [
        ("roads.tsp", "roads.tsp:9: expected a finite number"),
        ("absent.tsp", "absent.tsp: cannot read: "),
        (".", ".: cannot read: "),
    ],
)
def test_bad_file_gives_one_line(run, roads, file, start):
    roads.write_text(roads.read_text().replace("\n3 ", "\n3 ?"))
    done = run("solve", file, "--json", "--output", "best.tour")
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (1, "", 1)
    assert done.stderr.startswith(start)
    assert os.listdir(roads.parent) == ["roads.tsp"]


@pytest.mark.parametrize("output", ["./roads.tsp", "twin.tsp", "absent/a.tour", "new/", ".", ""])
def test_bad_output_is_refused_before_the_run(run, roads, output):
    os.link(roads, roads.with_name("twin.tsp"))
    before = roads.read_bytes()
    done = run("solve", "roads.tsp", "--time-limit", "1000", "--output", output)
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (1, "", 1)
    assert done.stderr.startswith(f"{output}: cannot write the solution: ")
    assert roads.read_bytes() == before


@posix
def test_output_keeps_a_link_and_the_mode(run, tmp_path, tour_in):
    target = tmp_path / "old.tour"
    target.write_text("old")
    target.chmod(0o640)
    (tmp_path / "link").symlink_to(target)
    run(*QUICK, "--output", "link")
    assert len(tour_in(target.read_text())) == 200
    assert target.stat().st_mode & 0o777 == 0o640


@posix
def test_output_to_a_named_pipe(launch, tmp_path, tour_in):
    pipe = tmp_path / "pipe"
    os.mkfifo(pipe)
    with open(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)) as reader:
        assert launch(*QUICK, "--output", "pipe").wait(timeout=60) == 0
        assert len(tour_in(reader.read())) == 200
    assert pipe.is_fifo()


@posix
def test_late_write_failure_keeps_the_old_file_and_prints_the_tour(run, roads, tour_in):
    import resource

    def fill_the_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))

    roads.with_name("best.tour").write_text("old")
    no_cache = {"PYTHONDONTWRITEBYTECODE": "1"}
    done = run(*QUICK, "--output", "best.tour", preexec_fn=fill_the_disk, env=no_cache)
    assert done.returncode == 1
    assert done.stderr.startswith("best.tour: cannot write the solution: ")
    assert f" {la.read(roads).cost(tour_in(done.stdout)):.0f} (minimised)" in done.stdout
    assert roads.with_name("best.tour").read_text() == "old"
    assert sorted(os.listdir(roads.parent)) == ["best.tour", "roads.tsp"]


@posix
def test_closed_pipe_is_quiet_and_the_tour_is_written(run, tmp_path, tour_in):
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "wb") as closed:
        for arguments in [(*QUICK, "--output", "best.tour"), ("--help",)]:
            done = run(*arguments, stdout=closed)
            assert (done.returncode, done.stderr) == (141, "")
    assert len(tour_in((tmp_path / "best.tour").read_text())) == 200


def test_name_that_the_terminal_cannot_show(run, roads):
    roads.write_bytes(roads.read_bytes().replace(b"ring-roads", "Köln\x1b".encode()))
    assert r"K\xf6ln\x1b" in run(*QUICK, env={"PYTHONIOENCODING": "ascii"}).stdout
