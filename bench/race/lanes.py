"""The lanes' speed with real couplings, against whole ones on the same graph."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from common import least_seconds, print_table
from scipy import sparse

import lamanneal as la
from race import instances


def graphs() -> Iterator[tuple[str, Any, sparse.coo_array]]:
    for name in "G1", "G22", "G32", "G55":
        yield f"Glass on {name}", partial(la.problems.Ising, None), instances.graph(name)
    for n in 120, 1000:
        yield f"Dense QUBO of {n}", la.problems.QUBO, sparse.coo_array(np.triu(np.ones((n, n))))


def report(quick: bool) -> None:
    sweeps, rounds = (20, 1) if quick else (1000, 3)
    rng = np.random.default_rng(0)

    def row(name: str, kind: Any, graph: sparse.coo_array) -> list[str]:
        weights = rng.choice([-1, 1], graph.nnz), rng.normal(size=graph.nnz)
        both = [kind(sparse.coo_array((each, graph.coords), graph.shape)) for each in weights]
        visits = sweeps * graph.shape[0]
        runs = (partial(la.anneal, problem, visits, runs=32, seed=0) for problem in both)
        whole, real = (1e9 * time / visits for time in least_seconds(*runs, rounds=rounds))
        bits = [str(8 * problem._lane_bytes) for problem in both]
        return [name, bits[0], f"{whole:.1f}", bits[1], f"{real:.1f}", f"{real / whole:.1f}x"]

    print(f"Nanoseconds to visit one variable in 32 runs, over {sweeps} sweeps.\n")
    header = ["Graph", "Weights of ±1: bits", "ns", "Gaussian: bits", "ns", "Ratio"]
    print_table(header, (row(*each) for each in graphs()))
