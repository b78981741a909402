"""The instances as plain arrays: the data in memory that every contestant starts from."""

import gzip
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from common import data_folder
from numpy.typing import NDArray
from scipy import sparse

import lamanneal as la


def graph(name: str) -> sparse.coo_array:
    """Each edge once."""
    numbers = np.array((data_folder() / "gset" / name).read_text().split(), np.int64)
    u, v, weights = numbers[2:].reshape(-1, 3).T
    return sparse.coo_array((weights.astype(float), (u - 1, v - 1)), shape=(numbers[0],) * 2)


def or_library(name: str) -> Iterator[sparse.coo_array]:
    """Each instance's Q, negated for minimising, with entries off the diagonal doubled."""
    text = gzip.decompress((data_folder() / "qubo" / f"{name}.gz").read_bytes()).decode()
    numbers, at = np.array(text.split(), np.int64), 1
    for _ in range(numbers[0]):
        n, count = numbers[at : at + 2]
        i, j, q = numbers[at + 2 : at + 2 + 3 * count].reshape(-1, 3).T
        at += 2 + 3 * count
        yield sparse.coo_array((np.where(i == j, -1.0, -2.0) * q, (i - 1, j - 1)), shape=(n, n))


def flow_and_distance(name: str) -> NDArray[np.float64]:
    n, *entries = (data_folder() / "qaplib" / f"{name}.dat").read_text().split()
    return np.array(entries, float).reshape(2, int(n), int(n))


class Cities(NamedTuple):
    metric: str  # TSPLIB's EDGE_WEIGHT_TYPE
    values: NDArray[Any]  # coordinates, or the full matrix if EXPLICIT

    def problem(self) -> la.problems.TSP:
        if self.metric == "EXPLICIT":
            return la.problems.TSP.from_matrix(self.values)
        return la.problems.TSP(self.values, self.metric)


def cities(name: str) -> Cities:
    (path,) = (data_folder() / "tsplib").glob(f"{name}.*tsp")
    header, body = re.split(r"\w+_SECTION", path.read_text())
    keys = dict(re.findall(r"(\w+)\s*:\s*(\S+)", header))
    rows = np.array(body.replace("EOF", "").split(), float).reshape(int(keys["DIMENSION"]), -1)
    metric = keys["EDGE_WEIGHT_TYPE"]
    return Cities(metric, rows if metric == "EXPLICIT" else rows[:, 1:])
