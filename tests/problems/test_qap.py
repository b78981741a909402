import itertools

import numpy as np
import pytest
from scipy import sparse

import lamanneal as la
from lamanneal.problems import QAP

ENTRIES = {
    "small": lambda rng, shape: rng.integers(0, 10, shape),
    "negative": lambda rng, shape: rng.integers(-50, 50, shape),
    "real": lambda rng, shape: rng.normal(size=shape),
    "large": lambda rng, shape: rng.integers(0, 10**6, shape),
    "huge": lambda rng, shape: 1e99 * rng.random(shape),
    "zero": lambda rng, shape: np.zeros(shape),
}
each_symmetry = pytest.mark.parametrize("symmetric", [*itertools.product([False, True], repeat=2)])


def matrices(n, entries, symmetric):
    pair = entries(np.random.default_rng(n), (2, n, n))
    return [np.triu(m) + np.triu(m, 1).T if s else m for m, s in zip(pair, symmetric, strict=True)]


def formula(flow, distance, x):
    x = np.asarray(x)
    return (flow * distance[x[..., :, None], x[..., None, :]]).sum((-1, -2))


@each_symmetry
@pytest.mark.parametrize("entries", ENTRIES)
@pytest.mark.parametrize("n", [2, 3, 6])
def test_finds_the_brute_force_optimum(n, entries, symmetric):
    flow, distance = matrices(n, ENTRIES[entries], symmetric)
    costs = formula(flow, distance, [*itertools.permutations(range(n))])
    result = la.anneal(QAP(flow, distance), 5000, seed=0, runs=3, trace=100)
    assert result.cost == pytest.approx(formula(flow, distance, result.x))
    assert result.cost == pytest.approx(costs.min())
    assert np.abs(result.trace.cost[:, None] - costs).min(1).max() <= 1e-9 * np.abs(costs).max()


@each_symmetry
@pytest.mark.parametrize("n", [2, 16, 17])
@pytest.mark.parametrize("low", [0, -1])
def test_differences_are_true_at_the_edge_of_narrow_arithmetic(n, low, symmetric):
    """Rows that are all high or all low make the sums as large as they can be."""
    rows = np.where(np.arange(n) % 2, 1, low)[:, None] * np.ones(n)
    flow, distance = (np.maximum(rows, rows.T) if s else rows for s in symmetric)
    for top, share in itertools.product([8191, 16383, 16384, 32767, 32768], [0.06, 0.24, 0.99, 2]):
        f, d = flow * top, distance * int(share * 2**31 / top / n)
        for pair in ((f, d), (d, f)):
            result = la.anneal(QAP(*pair), 150, seed=0, check=True, schedule=la.Logarithmic(1e12))
            assert result.cost == formula(*pair, result.x)


@each_symmetry
@pytest.mark.parametrize("entries", ["negative", "real"])
def test_the_instruction_set_changes_nothing(entries, symmetric, monkeypatch):
    def costs():
        problem = QAP(*matrices(37, ENTRIES[entries], symmetric))
        return la.anneal(problem, 5000, seed=0, trace=50).trace.cost.tolist()

    plain = costs()
    monkeypatch.setenv("LAMANNEAL_PORTABLE", "1")
    assert costs() == plain


def test_nothing_to_swap():
    assert la.anneal(QAP([], [])).cost == 0
    result = la.anneal(QAP([[2]], sparse.csr_array([[3]])), time_limit=5)
    assert (result.cost, result.x.tolist(), result.stop_reason) == (6, [0], "no_moves")


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: QAP(np.eye(2), np.eye(3)), "shape"),
        (lambda: QAP([[1, 2]], [[1, 2]]), "square"),
        (lambda: QAP([[1]], [[np.inf]]), "distance.*finite"),
        (lambda: QAP([[1e200]], [[1]]), "flow.*within"),
        (lambda: QAP(sparse.coo_array((10**6, 10**6)), [[1]]), "at most"),
        (lambda: la.anneal(QAP(np.eye(2), np.eye(2)), start=[1, 1]), "place 1 twice"),
    ],
)
def test_bad_input_is_named(make, message):
    with pytest.raises((TypeError, ValueError), match=message):
        make()


@each_symmetry
@pytest.mark.parametrize(("low", "high"), [(0, 100), (-50, 50), (0, 3000)])
def test_a_table_gives_the_same_walk_as_dot_products(low, high, symmetric, monkeypatch):
    pair = matrices(43, lambda rng, shape: rng.integers(low, high, shape), symmetric)

    def walk():
        problem = QAP(*pair)
        result = la.anneal(problem, 100_000, seed=0, trace=500)
        assert result.cost == formula(*pair, result.x)
        return problem._cold_kernel is not problem._kernel, result.trace.cost.tolist()

    is_tabled, costs = walk()
    monkeypatch.setenv("LAMANNEAL_PORTABLE", "1")
    assert is_tabled and walk() == (True, costs)
    monkeypatch.setattr("lamanneal.problems._qap.MOST_TABLED", 0)
    assert walk() == (False, costs)


def test_differences_past_32_bits_get_no_table():
    pair = matrices(40, lambda rng, shape: rng.integers(0, 10**5, shape), (True, True))
    la.anneal(problem := QAP(*pair), 3000, seed=0, check=True)
    assert problem._is_glassy and problem._cold_kernel is problem._kernel


def test_only_noise_is_glassy():
    rng = np.random.default_rng(0)
    noise, places = rng.random((60, 60)), rng.random((60, 2))
    assert QAP(noise, 1e-9 * rng.normal(size=(60, 60)))._is_glassy
    assert not QAP(noise, abs(places[:, None] - places).sum(2))._is_glassy
    assert not QAP(noise**40, noise)._is_glassy
