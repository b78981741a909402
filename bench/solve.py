"""`lamanneal solve --time-limit 2` on TSPLIB files."""

import json
import subprocess
import sys
from collections.abc import Iterator

from common import best_known, data_folder, print_table


def rows() -> Iterator[list[str]]:
    for name in ("berlin52", "pcb442", "pr1002"):
        path = data_folder() / "tsplib" / f"{name}.tsp"
        command = [sys.executable, "-m", "lamanneal", "solve", path, "--time-limit", "2", "--json"]
        runs = [json.loads(subprocess.check_output([*command, f"--seed={s}"])) for s in range(5)]
        gaps = [run["cost"] / best_known()[name] - 1 for run in runs]
        longest = max(run["elapsed"] for run in runs)
        yield [name, f"{sum(gaps) / len(gaps):.2%}", f"{max(gaps):.2%}", f"{longest:.3f} s"]


if __name__ == "__main__":
    print_table(["Instance", "Mean above the optimum", "Worst", "Longest run"], rows())
