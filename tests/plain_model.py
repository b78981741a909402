"""A stand-in for a `Model` that computes at one state, in plain Python and numpy."""

import itertools
import math
from types import SimpleNamespace

import numpy as np

import lamanneal as la


def arrays_of(lists, n):
    k = len(lists)
    owner, position, previous, onward = [k] * n, [-1] * n, [-1] * n, [-1] * n
    for number, items in enumerate(lists):
        for place, item in enumerate(items):
            owner[item], position[item] = number, place
        for a, b in itertools.pairwise(items):
            onward[a], previous[b] = b, a
    ends = ([items[end] if len(items) else -1 for items in lists] for end in (0, -1))
    names = "owner", "position", "previous", "next", "first", "last"
    columns = owner, position, previous, onward, *ends
    return SimpleNamespace(**{a: np.array(b, int) for a, b in zip(names, columns, strict=True)})


def all_states(space):
    n, k = space.n, space.k
    for size in range(0 if space.optional else n, n + 1):
        for order in itertools.permutations(range(n), size):
            for cuts in itertools.combinations_with_replacement(range(size + 1), k - 1):
                yield [[*order[a:b]] for a, b in itertools.pairwise([0, *cuts, size])]


class PlainModel:
    def __init__(self, x):
        self.x, self.objective, self.broken, self.has_cycle = x, 0, set(), False

    def variable(self, name, space):
        given = self.x[name]
        return arrays_of(given, space.n) if isinstance(space, la.Lists) else np.asarray(given)

    def constant(self, values):
        return np.asarray(values)

    def recurrence(self, shape, function):
        """What is not yet known is NaN, which an entry on a cycle stays."""
        values = np.full(shape, np.nan)
        for _ in range(values.size):
            values = np.asarray(function(values), float)
        self.has_cycle |= bool(np.isnan(values).any())
        return np.nan_to_num(values)

    def minimize(self, objective):
        self.objective = float(objective)

    def maximize(self, objective):
        self.objective = -float(objective)

    def require(self, condition, name):
        if not np.all(condition):
            self.broken.add(name)

    @property
    def cost(self):
        return math.inf if self.has_cycle else self.objective


def stated(statement):
    model = la.Model()
    statement(model)
    return model


def judged(statement, x):
    plain = PlainModel(x)
    statement(plain)
    return plain


def least_cost(statement, space, name="x"):
    """Of the feasible states, by trying all."""
    found = (judged(statement, {name: state}) for state in all_states(space))
    return min((each.cost for each in found if not each.broken), default=math.inf)
