"""Patterns found by trying every value, so that it does not matter how they were written.

Whatever depends on one variable with few values becomes a table, or a sum of indicators. Whatever
depends on two bits becomes a polynomial in them.

A table holds numpy's own values, and a lone indicator is exact. Sums of indicators and polynomials
are kept only if they reproduce each entry; precision.py then judges them as it does any sum.
"""

import numpy as np

from lamanneal._model.compiler.nodes import Finish, Mask, Nodes, distinct, one_of
from lamanneal._model.graph import NONE, Floats, Ids
from lamanneal._model.ops import FUNCTIONS, Op
from lamanneal._native.topology import first_of_equals

# Tables are made for variables with this many values, if they have this many entries in all.
MOST_VALUES, MOST_ENTRIES = 64, 4_000_000
# A table becomes indicators if it has this few that count. Up to so many entries in all, so does
# one that goes straight into a sum, which then needs no node in between.
FEW_INDICATORS, MOST_SPREAD_ENTRIES = 2, 400_000
MANY = -2  # in place of the node that another depends on


def _is_linear(nodes: Nodes) -> Mask:
    linear = one_of(nodes.op, Op.ADD, Op.SUBTRACT, Op.NOT)
    scaled = np.flatnonzero(one_of(nodes.op, Op.MULTIPLY, Op.DIVIDE))
    a, b = (nodes.op[nodes.operands[scaled, side]] == Op.CONSTANT for side in (0, 1))
    linear[scaled] = b | (a & (nodes.op[scaled] == Op.MULTIPLY))
    return linear


def _varying_operands(nodes: Nodes, chosen: Ids) -> tuple[Ids, Ids]:
    """How many operands of each are not constant, and the last of those."""
    operands = nodes.operands[chosen]
    varying = (operands >= 0) & (nodes.op[operands] != Op.CONSTANT)
    return varying.sum(axis=1), np.where(varying, operands, NONE).max(axis=1)


def _evaluate(nodes: Nodes, op: Op, operands: list[Floats]) -> Floats:
    if op == Op.LOOKUP:
        return nodes.tables[operands[0].astype(np.int64)]
    return np.asarray(FUNCTIONS[op](*operands), np.float64)


def tabulate_variables(nodes: Nodes, depth: Ids) -> None:
    binary = nodes.is_binary()
    eligible = nodes.whole & (nodes.high - nodes.low < MOST_VALUES) & ~binary
    eligible &= nodes.op == Op.VARIABLE
    if not eligible.any():
        return
    if np.count_nonzero(eligible) * 3 > MOST_ENTRIES:
        return
    source = np.full(nodes.count + 1, MANY, np.int32)
    source[np.append(nodes.op == Op.CONSTANT, True)] = NONE
    source[:-1][eligible] = np.flatnonzero(eligible)
    for _, wave in nodes.waves(one_of(nodes.op, *FUNCTIONS, Op.LOOKUP), depth):
        given = source[nodes.operands[wave]].T
        found = np.maximum(np.maximum(given[0], given[1]), given[2])
        agreed = ((given == found) | (given == NONE)).all(axis=0)
        source[wave] = np.where(agreed & (found >= 0), found, MANY)

    wanted = np.flatnonzero((source[:-1] >= 0) & ~_is_linear(nodes) & ~eligible).astype(np.int32)
    count, last = _varying_operands(nodes, wanted)
    indicates = one_of(nodes.op[wanted], Op.EQUAL, Op.NOT_EQUAL) & eligible[last]
    wanted = wanted[(count > 1) | ~(binary[last] | indicates)]
    if not len(wanted):
        return
    needed = (nodes.depths(wanted) >= 0) & (nodes.op != Op.CONSTANT)
    variables = np.flatnonzero(needed & eligible)
    width = int((nodes.high - nodes.low)[variables].max()) + 1
    if np.count_nonzero(needed) * width > MOST_ENTRIES:
        return
    row = np.append(np.cumsum(needed) - 1, 0)
    tables = np.zeros((np.count_nonzero(needed), width))
    ramps = nodes.low[variables, None] + np.arange(width)
    tables[row[variables]] = np.minimum(ramps, nodes.high[variables, None])
    for op, wave in nodes.waves(needed, depth):
        operands = [
            np.where(needed[each, None], tables[row[each]], nodes.low[each, None])
            for each in nodes.operands[wave].T
            if each[0] >= 0
        ]
        tables[row[wave]] = _evaluate(nodes, op, operands)
    _replace_by_tables(nodes, wanted, source[wanted], tables[row[wanted]])


