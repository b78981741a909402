"""`la.connected`, against networkx."""

import copy
import itertools
import pickle

import networkx as nx
import numpy as np
import pytest
from scipy import sparse

import lamanneal as la

PATH = np.array([(0, 1), (1, 2), (2, 3)])


def strays(graph, labels, only_ones=False):
    count = 0
    for label in set(labels) - ({0} if only_ones else set()):
        part = graph.subgraph(v for v in graph if labels[v] == label)
        count += len(part) - max(map(len, nx.connected_components(part)))
    return count


def random_graph(rng, count):
    """With loops, repeated edges and vertices that have none."""
    edges = rng.integers(count, size=(rng.integers(2 * count + 1), 2))
    graph = nx.empty_graph(count)
    graph.add_edges_from(edges.tolist())
    return edges, graph


# A space, the labels that its variable gives, and whether they are bits.
LABELLINGS = {
    "choices": (lambda n: la.Choices(n, 3), lambda x: x, False),
    "two choices": (lambda n: la.Choices(n, 2), lambda x: x[::-1], False),
    "bits": (la.Bits, lambda x: x, True),
    "subsets": (lambda n: la.Subsets(n, n // 2), lambda x: x, True),
    "conditions": (lambda n: la.Choices(n, 3), lambda x: x == 1, True),
    "of reals": (lambda n: la.Box((0, 1), n), lambda x: x > 0.4, True),
    "negative": (lambda n: la.Integers(-7, 4, n), lambda x: x // 3, False),
    "permuted": (la.Permutations, lambda x: x // 3 + 2, False),
    "repeated": (lambda n: la.Choices(n, 3), lambda x: x[np.arange(len(x)) // 2], False),
    "partly fixed": (lambda n: la.Choices(n, 3), lambda x: np.append(x[1:], 1), False),
}


@pytest.mark.filterwarnings("ignore:no feasible state")
@pytest.mark.parametrize("name", LABELLINGS)
@pytest.mark.parametrize("count", [2, 7, 25])
def test_a_checked_walk_counts_the_strays_that_networkx_counts(name, count):
    rng = np.random.default_rng([count, len(name)])
    (edges, graph), (space, labelled, are_bits) = random_graph(rng, count), LABELLINGS[name]
    model = la.Model()
    x = model.variable("x", space(count))
    model.require(la.connected(edges, labelled(x)), "joined")
    model.minimize(rng.normal(size=count) @ x + 3 * la.connected(edges[::2], labelled(x)))
    for iterations in 1, 30, 3000:
        result = la.anneal(model, iterations, seed=iterations, check=True)
        expected = strays(graph, labelled(result.x["x"]).tolist(), are_bits)
        assert result.violations == ({"joined": expected} if expected else {})


@pytest.mark.parametrize("seed", range(4))
def test_the_best_connected_set_is_that_of_brute_force(seed):
    graph, worth = nx.gnm_random_graph(11, 13, seed), np.random.default_rng(seed).normal(size=11)
    model = la.Model()
    chosen = model.variable("chosen", la.Bits(11))
    model.require(la.connected(graph, chosen))
    model.maximize(worth @ chosen)
    sets = (each for size in range(1, 12) for each in itertools.combinations(graph, size))
    best = max(worth[[*each]].sum() for each in sets if nx.is_connected(graph.subgraph(each)))
    assert -la.anneal(model, 20_000, seed=0).cost == pytest.approx(best)


def zones():
    """Nothing but the rule draws a zone together."""
    grid, model = nx.grid_2d_graph(12, 12), la.Model()
    zone = model.variable("zone", la.Choices((12, 12), 4))
    model.require([la.connected(grid, zone), np.bincount(zone.ravel()) == 36])
    return grid, model, zone


def test_equal_zones_of_a_grid_are_found_also_after_pickling_and_collection():
    grid, model, zone = zones()
    for k in range(400):
        zone * np.full((12, 12), k)
    for each in pickle.loads(pickle.dumps(model)), copy.copy(model):
        result = la.anneal(each, 200_000, seed=0)
        labels = dict(zip(grid, result.x["zone"].ravel(), strict=True))
        assert result.feasible
        assert all(
            nx.is_connected(grid.subgraph(v for v in grid if labels[v] == k)) for k in range(4)
        )


def test_a_checkpoint_knows_the_graph(tmp_path):
    def model_of(edges):
        model = la.Model()
        model.require(la.connected(edges, model.variable("x", la.Choices(4, 2))))
        return model

    la.anneal(model_of(PATH), 100, seed=0, checkpoint=tmp_path / "saved")
    with pytest.raises(ValueError, match="another problem"):
        la.anneal(model_of([(0, 2), (0, 3)]), 100, seed=0, checkpoint=tmp_path / "saved")


def test_plain_arrays_in_every_form_of_graph():
    rng = np.random.default_rng(0)
    answers = []
    for _ in range(60):
        (edges, graph), labels = random_graph(rng, 6), rng.integers(rng.integers(1, 4), size=6)
        answers.append(not strays(graph, labels.tolist(), labels.max() <= 1))
        matrix = sparse.csr_matrix((np.ones(len(edges)), tuple(edges.T)), (6, 6))
        named = nx.relabel_nodes(graph, "fedcba".__getitem__)
        shuffled = nx.MultiDiGraph(edges.tolist())
        shuffled.add_nodes_from(range(6))
        for form in edges, edges.tolist(), matrix, sparse.coo_array(matrix), named, shuffled:
            assert la.connected(form, labels) is answers[-1]
    assert 10 < sum(answers) < 50


def test_only_the_ones_of_bits_count():
    assert la.connected(PATH, [0, 1, 1, 0])
    assert la.connected(PATH, [False] * 4)
    assert not la.connected(PATH, [1, 0, 0, 1])
    assert not la.connected(PATH, [1, 2, 2, 1])
    assert la.connected(PATH, ["north", "north", "south", "south"])
    assert la.connected([], [])


def test_a_stored_zero_is_no_edge():
    assert not la.connected(sparse.coo_array(([0], ([0], [1])), (2, 2)), [5, 5])


@pytest.mark.parametrize(
    ("graph", "groups", "error", "words"),
    [
        (PATH.T, lambda x: x, ValueError, r"shape \(2, 3\).*column_stack"),
        (np.eye(4, dtype=int), lambda x: x, ValueError, "argwhere"),
        (PATH + 1, lambda x: x, ValueError, "edge 2 has the end 4"),
        (PATH - 1, lambda x: x, ValueError, "edge 0 has the end -1"),
        (PATH / 2, lambda x: x, TypeError, "whole numbers, not float64"),
        (sparse.eye(3), lambda x: x, ValueError, r"\(4, 4\), not \(3, 3\)"),
        (nx.path_graph(5), lambda x: x, ValueError, "5 vertices, but groups has 4"),
        (PATH, lambda x: x / 2, TypeError, "astype"),
        (PATH, lambda x: x * 10**6, ValueError, "1,000,000 labels"),
        (PATH, lambda x: [0, 1, np.nan, 2], ValueError, "vertex 2 is NaN"),
        (PATH, lambda x: {0: 1}, TypeError, "each vertex's label"),
    ],
)
def test_bad_input_is_named(graph, groups, error, words):
    with pytest.raises(error, match=words):
        la.connected(graph, groups(la.Model().variable("x", la.Choices(4, 3))))


def test_swapped_arguments_are_named():
    with pytest.raises(TypeError, match="graph first"):
        la.connected(la.Model().variable("x", la.Choices(4, 3)), PATH)
