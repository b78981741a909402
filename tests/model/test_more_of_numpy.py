"""Sorting, quantiles, sorted tables, einsum, masks and r_: their values, moves and programs."""

import numpy as np
import pytest
from cost_functions import stated
from same_as_numpy import Oracle
from scipy import sparse

import lamanneal as la
from lamanneal._model.operations.sorting import _comparators

RNG = np.random.default_rng(0)
WHOLE = np.array([[3, -2, 0, 3, 9], [100, 3, -7, 1, 0], [4, 4, 1, 0, 25]])
# What the calls below name `a`.
OPERANDS = {
    "whole": lambda constant, x: x,
    "real": lambda constant, x: x * 0.37,
    "infinite": lambda constant, x: x / (abs(x - 50) < 50) - 1 / (x != 1),
    "nan": lambda constant, x: np.sqrt(x) / (x != 25),
    "truth": lambda constant, x: x > 0,
    "int8": lambda constant, x: (x * 30).astype(np.int8),
    "float32": lambda constant, x: x.astype(np.float32),
    "short": lambda constant, x: np.sqrt(x[:, :2]),
    "lone": lambda constant, x: x[0, 1] / 2,
    "empty": lambda constant, x: x[:, :0],
    "constant": lambda constant, x: constant(WHOLE),
}
METHODS = """linear lower higher midpoint nearest inverted_cdf averaged_inverted_cdf hazen weibull
closest_observation interpolated_inverted_cdf median_unbiased normal_unbiased"""
CALLS = [f"np.quantile(a, [0, 0.2, 0.25, 0.5, 0.9, 1], -1, method={m!r})" for m in METHODS.split()]
CALLS += [
    f"np.{name}({array}, {arguments}{', initial=2' * (name in ('min', 'max'))})"
    for name in ("sum", "mean", "prod", "min", "max", "any", "all", "var", "std")
    for array, arguments in [
        ("a", "-1, where=x[0] > 0"),
        ("a", "0, keepdims=True, where=WHOLE > 3"),
        ("WHOLE", "1, where=a > 3"),
    ]
]
CALLS += (
    """
np.sort(a); np.sort(a, 0); np.sort(a, None); np.sort(a.T, kind="stable"); np.sort(a[None], 0)
np.median(a); np.median(a, 0); np.median(a, -1, keepdims=True); np.median(a[:, 1:], 1)
np.median(a, (0, 1)); np.median(a, ()); np.quantile(a, 0.3); np.quantile(a, 1); np.quantile(a, [])
np.quantile(a, [[0.1], [0.7]], 0, keepdims=True); np.percentile(a, [25, 60], 1)
np.percentile(a, 50); np.cumprod(a, 0); a.cumprod(-1, float)
np.cumprod(a[:1]); np.multiply.accumulate(a, dtype=bool)
np.arctan(a * 1.0); np.arctan2(a * 1.0, x[0] - 3); np.arctan2(0, a * 1.0); np.arctan2(a * 1.0, 0)
np.searchsorted([0, 1, 3, 3, 9], a); np.searchsorted([0, 1, 3, 3, 9], a, "right")
np.searchsorted(LONG, a); np.searchsorted(LONG, a, "right"); np.searchsorted([], a)
np.searchsorted(WILD, a); np.searchsorted(WILD, a, "right")
np.searchsorted([3, 0], a, sorter=[1, 0]); np.digitize(a, [3, 0], True)
np.sort(a, None).searchsorted(a); np.searchsorted(np.sort(a, None), WILD, side="right")
np.searchsorted(np.r_[0, np.cumsum(abs(x))], a); np.digitize(a, [0, 3])
np.interp(a, [0, 1, 3, 3, 9], [5, -1, 2, 7, 0]); np.interp(a, LONG, np.sin(LONG), -5, np.inf)
np.interp(a, [3], [7], 1, 2); np.interp(a, WILD[:-1], [1, 1, np.inf, np.inf, 2])
np.interp(a, [0, 2, 9], [np.nan, 1, 2]); np.interp(a, [1, 7, 2], [0, 5, 1], period=-4)
np.interp(LONG, [0, 1, 3], a[:, 0]); np.interp(x / 3, [0, 1, 3], a[:, 0], right=x[0, 0])
np.interp(a, np.sort(x[0]), x[1]); np.interp(3, np.sort(x[2]), a[0])
np.einsum("ij->ji", a); np.einsum("ij->", a); np.einsum("ii", a[:, :3])
np.einsum("ii->i", a[:, :3])
np.einsum("ij,ij->", a, a); np.einsum("ij,kj", a, a); np.einsum("ij,i,j", WHOLE, a[:, 0], a[0])
np.einsum("...j, ...j -> ...", a, a[0]); np.einsum("Ba,b", a, a[0]); np.einsum(",...", 2, a)
np.einsum("ij,ij->j", a, a[:1]); np.einsum("ij,jk", a[:, :1], WHOLE.T + 8)
np.einsum("ij,j", a, x[0], optimize=True)
np.einsum(a, [0, 30], a, [1, 30], [1, 0]); np.einsum(a, [..., 1]); np.einsum("ij,kl->l", a, WHOLE)
np.einsum("ij,ij,ik->k", a, a, a > 0, dtype=float); np.einsum("i...j,ij->...", a[:, None], a)
a.sum(initial=5); a.prod(0, initial=2); a.sum(0, np.int8, where=x > 0); a.mean(where=False)
a.var(where=x > 0, ddof=1); a.var(1, where=x > 50, ddof=-1); WHOLE.any(0, where=a > 3)
np.tile(a, 15).std(where=np.tile(x, 15) < 3); np.tile(a, 15).var(1, where=np.tile(WHOLE, 15) < 3)
np.r_[0, a[0], 2.5]; np.r_[a, WHOLE]; np.r_[1:3, x[0, 0], a.ravel()]; np.r_["0,2,0", a[0], [1, 2]]
np.r_["-1", a, a]; np.c_[a, a[:, 0]]; np.c_[a[0], WHOLE[0]]; np.c_[x[0, 0], 1]; np.r_[a]
""".replace("\n", "; ")
    .strip("; ")
    .split("; ")
)
CODE = {call: compile(call, call, "eval") for call in CALLS}
NAMES = {"np": np, "WHOLE": WHOLE, "WILD": np.array([-np.inf, 0, 1.5, 3, np.inf, np.nan])}
NAMES["LONG"] = np.sort(np.append(np.arange(-5, 60) * 0.37, [3, 3]))