def _replace_by_tables(nodes: Nodes, wanted: Ids, variables: Ids, tables: Floats) -> None:
    lows, width = nodes.low[variables], tables.shape[1]
    possible = lows[:, None] + np.arange(width) <= nodes.high[variables, None]
    usual = np.sort(tables, axis=1)[:, width // 2]
    usual = np.where((tables == 0).sum(axis=1) * 2 >= width, 0, usual)
    unusual = possible & (tables != usual[:, None])
    sparse = unusual.sum(axis=1) <= FEW_INDICATORS
    if tables.size <= MOST_SPREAD_ENTRIES:
        linear_uses = np.append(nodes.columns, nodes.operands[_is_linear(nodes), :2]) + 1
        in_sums = np.bincount(linear_uses, minlength=nodes.count + 1)[wanted + 1]
        sparse |= (in_sums == 1) & (nodes.uses()[wanted] == 1)
    steps = tables - usual[:, None]
    sparse &= _reproduces(usual[:, None] + steps, tables) & ~nodes.rigid[wanted]

    which, value = np.nonzero(unusual & sparse[:, None])
    indicators = nodes.append(Op.INDICATOR, len(which), 0, 1, True, variables[which])
    nodes.offset[indicators] = lows[which] + value
    nodes.make_sums(wanted[sparse], usual[sparse], (wanted[which], indicators, steps[which, value]))

    dense = wanted[~sparse]
    starts = nodes.add_table(tables[~sparse]) + width * np.arange(len(dense))
    nodes.make_sums(dense, starts - lows[~sparse], (dense, variables[~sparse], 1))
    nodes.finish[dense] = Finish.LOOKUP


def _reproduces(found: Floats, tables: Floats) -> Mask:
    """A huge entry would swallow a small one of the same row."""
    return np.asarray((abs(found - tables) <= 1e-13 * abs(tables)).all(axis=1))


def make_indicators(nodes: Nodes) -> None:
    """Of a family of comparisons `e == 0`, `e == 1`, ..., a move then visits only two."""
    found = np.flatnonzero(one_of(nodes.op, Op.EQUAL, Op.NOT_EQUAL)).astype(np.int32)
    a, b = nodes.operands[found, :2].T
    swapped = nodes.op[a] == Op.CONSTANT
    source, value = np.where(swapped, b, a), np.where(swapped, a, b)
    fits = (nodes.op[value] == Op.CONSTANT) & nodes.whole[value] & nodes.whole[source]
    found, source, value = found[fits], source[fits], nodes.low[value[fits]]
    family, span = np.bincount(source)[source], (nodes.high - nodes.low)[source]
    fits = (span <= 4 * family + MOST_VALUES) & ~nodes.is_binary()[source]
    fits &= (family > 2) | (nodes.op[source] == Op.VARIABLE)
    found, source, value = found[fits], source[fits], value[fits]
    made = nodes.append(Op.INDICATOR, len(found), 0, 1, True, source)
    nodes.offset[made] = value
    negated = nodes.op[found] == Op.NOT_EQUAL
    nodes.make_sums(found, negated, (found, made, np.where(negated, -1, 1)))

    indicators = np.flatnonzero(nodes.op == Op.INDICATOR)
    source = nodes.operands[indicators, 0].astype(np.int64)
    keys = (source << 32) + (nodes.offset[indicators] - nodes.low[source]).astype(np.int64)
    if len(indicators):
        target = np.arange(nodes.count, dtype=np.int32)
        target[indicators] = indicators[first_of_equals(keys)]
        nodes.columns = target[nodes.columns]


def _two_bits(nodes: Nodes, depth: Ids) -> tuple[Ids, Ids]:
    """The lesser and the greater of the bits that each node depends on: the same, if only one."""
    own = np.where(nodes.is_binary(), np.arange(nodes.count, dtype=np.int32), np.int32(MANY))
    own[nodes.op == Op.CONSTANT] = NONE
    first, second = np.append(own, np.int32(NONE)), np.append(own, np.int32(NONE))
    for _, wave in nodes.waves(one_of(nodes.op, *FUNCTIONS, Op.LOOKUP), depth):
        columns = [each for each in nodes.operands[wave].T if each[0] >= 0]
        bits = np.array([part[each] for each in columns for part in (first, second)])
        # As unsigned, NONE and MANY are the greatest.
        least, most = bits.view(np.uint32).min(axis=0).view(np.int32), bits.max(axis=0)
        fits = ((bits == least) | (bits == most) | (bits == NONE)).all(axis=0) & (least >= 0)
        first[wave[fits]], second[wave[fits]] = least[fits], most[fits]
    return first[:-1], second[:-1]


def expand_bits(nodes: Nodes, depth: Ids) -> None:
    if not nodes.is_binary().any():
        return
    first, second = _two_bits(nodes, depth)
    derived = (first >= 0) & (first != np.arange(nodes.count))
    wanted = np.flatnonzero(derived & ~_is_linear(nodes) & ~nodes.rigid).astype(np.int32)
    a, b = nodes.operands[wanted, :2].T
    of_two_bits = (
        (a != b) & (b >= 0) & ~derived[a] & ~derived[b] & (first[a] >= 0) & (first[b] >= 0)
    )
    is_product = (nodes.op[wanted] == Op.MULTIPLY) & of_two_bits
    # A comparison of two bits is the usual case, and needs no trying.
    compared = one_of(nodes.op[wanted], Op.EQUAL, Op.NOT_EQUAL) & of_two_bits
    differ, wanted = wanted[compared], wanted[~compared & ~is_product]
    tables = _truth_tables(nodes, depth, wanted, first, second)
    _replace_by_polynomials(nodes, wanted, first[wanted], second[wanted], tables)
    sign, a, b = np.where(nodes.op[differ] == Op.EQUAL, -1, 1), a[compared], b[compared]
    products = nodes.append(Op.MULTIPLY, len(differ), 0, 1, True, a, b)
    nodes.make_sums(
        differ, sign < 0, (differ, a, sign), (differ, b, sign), (differ, products, -2 * sign)
    )


def _truth_tables(nodes: Nodes, depth: Ids, wanted: Ids, first: Ids, second: Ids) -> Floats:
    if not len(wanted):
        return np.zeros((0, 4))
    needed = np.zeros(nodes.count + 1, bool)
    frontier = wanted
    while len(frontier):
        needed[frontier] = True
        frontier = nodes.operands[frontier].ravel()
        frontier = frontier[
            (frontier >= 0) & (first[frontier] >= 0) & (first[frontier] != frontier)
        ]
        frontier = frontier[~needed[frontier]]
        frontier = distinct(frontier.astype(np.int64))[0].astype(np.int32)
    row = np.cumsum(needed) - 1
    # A column for each of (first, second) = 00, 10, 01, 11.
    tables = np.zeros((np.count_nonzero(needed), 4))
    for op, wave in nodes.waves(needed, depth):
        operands = []
        for each in (column for column in nodes.operands[wave].T if column[0] >= 0):
            of_first = (second[each] == first[wave])[:, None]
            values = np.where(of_first, (0.0, 1.0, 0.0, 1.0), (0.0, 0.0, 1.0, 1.0))
            fixed, known = np.flatnonzero(first[each] == NONE), np.flatnonzero(needed[each])
            values[fixed] = nodes.low[each[fixed], None]
            inner, single = tables[row[each[known]]], (first == second)[each[known], None]
            values[known] = np.where(single & ~of_first[known], inner[:, [0, 0, 1, 1]], inner)
            operands.append(values)
        tables[row[wave]] = _evaluate(nodes, op, operands)
    return np.asarray(tables[row[wanted]])


def _replace_by_polynomials(nodes: Nodes, wanted: Ids, a: Ids, b: Ids, tables: Floats) -> None:
    base, of_a, of_b = tables[:, 0], tables[:, 1] - tables[:, 0], tables[:, 2] - tables[:, 0]
    of_both = tables[:, 3] - tables[:, 1] - of_b
    found = np.stack([base, base + of_a, base + of_b, base + of_a + of_b + of_both], axis=1)
    fits = _reproduces(found, tables)
    paired = fits & (of_both != 0)
    pairs, which = distinct(a[paired].astype(np.int64) * nodes.count + b[paired])
    products = nodes.append(Op.MULTIPLY, len(pairs), 0, 1, True, *np.divmod(pairs, nodes.count))
    with_a, with_b = fits & (of_a != 0), fits & (of_b != 0)
    nodes.make_sums(
        wanted[fits],
        base[fits],
        (wanted[with_a], a[with_a], of_a[with_a]),
        (wanted[with_b], b[with_b], of_b[with_b]),
        (wanted[paired], products[which], of_both[paired]),
    )
