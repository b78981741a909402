"""The models behind the samples in tests/released. Entries are added, never changed.

Each is a function of its variables that serves numpy and a model alike. Its data is by formula.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import sparse

import lamanneal as la


def data(*shape, top=97):
    return (np.arange(np.prod(shape)).reshape(shape) + 3) ** 3 % top + 1


def mixed(x, constant):
    bits, order, group, real = x["bits"], x["order"], x["group"], x["real"]
    return (
        bits @ (data(12, 12) / 7 - 7) @ bits
        + constant(data(9, 9))[order[:-1], order[1:]].sum()
        + np.bincount(group.ravel(), data(12) / 9, 3).var()
        + np.cos(5 * real) @ real[group[:, 0]]
    ), {}


def operations(x, constant):
    """Every kind of node that a pickled graph can hold."""
    whole, real, order = x["whole"], x["real"], x["order"]
    rounded = np.floor(real) + np.ceil(real) + np.rint(real) + np.trunc(real) + real // 0.3
    smooth = np.sqrt(real) + np.exp(-real) + np.log(real) + np.log2(real) + np.log10(real)
    smooth = smooth + np.sin(real) + np.tanh(real) + np.hypot(real, 2) + real**1.5 + real % 0.7
    logic = ((whole < 2) & (whole != -1) | ~(whole <= 3)) ^ (whole == 0)
    bitwise = (whole & 5) + (whole | 2) + (whole ^ whole[::-1]) + whole // 3 + whole % 3
    lines = np.cumsum(whole) + np.maximum.accumulate(whole) - np.minimum.accumulate(whole)
    parts = [
        rounded + smooth + 1 / real,
        np.where(logic, abs(whole), np.square(whole)) + bitwise + lines,
        logic.any() + 2 * logic.all() + whole.min() * whole.max() + (10 * real).astype(int).sum(),
        np.bincount(10 * order, data(8), 71)[::10] * np.argsort(order),
        constant(data(9))[whole + 4] + sparse.csr_array(data(4, 6) % 3) @ whole @ data(4),
    ]
    return sum(np.sum(part) for part in parts), {}


def knapsack(x, constant):
    return -(data(30) @ x["take"]), {"weight": data(2, 30, top=53) @ x["take"] <= 300}


def assignment(x, constant):
    """Its bits become `Choices` and `Subsets` in the search."""
    does, open_ = x["does"], x["open"]
    return (data(10, 4) * does).sum() + data(6) @ open_, {
        "one agent": does.sum(axis=1) == 1,
        "size": (data(10, 4, top=13) * does).sum(axis=0) <= 20,
        "open": open_.sum() == 2,
    }


def shares(x, constant):
    share, held = x["share"], x["held"]
    return data(6) @ share**2, {"all": share.sum() == 1, "held": share <= held}


def roster(x, constant):
    works = x["shift"] > 0
    return (constant(data(5, 7, 3))[np.arange(5)[:, None], np.arange(7), x["shift"]]).sum(), {
        "cover": works.sum(axis=0) >= 3,
        "rest": sliding_window_view(works, 4, axis=1).sum(axis=2) <= 3,
        "either": (x["shift"][0] <= 1) | (x["shift"][1] == 2),
    }


def impossible(x, constant):
    return x["x"].sum(), {"much": x["x"].sum() >= 40, "alike": x["x"][0] == x["x"][1]}


STATEMENTS = {
    "model_mixed": (
        mixed,
        {
            "bits": la.Bits(12),
            "order": la.Permutations(9),
            "group": la.Choices((3, 4), 3),
            "real": la.Box((-1, 1), 3),
        },
    ),
    "model_operations": (
        operations,
        {"whole": la.Integers(-4, 4, 6), "real": la.Box((0.5, 3), 3), "order": la.Permutations(8)},
    ),
    "model_knapsack": (knapsack, {"take": la.Bits(30)}),
    "model_assignment": (assignment, {"does": la.Bits((10, 4)), "open": la.Bits(6)}),
    "model_shares": (shares, {"share": la.Box((0, 1), 6), "held": la.Subsets(6, 3)}),
    "model_roster": (roster, {"shift": la.Choices((5, 7), 3)}),
    "model_impossible": (impossible, {"x": la.Choices(8, 4)}),
}


def with_variables(name):
    statement, spaces = STATEMENTS[name]
    model = la.Model()
    x = {key: model.variable(key, space) for key, space in spaces.items()}
    objective, conditions = statement(x, model.constant)
    if name == "model_knapsack":
        model.maximize(-objective)
    else:
        model.minimize(objective)
    for key, condition in conditions.items():
        model.require(condition, key)
    return model, x


def model(name):
    return with_variables(name)[0]


def with_expressions():
    """A model, and an expression of each class."""
    model, x = with_variables("model_knapsack")
    take = x["take"]
    table = model.constant(sparse.csr_array(data(2, 30) % 3))
    return model, {"array": take.cumsum(), "scalar": take[0] + 1, "sparse": table, "take": take}