@pytest.mark.skipif(np.__version__[0] == "1", reason="a model's dtypes follow numpy 2")
@pytest.mark.parametrize("kind", OPERANDS)
def test_numpys_value_or_an_error(kind, treat_as_large):
    treat_as_large(2 * (kind in ("real", "nan", "short")))
    oracle = Oracle(x=(la.Integers(np.minimum(WHOLE, -1), np.maximum(WHOLE, 1)), WHOLE))
    for call, code in CODE.items():
        if kind in ("infinite", "nan", "short") and "int8" in call:
            continue  # which forbids the state
        oracle.add(
            call, lambda c, x, code=code: eval(code, NAMES, {"a": OPERANDS[kind](c, x), "x": x})
        )
    assert oracle.differences() == []
    if kind in ("whole", "real", "infinite", "nan"):
        assert not oracle.refused


def test_constants_alone_give_plain_arrays():
    table = la.Model().constant([3, 1, 2])
    for made in np.sort(table), np.interp([1], [0, 1, 2], table), np.cumprod(table):
        assert type(made) is np.ndarray


def test_networks_sort():
    for length in range(1, 12):
        rows = np.arange(2**length)[:, None] >> np.arange(length) & 1
        for lower, upper in _comparators(length):
            rows[:, lower], rows[:, upper] = np.sort([rows[:, lower], rows[:, upper]], axis=0)
        assert (np.diff(rows) >= 0).all()


def test_a_needle_beside_an_entry_falls_on_numpys_side():
    table = np.sort(RNG.normal(size=300).round(2))
    needles = np.concatenate([np.nextafter(table, -9), table, np.nextafter(table, 9)])
    for side in "left", "right":
        wanted = np.searchsorted(table, needles, side)
        model = la.Model()
        x = model.variable("x", la.Box((-9, 9), len(needles)))
        model.minimize(abs(np.searchsorted(table, x, side) - wanted).sum())
        assert la.anneal(model, 0, start={"x": needles}, check=True).cost == 0


