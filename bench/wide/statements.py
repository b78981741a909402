"""Sixteen problems, stated as a new user first would. Each function fills a model.

The package has to do well on these very words, so never reword one to suit it.
"""

import numpy as np
from common import data_folder
from numpy.lib.stride_tricks import sliding_window_view as windows
from scipy.sparse.csgraph import shortest_path
from scipy.spatial import Delaunay, cKDTree, distance

import lamanneal as la


def numbers(name):
    return np.array((data_folder() / name).read_text().split(), float)


def facilities(m, rng):
    """Sites with a fixed charge and a capacity."""
    v = numbers("facility/capa1")
    sites, n = v[:2].astype(int).tolist()
    terms, demand, price, _ = np.split(v[2:], np.cumsum([2 * sites, n, sites * n]))
    capacity, fixed = terms.reshape(sites, 2).T
    site = m.variable("site", la.Choices(n, sites))
    load = np.bincount(site, demand, sites)
    m.require(load <= capacity)
    m.minimize(fixed @ (load > 0) + m.constant(price.reshape(sites, n))[site, np.arange(n)].sum())


def cars(m, rng):
    """Car sequencing."""
    v = numbers("cars/pb_400_05.txt").astype(int)
    most, among, kinds = v[3:8], v[8:13], v[13:].reshape(-1, 7)
    needs = np.repeat(kinds[:, 2:], kinds[:, 1], axis=0)
    has = m.constant(needs)[m.variable("order", la.Permutations(len(needs)))]
    over = (windows(has[:, k], among[k]).sum(axis=1) - most[k] for k in range(5))
    m.minimize(sum(np.maximum(each, 0).sum() for each in over))


def medians(m, rng):
    """90 of 900 sites, and everyone goes to the nearest."""
    (n, _, p), *edges = numbers("median/pmed40.txt").astype(int).reshape(-1, 3).tolist()
    roads = np.zeros((n, n))
    for a, b, length in edges:
        roads[a - 1, b - 1] = roads[b - 1, a - 1] = length
    d = shortest_path(roads).astype(int)
    chosen = m.variable("chosen", la.Subsets(n, p))
    m.minimize(np.where(chosen == 1, d, d.max()).min(axis=1).sum())


def medoids(m, rng):
    """20 of 1000 points."""
    points = rng.normal(size=(30, 5))[rng.integers(30, size=1000)] * 2 + rng.normal(size=(1000, 5))
    d = m.constant(distance.cdist(points, points))
    m.minimize(d[:, m.variable("medoid", la.Choices(20, 1000))].min(axis=1).sum())


def portfolio(m, rng, by_count=False):
    """At most 10 of 200 assets."""
    factors = rng.normal(0.5, 0.5, (200, 5)) * 0.08
    covariance = factors @ factors.T + np.diag(rng.uniform(0.1, 0.3, 200) ** 2)
    gain = 0.02 + 0.3 * factors.sum(axis=1) + rng.normal(0, 0.02, 200)
    w = m.variable("weight", la.Box((0, 1), 200))
    if by_count:
        m.require(np.count_nonzero(w) <= 10)
    else:
        held = m.variable("held", la.Bits(200))
        m.require([w <= held, held.sum() <= 10])
    m.require([w.sum() == 1, gain @ w >= 0.08])
    m.minimize(w @ covariance @ w)


def portfolio_by_count(m, rng):
    """The same problem, without the bits."""
    portfolio(m, rng, by_count=True)


def placement(m, rng):
    """1500 cells on a grid, by the nets' half perimeters."""
    hidden = np.stack(np.divmod(rng.permutation(1600)[:1500], 40), 1)
    near = cKDTree(hidden).query(hidden, 20)[1]
    nets = [rng.choice(near[c % 1500], min(1 + rng.geometric(0.45), 8), False) for c in range(1600)]
    pins = np.array([np.resize(net, 8) for net in nets])
    x, y = divmod(m.variable("site", la.Permutations(1600))[:1500], 40)
    m.minimize(np.ptp(x[pins], axis=1).sum() + np.ptp(y[pins], axis=1).sum())


