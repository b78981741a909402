"""Ten problems that are set aside, stated as a new user first would. Each function fills a model.

They show how the search does on kinds that it has not seen, so never tune on them.
"""

import numpy as np
from common import data_folder
from scipy.spatial import Delaunay, distance

import lamanneal as la


def bin_packing(m, rng):
    """1000 items in as few bins as will hold them."""
    words = (data_folder() / "binpack/binpack4.txt").read_text().split()
    capacity, size = int(words[2]), np.array(words[5:1005], int)
    load = np.bincount(m.variable("bin", la.Choices(1000, 440)), size, 440)
    m.require(load <= capacity)
    m.minimize((load > 0).sum())


def exams(m, rng):
    """150 exams in 20 periods, with no clash, and each student's spread out."""
    taken = np.zeros((1200, 150), int)
    for student, course in enumerate(rng.integers(15, size=1200)):
        taken[student, (10 * course + rng.choice(18, 4, False)) % 150] = 1
    shared = np.triu(taken.T @ taken, 1)
    i, j = np.nonzero(shared)
    period = m.variable("period", la.Choices(150, 20))
    m.require(period[i] != period[j])
    pain = m.constant([0, 16, 8, 4, 2, 1] + [0] * 14)
    m.minimize(shared[i, j] @ pain[abs(period[i] - period[j])])


def circles(m, rng):
    """26 circles in the unit square, with the largest sum of radii."""
    i, j = np.triu_indices(26, 1)
    centre, r = m.variable("centre", la.Box((0, 1), (26, 2))), m.variable("r", la.Box((0, 0.5), 26))
    m.require(np.linalg.norm(centre[i] - centre[j], axis=1) >= r[i] + r[j])
    m.require([centre >= r[:, None], centre <= 1 - r[:, None]])
    m.maximize(r.sum())


def lot_sizing(m, rng):
    """6 products over 15 weeks on one line, with a charge for each setup."""
    demand = rng.integers(0, 100, (6, 15)) * (rng.random((6, 15)) < 0.8)
    charge, holding = rng.integers(200, 800, 6), rng.integers(1, 4, 6)
    made, setup = (
        m.variable("made", la.Box((0, 450), (6, 15))),
        m.variable("setup", la.Bits((6, 15))),
    )
    stock = np.cumsum(made - demand, axis=1)
    m.require([stock >= 0, made <= 10_000 * setup, made.sum(axis=0) <= 450])
    m.minimize((charge @ setup).sum() + (holding @ stock).sum())


def hubs(m, rng):
    """Each of 60 towns sends its mail through one of 5 hubs."""
    xy, people = rng.random((60, 2)) * 100, rng.lognormal(0, 0.8, 60)
    d, flow, town = m.constant(distance.cdist(xy, xy)), np.outer(people, people), np.arange(60)
    hub = m.variable("hub", la.Choices(60, 60))
    m.require([hub[hub] == hub, (hub == town).sum() == 5])
    to_hub = d[town, hub]
    m.minimize((flow * (3 * to_hub[:, None] + 0.75 * d[np.ix_(hub, hub)] + 2 * to_hub)).sum())


def generators(m, rng):
    """Which of 10 power plants run in each of 24 hours, and how hard."""
    most = rng.integers(50, 450, 10)[:, None]
    idle, linear = most * rng.uniform(2, 6, (10, 1)), rng.uniform(15, 28, (10, 1))
    square, start = rng.uniform(0.0005, 0.007, (10, 1)), most * rng.uniform(3, 10, (10, 1))
    load = np.round(most.sum() * (0.6 - 0.25 * np.cos(np.arange(24) * np.pi / 12)))
    on, power = m.variable("on", la.Bits((10, 24))), m.variable("power", la.Box((0, 450), (10, 24)))
    m.require([power <= most * on, power >= 0.3 * most * on, power.sum(axis=0) == load])
    starts = np.maximum(on[:, 1:] - on[:, :-1], 0)
    m.minimize((idle * on + linear * power + square * power**2).sum() + (start * starts).sum())


def arrangement(m, rng):
    """The 500 vertices of a mesh on a line, with the shortest edges in all."""
    cells = np.sort(Delaunay(rng.random((500, 2))).simplices, 1)
    u, v = np.unique(np.vstack([cells[:, [0, 1]], cells[:, [0, 2]], cells[:, [1, 2]]]), axis=0).T
    place = m.variable("place", la.Permutations(500))
    m.minimize(abs(place[u] - place[v]).sum())


def assembly_line(m, rng):
    """120 tasks at 14 stations, in their order, with the shortest cycle."""
    seconds, later = rng.integers(5, 100, 120), np.repeat(np.arange(6, 120), 2)
    earlier = np.maximum(later - rng.integers(1, 25, len(later)), 0)
    station = m.variable("station", la.Integers(0, 13, 120))
    m.require(station[earlier] <= station[later])
    m.minimize(np.bincount(station, seconds, 14).max())


def clusters(m, rng):
    """600 points in 25 clusters, by the sum of squares."""
    points = rng.normal(size=(25, 3))[rng.integers(25, size=600)] * 3 + rng.normal(size=(600, 3))
    label = m.variable("label", la.Choices(600, 25))
    count = np.maximum(np.bincount(label, minlength=25), 1)
    explained = sum((np.bincount(label, each, 25) ** 2 / count).sum() for each in points.T)
    m.minimize((points**2).sum() - explained)


def peaks(m, rng):
    """8 bell curves, fitted to a spectrum of 300 readings."""
    t = np.linspace(0, 10, 300)

    def spectrum(height, centre, width):
        return (height * np.exp(-(((t[:, None] - centre) / width) ** 2))).sum(axis=1)

    bounds = (0.5, 5), (0, 10), (0.1, 1)
    readings = spectrum(*(rng.uniform(*each, 8) for each in bounds)) + rng.normal(0, 0.02, 300)
    names = "height", "centre", "width"
    found = [m.variable(name, la.Box(each, 8)) for name, each in zip(names, bounds, strict=True)]
    m.minimize(((spectrum(*found) - readings) ** 2).sum())