N = 40
WEIGHTS, MATRIX = RNG.normal(size=N), RNG.normal(size=(N, N))
KNOTS = np.sort(RNG.uniform(-3, 3, 200))
REALS, LABELS = la.Box((-2, 2), N), la.Choices(N, 5)
WALKS = {
    "sort": (REALS, lambda x: np.sort(x) @ WEIGHTS),
    "ties": (LABELS, lambda x: np.sort(x.reshape(4, -1)).ravel() @ WEIGHTS),
    "one term twice": (LABELS, lambda x: np.sort(np.r_[x, x[:9], 2, x == 1])[::9].var()),
    "all terms change": (REALS, lambda x: np.median(abs(MATRIX @ x - 1))),
    "stretches": (la.Permutations(N), lambda x: np.sort(WEIGHTS * x)[-5:].sum()),
    "nan": (REALS, lambda x: np.sort(np.log(x + 1.5))[:9].sum() ** 2),
    "sorted twice": (REALS, lambda x: np.quantile(np.diff(np.sort(x)), [0.1, 0.9]) @ [-1, 1]),
    "interp": (REALS, lambda x: np.interp(x, KNOTS, np.sin(3 * KNOTS)) @ WEIGHTS),
    "variable knots": (REALS, lambda x: np.interp(x[:9], np.sort(x[9:19]), x[30:]).sum()),
    "cumprod": (REALS, lambda x: np.cumprod(1 + x / 9) @ WEIGHTS),
    "angles": (REALS, lambda x: np.arctan2(x[:, None], x).sum() + np.arctan(x) @ WEIGHTS),
    "masks": (LABELS, lambda x: np.var(WEIGHTS, where=x > 1) + x.max(where=x < 4, initial=0)),
}


@pytest.mark.parametrize(("space", "function"), WALKS.values(), ids=WALKS)
def test_each_move_is_right(space, function):
    model = stated(lambda x, _: function(x), space)
    for schedule in la.Linear(1, 0), None:
        result = la.anneal(model, 1500, schedule=schedule, seed=0, check=True)
        with np.errstate(invalid="ignore", divide="ignore"):
            assert result.cost == pytest.approx(function(result.x["x"]), rel=1e-9, abs=1e-9)


def test_constraints_on_ranks_are_met():
    model = la.Model()
    x = model.variable("x", la.Integers(0, 99, 15))
    model.minimize(x.sum())
    model.require([np.median(x) >= 50, np.diff(np.sort(x)) >= 1])
    result = la.anneal(model, 30_000, seed=0, check=True)
    assert result.feasible and result.cost <= 1.1 * (sum(range(7)) + sum(range(50, 58)))


def test_a_recurrence_can_sort_and_interpolate():
    def step(before, own):
        return np.interp(np.median(before, -1), KNOTS, np.cos(KNOTS)) + np.arctan2(own, 1)

    model, reads = la.Model(), np.arange(6)[:, None] + np.arange(5)
    x = model.variable("x", la.Box((-2, 2), 6))
    model.minimize(model.recurrence(6, lambda t: step(np.r_[WEIGHTS[:5], t][reads], x)).sum())
    result, values = la.anneal(model, 300, seed=0, check=True), [*WEIGHTS[:5]]
    for own in result.x["x"]:
        values.append(step(values[-5:], own))
    assert result.cost == pytest.approx(sum(values[5:]))


def test_a_nan_below_a_median_is_named():
    model = stated(lambda x, _: np.median(x * [1, 1, np.nan, 1, 1]), la.Box((1, 2), 5))
    with pytest.raises(ValueError, match=r"x\[2\] is NaN"):
        la.anneal(model, 10, seed=0)


def program_of(function, space):
    return stated(function, space)._kernel.arguments


SPARSE = sparse.csr_array(np.triu(MATRIX, 30))


@pytest.mark.parametrize(
    ("space", "by_einsum", "by_hand"),
    [
        (la.Bits(N), lambda x, c: np.einsum("ij,i,j->", MATRIX, x, x), lambda x, c: x @ MATRIX @ x),
        (REALS, lambda x, c: np.einsum("i,ij,j", x, MATRIX, x), lambda x, c: x @ MATRIX @ x),
        (REALS, lambda x, c: np.einsum("i,ij,j", x, c(SPARSE), x), lambda x, c: x @ c(SPARSE) @ x),
        (
            la.Bits((N, N)),
            lambda x, c: np.einsum("ij,ij->", MATRIX, x),
            lambda x, c: (MATRIX * x).sum(),
        ),
        (
            la.Permutations(N),
            lambda x, c: np.einsum("ij,ij->", MATRIX, c(MATRIX)[x][:, x]),
            lambda x, c: (MATRIX * c(MATRIX)[x][:, x]).sum(),
        ),
    ],
)
def test_einsum_makes_the_program_of_the_hand_spelling(space, by_einsum, by_hand):
    np.testing.assert_equal(program_of(by_einsum, space), program_of(by_hand, space))
