"""Choices with a k for each entry, and rows of Permutations and Subsets."""

import itertools
import pickle
from collections import Counter

import numpy as np
import pytest

import lamanneal as la

COUNTS = np.array([[1, 3, 2], [4, 1, 2]])
SPACES = {
    "choices": (la.Choices((2, 3), COUNTS), itertools.product(*map(range, COUNTS.flat))),
    "choices by column": (
        la.Choices((2, 3), [2, 1, 3]),
        itertools.product(*map(range, [2, 1, 3] * 2)),
    ),
    "permutations": (
        la.Permutations((2, 3)),
        itertools.product(itertools.permutations(range(3)), repeat=2),
    ),
    "subsets": (
        la.Subsets((2, 3), 2),
        itertools.product([(0, 1, 1), (1, 0, 1), (1, 1, 0)], repeat=2),
    ),
}
SPACES = {
    name: (space, [np.reshape(x, (2, 3)) for x in states])
    for name, (space, states) in SPACES.items()
}


def problems(space, cost):
    model = la.Model()
    model.minimize(cost(model.variable("x", space)))
    return {
        "function": (la.Problem(cost, space), lambda x: x),
        "dict": (la.Problem(lambda x: cost(x["x"]), {"x": space}), lambda x: x["x"]),
        "model": (model, lambda x: x["x"]),
    }


@pytest.mark.parametrize("way", ["function", "dict", "model"])
@pytest.mark.parametrize("name", SPACES)
def test_the_optimum_is_that_of_brute_force(name, way):
    space, states = SPACES[name]
    for seed in range(3):
        weights = np.random.default_rng(seed).normal(size=(6, 6))

        def cost(x, weights=weights):
            return x.ravel() @ weights @ x.ravel()

        problem, unwrap = problems(space, cost)[way]
        result = la.anneal(problem, 3000, seed=seed, check=way == "model")
        assert any(np.array_equal(unwrap(result.x), x) for x in states)
        assert result.cost == pytest.approx(min(map(cost, states)))


@pytest.mark.parametrize("in_a_dict", [False, True])
@pytest.mark.parametrize("name", SPACES)
def test_a_hot_walk_visits_all_states_alike(name, in_a_dict):
    space, states = SPACES[name]
    seen = Counter()

    def cost(x):
        seen[tuple((x["x"] if in_a_dict else x).flat)] += 1
        return 0.0

    la.anneal(la.Problem(cost, {"x": space} if in_a_dict else space), 400 * len(states), seed=0)
    assert set(seen) == {tuple(x.flat) for x in states}
    if not in_a_dict:  # there a move that leaves an entry's range is drawn again
        assert 250 < min(seen.values()) <= max(seen.values()) < 600


def test_each_row_of_a_model_is_toured_on_its_own():
    angles = np.random.default_rng(0).permuted(np.tile(np.arange(12), (5, 1)), axis=1)
    model = la.Model()
    tours = model.variable("tours", la.Permutations(shape=(5, 12)))
    apart = abs(angles[:, :, None] - angles[:, None])
    model.minimize(model.constant(apart)[np.arange(5)[:, None], tours[:, :-1], tours[:, 1:]].sum())
    model.require(np.argsort(tours[2])[angles[2].argmin()] == 0)
    result = la.anneal(model, 60_000, seed=0)
    assert result.cost == 5 * 11
    assert np.array_equal(angles[2, result.x["tours"][2]], np.arange(12))


def test_they_show_and_pickle():
    assert repr(la.Choices(3, [2, 3, 4])) == "Choices(shape=3, k=[2, 3, 4])"
    assert repr(la.Subsets(shape=(2, 5), k=2)) == "Subsets(shape=(2, 5), k=2)"
    assert repr(la.Permutations((2, 5))) == "Permutations(shape=(2, 5))"
    copied = pickle.loads(pickle.dumps(la.Choices((2, 3), [2, 3, 4])))
    assert copied.k.tolist() == [[2, 3, 4]] * 2


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: la.Choices((2, 3), [2, 2]), r"k has shape \(2,\), which does not broadcast"),
        (lambda: la.Choices(2, [2, 0]), r"k\[1\] is 0"),
        (lambda: la.Choices(2, [2, 1.5]), "whole numbers"),
        (lambda: la.Subsets((4, 3), 4), "k"),
        (lambda: la.Permutations(()), "must have an axis"),
        (lambda: la.Problem(np.sum, la.Choices(2, [3, 2])).cost([2, 2]), r"x\[1\] is 2"),
        (
            lambda: la.Problem(np.sum, la.Permutations((2, 2))).cost([[0, 1], [1, 1]]),
            r"x\[1\] holds item 1 twice",
        ),
        (
            lambda: la.Problem(np.sum, la.Subsets((2, 2), 1)).cost([[1, 1], [0, 0]]),
            r"x\[0\] must hold 1 ones, but holds 2",
        ),
    ],
)
def test_mistakes_are_named(make, message):
    with pytest.raises(ValueError, match=message):
        make()


@pytest.mark.parametrize(
    "space",
    [la.Permutations((0, 3)), la.Permutations((3, 0)), la.Subsets((3, 2), 2), la.Choices(0, [])],
)
def test_spaces_without_moves(space):
    for problem, unwrap in problems(space, np.sum).values():
        result = la.anneal(problem, 10)
        assert (result.stop_reason, unwrap(result.x).shape) == ("no_moves", space.shape)
