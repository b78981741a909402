"""Two more ways to write each timed statement. Each takes a model and the statement's data."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view as windows

import lamanneal as la


def above(n):
    return np.triu(np.ones((n, n), bool), 1)


def atoms_masked(m, _):
    x = m.variable("x", la.Box((-2.5, 2.5), (55, 3)))
    squares = ((x[:, None] - x) ** 2).sum(axis=2)
    m.minimize(np.where(above(55), 4 / squares**6 - 4 / squares**3, 0).sum())


def atoms_all_pairs(m, _):
    x = m.variable("x", la.Box((-2.5, 2.5), (55, 3)))
    r = np.linalg.norm(x[:, None] - x, axis=2) + np.eye(55)
    m.minimize(2 * (r**-12 - r**-6).sum())


def columns(m):
    return [m.variable(f"column {k}", la.Permutations(50)) for k in range(5)]


def hypercube_masked(m, _):
    squares = sum((each[:, None] - each) ** 2 for each in columns(m))
    m.minimize(np.triu((squares + np.eye(50)) ** -10, 1).sum() ** 0.05)


def hypercube_large_diagonal(m, _):
    x = np.stack(columns(m))
    squares = ((x[:, :, None] - x[:, None]) ** 2).sum(axis=0) + 1e9 * np.eye(50)
    m.minimize(((1 / squares**10).sum() / 2) ** 0.05)


def ranking_listed(m, data):
    p, (i, j) = m.variable("order", la.Permutations(150)), np.triu_indices(150, 1)
    m.maximize(m.constant(data["w"])[p[i], p[j]].sum())


def ranking_indexed_twice(m, data):
    p = m.variable("order", la.Permutations(150))
    m.maximize((m.constant(data["w"])[p][:, p] * above(150)).sum())


def medoids_by_rows(m, data):
    m.minimize(m.constant(data["d"])[m.variable("medoid", la.Choices(20, 1000))].min(axis=0).sum())


def medoids_by_a_loop(m, data):
    d, nearest = m.constant(data["d"]), np.inf
    for medoid in m.variable("medoid", la.Choices(20, 1000)):
        nearest = np.minimum(nearest, d[medoid])
    m.minimize(nearest.sum())


def medians_large_number(m, data):
    chosen = m.variable("chosen", la.Subsets(900, 90))
    m.minimize((data["d"] + 10_000 * (1 - chosen)).min(axis=1).sum())


def medians_infinite(m, data):
    chosen = m.variable("chosen", la.Subsets(900, 90))
    m.minimize(np.min(np.where(chosen[:, None], data["d"], np.inf), axis=0).sum())


def placement_from_a_table(m, data):
    grid = m.constant(np.indices((40, 40)).reshape(2, -1).T)
    xy = grid[m.variable("site", la.Permutations(1600))][data["pins"]]
    m.minimize((xy.max(axis=1) - xy.min(axis=1)).sum())


def placement_pin_by_pin(m, data):
    site = m.variable("site", la.Permutations(1600))[data["pins"]]
    m.minimize((np.ptp(site // 40, axis=1) + np.ptp(site % 40, axis=1)).sum())


def options(m, data):
    has = m.constant(data["needs"])[m.variable("order", la.Permutations(400))]
    return zip(has.T, data["most"], data["among"], strict=True)


def cars_by_slices(m, data):
    counts = (
        (sum(has[k : 401 - w + k] for k in range(w)), most) for has, most, w in options(m, data)
    )
    m.minimize(sum(np.where(count > most, count - most, 0).sum() for count, most in counts))


def cars_by_running_sums(m, data):
    seen = ((np.append(0, np.cumsum(has)), most, w) for has, most, w in options(m, data))
    m.minimize(sum((each[w:] - each[:-w] - most).clip(0).sum() for each, most, w in seen))


def sequence_by_windows(m, _):
    s = 2 * m.variable("bit", la.Bits(60)) - 1
    m.minimize(((windows(np.append(s[1:], np.zeros(59, int)), 60) @ s) ** 2).sum())


def sequence_by_distance(m, _):
    s, (i, j) = 1 - 2 * m.variable("bit", la.Bits(60)), np.triu_indices(60, 1)
    m.minimize(np.square(np.bincount(j - i, s[i] * s[j])).sum())


SPELLINGS = {
    "atoms": (atoms_masked, atoms_all_pairs),
    "hypercube": (hypercube_masked, hypercube_large_diagonal),
    "ranking": (ranking_listed, ranking_indexed_twice),
    "medoids": (medoids_by_rows, medoids_by_a_loop),
    "medians": (medians_large_number, medians_infinite),
    "placement": (placement_from_a_table, placement_pin_by_pin),
    "cars": (cars_by_slices, cars_by_running_sums),
    "sequence": (sequence_by_windows, sequence_by_distance),
}
