"""The operations of a model's graph of scalars: what each computes, and what range it can have.

A range that is not finite says that the value may be infinite or NaN.
"""

from collections.abc import Callable
from enum import IntEnum
from typing import Any, TypeAlias

import numpy as np

# Every whole number up to this is a float64.
LARGEST_WHOLE = 2.0**53


class Op(IntEnum):
    """Pickled models hold these numbers, and csrc/model/nodes/table.h repeats them."""

    CONSTANT = 0
    VARIABLE = 1
    ADD = 2
    SUBTRACT = 3
    MULTIPLY = 4
    DIVIDE = 5
    FLOOR_DIVIDE = 6
    REMAINDER = 7
    WHOLE_DIVIDE = 8  # these two give 0 for a divisor of 0, as numpy's integers do
    WHOLE_REMAINDER = 9
    POWER = 10
    MINIMUM = 11
    MAXIMUM = 12
    HYPOT = 13
    LESS = 14
    LESS_EQUAL = 15
    EQUAL = 16
    BIT_AND = 17
    BIT_OR = 18
    BIT_XOR = 19
    SQRT = 20
    EXP = 21
    LOG = 22
    SIN = 23
    COS = 24
    TANH = 25
    FLOOR = 26
    TRUNC = 27
    RINT = 28
    WHERE = 29
    # These have terms, or belong to a node that has.
    SUM = 30
    GROUP = 31  # stands for all of its terms
    GATHER = 32  # (index, group): that term of the group
    ITEM = 33  # (bin, weight)
    BIN = 34  # (-, group): the weights of the group's items that name this bin
    RUNNING_SUM = 35  # (item, group): follows on from the node before it, if that is of the group
    RUNNING_MAXIMUM = 36
    RUNNING_MINIMUM = 37
    # The compiler makes these.
    INDICATOR = 38
    PAIRS = 39
    PATH = 40
    # The compiler turns these into others.
    ABS = 41
    SQUARE = 42
    LOOKUP = 43  # (position in the graph's tables)
    NOT_EQUAL = 44
    AND = 45
    OR = 46
    NOT = 47
    ALL = 48  # (sum of conditions, their number)
    ANY = 49
    CHECKED = 50  # (value, condition): the value; but if the condition holds, numpy would raise
    # These follow from their operand, as LOG does.
    LOG2 = 51
    LOG10 = 52
    # An array that is kept whole.
    REDUCED = 53  # (-, fused): one row of it
    FUSED = 54  # stands for its formula, and has the formula's inputs as terms
    # The compiler makes these of such arrays. They have their sites as terms.
    PLACED_PAIRS = 55
    PRECEDENCES = 56
    WINDOWS = 57
    # (group of the edges' ends, whether only ones count), with the vertices' labels as terms
    STRAYS = 58
    # (the number of its body), with the body's inputs as terms. It is 1 if there is a cycle.
    RECURRENCE = 59
    ENTRY = 60  # (-, recurrence)
    UNKNOWN = 61  # stands for an entry, within the recurrence's function
    RANKED = 62  # (constant rank, group): that term of the group, once they are sorted
    ARCTAN2 = 63


def _whole_only(function: Callable[..., Any]) -> Callable[..., Any]:
    return lambda *values: function(*(value.astype(np.int64) for value in values))


# For the operations whose value follows from their operands alone.
FUNCTIONS: dict[Op, Callable[..., Any]] = {
    Op.ADD: np.add,
    Op.SUBTRACT: np.subtract,
    Op.MULTIPLY: np.multiply,
    Op.DIVIDE: lambda a, b: a / (b + 0.0),  # a whole number has no negative zero
    Op.FLOOR_DIVIDE: lambda a, b: a // (b + 0.0),
    Op.REMAINDER: np.remainder,
    Op.WHOLE_DIVIDE: _whole_only(np.floor_divide),
    Op.WHOLE_REMAINDER: _whole_only(np.remainder),
    Op.POWER: lambda a, b: (a + 0.0) ** b,
    Op.MINIMUM: np.minimum,
    Op.MAXIMUM: np.maximum,
    Op.HYPOT: np.hypot,
    Op.ARCTAN2: lambda a, b: np.arctan2(a + 0.0, b + 0.0),
    Op.LESS: np.less,
    Op.LESS_EQUAL: np.less_equal,
    Op.EQUAL: np.equal,
    Op.NOT_EQUAL: np.not_equal,
    Op.BIT_AND: _whole_only(np.bitwise_and),
    Op.BIT_OR: _whole_only(np.bitwise_or),
    Op.BIT_XOR: _whole_only(np.bitwise_xor),
    Op.SQRT: np.sqrt,
    Op.EXP: np.exp,
    Op.LOG: np.log,
    Op.LOG2: np.log2,
    Op.LOG10: np.log10,
    Op.SIN: np.sin,
    Op.COS: np.cos,
    Op.TANH: np.tanh,
    Op.FLOOR: np.floor,
    Op.TRUNC: np.trunc,
    Op.RINT: np.rint,
    Op.WHERE: np.where,
    Op.ABS: np.abs,
    Op.SQUARE: np.square,
    Op.AND: np.minimum,
    Op.OR: np.maximum,
    Op.NOT: lambda a: 1 - a,
    Op.ALL: np.equal,
    Op.ANY: lambda total, _count: total > 0,
}

