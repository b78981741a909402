"""Small random problems with constraints, whose every state numpy can try.

Each has several variables that index each other, some with bounds far wider than its rules allow,
and terms and limits of very different sizes.
"""

import itertools
import math
import random
from functools import cached_property

import numpy as np

import lamanneal as la

MOST_STATES = 700


def product(values, *shape):
    every = itertools.product(values, repeat=math.prod(shape))
    return np.array(list(every)).reshape(-1, *shape)


BITS = product([0, 1], 4)
# Each space, and its states. Of a wide one, only those that `narrowing` leaves.
SPACES = {
    "bits": (la.Bits(4), BITS),
    "grid": (la.Bits((2, 3)), product([0, 1], 2, 3)),
    "labels": (la.Choices(3, 3), product(range(3), 3)),
    "pair": (la.Choices(2, 4), product(range(4), 2)),
    "order": (la.Permutations(4), np.array(list(itertools.permutations(range(4))))),
    "subset": (la.Subsets(4, 2), BITS[BITS.sum(axis=1) == 2]),
    "amounts": (la.Integers(-2, 2, 2), product(range(-2, 3), 2)),
    "wide": (la.Integers(-(10**6), 10**7, 2), product(range(-1, 3), 2)),
}


def narrowing(wide):
    return [(-1, "<=", wide), (wide, "<=", 2)]


def numbers(rng, *shape):
    return np.random.default_rng(rng.getrandbits(32)).integers(-6, 10, shape)


def one_of(rng, a):
    return a[rng.randrange(len(a))]


def bit_of(rng, a):
    return one_of(rng, a) % 2


def small(a):
    return np.clip(a, -3, 3)


# Whole or dyadic arrays from two flat variables, so that ties are true ties.
QUANTITIES = [
    lambda rng, a, b, c: numbers(rng, 2, len(a)) @ a + numbers(rng, 2, len(b)) @ b,
    lambda rng, a, b, c: numbers(rng, len(a)) @ a / 4,
    lambda rng, a, b, c: a.sum(),
    lambda rng, a, b, c: one_of(rng, a),
    lambda rng, a, b, c: a[b % len(a)],
    lambda rng, a, b, c: a[b[a % len(b)] % len(a)] + a,
    lambda rng, a, b, c: np.cumsum(a)[b % len(a)],
    lambda rng, a, b, c: c(numbers(rng, 4, 4))[a[:2] % 4, b[:2] % 4],
    lambda rng, a, b, c: c(numbers(rng, 7, len(a)))[small(a) + 3, np.arange(len(a))].sum(),
    lambda rng, a, b, c: np.bincount(a % 3, numbers(rng, len(a)), 3),
    lambda rng, a, b, c: np.bincount(a % 3 * 35, b[np.arange(len(a)) % len(b)] / 2, 71)[::35],
    lambda rng, a, b, c: small(a) @ numbers(rng, len(a), len(b)) @ small(b),
    lambda rng, a, b, c: a @ np.triu(numbers(rng, len(a), len(a))) @ small(a),
    lambda rng, a, b, c: (numbers(rng, len(a), len(b)) * (a[:, None] == b)).sum(),
    lambda rng, a, b, c: np.maximum.accumulate(a * numbers(rng, len(a))) - one_of(rng, b),
    lambda rng, a, b, c: abs(np.diff(a)).sum() + b.max(),
    lambda rng, a, b, c: np.where(one_of(rng, a) > one_of(rng, b), a, -a[::-1]),
    lambda rng, a, b, c: np.sort(np.r_[a, b] * numbers(rng, len(a) + len(b)))[1::2],
    lambda rng, a, b, c: np.median(np.r_[a, b]) - np.quantile(a, 0.75),
    lambda rng, a, b, c: np.interp(a / 2, [-1, 0, 2], numbers(rng, 3)) + np.sort(b).searchsorted(a),
    lambda rng, a, b, c: np.cumprod(small(a)).sum(where=a != one_of(rng, b)),
]


def violation(rule):
    """By numpy, as the docstring of `require` defines it."""
    a, relation, b = rule
    if relation == "|":
        return min(violation(a), violation(b))
    amounts = {"<=": a - b, "<": a - b + 1, "==": abs(a - b), "!=": 1.0 * (a == b)}[relation]
    return float(np.maximum(amounts, 0).sum())


