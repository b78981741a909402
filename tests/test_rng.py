import copy
import itertools
import pickle
import random
from collections import Counter

import numpy as np
import pytest

import lamanneal as la


def given_rng(seed=0):
    given = []
    space = la.Neighborhood(lambda rng: given.append(rng) or 0, lambda state, rng: state)
    la.anneal(la.Problem(float, space), 0, seed=seed)
    return given[0]


def shuffled(rng, items):
    rng.shuffle(items)
    return tuple(items)


@pytest.mark.parametrize(
    ("draw", "outcomes"),
    [
        (lambda r: r.randrange(1), [0]),
        (lambda r: r.randrange(7), range(7)),
        (lambda r: r.randrange(-3, 2), range(-3, 2)),
        (lambda r: r.randrange(10, 0, -3), [10, 7, 4, 1]),
        (lambda r: r.randrange(start=2, stop=5), [2, 3, 4]),
        (lambda r: r.randrange(np.int64(3)), range(3)),
        (lambda r: r.randrange(3 << 28) % 3, range(3)),  # uneven without rejection
        (lambda r: r.randrange(1 << 30) >> 28, range(4)),
        (lambda r: r.randrange(3 << 29) >> 29, range(3)),
        (lambda r: r.randint(1 - 2**60, 2**60 - 1) >> 59, range(-2, 2)),
        (lambda r: r.choice(range(3 << 61)) >> 61, range(3)),
        (lambda r: r.randrange(5 << 100) >> 100, range(5)),
        (lambda r: r.randint(-2, 2), range(-2, 3)),
        (lambda r: r.randint(2**63 - 2, 2**63), range(2**63 - 2, 2**63 + 1)),
        (lambda r: r.randint(-(2**62), 2**62 - 1) >> 61, range(-2, 2)),
        (lambda r: r.choice("abc"), "abc"),
        (lambda r: r.choice(np.arange(4)), range(4)),
        (lambda r: shuffled(r, [0, 1, 2, 3]), [*itertools.permutations(range(4))]),
        (lambda r: shuffled(r, bytearray(range(3))), [*itertools.permutations(range(3))]),
        (lambda r: tuple(r.sample(range(5), 2)), [*itertools.permutations(range(5), 2)]),
        (lambda r: tuple(r.sample([*"abcdef"], k=3)), [*itertools.permutations("abcdef", 3)]),
        (lambda r: tuple(r.sample("abc", 3)), [*itertools.permutations("abc")]),
        (lambda r: r.sample(["a", "b"], 1, counts=[0, 2])[0], "b"),
        (lambda r: int(5 * r.random()), range(5)),
    ],
)
def test_all_outcomes_are_equally_likely(draw, outcomes):
    rng, draws = given_rng(), 6000
    counts, expected = Counter(draw(rng) for _ in range(draws)), draws / len(outcomes)
    assert set(counts) == set(outcomes)
    chi_square, freedom = sum((n - expected) ** 2 / expected for n in counts.values()), len(counts)
    assert chi_square < freedom + 5 * (2 * freedom) ** 0.5


@pytest.mark.parametrize(
    ("method", "arguments"),
    [
        *(("randrange", a) for a in [(0,), (-1,), (3, 3), (1, 5, 0), (5, None, 2), (1.5,), ("a",)]),
        *(("randrange", a) for a in [(None,), (2**62, 5), (0, 5, -1), (0, -(2**70))]),
        *(("randint", a) for a in [(2, 1), (0, 1.5), (None, 3), (2**70, 0)]),
        *(("choice", a) for a in [([],), ({1, 2},), (5,), (iter([1]),)]),
        *(("shuffle", a) for a in [((1, 2),), ("ab",), (None,)]),
        *(("sample", a) for a in [([1], 2), ([1, 2], -1), ({1, 2}, 1), ([1, 2], 1.0), (3, 1)]),
    ],
)
def test_bad_arguments_fail_as_in_the_standard_library(method, arguments):
    with pytest.raises((TypeError, ValueError, IndexError, DeprecationWarning)) as standard:
        getattr(random.Random(0), method)(*arguments)
    with pytest.raises(standard.type) as ours:
        getattr(given_rng(), method)(*arguments)
    assert str(ours.value) == str(standard.value)


def draws(rng):
    return [rng.random(), rng.randrange(99), rng.gauss(), rng.sample(range(99), 3), rng.gauss()]


def test_the_state_can_be_saved_in_every_usual_way():
    rng = given_rng()
    assert isinstance(rng, random.Random)
    rng.gauss()  # leaves a second value waiting
    state, twins = rng.getstate(), [copy.copy(rng), copy.deepcopy(rng)]
    twins.append(pickle.loads(pickle.dumps(rng)))
    expected = draws(rng)
    rng.setstate(state)
    assert [draws(twin) for twin in (rng, *twins)] == [expected] * 4


def test_the_seed_decides_the_draws():
    assert draws(given_rng(1)) == draws(given_rng(1)) != draws(given_rng(2))
    first, second = given_rng(1), given_rng(2)
    first.seed("text")
    second.seed("text")
    assert draws(first) == draws(second)


def test_the_global_generator_is_left_alone():
    before = random.getstate()
    draws(given_rng())
    assert random.getstate() == before
