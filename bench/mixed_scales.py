"""UphillLam on costs of mixed sizes: beside weaker and stronger variables, and against a peer.

Name parts to run only those: beside peer. Nothing here depends on the machine's speed.
"""

import sys
from collections.abc import Callable, Iterator
from itertools import product

import numpy as np
from common import print_table
from scipy import sparse

import lamanneal as la

Rng = np.random.Generator
LANES, SINGLE_RUNS = 32, 16


def graph(rng: Rng, n: int, degree: int, weights: Callable[[int], np.ndarray]) -> sparse.coo_array:
    ends = np.sort(rng.integers(n, size=(n * degree // 2, 2)), axis=1)
    rows, columns = np.unique(ends[ends[:, 0] != ends[:, 1]], axis=0).T
    return sparse.coo_array((weights(len(rows)), (rows, columns)), shape=(n, n))


def signs(rng: Rng, n: int) -> sparse.coo_array:
    return graph(rng, n, 6, lambda count: rng.choice([-1.0, 1.0], count))


def gaussian(rng: Rng, n: int) -> sparse.coo_array:
    return graph(rng, n, 6, lambda count: rng.normal(size=count))


def states(problem: la.problems.Ising, runs: int, sweeps: int | None = None) -> np.ndarray:
    iterations = sweeps and sweeps * problem.n
    if runs == LANES:
        return np.array([run.x for run in la.anneal(problem, iterations, runs=runs, seed=0).runs])
    return np.array([la.anneal(problem, iterations, seed=seed).x for seed in range(runs)])


def beside() -> None:
    """The glass's own energy, at the default budget."""

    def loss(glass: sparse.coo_array, others: tuple[str, int, float], runs: int) -> float:
        kind, count, factor = others
        rng, n = np.random.default_rng(count), glass.shape[0]
        lone = kind == "lone"
        couplings = sparse.coo_array((count, count)) if lone else factor * gaussian(rng, count)
        fields = np.r_[np.zeros(n), np.full(count, factor * lone)]
        both = la.problems.Ising(fields, sparse.block_diag([glass, couplings]))
        alone = la.problems.Ising(None, glass)
        energy, best = (
            np.mean([alone.cost(x[:n]) for x in states(problem, runs)]) for problem in (both, alone)
        )
        return float(100 * (1 - energy / best))

    def rows() -> Iterator[list[str]]:
        rng = np.random.default_rng(1)
        glasses = {"200 spins, ±1": signs(rng, 200), "1000 spins, Gaussian": gaussian(rng, 1000)}
        for (name, glass), kind in product(glasses.items(), ["lone", "coupled"]):
            cells = [name, kind]
            for factors, runs in product([(1e-2, 1e-6), (1e2, 1e6)], [SINGLE_RUNS // 2, LANES]):
                cases = product([kind], [100, 300, 3000], factors)
                cells.append(f"{max(loss(glass, others, runs) for others in cases):.2f}%")
            yield cells

    header = ["Weaker, one run", "Weaker, lanes", "Stronger, one run", "Stronger, lanes"]
    print_table(["The glass", "The others", *header], rows())


def lognormal(rng: Rng, n: int, degree: int, spread: float) -> tuple[str, sparse.coo_array]:
    return "SPIN", graph(
        rng, n, degree, lambda count: rng.choice([-1, 1], count) * rng.lognormal(0, spread, count)
    )


def squared(rows: np.ndarray, totals: np.ndarray) -> np.ndarray:
    """The QUBO of the sum of (rows @ x - totals) ** 2, but for its constant."""
    return rows.T @ rows - 2 * np.diag(totals @ rows)


def one_hot(rows: int, columns: int) -> np.ndarray:
    return squared(np.kron(np.eye(rows), np.ones(columns)), np.ones(rows))


def tour(rng: Rng, n: int, weight: float) -> np.ndarray:
    points = rng.random((n, 2))
    distances = np.linalg.norm(points[:, None] - points, axis=2)
    places = squared(np.kron(np.ones(n), np.eye(n)), np.ones(n))
    length = np.kron(np.roll(np.eye(n), 1, axis=1), distances)
    return length + weight * distances.max() * (one_hot(n, n) + places)


def colouring(rng: Rng, n: int, colours: int, weight: float) -> np.ndarray:
    edges = graph(rng, n, 12, np.ones).toarray()
    return np.kron(edges, np.eye(colours)) + weight * one_hot(n, colours)


def knapsack(rng: Rng, n: int, weight: float) -> np.ndarray:
    sizes, values = rng.integers(1, 50, (2, n))
    row = np.r_[sizes, 2 ** np.arange(9)][None] * 1.0
    profit = np.diag(np.r_[values, np.zeros(9)])
    return weight * squared(row, np.array([sizes.sum() // 3])) - profit


def selection(rng: Rng, n: int, weight: float) -> np.ndarray:
    pairs = np.triu(rng.normal(size=(n, n)), 1)
    return pairs + weight * squared(np.ones((1, n)), np.array([n // 5]))


def independent_set(rng: Rng, n: int, weight: float) -> np.ndarray:
    return weight * graph(rng, n, 8, np.ones).toarray() - np.diag(rng.uniform(0.5, 1.5, n))


def few_huge(rng: Rng, n: int, weight: float) -> np.ndarray:
    huge = graph(rng, n, 1, np.ones).toarray() * (rng.random((n, n)) < 0.1)
    return gaussian(rng, n).toarray() + weight * huge


PEER_CASES: dict[str, Callable[[Rng], tuple[str, np.ndarray | sparse.coo_array]]] = {
    "Lognormal, spread 1": lambda rng: lognormal(rng, 500, 6, 1),
    "Lognormal, spread 2": lambda rng: lognormal(rng, 500, 6, 2),
    "Lognormal, spread 3": lambda rng: lognormal(rng, 500, 6, 3),
    "Lognormal, spread 2, degree 30": lambda rng: lognormal(rng, 300, 30, 2),
    "Tour, penalty 1": lambda rng: ("BINARY", tour(rng, 15, 1)),
    "Tour, penalty 10": lambda rng: ("BINARY", tour(rng, 15, 10)),
    "Colouring, penalty 2": lambda rng: ("BINARY", colouring(rng, 100, 4, 2)),
    "Colouring, penalty 20": lambda rng: ("BINARY", colouring(rng, 100, 4, 20)),
    "Knapsack, penalty 1": lambda rng: ("BINARY", knapsack(rng, 60, 1)),
    "Knapsack, penalty 50": lambda rng: ("BINARY", knapsack(rng, 60, 50)),
    "A fifth of 200, penalty 5": lambda rng: ("BINARY", selection(rng, 200, 5)),
    "A fifth of 200, penalty 100": lambda rng: ("BINARY", selection(rng, 200, 100)),
    "Independent set, penalty 2": lambda rng: ("BINARY", independent_set(rng, 500, 2)),
    "Independent set, penalty 1000": lambda rng: ("BINARY", independent_set(rng, 500, 1000)),
    "A few penalties of a million": lambda rng: ("BINARY", few_huge(rng, 500, 1e6)),
}


def peer_energies(kind: str, matrix: sparse.coo_array, sweeps: int) -> np.ndarray:
    import dimod
    from dwave.samplers import SimulatedAnnealingSampler

    off = matrix.row != matrix.col
    pairs = matrix.row[off], matrix.col[off], matrix.data[off]
    model = dimod.BinaryQuadraticModel.from_numpy_vectors(matrix.diagonal(), pairs, 0, kind)
    reads = SimulatedAnnealingSampler().sample(model, num_sweeps=sweeps, num_reads=64, seed=1)
    return reads.record.energy


def peer() -> None:
    def shown(energies: np.ndarray, zero: float) -> str:
        error = np.std(energies, ddof=1) / np.sqrt(len(energies))
        return f"{np.mean(energies) - zero:+.3g} ± {error:.2g}"

    def rows() -> Iterator[list[str]]:
        for name, make in PEER_CASES.items():
            kind, matrix = make(np.random.default_rng(2))
            matrix = sparse.coo_array(matrix)
            problem = (
                la.problems.Ising(None, matrix) if kind == "SPIN" else la.problems.QUBO(matrix)
            )
            problem._plain_runs = True  # a population would make 32 sweeps for each of the peer's
            cells = [name]
            for sweeps in (100, 1000):
                theirs = peer_energies(kind, matrix, sweeps)
                cells.append(shown(theirs, 0).replace("+", ""))
                for runs in (2 * LANES, LANES):
                    ours = [problem.cost(x) for x in states(problem, runs, sweeps)]
                    cells.append(shown(np.array(ours), theirs.mean()))
            yield cells

    header = [
        cell for sweeps in (100, 1000) for cell in (f"Peer, {sweeps} sweeps", "One walk", "Lanes")
    ]
    print_table(["Problem", *header], rows())


if __name__ == "__main__":
    for part in sys.argv[1:] or ["beside", "peer"]:
        {"beside": beside, "peer": peer}[part]()