def condition(rule):
    a, relation, b = rule
    if relation == "|":
        return np.all(condition(a)) | np.all(condition(b))
    return {"<=": np.less_equal, "<": np.less, "==": np.equal, "!=": np.not_equal}[relation](a, b)


class RandomProblem:
    def __init__(self, seed):
        self.seed, rng = seed, random.Random(seed)
        while True:
            self.names = rng.sample(sorted(SPACES), rng.choice([2, 2, 3]))
            if math.prod(len(SPACES[name][1]) for name in self.names) <= MOST_STATES:
                break
        every = itertools.product(*(SPACES[name][1] for name in self.names))
        self.states = [dict(zip(self.names, values, strict=True)) for values in every]
        self._witness = rng.choice(self.states)

    def _quantity(self, rng, x, constant):
        """At `x`, and at the witness."""
        make, names, seed = rng.choice(QUANTITIES), rng.sample(self.names, 2), rng.getrandbits(32)
        return [
            make(random.Random(seed), *(state[name].ravel() for name in names), wrap)
            for state, wrap in ((x, constant), (self._witness, np.asarray))
        ]

    def terms(self, x, constant=np.asarray):
        """Of the objective."""
        rng, found = random.Random(self.seed + 1), []
        for _ in range(3):
            value = np.sum(self._quantity(rng, x, constant)[0])
            found.append(value * rng.choice([1, 1, -1, 0.3, 1e-3, 1e4]))
        if rng.random() < 0.3:
            switch = bit_of(rng, x[rng.choice(self.names)].ravel())
            found.append(0.7 + rng.choice([1e9, 1e16, 1e30]) * (1 - switch))
        return found

    def _rule(self, rng, x, constant):
        value, limit = self._quantity(rng, x, constant)
        scale, choice = rng.choice([1, 1, 1, 2.0**-20, 2**20]), rng.randrange(8)
        if choice == 0:
            return self._rule(rng, x, constant), "|", (value, "<=", limit - rng.randrange(3))
        if choice == 1:
            name, seed = rng.choice(self.names), rng.getrandbits(32)
            switch = bit_of(random.Random(seed), x[name].ravel())
            return value, "<=", limit + rng.choice([10**6, 1e12, 1e16, 1e90]) * (1 - switch)
        if choice == 2:
            return value, "!=", limit + 1
        if choice == 3 and np.asarray(limit).dtype.kind == "i":
            return limit - 1, "<", value
        limit = limit - (rng.random() < 0.1) * 9  # then perhaps no state is feasible
        return scale * value, rng.choice(["<=", "<=", "=="]), scale * limit

    def rules(self, x, constant=np.asarray):
        """By name, lists of (a, relation, b). Most hold at the witness."""
        rng = random.Random(self.seed + 2)
        found = {f"rule {k}": [self._rule(rng, x, constant)] for k in range(rng.randint(1, 3))}
        if "wide" in x:
            found["narrow"] = narrowing(x["wide"])
        if "grid" in x and rng.random() < 0.7:  # which the search may take out as structure
            counts = self._witness["grid"].sum(axis=1)
            found["rows"] = [(x["grid"].sum(axis=1), rng.choice(["==", "<="]), counts)]
        return found

    def violations(self, x):
        amounts = {name: sum(map(violation, rules)) for name, rules in self.rules(x).items()}
        return {name: amount for name, amount in amounts.items() if amount}

    def cost(self, x):
        """And how far rounding may move it."""
        terms = self.terms(x)
        return math.fsum(terms), 1e-12 * sum(map(abs, terms))

    @cached_property
    def least_cost(self):
        """None if no state is feasible."""
        in_order = sorted(self.states, key=self.cost)
        return next((self.cost(x) for x in in_order if not self.violations(x)), None)

    def model(self):
        model = la.Model()
        x = {name: model.variable(name, SPACES[name][0]) for name in self.names}
        model.minimize(sum(self.terms(x, model.constant)))
        for name, rules in self.rules(x, model.constant).items():
            model.require(map(condition, rules), name)
        return model