TABULATED = (Op.PLACED_PAIRS, Op.PRECEDENCES, Op.WINDOWS)
# Each of these nodes has arrays of its own among the kernel's arguments.
BLOCKS = (Op.FUSED, *TABULATED, Op.RECURRENCE)
RUNNING = (Op.RUNNING_SUM, Op.RUNNING_MAXIMUM, Op.RUNNING_MINIMUM)
# Nodes that are found by their place after their group, so that all of one group stay together.
FOLLOWERS = (Op.BIN, *RUNNING, Op.REDUCED, Op.ENTRY)
COMPARISONS = frozenset({Op.LESS, Op.LESS_EQUAL, Op.EQUAL, Op.NOT_EQUAL})
# The last digit of an operand can change the result of these by a whole step.
JUMPS = (*COMPARISONS, Op.FLOOR_DIVIDE, Op.REMAINDER, Op.FLOOR, Op.TRUNC, Op.RINT, Op.ARCTAN2)
ALWAYS_WHOLE = COMPARISONS | {Op.FLOOR, Op.TRUNC, Op.RINT, Op.FLOOR_DIVIDE}
NEVER_WHOLE = frozenset(
    {Op.DIVIDE, Op.POWER, Op.HYPOT, Op.SQRT, Op.EXP, Op.SIN, Op.COS, Op.TANH}
    | {Op.LOG, Op.LOG2, Op.LOG10, Op.ARCTAN2}
)

# A rule takes each operand's low and high. _native/scalars.pyx repeats the common ones.
Rule: TypeAlias = Callable[..., tuple[Any, Any]]
# The C library may round a little differently from numpy.
_SLACK = 1e-14


def _corners(p: Any, q: Any, r: Any, s: Any) -> tuple[Any, Any]:
    return np.minimum(np.minimum(p, q), np.minimum(r, s)), np.maximum(
        np.maximum(p, q), np.maximum(r, s)
    )


def _widened(low: Any, high: Any) -> tuple[Any, Any]:
    return low - _SLACK * abs(low), high + _SLACK * abs(high)


def _size(low: Any, high: Any) -> tuple[Any, Any]:
    return np.maximum(np.maximum(low, -high), 0.0), np.maximum(-low, high)


def _square(low: Any, high: Any) -> tuple[Any, Any]:
    least, most = _size(low, high)
    return least * least, most * most


def _divide(al: Any, ah: Any, bl: Any, bh: Any) -> tuple[Any, Any]:
    low, high = _corners(al / bl, al / bh, ah / bl, ah / bh)
    return low, np.where((bl > 0) | (bh < 0), high, np.inf)


def _floor_divide(*bounds: Any) -> tuple[Any, Any]:
    low, high = _divide(*bounds)
    return np.ceil(low) - 1, np.floor(high)


def _remainder(al: Any, ah: Any, bl: Any, bh: Any) -> tuple[Any, Any]:
    return np.minimum(bl, 0) + 0 * al, np.where(
        (bl > 0) | (bh < 0), np.maximum(bh, 0) + 0 * ah, np.inf
    )


