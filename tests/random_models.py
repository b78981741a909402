"""Random numpy functions over the whole table of operations, for models and numpy alike."""

import random

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import sparse

import lamanneal as la

SPACES = {
    "bits": la.Bits((3, 4)),
    "labels": la.Choices(6, 4),
    "table": la.Choices((2, 5), 3),
    "subset": la.Subsets(7, 3),
    "order": la.Permutations(6),
    "amounts": la.Integers([-4, 0, 2, -9], [3, 7, 2, -1]),
    "reals": la.Box([(-2, 3), (0.5, 2), (0, 1)]),
    "none": la.Bits(0),
    "lone": la.Choices((), 5),
    "wide": la.Integers(-(10**5), 10**6, 3),
    "wide reals": la.Box((-1e6, 1e9), 70),
}
# Past this, a product of two exact arrays might not be exact.
LARGEST_EXACT = 2**24
# numpy 1 widens a single small integer at its next step. A model follows numpy 2, which does not.
SMALL_INTEGERS = [np.int8, np.uint8, np.int32] if np.__version__[0] != "1" else [np.int64] * 3


def numbers(rng, shape=()):
    """Whole, dyadic or Boolean, so that sums are exact in any order and ties are true ties."""
    values = np.random.default_rng(rng.getrandbits(32)).integers(-3, 5, shape)
    return rng.choice([values, values, values / 4, values > 0])


def partner(rng, a, b, constant):
    """Something that broadcasts against `a`."""
    choice = rng.randrange(6)
    if choice == 0 or not b.size:
        return rng.choice([2, -3, 0, 0.5, True, 1])
    if choice == 1:
        return numbers(rng, a.shape[rng.randint(0, a.ndim) :])
    if choice == 2 and a.size * b.size < 60:
        return b.reshape((-1,) + (1,) * a.ndim)
    if choice == 3:
        return constant(numbers(rng, a.shape))
    picks = [rng.randrange(b.size) for _ in range(a.size)]
    return b.ravel()[np.array(picks, int).reshape(a.shape)]


def whole(a):
    return a if a.dtype.kind == "i" else np.clip(a, -50, 50).astype(int)


def axis_of(rng, a):
    return rng.randrange(-a.ndim, a.ndim) if a.ndim else None


