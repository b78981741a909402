import math
import os
from contextlib import contextmanager

import pytest
from checkpoint_calls import (
    BOUNDS,
    POINTS,
    build,
    c_problem,
    call,
    content,
    disorder,
    orders,
    past,
    rewrite,
    rugged,
)

import lamanneal as la
from lamanneal._util.plain_data import State
from lamanneal.problems import TSP


@contextmanager
def refused(path, cause):
    before = path.read_bytes()
    with pytest.raises(ValueError, match=f"{path.name} .*{cause}.*left untouched"):
        yield
    assert path.read_bytes() == before


def tsp(path, **settings):
    return call("tsp", share=0.01, checkpoint=path, **settings)


@pytest.fixture
def half(path):
    tsp(path, callback=past(0.5))
    return path


def test_cut_short_anywhere(half):
    whole = half.read_bytes()
    for length in [*range(100), len(whole) // 2, len(whole) - 1]:
        half.write_bytes(whole[:length])
        with refused(half, "cut short"):
            tsp(half)


def test_corrupt_newer_or_foreign(half):
    whole = half.read_bytes()
    for spoiled, cause in [
        (whole[:-9] + b"?" + whole[-8:], "corrupt"),
        (whole + b"\n", "corrupt"),
        (whole.replace(b"checkpoint 2", b"checkpoint 3"), "newer format version 3"),
        (b"x,y\n1,2\n", "no lamanneal checkpoint"),
    ]:
        half.write_bytes(spoiled)
        with refused(half, cause):
            tsp(half)


@pytest.mark.parametrize(
    ("name", "value"),
    {
        "iterations": 10_001,
        "schedule": la.ModifiedLam(),
        "seed": 6,
        "start": list(range(24)),
        "target_cost": 1,
        "runs": 2,
        "restarts": [10_000],
        "trace": 8,
        "check": True,
    }.items(),
)
def test_each_other_setting(half, name, value):
    with refused(half, f"other settings: {name} differs"):
        tsp(half, **{name: value})


def test_another_time_limit_where_it_shapes_the_run(path, clock):
    tsp(path, iterations=None, time_limit=0.01)
    with refused(path, "time_limit differs"):
        tsp(path, iterations=None, time_limit=0.02)


def test_other_restarts(path):
    tsp(path, restarts=la.doubling(100))
    with refused(path, "restarts differs"):
        tsp(path, restarts=la.luby(100))


def test_a_far_run_number_is_not_looked_for_in_endless_restarts(path):
    settings = {"iterations": None, "restarts": la.luby(100), "time_limit": 0}
    tsp(path, **settings)
    stored = content(path)
    stored["open"][0] |= {"job": [2**60, 2**60 + 1, 100, False]}
    rewrite(path, stored)
    with refused(path, "corrupt"):
        tsp(path, **settings)


def boxed(cost, bounds=BOUNDS):
    return la.Problem(cost, la.Box(bounds))


@pytest.mark.parametrize("fraction", [0.5, 2], ids=["unfinished", "finished"])
@pytest.mark.parametrize(
    ("first", "second"),
    [
        (TSP(POINTS), TSP(POINTS + (POINTS == 37) * 1e-9)),
        (TSP(POINTS), TSP(POINTS, moves="two-change")),
        (boxed(rugged), boxed(lambda x: rugged(x) + 1e-6)),
        (boxed(rugged), boxed(rugged, [(-5, 6)] * 3)),
        (orders(), orders(lambda x: 2 * disorder(x))),
        (orders(), orders(lambda x: math.nan)),
        (orders(), orders(lambda x: x.missing)),
    ],
)
def test_another_problem(path, first, second, fraction):
    la.anneal(first, 1000, checkpoint=path, callback=past(fraction))
    with refused(path, "another problem"):
        la.anneal(second, 1000, checkpoint=path)


def test_other_args_or_polish(path):
    def minimize(shift, polish):
        la.minimize(
            lambda x, a: rugged(x - a), BOUNDS, 9, args=shift, polish=polish, checkpoint=path
        )

    minimize(1, False)
    for other in [(2, False), (1, True)]:
        with refused(path, "another problem"):
            minimize(*other)


@pytest.mark.parametrize("kind", ["c"])
@pytest.mark.parametrize(("flag", "scale"), [("-g", 2), ("-DOFFSET=1", 1)])
def test_other_c_arguments_or_library(library, path, flag, scale):
    la.anneal(c_problem(library), 10_000, checkpoint=path, callback=past(0.5))
    other = c_problem(build(path.parent, flag), scale)
    with refused(path, "another problem"):
        la.anneal(other, 10_000, checkpoint=path)


class Marker:
    """A state that makes a folder when it is unpickled."""

    def __init__(self, folder, value):
        self.folder, self.value = folder, value

    def __reduce__(self):
        return revive, (self.folder, self.value)


def revive(folder, value):
    os.makedirs(folder, exist_ok=True)
    return Marker(folder, value)


def test_pickle_needs_the_users_word(path):
    folder = path.with_name("code-ran")
    space = la.Neighborhood(
        lambda rng: Marker(str(folder), 500),
        lambda x, rng: Marker(x.folder, x.value + rng.choice((-1, 1))),
    )

    def anneal(checkpoint, **settings):
        problem = la.Problem(lambda x: abs(x.value), space)
        return la.anneal(problem, 400, seed=1, checkpoint=checkpoint, **settings)

    with pytest.raises(TypeError, match=r"Marker.*allow_pickle=True"):
        anneal(path)
    assert not path.exists()

    trusted = la.Checkpoint(path, allow_pickle=True)
    anneal(trusted, callback=past(0.5))
    if folder.exists():
        folder.rmdir()  # copying a state makes it too
    with refused(path, "allow_pickle=True"):
        anneal(path)
    assert not folder.exists()
    assert anneal(trusted).cost == anneal(None).cost and folder.exists()


def test_a_pickle_hidden_in_a_run_does_not_run(half):
    folder, stored = half.with_name("code-ran"), content(half)
    stored["open"][0]["saved"]["python"] = State(Marker(folder, 0))
    rewrite(half, stored, allow_pickle=True)
    with refused(half, "allow_pickle=True"):
        tsp(half)
    assert not folder.exists()


def test_starts_that_hold_sets_are_told_apart(path):
    problem = la.Problem(len, la.Neighborhood(lambda rng: set(), lambda x, rng: x))
    la.anneal(problem, 10, start={1, 23}, checkpoint=path)
    with refused(path, "start differs"):
        la.anneal(problem, 10, start={12, 3}, checkpoint=path)


def test_only_true_allows_pickle(path):
    with pytest.raises(TypeError, match="allow_pickle"):
        la.Checkpoint(path, allow_pickle="false")
