"""`Integers((0, 9), 12)`, by analogy with `Box`, keeps its meaning, and what follows says so."""

import pickle

import numpy as np
import pytest

import lamanneal as la

CURE = r"Integers\(0, 9, 12\)"


@pytest.mark.parametrize("low", [(0, 9), [0, 9]])
def test_the_slip_keeps_its_meaning_and_is_described(low):
    space = pickle.loads(pickle.dumps(la.Integers(low, 12)))
    assert [each.tolist() for each in space._bounds()] == [[0, 9], [12, 12]]
    assert space._slip() == (
        "Integers((0, 9), 12) makes two entries, 0 to 12 and 9 to 12; "
        "for 12 entries from 0 to 9, write Integers(0, 9, 12)"
    )
    assert "Integers(0, 1, (3, 4))" in la.Integers((0, 1), (3, 4))._slip()


@pytest.mark.parametrize(
    "space",
    [
        la.Integers(0, 9, 12),
        la.Integers((0, 9), 12, 2),
        la.Integers((0, 0), (5, 5)),
        la.Integers([0, 1], [3, 4]),
        la.Integers(np.array([0, 9]), 12),
        la.Box((0, 9), 12),
        la.Bits(2),
    ],
)
def test_other_spaces_have_no_slip(space):
    assert space._slip() == ""


@pytest.mark.parametrize(
    ("mistake", "cure"),
    [
        (lambda: la.Integers((0, 20), 12), r"above.*Integers\(0, 20, 12\)"),
        (lambda: la.Integers((0, 9), (2, 3, 4)), r"broadcast.*Integers\(0, 9, \(2, 3, 4\)\)"),
        (lambda: la.anneal(la.Problem(np.sum, la.Integers((0, 9), 12)), start=[0] * 12), CURE),
    ],
)
def test_errors_of_the_space_point_to_it(mistake, cure):
    with pytest.raises(ValueError, match=cure):
        mistake()


@pytest.mark.parametrize(
    "mistake",
    [
        lambda x: x * np.ones(12),
        lambda x: np.ones(12) <= x + 1,
        lambda x: np.ones(12) @ x,
        lambda x: np.dot(x, np.ones(12)),
        lambda x: x[5],
        lambda x: x[np.arange(12)],
        lambda x: x[np.ones(12, bool)],
        lambda x: x[x[0]],
        lambda x: x.reshape(3, 4),
        lambda x: x.clip(np.zeros(12)),
        lambda x: np.bincount(x, np.ones(12)),
        lambda x: np.stack([x, np.ones(12)]),
        lambda x: np.diff(x) @ np.ones(11),
    ],
)
def test_errors_about_shapes_point_to_it_once(mistake):
    for space, count in (la.Integers((0, 9), 12), 1), (la.Integers(0, 12, 2), 0):
        model = la.Model()
        x = model.variable("x", space)
        with pytest.raises((ValueError, IndexError)) as caught:
            mistake(x)
        assert str(caught.value).count("Integers(0, 9, 12)") == count
