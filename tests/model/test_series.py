"""Expressions inside a pandas Series give what numbers would, or an error; never a constant."""

import numpy as np
import pytest
from same_as_numpy import Oracle

import lamanneal as la

pd = pytest.importorskip("pandas")

GROUPS = [0, 0, 1, 1]
ENTRIES = {
    "whole": lambda x: x,
    "truth": lambda x: x > 0,
    "int8": lambda x: x.astype(np.int8) * 60,
    "NaN": lambda x: np.sqrt(x - 1),
}
SUMS = [
    lambda s: s.sum(),
    lambda s: s.sum(skipna=False),
    lambda s: s.groupby(GROUPS).sum(),
    lambda s: pd.DataFrame({"a": s, "b": s}).sum(axis=1),
    lambda s: s + s,
]
COMPARISONS = [
    lambda s: s == 1,
    lambda s: s != 1,
    lambda s: s.ne(s.to_numpy()[::-1]),
    lambda s: s.groupby(GROUPS).sum() == 1,
    lambda s: s.to_frame() != 1,
    lambda s: pd.Index(s) == 1,
    lambda s: s.isin([1, 2]),
    lambda s: pd.Series([1, 2]).isin(s),
    lambda s: ~s.duplicated(),
    lambda s: s.value_counts() <= 1,
    lambda s: s.nunique() == 4,
    lambda s: s.equals(s * 1),
]


@pytest.mark.parametrize("kind", ENTRIES)
def test_sums_are_those_of_numbers(kind):
    oracle = Oracle(x=(la.Integers(0, 2, 4), [1, 2, 1, 0]))
    for number, use in enumerate(SUMS):
        oracle.add(number, lambda _, x, use=use: use(pd.Series(list(ENTRIES[kind](x)))))
    assert (oracle.differences(strict=False), oracle.refused) == ([], set())


@pytest.mark.filterwarnings("ignore:this expression may be NaN")
@pytest.mark.parametrize("kind", ["whole", "NaN"])
@pytest.mark.parametrize("compare", COMPARISONS)
def test_a_rule_is_never_lost_and_the_model_stays_usable(kind, compare):
    model = la.Model()
    x = model.variable("x", la.Integers(0, 2, 4))
    with pytest.raises((TypeError, ValueError), match=r"np\.stack"):
        model.require(compare(pd.Series(list(ENTRIES[kind](x)))))
    model.require([True, x.sum() == 1])


def test_a_series_of_expressions_is_an_array_of_them():
    model = la.Model()
    x = model.variable("x", la.Integers(0, 2, 4))
    totals = pd.Series(list(x)).groupby(GROUPS).sum()
    model.require(totals.map(lambda total: total == 3))
    model.minimize((x[:2] * totals).sum())
    assert la.anneal(model, 2000, seed=0).cost == 9


def test_pandas_is_not_given_a_possible_nan_without_a_word():
    x = la.Model().variable("x", la.Integers(0, 2, 4))
    with pytest.warns(RuntimeWarning, match="isna") as caught:
        pd.Series(list(np.sqrt(x - 1))).isna()
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    "group",
    [
        lambda table, x: table.groupby(x)["load"].sum(),
        lambda table, x: table.assign(group=x).groupby("group").sum(),
        lambda table, x: table.assign(group=list(x)).groupby("group").sum(),
        lambda table, x: table["load"].groupby(list(x)).sum(),
    ],
)
def test_a_groupby_names_bincount(group):
    x = la.Model().variable("x", la.Choices(4, 2))
    with pytest.raises((TypeError, ValueError), match=r"np\.bincount"):
        group(pd.DataFrame({"load": [1, 2, 3, 4]}), x)


@pytest.mark.parametrize("index", [None, [2, 1, 0]])
@pytest.mark.parametrize(
    "look_up", [lambda s, e: s.get(e, 0), lambda s, e: s[e], lambda s, e: s.to_frame().T.get(e)]
)
def test_a_look_up_by_an_expression_names_the_way(look_up, index):
    choice = la.Model().variable("choice", la.Choices((), 3))
    with pytest.raises(NotImplementedError, match=r"model\.constant\(table\)\[e\]"):
        look_up(pd.Series([1, 2, 3], index), choice)
