"""Dicts with any keys, networkx graphs and pandas tables."""

import itertools
import pickle
import subprocess
import sys

import numpy as np
import pytest

import lamanneal as la
from lamanneal.problems import QAP, QUBO, TSP, Ising, MaxCut

nx, pd = pytest.importorskip("networkx"), pytest.importorskip("pandas")
WEIGHTS = {("a", "b"): 2.0, ("b", (1, 2)): -1.0, ((1, 2), -7): 4.0, (-7, "a"): 1.0}
ROADS = {
    ("A", "B"): 10,
    ("A", "C"): 15,
    ("A", "D"): 20,
    ("B", "C"): 35,
    ("B", "D"): 25,
    ("C", "D"): 30,
}


def graph_of(weights, kind=None):
    return (kind or nx.Graph)([(*pair, {"weight": weight}) for pair, weight in weights.items()])


def edge_table(weights):
    return pd.DataFrame(
        [(*pair, w) for pair, w in weights.items()], columns=["source", "target", "w"]
    )


def nested(weights):
    return {u: {v: w for (a, v), w in weights.items() if a == u} for u, _ in weights}


@pytest.mark.parametrize("form", [dict, graph_of, edge_table, nested])
def test_quadratic_problems_by_name(form):
    given = form(WEIGHTS)
    cut, qubo, ising = MaxCut(given), QUBO(given), Ising({"b": 3, "lone": -1}, given)
    assert set(cut.labels) == {"a", "b", (1, 2), -7} and ising.n == 5
    for bits in itertools.product([0, 1], repeat=4):
        x = dict(zip(cut.labels, bits, strict=True))
        assert -cut.cost(bits) == sum(w for (u, v), w in WEIGHTS.items() if x[u] != x[v])
        assert qubo.cost(bits) == sum(w * x[u] * x[v] for (u, v), w in WEIGHTS.items())
        s = {name: 2 * bit - 1 for name, bit in x.items()} | {"lone": 1}
        energy = 3 * s["b"] - 1 + sum(w * s[u] * s[v] for (u, v), w in WEIGHTS.items())
        assert ising.cost([s[name] for name in ising.labels]) == energy
    assert pickle.loads(pickle.dumps(cut)).labels == cut.labels


def test_numbers_from_0_stand_for_themselves():
    assert (MaxCut({(0, 4): 1}).n, MaxCut({(0, 4): 1}).labels) == (5, None)
    assert MaxCut(nx.petersen_graph()).labels is None
    assert -la.anneal(MaxCut(nx.petersen_graph()), seed=0).cost == 12
    assert MaxCut({(10**12, 3): 1}).labels == (10**12, 3)
    assert MaxCut(nx.path_graph([5, 3, 9])).labels == (5, 3, 9)
    assert QUBO(pd.DataFrame(np.eye(3))).labels is None


def chart(roads):
    return pd.Series(roads).unstack().reindex(index=[*"ABCD"], columns=[*"DBCA"])


@pytest.mark.parametrize(
    "form", [dict, graph_of, edge_table, nested, chart, lambda roads: chart(roads).reset_index()]
)
def test_distances_by_name(form):
    assert la.anneal(TSP.from_matrix(form(ROADS)), seed=0).cost == 80
    path = TSP.from_matrix(form(ROADS), ends=("C", "D"))
    assert [path.labels[at] for at in la.anneal(path, seed=0).x] == [*"CABD"]


def test_a_directed_graph_has_one_way_roads():
    ring = {("A", "B"): 1, ("B", "C"): 1, ("C", "A"): 1}
    assert TSP.from_matrix(graph_of(ring, nx.DiGraph)).cost([0, 2, 1]) == np.inf
    assert TSP.from_matrix(ring).cost([0, 2, 1]) == 3


def test_points_by_name():
    places = {"A": (0, 0), "B": (3, 4), "C": (3, 0)}
    table = pd.DataFrame(places, index=["x", "y"]).T
    for given in places, table, table.reset_index():
        problem = TSP(given, ends=("B", 0))
        assert problem.labels == ("A", "B", "C")
        assert la.anneal(problem).x.tolist() == [1, 2, 0]
    numbered = TSP({1: (0, 0), 2: (3, 4), 3: (3, 0)}, ends=(1, 2))
    assert la.anneal(numbered).x.tolist() == [0, 2, 1]
    assert QAP(chart(ROADS).fillna(0), np.eye(4)).labels == tuple("ABCD")


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: TSP(graph_of(ROADS)), "from_matrix"),
        (lambda: TSP.from_matrix(ROADS, ends=("E", None)), "0 are named 'E'"),
        (lambda: TSP.from_matrix({("A", "B"): np.nan}), "nan"),
        (lambda: TSP.from_matrix({("A", "B"): "far"}), "distances of d"),
        (lambda: TSP.from_matrix(nx.empty_graph(20_001)), "at most 20,000"),
        (lambda: MaxCut({("a", "b"): 1, ("b", "a"): 2}), r"weights\[a, b\] is 1"),
        (lambda: Ising({"z": 1}, np.zeros((2, 2))), "h names spin 'z'"),
        (lambda: QUBO(chart(ROADS)), "nan"),
    ],
)
def test_bad_input_is_named(make, message):
    with pytest.raises((TypeError, ValueError), match=message):
        make()


def test_neither_package_is_imported():
    program = (
        "import sys, lamanneal as la; la.problems.MaxCut({('a', 'b'): 1});"
        "assert not {'pandas', 'networkx', 'openpyxl'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", program], check=True)
