"""Random statements with lists and recurrences."""

import warnings

import numpy as np

import lamanneal as la


class Parts:
    """Each call makes the same choices, in a model or in plain numpy."""

    def __init__(self, model, seed, space):
        self.model, self.n, self.k = model, space.n, space.k
        self.rng = rng = np.random.default_rng(seed)
        self.x, self.item = model.variable("x", space), np.arange(space.n)
        self.scale = self.one_of(1, 1, 0.125, 1024)  # sums stay exact, so limits are sharp
        self.table = model.constant(self.numbers(self.n + 1, self.n + 1))
        # Recurrences that ran both ways could leave no state without a cycle.
        self.link, self.factor = self.one_of(self.x.previous, self.x.previous, self.x.next), 1
        if (other := rng.integers(6)) == 0:
            self.factor = 1 + model.variable("slow", la.Choices(self.n, 3))
        elif other == 1:
            self.factor = 1 + model.variable("y", la.Lists(self.n, 2)).owner

    def one_of(self, *options):
        return options[self.rng.integers(len(options))]

    def numbers(self, *shape):
        return self.rng.integers(0, self.one_of(2, 20, 20), shape) * self.scale

    def arcs(self):
        x, table, item = self.x, self.table, self.item
        by_owner = self.model.constant(self.numbers(self.n, self.k + 1))
        return self.one_of(
            lambda: table[x.previous, item],
            lambda: np.where(x.next >= 0, table[item, x.next], 0),
            lambda: abs(table[0][x.previous] - table[0, :-1]) * self.factor,
            lambda: by_owner[item, x.owner] + table[x.previous, x.next],
            lambda: self.numbers(self.n) * self.factor,
            lambda: self.numbers(self.n) * (x.position + 1),
        )()

    def totals(self):
        x, k, sizes = self.x, self.k, self.one_of(self.arcs, lambda: self.numbers(self.n))()
        has = x.owner[:, None] == np.arange(k)
        return self.one_of(
            lambda: np.bincount(x.owner, sizes, k)[:k],
            lambda: sizes @ has,
            lambda: np.where(has, sizes[:, None], 0).sum(axis=0),
            lambda: np.stack([(sizes * (x.owner == each)).sum() for each in range(k)]),
            lambda: (has * self.numbers(self.n, k)).sum(axis=0),
            lambda: self.table[x.last, x.first],
        )()

    def entries(self):
        link = self.link
        before = np.array([self.rng.integers(-1 - at, at) for at in self.item], int).clip(-1)
        step, own, floor = self.arcs(), self.numbers(self.n), self.numbers(self.n)
        limit = 12 * self.scale

        def behind(values, index=link):
            return np.append(values, 0)[index]

        function = self.one_of(
            lambda t: np.maximum(behind(t + own) + step, floor),
            lambda t: np.maximum(behind(t, before), behind(t)) + step,
            lambda t: np.maximum(behind(t + step, before), behind(t + step)),
            lambda t: np.where(link >= 0, t[link], 0) + step,
            lambda t: behind(np.maximum(t, floor) + own) + step + own,
            lambda t: np.minimum(behind(t) - step + own, limit),
            lambda t: np.clip(behind(t) + step - own, 0, limit),
            lambda t: behind(t) * 0.5 + behind(t, before) + step,
            lambda t: np.where(behind(t) > limit, behind(t) - limit, behind(t) + step),
            lambda t: behind(t) + np.where(behind(t) % 3 > 1, behind(t, before), step),
        )
        return self.model.recurrence(self.n, function)

    def term(self):
        values = self.one_of(self.arcs, self.totals, self.entries, self.entries)()
        values = self.model.constant(values)
        if not len(values):
            return 0
        ends = np.append(values, 0)[self.x.last] if len(values) == self.n else values
        return self.one_of(
            values.sum,
            values.max,
            ends.max,
            lambda: (values + self.numbers(len(values))).max(),
            lambda: np.maximum(values - self.numbers(len(values)), 0).sum(),
            lambda: (values > 10 * self.scale).sum() * self.scale,
        )()

    def condition(self):
        x, n, k = self.x, self.n, self.k
        a, b = self.rng.permutation(n)[: n // 3 * 2].reshape(2, -1)
        return self.one_of(
            lambda: self.totals() <= 2 * self.numbers(k) + 15 * self.scale * n / k,
            lambda: self.entries() <= 4 * self.numbers(n) + 25 * self.scale,
            lambda: (x.owner[a] == x.owner[b]) & (x.position[a] <= x.position[b]),
            lambda: (x.owner[a] == x.owner[b]) & (abs(x.position[b] - x.position[a] - 2) <= 1),
            lambda: x.owner[a] != x.owner[b],
            lambda: self.model.constant(self.rng.random((n, k + 1)))[self.item, x.owner] > 0.3,
            lambda: x.owner[a] < k,
            lambda: x.previous[a[:1]] == b[:1],
        )()


def random_case(seed, most_items):
    rng = np.random.default_rng([seed, 1])
    n = int(rng.integers(most_items + 1))
    space = la.Lists(n, int(rng.choice([1, 2, 2, 3, n + 2])), bool(rng.random() < 0.3))

    def statement(model):
        parts = Parts(model, seed, space)
        objective = sum(parts.term() for _ in range(parts.one_of(1, 1, 2, 3)))
        parts.one_of(*[model.minimize] * 4, model.maximize)(
            objective - (parts.x.position >= 0).sum()
        )
        for number in range(parts.one_of(0, 1, 2, 3)):
            model.require(parts.condition(), f"rule {number}")

    return statement, space


def solve(model, iterations, **options):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "no feasible state|every move|all .* forbidden")
        return la.anneal(model, iterations, check=True, **options)
