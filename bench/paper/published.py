"""The published figures, which are the work of Vincent A. Cicirello.

"Self-Tuning Lam Annealing: Learning Hyperparameters While Problem Solving", Applied Sciences
11(21), 9828, 2021, doi:10.3390/app11219828.

published.csv summarises the author's raw data (github.com/cicirello/self-tuning-lam-experiments);
its means are Tables 2 to 20. published_p_values.csv has those tables' t-tests as printed, and
published_timing.csv is Table 21, in seconds.
"""

import csv
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Row:
    table: int
    problem: str
    scale: int
    iterations: int
    schedule: str
    runs: int
    mean_cost: float
    sd_cost: float
    tracking_error: float
    stops_early: bool

    def __str__(self) -> str:
        return f"table{self.table}-{self.problem}-x{self.scale}-N{self.iterations}-{self.schedule}"


def read(name: str) -> list[dict[str, str]]:
    with open(Path(__file__).with_name(name), newline="") as file:
        return list(csv.DictReader(file))


def rows() -> list[Row]:
    return [
        Row(
            table=int(line["table"]),
            problem=line["problem"],
            scale=int(line["scale"]),
            iterations=int(line["iterations"]),
            schedule=line["schedule"],
            runs=int(line["runs"]),
            mean_cost=float(line["mean_cost"]),
            sd_cost=float(line["sd_cost"]),
            tracking_error=float(line["acceptance_mse"]),
            stops_early=line["some_runs_stop_early"] == "yes",
        )
        for line in read("published.csv")
    ]


def p_values() -> dict[tuple[int, int], str]:
    """By table and run length. They are text, because the paper prints the small ones as bounds."""
    lines = read("published_p_values.csv")
    return {(int(line["table"]), int(line["iterations"])): line["p_value"] for line in lines}
