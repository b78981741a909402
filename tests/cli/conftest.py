import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import lamanneal as la

EXAMPLE = Path(__file__).parents[2] / "examples" / "ring-roads.tsp"


@pytest.fixture
def roads(tmp_path):
    return Path(shutil.copy(EXAMPLE, tmp_path / "roads.tsp"))


@pytest.fixture
def launch(tmp_path, roads):
    """Starts the command in a folder that holds roads.tsp."""
    processes = []

    def start(*arguments, env=None, **options):
        package_root = str(Path(la.__file__).parents[1])
        process = subprocess.Popen(
            [sys.executable, "-m", "lamanneal", *arguments],
            **{"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **options},
            env={**os.environ, "PYTHONPATH": package_root, "PYTHONUNBUFFERED": "", **(env or {})},
            cwd=tmp_path,
            text=True,
        )
        processes.append(process)
        return process

    yield start
    for process in processes:
        with process:
            process.kill()


@pytest.fixture
def run(launch):
    def finish(*arguments, **options):
        process = launch(*arguments, **options)
        streams = process.communicate(timeout=60)
        return subprocess.CompletedProcess(arguments, process.returncode, *streams)

    return finish


@pytest.fixture
def tour_in():
    """The cities of a TSPLIB tour, from 0."""

    def parse(text):
        *cities, end, eof = text.split("TOUR_SECTION")[1].split()
        assert (end, eof) == ("-1", "EOF")
        assert f"TYPE : TOUR\nDIMENSION : {len(cities)}\n" in text
        return [int(city) - 1 for city in cities]

    return parse
