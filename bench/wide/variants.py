"""Three of the sixteen problems again: with other data, in other words, or with one more rule."""

import numpy as np

import lamanneal as la
from wide import statements
from wide.check import data_of


def _sites(name):
    v = statements.numbers(name)
    sites, n = v[:2].astype(int).tolist()
    terms, demand, price, _ = np.split(v[2:], np.cumsum([2 * sites, n, sites * n]))
    return *terms.reshape(sites, 2).T, demand, price.reshape(sites, n)


def cap124(m, rng):
    """`facilities`, with 50 sites and tight capacities."""
    capacity, fixed, demand, price = _sites("facility/cap124")
    sites, n = price.shape
    site = m.variable("site", la.Choices(n, sites))
    load = np.bincount(site, demand, sites)
    m.require(load <= capacity)
    m.minimize(fixed @ (load > 0) + m.constant(price)[site, np.arange(n)].sum())


def facilities_with_bits(m, rng):
    """A bit says whether each site is open."""
    capacity, fixed, demand, price = _sites("facility/capa1")
    sites, n = price.shape
    site, is_open = m.variable("site", la.Choices(n, sites)), m.variable("open", la.Bits(sites))
    m.require(np.bincount(site, demand, sites) <= capacity * is_open)
    m.minimize(fixed @ is_open + m.constant(price)[site, np.arange(n)].sum())


def districts_connected(m, rng):
    """Each district is in one piece."""
    data = data_of(statements.districts)
    u, v, people, ideal = (data[name] for name in ("u", "v", "people", "ideal"))
    district = m.variable("district", la.Choices(600, 8))
    m.require(abs(np.bincount(district, people, 8) - ideal) <= 0.02 * ideal)
    m.require(la.connected(np.column_stack([u, v]), district))
    m.minimize((district[u] != district[v]).sum())
