"""The public instances for models, as plain arrays."""

from typing import NamedTuple

import numpy as np
from common import data_folder
from scipy import sparse


def numbers(folder: str, name: str) -> np.ndarray:
    return np.array((data_folder() / folder / name).read_text().split(), np.int64)


def coloring(name: str) -> tuple[int, np.ndarray]:
    """The number of vertices, and each edge once."""
    lines = (data_folder() / "coloring" / f"{name}.col").read_text().splitlines()
    edges = np.array([line.split()[1:] for line in lines if line.startswith("e ")], int) - 1
    return edges.max() + 1, np.unique(np.sort(edges, axis=1), axis=0)


def gset(name: str) -> tuple[int, np.ndarray]:
    values = numbers("gset", name)
    return values[0], values[2:].reshape(-1, 3)[:, :2] - 1


def tardiness(number: int) -> tuple[np.ndarray, int]:
    """Durations, weights and due dates; and the best known cost."""
    jobs = numbers("tardiness", "wt100.txt").reshape(-1, 3, 100)[number - 1]
    return jobs, numbers("tardiness", "wtbest100b.txt")[number - 1]


def flow_shop(name: str) -> np.ndarray:
    """Durations by job and machine."""
    values = numbers("flowshop", f"{name}.txt")
    return values[2:].reshape(values[0], values[1], 2)[:, :, 1]


def assignment(name: str) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Costs and sizes by agent and job, and the agents' capacities."""
    agents, jobs, *rest = numbers("assignment", name)
    costs, sizes = np.reshape(rest[: 2 * agents * jobs], (2, agents, jobs))
    return costs, sizes, np.array(rest[2 * agents * jobs :])


def knapsack(name: str) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Profits, weights by dimension and item, and capacities: the first instance of its file."""
    _, items, dimensions, _, *rest = numbers("knapsack", f"{name.split('-')[0]}.txt")
    profits, weights, capacities, _ = np.split(
        rest, np.cumsum([items, dimensions * items, dimensions])
    )
    return profits, weights.reshape(dimensions, items), capacities


def cover(name: str) -> tuple[np.ndarray, sparse.csr_array]:
    """The columns' costs, and which rows each covers."""
    values = numbers("cover", f"{name}.txt")
    rows, columns = values[:2]
    at, lists = 2 + columns, []
    for _ in range(rows):
        lists.append(values[at + 1 : at + 1 + values[at]] - 1)
        at += 1 + values[at]
    entries = np.concatenate(lists)
    starts = np.cumsum([0, *map(len, lists)])
    matrix = sparse.csr_array((np.ones(len(entries), int), entries, starts), shape=(rows, columns))
    return values[2 : 2 + columns], matrix


class Roster(NamedTuple):
    """Shift 0 is a day off."""

    minutes: np.ndarray  # by shift
    banned: np.ndarray  # by shift and the next day's shift
    most_shifts: np.ndarray  # by nurse and shift
    limits: dict[str, np.ndarray]  # each by nurse
    days_off: np.ndarray  # by nurse and day
    unmet: np.ndarray  # the weight of the requests left unmet, by nurse, day and shift
    wanted: np.ndarray  # these three by day and shift
    under: np.ndarray
    over: np.ndarray


LIMITS = [
    "most_minutes",
    "least_minutes",
    "most_in_a_row",
    "least_in_a_row",
    "least_off",
    "most_weekends",
]


def roster(name: str) -> Roster:
    sections: dict[str, list[list[str]]] = {}
    for line in (data_folder() / "roster" / f"{name}.txt").read_text().splitlines():
        if line.startswith("SECTION_"):
            rows = sections[line.strip().removeprefix("SECTION_")] = []
        elif line.strip() and not line.startswith("#"):
            rows.append(line.strip().split(","))
    days, staff = int(sections["HORIZON"][0][0]), sections["STAFF"]
    shift = {row[0]: number for number, row in enumerate(sections["SHIFTS"], 1)}
    nurse = {row[0]: number for number, row in enumerate(staff)}
    kinds = len(shift) + 1
    banned, most = np.zeros((kinds, kinds), bool), np.full((len(staff), kinds), days)
    for key, _, after in sections["SHIFTS"]:
        banned[shift[key], [shift[each] for each in after.split("|") if each]] = True
    for key, limits, *_ in staff:
        for which, count in (each.split("=") for each in limits.split("|")):
            most[nurse[key], shift[which]] = int(count)
    days_off, unmet = np.zeros((len(staff), days), bool), np.zeros((len(staff), days, kinds), int)
    for key, *off in sections["DAYS_OFF"]:
        days_off[nurse[key], [*map(int, off)]] = True
    for section, is_for in ("SHIFT_ON_REQUESTS", True), ("SHIFT_OFF_REQUESTS", False):
        for key, day, which, weight in sections[section]:
            unmet[nurse[key], int(day)] += int(weight) * (
                (np.arange(kinds) == shift[which]) != is_for
            )
    cover = np.zeros((3, days, kinds), int)
    for day, which, *values in sections["COVER"]:
        cover[:, int(day), shift[which]] = [*map(int, values)]
    minutes = np.array([0, *(int(row[1]) for row in sections["SHIFTS"])])
    limits = dict(zip(LIMITS, np.array([row[2:] for row in staff], int).T, strict=True))
    return Roster(minutes, banned, most, limits, days_off, unmet, *cover)
