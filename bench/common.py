"""What the benchmarks share."""

import contextlib
import csv
import ctypes
import multiprocessing
import os
import platform
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

_calls: list[Callable[[], Any]] = []  # forks inherit these, so they need not pickle


def data_folder() -> Path:
    folder = os.environ.get("LAMANNEAL_DATA")
    if not folder:
        sys.exit("Set LAMANNEAL_DATA to the folder of instances: see docs/benchmarks/index.md")
    return Path(folder)


def best_known() -> dict[str, float]:
    with open(data_folder() / "best_known.csv", newline="") as file:
        return {row["name"]: float(row["value"]) for row in csv.DictReader(file)}


def compile_library(source: Path, *flags: str) -> ctypes.CDLL:
    with tempfile.TemporaryDirectory() as folder:
        library = Path(folder, "library.so")
        command = [os.environ.get("CC", "cc"), "-O2", "-shared", "-fPIC", *flags, str(source)]
        subprocess.run([*command, "-o", str(library), "-lm"], check=True)
        return ctypes.CDLL(str(library))


def least_seconds(*contestants: Callable[[], object], rounds: int = 5) -> list[float]:
    """Each contestant's best time. They take turns, so that a slow spell hits all alike."""
    least = [float("inf")] * len(contestants)
    for _ in range(rounds):
        for index, contestant in enumerate(contestants):
            begun = time.perf_counter()
            contestant()
            least[index] = min(least[index], time.perf_counter() - begun)
    return least


def _call(index: int) -> Any:
    return _calls[index]()


def one_to_a_core(calls: Iterable[Callable[[], Any]]) -> list[Any]:
    """The results of calls that each use one core. They run in forks, as many at once as fit."""
    _calls[:] = calls
    with multiprocessing.get_context("fork").Pool(len(os.sched_getaffinity(0))) as pool:
        return pool.map(_call, range(len(_calls)), 1)


def peak_megabytes() -> float:
    """The most memory that this process has held."""
    return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) / 1024


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Prints Markdown, a row as soon as it is known."""
    print("| " + " | ".join(header) + " |\n|" + " --- |" * len(header), flush=True)
    for row in rows:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
    print()


def processor() -> str:
    """Its name, and the vector instructions that matter to the kernels."""
    with contextlib.suppress(OSError, KeyError):
        facts = dict(re.findall(r"(?m)^(\w[\w ]*\w)\s*: (.*)", Path("/proc/cpuinfo").read_text()))
        sets = [name for name in ("avx2", "avx512bw") if name in facts["flags"].split()]
        family = f"family {facts['cpu family']}, model {facts['model']}"
        return f"{facts['model name']} ({', '.join([family, *sets])})"
    return platform.processor() or platform.machine()