def atoms(m, rng):
    """A Lennard-Jones cluster of 55."""
    i, j = np.triu_indices(55, 1)
    x = m.variable("x", la.Box((-2.5, 2.5), (55, 3)))
    r = np.linalg.norm(x[i] - x[j], axis=1)
    m.minimize(4 * (r**-12 - r**-6).sum())


def communities(m, rng):
    """Modularity."""
    import networkx

    u, v = np.array(networkx.powerlaw_cluster_graph(2000, 4, 0.6, seed=0).edges).T
    degree = np.bincount(np.r_[u, v]) / (2 * len(u))
    c = m.variable("community", la.Choices(2000, 40))
    m.maximize((c[u] == c[v]).mean() - (np.bincount(c, degree) ** 2).sum())


def hypercube(m, rng):
    """A Latin hypercube of 50 points, spread out."""
    i, j = np.triu_indices(50, 1)
    x = np.stack([m.variable(f"column {k}", la.Permutations(50)) for k in range(5)], 1)
    m.minimize((((x[i] - x[j]) ** 2).sum(axis=1) ** -10.0).sum() ** 0.05)


def ranking(m, rng):
    """The most weight above the diagonal."""
    w = rng.integers(0, 100, (150, 150)) * (rng.random((150, 150)) < 0.5)
    p = m.variable("order", la.Permutations(150))
    m.maximize(np.triu(m.constant(w)[np.ix_(p, p)], 1).sum())


def sequence(m, rng):
    """60 signs of low autocorrelation."""
    s = 2 * m.variable("bit", la.Bits(60)) - 1
    m.minimize(sum(np.dot(s[:-k], s[k:]) ** 2 for k in range(1, 60)))


def districts(m, rng):
    """8 districts of equal population with a short border."""
    xy, people = rng.random((600, 2)), rng.lognormal(7, 0.6, 600).astype(int)
    cells = np.sort(Delaunay(xy).simplices, 1)
    cells = cells[np.linalg.norm(xy[cells] - xy[np.roll(cells, 1, 1)], axis=2).max(1) < 0.2]
    u, v = np.unique(np.vstack([cells[:, [0, 1]], cells[:, [0, 2]], cells[:, [1, 2]]]), axis=0).T
    district, ideal = m.variable("district", la.Choices(600, 8)), people.sum() / 8
    m.require(abs(np.bincount(district, people, 8) - ideal) <= 0.02 * ideal)
    m.minimize((district[u] != district[v]).sum())


def labels(m, rng):
    """Map labels, stated over all pairs. Few pairs can ever overlap."""
    size, (i, j) = np.array([30, 7]), np.triu_indices(1000, 1)
    corners = m.constant(-size * [(0, 0), (1, 0), (0, 1), (1, 1)])
    xy = rng.random((1000, 2)) * (792, 612) + corners[m.variable("corner", la.Choices(1000, 4))]
    m.minimize((abs(xy[i] - xy[j]) < size).all(axis=1).sum())


def queens(m, rng):
    """1000 queens, stated over all pairs."""
    i, j = np.triu_indices(1000, 1)
    q = m.variable("row", la.Permutations(1000))
    m.require(abs(q[i] - q[j]) != j - i)


def big_m(m, rng):
    """Six jobs on one machine, as an integer programmer writes them."""
    hours, (i, j) = np.array([3, 5, 2, 4, 6, 1]), np.triu_indices(6, 1)
    start, first = m.variable("start", la.Integers(0, 21, 6)), m.variable("first", la.Bits(15))
    end = start + hours
    m.require([end[i] <= start[j] + 10**6 * (1 - first), end[j] <= start[i] + 10**6 * first])
    m.minimize(np.array([2, 1, 4, 3, 5, 2]) @ end)
