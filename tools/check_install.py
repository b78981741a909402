"""Solves small problems of known optimum with an installed lamanneal, on any platform."""

import json
import shutil
import subprocess
import sys
import sysconfig
from importlib.metadata import version
from itertools import chain, product
from pathlib import Path

import numpy as np

import lamanneal as la

EXAMPLES = Path(__file__).resolve().parents[1] / "examples"


def check_command() -> None:
    command = shutil.which("lamanneal", path=sysconfig.get_path("scripts"))
    assert command, "the lamanneal command is missing"
    arguments = ["solve", str(EXAMPLES / "petersen.gset"), "--seed", "1", "--json"]
    report = json.loads(subprocess.check_output([command, *arguments]))
    assert report["value"] == 12, report  # the Petersen graph's largest cut


def check_fleet() -> None:
    flags = [
        "--vehicles=4",
        "--capacity=85",
        "--speed=60",
        "--iterations=5000",
        "--seed=1",
        "--json",
    ]
    command = [sys.executable, "-m", "lamanneal", "solve", str(EXAMPLES / "orders.csv"), *flags]
    report = json.loads(subprocess.check_output(command))
    assert report["feasible"] and sorted(chain(*report["x"])) == list(range(1, 14)), report


def check_tour() -> None:
    result = la.anneal(la.read(EXAMPLES / "ring-roads.tsp"), 100_000, seed=1)
    assert sorted(result.x) == list(range(200)), result


def check_model() -> None:
    value, weight = np.random.default_rng(0).integers(1, 100, (2, 14))
    model = la.Model()
    take = model.variable("take", la.Bits(14))
    model.maximize(value @ take)
    model.require(weight @ take <= 300, "weight")
    result = la.anneal(model, runs=2, workers=2, seed=1)
    every = np.array(list(product((0, 1), repeat=14)))
    assert result.feasible and -result.cost == max(every[every @ weight <= 300] @ value), result


def check_workers() -> None:
    alone, shared = (
        la.minimize(lambda x: ((x - 1) ** 2).sum(), [(-5, 5)] * 3, runs=2, workers=count, seed=1)
        for count in (1, 2)
    )
    assert shared.cost == alone.cost < 1e-6, (alone, shared)


if __name__ == "__main__":
    assert Path(la.__file__).is_relative_to(sysconfig.get_path("platlib")), la.__file__
    assert Path(la.get_include(), "lamanneal.h").is_file()
    check_command()
    check_fleet()
    check_tour()
    check_model()
    check_workers()
    used = ", ".join(f"{name} {version(name)}" for name in ("lamanneal", "numpy", "scipy"))
    print(f"solved with Python {sys.version.split()[0]}, {used}")