def index_into(rng, a, length):
    """May be negative."""
    return whole(a) % length - rng.choice([0, length // 2, length])


def binary(function):
    def step(rng, a, b, constant):
        pair = [a, partner(rng, a, b, constant)]
        return function(*pair[:: rng.choice([1, 1, -1])])

    return step


def unsigned(function):
    """In a model, a divisor of zero has no sign."""
    return lambda a, b: function(a, b + 0 * (b == b))


def reduction(function):
    def step(rng, a, b, constant):
        axis = rng.choice([None, axis_of(rng, a), tuple(range(a.ndim))[::2]])
        return function(a, axis=axis, keepdims=rng.random() < 0.2)

    return step


def masked(function, **options):
    def step(rng, a, b, constant):
        mask = rng.choice([numbers(rng, a.shape[-1:]), partner(rng, a, b, constant)]) > 0
        mask = mask if np.shape(mask) in (a.shape, a.shape[-1:]) else a > 1
        return function(a, axis=rng.choice([None, axis_of(rng, a)]), where=mask, **options)

    return step


def quantile(rng, a, b, constant):
    method = rng.choice(["linear", "lower", "nearest", "midpoint", "averaged_inverted_cdf"])
    return np.quantile(a, rng.choice([0.25, 1, [0.5, 0.75]]), axis_of(rng, a), method=method)


def searched(rng, a, b, constant):
    table = rng.choice([numbers(rng, 3), np.cumsum(numbers(rng, 70) % 3) / 4 - 9, b.ravel()])
    return np.searchsorted(np.sort(table), a, rng.choice(["left", "right"]))


def interpolated(rng, a, b, constant):
    count = rng.choice([2, 5, 70])
    knots = np.cumsum(2.0 ** (numbers(rng, count) % 3 // 1)) / 8 - count // 8
    values = rng.choice([numbers(rng, count), b.ravel()[np.arange(count) % b.size]])
    return np.interp(a, knots, values, right=rng.choice([None, 3]))


def contracted(rng, a, b, constant):
    a, b = a.ravel()[:8], b.ravel()[:5]
    text = rng.choice(["ij,i,j->", "ij,i,j->j", "ij,i,k", "ij,i,j->ji"])
    return np.einsum(text, numbers(rng, (a.size, b.size)), a, b)


def product(rng, a, b, constant):
    a = a.ravel() if not a.ndim else a
    inner, choice = a.shape[-1], rng.randrange(6)
    if choice == 0:
        return a @ numbers(rng, (inner, rng.randint(1, 4)))
    if choice == 1:
        return np.dot(numbers(rng, (3, a.size)), a.ravel())
    if choice == 2:
        return constant(sparse.csr_array(1.0 * numbers(rng, (3, a.size)))) @ a.ravel()
    if choice == 3:
        return a.ravel() @ numbers(rng, (a.size, a.size)) @ a.ravel()
    return a @ a.T if a.ndim < 3 else a.dot(a.ravel()[:inner])


def looked_up(rng, a, b, constant):
    choice = rng.randrange(6)
    table = (
        constant(numbers(rng, (4, 5)))
        if rng.random() < 0.6
        else b.ravel()[np.arange(20).reshape(4, 5) % b.size]
    )
    rows = index_into(rng, a, 4)
    if choice == 0:
        return table[rows, index_into(rng, a.ravel()[::-1].reshape(a.shape), 5)]
    if choice == 1:
        return table[:, rows] if a.size < 15 else table[1, rows]
    if choice == 2:
        return table[rows.ravel(), np.arange(a.size) % 5]
    return table[rows, ..., None] if choice == 3 and a.size < 15 else table.ravel()[rows]


def indexed(rng, a, b, constant):
    """One array of expressions by another, and perhaps by what that gives."""
    b = b.ravel()
    picked = b[index_into(rng, a, len(b))]
    return a.ravel()[index_into(rng, picked, a.size)] if rng.random() < 0.4 else picked


def by_loop(rng, a, b, constant):
    entries, others = list(a.ravel()), list(b.ravel())
    table = constant(numbers(rng, (3, 3)))
    weights, choice = numbers(rng, len(entries)), rng.randrange(4)
    if choice == 0:
        return (
            sum(w * (e != rng.choice(others)) for w, e in zip(weights, entries, strict=True))
            + a.sum()
        )
    if choice == 1:
        return np.stack([table[whole(e) % 3, whole(rng.choice(others)) % 3] for e in entries])
    if choice == 2:
        return sum(e * f for e in entries[:6] for f in entries[:6] + others[:2]) + a.sum()
    total = a.sum()
    for entry in entries:
        total = np.maximum(total - 1, 0) / 2 + abs(1 * entry)
    return total


def sliced(rng, a, b, constant):
    choices = [slice(None, None, -1), slice(1, None), slice(0, 0), -1, [0, -1, 0], None]
    mask = np.arange(len(a)) % 2 == 0
    return a[rng.choice([*choices, mask])]


def counted(rng, a, b, constant):
    bins = rng.choice([3, 3, 70])
    weights = rng.choice([None, 1.0 * numbers(rng, a.size), partner(rng, a.ravel(), b, constant)])
    weights = weights if np.shape(weights) == (a.size,) else None
    return np.bincount(whole(a).ravel() % bins, weights, minlength=bins)[:5]


def of_the_order(rng, x, constant):
    order, table = x["order"], numbers(rng, (6, 6))
    table = constant(table + table.T if rng.random() < 0.5 else table)
    return rng.choice(
        [
            lambda: np.argsort(order),
            lambda: order[order],
            lambda: np.argsort(np.argsort(order[::-1])),
            lambda: table[order[:-1], order[1:]].sum(),
            lambda: table[order, np.roll(order, 1)].sum() / 4,
            lambda: table[np.ix_(order, order)][:2],
            lambda: (x["labels"][:, None] == x["labels"]) * table,
            lambda: x["table"][..., None] == np.arange(3),
        ]
    )()


EXACT_STEPS = [
    *map(binary, [np.add, np.add, np.subtract, np.multiply, np.multiply, np.minimum, np.maximum]),
    *map(binary, [np.less, np.less_equal, np.greater, np.greater_equal, np.equal, np.not_equal]),
    *map(
        binary,
        [unsigned(np.floor_divide), np.remainder, np.bitwise_and, np.bitwise_or, np.bitwise_xor],
    ),
    *map(reduction, [np.sum, np.sum, np.min, np.max, np.ptp, np.any, np.all, np.count_nonzero]),
    product,
    looked_up,
    looked_up,
    indexed,
    indexed,
    by_loop,
    sliced,
    counted,
    *map(masked, [np.sum, np.any, np.all]),
    masked(np.max, initial=1),
    reduction(np.median),
    quantile,
    searched,
    interpolated,
    contracted,
    lambda rng, a, b, c: np.sort(a, axis_of(rng, a)),
    lambda rng, a, b, c: np.cumprod(np.sign(a * 1), axis_of(rng, a)),
    lambda rng, a, b, c: np.c_[np.r_[a.ravel(), 2], np.r_[1, a.ravel()]],
    lambda rng, a, b, c: np.where(a, partner(rng, a, b, c), partner(rng, a, b, c)),
    lambda rng, a, b, c: np.clip(a, -1, 2),
    lambda rng, a, b, c: rng.choice([abs, np.square, np.negative, np.invert, np.sign])(a),
    lambda rng, a, b, c: rng.choice([np.floor, np.ceil, np.rint, np.logical_not])(a),
    lambda rng, a, b, c: a.astype(rng.choice([bool, float])),
    lambda rng, a, b, c: whole(a).astype(rng.choice(SMALL_INTEGERS)) * 3 // 2,
    lambda rng, a, b, c: np.clip(whole(a), -4, 4) ** rng.choice([0, 3, abs(whole(a)) % 3]),
    lambda rng, a, b, c: np.cumsum(a, axis_of(rng, a)),
    lambda rng, a, b, c: np.diff(a, axis=axis_of(rng, a)),
    lambda rng, a, b, c: rng.choice([np.maximum, np.minimum]).accumulate(a, axis=axis_of(rng, a)),
    lambda rng, a, b, c: rng.choice([a.T, a.reshape(-1, 1), np.roll(a, 2, axis_of(rng, a))]),
    lambda rng, a, b, c: np.stack([a, a[::-1] if a.ndim else a], axis=-1).transpose(),
    lambda rng, a, b, c: np.concatenate([a.ravel(), [1], b.ravel()[:3]]),
    lambda rng, a, b, c: sliding_window_view(a, 2, axis=axis_of(rng, a)).sum(axis=-1),
]
# What these give is not exact, so only smooth steps may follow.
ROUNDED_STEPS = [
    *map(binary, [unsigned(np.true_divide), np.hypot]),
    *map(reduction, [np.mean, np.var, np.std]),
    *map(masked, [np.mean, np.var, np.std]),
    binary(lambda a, b: np.arctan2(a + 0.0, b + 0.0)),  # in a model, a zero has no sign
    lambda rng, a, b, c: np.prod(np.clip(a, -2, 2) * 0.7, where=a != 0),
    lambda rng, a, b, c: rng.choice([np.sqrt, np.log, np.log2, np.log10, np.sin, np.cos, np.tanh])(
        a * 1.0
    ),
    lambda rng, a, b, c: np.exp(np.clip(a, -3, 3) * 1.0),
    lambda rng, a, b, c: (a + 0.0) ** rng.choice([0.5, -1, 1.5, 3]),
    lambda rng, a, b, c: a * 0.37 + 0.1,
    lambda rng, a, b, c: a * 0.1 + rng.choice([1e6, 1e16, 1e90]) * (1 - (a < 99)),
    lambda rng, a, b, c: np.where(a > 0, a * 0.1, np.inf),
]
SMOOTH_STEPS = [
    *map(binary, [np.add, np.subtract, np.multiply, np.minimum, np.maximum]),
    *map(reduction, [np.sum, np.max, np.mean, np.var, np.median]),
    lambda rng, a, b, c: rng.choice([np.sort, np.arctan])(a),
    lambda rng, a, b, c: rng.choice([abs, np.square, np.cumsum])(a),
    lambda rng, a, b, c: np.bincount(whole(b).sum()[None] % 70, a.sum()[None], minlength=70)[:4],
]


def random_state(seed):
    """Wide variables are small, as at most optima: rounding at the bounds' size then shows."""
    model, rng = la.Model(), np.random.default_rng(seed)
    for name, space in SPACES.items():
        model.variable(name, space)
    small = {"wide": rng.integers(-9, 10, 3), "wide reals": rng.normal(size=70)}
    return la.anneal(model, 0, seed=seed).x | small


class RandomFunction:
    """Several arrays computed from a state. Steps that numpy refuses are left out."""

    def __init__(self, seed, steps=10):
        self.seed, self.steps, self.skipped = seed, steps, set()
        self.model = la.Model()
        self.x = {name: self.model.variable(name, space) for name, space in SPACES.items()}
        self(random_state(0) | {"wide": np.array([10**6, -(10**5), 999_999])}, learn=True)

    def __call__(self, x, constant=lambda values: values, learn=False):
        """The exact arrays, and the rounded ones."""
        rng = random.Random(self.seed)
        whole_numbers = sorted(SPACES.keys() - {"reals", "wide reals"})
        exact = [x[name] for name in rng.sample(whole_numbers, 3)]
        exact += [np.floor(x["reals"] * 4) / 4, of_the_order(rng, x, constant)]
        rounded = [x[rng.choice(["reals", "reals", "wide reals"])]]
        for number in range(self.steps):
            own = random.Random(self.seed * 1000 + number)
            kind = own.choice(["exact"] * 6 + ["rounded", "smooth"])
            steps = {"exact": EXACT_STEPS, "rounded": ROUNDED_STEPS, "smooth": SMOOTH_STEPS}[kind]
            source = rounded if kind == "smooth" else exact
            a, b = own.choice(source[-3:] + source), own.choice(exact)
            if number in self.skipped:
                continue
            try:
                with np.errstate(all="ignore"):
                    made = own.choice(steps)(own, a, b, constant)
                made = made if hasattr(made, "dtype") else np.int64(made)
                if learn and (made.size > 200 or made.dtype in (np.float16, np.float32)):
                    raise ValueError
                if learn and kind == "exact" and (abs(1.0 * made) > LARGEST_EXACT).any():
                    raise ValueError
            except (ValueError, TypeError, IndexError, ZeroDivisionError, OverflowError):
                if not learn:
                    raise
                self.skipped.add(number)
                continue
            (exact if kind == "exact" else rounded).append(made)
        return exact[3:], rounded[1:]

    def conditions(self, exact, at_witness):
        """By name. Each compares an exact array with its value at a state that meets them all."""
        rng, found = random.Random(self.seed), {}
        for number in rng.sample(range(len(exact)), min(len(exact), 3)):
            value, limit = exact[number] * 1, at_witness[number] * 1
            if np.isfinite(limit).all():
                found[f"array {number}"] = rng.choice(CONDITIONS)(value, limit)
        return found


CONDITIONS = [
    lambda value, limit: value <= limit,
    lambda value, limit: value > limit - 1,
    lambda value, limit: value.sum() == limit.sum(),
    lambda value, limit: (value == limit) | (value >= limit + 2),
    lambda value, limit: ~((value < limit) | (value == limit + 1)),
    lambda value, limit: (value >= limit).any() | (limit.size == 0),
]