def _whole_divide(al: Any, ah: Any, bl: Any, bh: Any) -> tuple[Any, Any]:
    low, high = _corners(al // bl, al // bh, ah // bl, ah // bh)
    most, one_sign = np.maximum(-al, ah), (bl > 0) | (bh < 0)
    return np.where(one_sign, low, -most * ((al < 0) | (bl < 0))), np.where(one_sign, high, most)


def _whole_remainder(_al: Any, _ah: Any, bl: Any, bh: Any) -> tuple[Any, Any]:
    return np.minimum(bl + 1, 0), np.maximum(bh - 1, 0)


def _power(al: Any, ah: Any, bl: Any, bh: Any) -> tuple[Any, Any]:
    least, most = _size(al, ah)
    low, high = _widened(*_corners(least**bl, least**bh, most**bl, most**bh))
    defined = (al >= 0) | ((bl == bh) & (bl % 1 == 0))
    positive = (al >= 0) | ((bl == bh) & (bl % 2 == 0))
    return np.where(positive, low, -high) + 0 * most + 0 * bl, np.where(defined, high, np.inf)


def _hypot(al: Any, ah: Any, bl: Any, bh: Any) -> tuple[Any, Any]:
    a, b = _size(al, ah), _size(bl, bh)
    return _widened(np.hypot(a[0], b[0]), np.hypot(a[1], b[1]))


def _arctan2(al: Any, ah: Any, bl: Any, bh: Any) -> tuple[Any, Any]:
    widest = np.where(bl >= 0, np.pi / 2, np.pi) + 0 * al + 0 * ah + 0 * bl + 0 * bh
    return _widened(-widest * (al < 0), widest)


def _bitwise(al: Any, ah: Any, bl: Any, bh: Any) -> tuple[Any, Any]:
    top = np.exp2(np.frexp(np.maximum(np.maximum(-al, ah), np.maximum(-bl, bh)))[1])
    return -top * (np.minimum(al, bl) < 0), top - 1


def _bit_and(al: Any, ah: Any, bl: Any, bh: Any) -> tuple[Any, Any]:
    low, high = _bitwise(al, ah, bl, bh)
    high = np.minimum(np.where(al >= 0, ah, high), np.where(bl >= 0, bh, high))
    return low * (np.maximum(al, bl) < 0), high


def _equal(al: Any, ah: Any, bl: Any, bh: Any) -> tuple[Any, Any]:
    return (al == bh) & (ah == bl), (al <= bh) & (bl <= ah)


def _not_equal(*bounds: Any) -> tuple[Any, Any]:
    always, ever = _equal(*bounds)
    return 1 - ever, 1 - always


def _rising(function: Callable[[Any], Any], *, exact: bool = True) -> Rule:
    if exact:
        return lambda low, high: (function(low), function(high))
    return lambda low, high: _widened(function(low), function(high))


def _within_one(low: Any, high: Any) -> tuple[Any, Any]:
    return 0 * low - 1, 0 * high + 1


RULES: dict[Op, Any] = {
    Op.ADD: lambda al, ah, bl, bh: (al + bl, ah + bh),
    Op.SUBTRACT: lambda al, ah, bl, bh: (al - bh, ah - bl),
    Op.MULTIPLY: lambda al, ah, bl, bh: _corners(al * bl, al * bh, ah * bl, ah * bh),
    Op.MINIMUM: lambda al, ah, bl, bh: (np.minimum(al, bl), np.minimum(ah, bh)),
    Op.MAXIMUM: lambda al, ah, bl, bh: (np.maximum(al, bl), np.maximum(ah, bh)),
    Op.LESS: lambda al, ah, bl, bh: (ah < bl, al < bh),
    Op.LESS_EQUAL: lambda al, ah, bl, bh: (ah <= bl, al <= bh),
    Op.EQUAL: _equal,
    Op.NOT_EQUAL: _not_equal,
    Op.ABS: _size,
    Op.SQUARE: _square,
    Op.NOT: lambda low, high: (1 - high, 1 - low),
    Op.WHERE: lambda _cl, _ch, al, ah, bl, bh: (np.minimum(al, bl), np.maximum(ah, bh)),
    Op.ALL: _equal,
    Op.ANY: lambda al, ah, _bl, _bh: (al > 0, ah > 0),
    Op.DIVIDE: _divide,
    Op.FLOOR_DIVIDE: _floor_divide,
    Op.REMAINDER: _remainder,
    Op.WHOLE_DIVIDE: _whole_divide,
    Op.WHOLE_REMAINDER: _whole_remainder,
    Op.POWER: _power,
    Op.HYPOT: _hypot,
    Op.ARCTAN2: _arctan2,
    Op.BIT_AND: _bit_and,
    Op.BIT_OR: _bitwise,
    Op.BIT_XOR: _bitwise,
    Op.SQRT: _rising(np.sqrt),
    Op.EXP: _rising(np.exp, exact=False),
    Op.LOG: _rising(np.log, exact=False),
    Op.LOG2: _rising(np.log2, exact=False),
    Op.LOG10: _rising(np.log10, exact=False),
    Op.SIN: _within_one,
    Op.COS: _within_one,
    Op.TANH: _within_one,
    Op.FLOOR: _rising(np.floor),
    Op.TRUNC: _rising(np.trunc),
    Op.RINT: _rising(np.rint),
}
RULES |= {Op.AND: RULES[Op.MINIMUM], Op.OR: RULES[Op.MAXIMUM]}


def range_of(op: Op, *bounds: Any) -> tuple[Any, Any]:
    """Given each operand's low and high."""
    low, high = RULES[op](*bounds)
    if op in COMPARISONS:
        tame = np.isfinite(bounds[0] + bounds[1]) & np.isfinite(bounds[2] + bounds[3])
        return low * tame, np.maximum(high, ~tame)
    return low, high


def is_whole(op: Op, *operands_are_whole: Any) -> Any:
    whole: Any = op not in NEVER_WHOLE
    for each in operands_are_whole if op not in ALWAYS_WHOLE else ():
        whole = whole & each
    return whole
