"""Functions that are made of others round as numpy's do, and each node's range holds its value."""

import numpy as np
import pytest

import lamanneal as la
from lamanneal._model.graph import Graph
from lamanneal._model.ops import FUNCTIONS, RULES, Op
from lamanneal._native.scalars import Node, quick

RNG = np.random.default_rng(0)


@pytest.mark.parametrize(
    ("space", "x"),
    [
        (la.Box((0, 1e9), 65), np.arange(65) / 10),
        (la.Box((0, 1e9), 65), 9e8 + np.arange(65) / 10),
        (la.Box((-1e100, 1e100), 200), 1e-9 * RNG.random(200)),
        (la.Box((0, 1e9), 300), np.append(1e9, RNG.random(299))),
        (la.Box((0, 1e9), 9), 5e8 + np.arange(9) / 8),
        (la.Integers(0, 10**9, 100), np.arange(100)),
        (la.Integers(0, 10**13, 100), 10**13 - np.arange(100)),
        (la.Integers(10**15, 10**15 + 9, 8), 10**15 + np.arange(8)),
    ],
)
@pytest.mark.parametrize("function", [np.var, np.std])
def test_a_variance_is_accurate_whatever_the_bounds(space, x, function):
    model = la.Model()
    made = function(model.variable("x", space))
    model.minimize(made)
    wanted = pytest.approx(function(x - x.min()), rel=1e-11, abs=0)
    assert model.cost({"x": x}) == wanted
    assert model.value(made, {"x": x}) == wanted


@pytest.mark.parametrize("space", [la.Box((0, 1e9), 70), la.Integers(0, 10**9, 70)])
def test_a_variance_stays_accurate_as_it_falls(space):
    model = la.Model()
    model.minimize(model.variable("x", space).var())
    start = {"x": 10**8 + np.arange(70)}
    result = la.anneal(model, 20_000, start=start, seed=0, check=True)
    assert result.cost == pytest.approx(np.var(result.x["x"] - 10**8), rel=1e-9, abs=1e-12)
    assert result.cost <= np.var(start["x"])


def value(function, space, x):
    model = la.Model()
    made = function(model.variable("x", space), model.constant)
    model.minimize((made * np.arange(1, made.size + 1)).sum())
    wanted = function(np.asarray(x), np.asarray)
    assert model.value(made, {"x": x}).tolist() == wanted.tolist()
    assert model.cost({"x": x}) == (wanted * np.arange(1, made.size + 1)).sum()


@pytest.mark.parametrize("rounding", [np.floor, np.ceil])
@pytest.mark.parametrize(("logarithm", "base", "most"), [(np.log2, 2, 45), (np.log10, 10, 14)])
def test_logarithms_of_powers_are_whole(rounding, logarithm, base, most):
    powers = base ** np.arange(most)
    value(lambda x, _: rounding(logarithm(x)), la.Integers(1, 10**14, most), powers)


@pytest.mark.parametrize("name", ["less", "less_equal", "greater", "equal", "not_equal"])
def test_a_python_float_that_meets_float32_is_rounded_to_it(name):
    table, compare = np.array([0.1, 0.3, 0.7], np.float32), getattr(np, name)

    def compared(x, constant):
        return np.concatenate([compare(constant(table)[x], limit) for limit in (0.1, 0.7)])

    value(compared, la.Choices(3, 3), [0, 1, 2])


ENDS = np.array([0, 0.5, 1, 2, 3, 7, 1e-200, 0.1, 1e15 + 1, 3e15, 1.1e16, 1e19, 1e200])
ENDS = np.concatenate([ENDS, -ENDS])
OF_INTEGERS = {Op.WHOLE_DIVIDE, Op.WHOLE_REMAINDER, Op.BIT_AND, Op.BIT_OR, Op.BIT_XOR}
OF_TRUTHS = {Op.AND, Op.OR, Op.NOT}


def operands(op, rng, count):
    """Ranges, and values that lie at their ends or within. Some may be infinite or NaN."""
    ends = ENDS[(ENDS % 1 == 0) & (abs(ENDS) < 2**52)] if op in OF_INTEGERS else ENDS
    low, high = np.sort(rng.choice([0.0, 1.0] if op in OF_TRUTHS else ends, (2, count)), axis=0)
    high = np.where(rng.random(count) < 0.2, low, high)
    inside = [low, high, low + (high - low) * rng.random(count), rng.choice(ends, count)]
    values = np.clip(np.choose(rng.integers(0, 4, count), inside), low, high)
    whole = (low % 1 == 0) & (high % 1 == 0) & (rng.random(count) < 0.5)
    if op in OF_INTEGERS | OF_TRUTHS:
        return low, high, np.ones(count, bool), np.floor(values)
    values, wild = np.where(whole, np.floor(values), values), rng.random(count) < 0.1
    low[wild], high[wild], whole[wild] = -np.inf, np.inf, False
    values[wild] = rng.choice([np.nan, np.inf, -np.inf, 0, -1], wild.sum())
    return low, high, whole, values


def holds(low, high, whole, values):
    is_wild = (low == -np.inf) & (high == np.inf)
    return (is_wild | ((low <= values) & (values <= high))) & (~whole | (values % 1 == 0))


@pytest.mark.parametrize("op", RULES, ids=lambda op: op.name)
@np.errstate(all="ignore")
def test_ranges_hold_the_values(op, count=20_000, quick_count=300):
    rng, graph = np.random.default_rng(op), Graph()
    rule = RULES[op].__code__
    given = [operands(op, rng, count) for _ in range(rule.co_argcount // 2 or 2)]
    values = FUNCTIONS[op](*(each[3] for each in given)) + 0.0
    nodes = [graph.add(Op.VARIABLE, [], *each[:3]) for each in given]
    made = graph.apply(op, *nodes)
    sound = holds(graph.low[made], graph.high[made], graph.whole[made], values)
    assert sound.all(), [[column[np.argmin(sound)] for column in each] for each in given]

    dtype = np.dtype(bool if op in OF_TRUTHS else float)
    for k in range(quick_count):
        lone = [each[k] for each in nodes]
        lone = [Node(graph, n, dtype, graph.low[n], graph.high[n], graph.whole[n]) for n in lone]
        if (node := quick(op, *lone)) is not None:
            assert holds(*map(np.array, node._range), values[k]), [each._range for each in lone]
