"""Puts numbers, source lines and conditions into words."""

from collections.abc import Callable

from lamanneal._model.graph import Floats
from lamanneal._model.lines import Line
from lamanneal._model.ops import COMPARISONS, LARGEST_WHOLE, Op
from lamanneal._model.statement.logic import Logic

DIGITS, ALL_DIGITS = 6, 17
# Of `&`, `|`, `all` and `any`: more than this would not fit a line.
MOST_PARTS, DEEPEST = 3, 4
# By operation: what must be so for it to be true, and to be false.
_SIGNS = {
    Op.LESS: ("<", ">="),
    Op.LESS_EQUAL: ("<=", ">"),
    Op.EQUAL: ("==", "!="),
    Op.NOT_EQUAL: ("!=", "=="),
}
_MIRRORED = str.maketrans("<>", "><")
_CONNECTIVES = (Op.AND, Op.OR, Op.ALL, Op.ANY)


def number(value: float, digits: int = DIGITS) -> str:
    is_whole = abs(value) <= LARGEST_WHOLE and value == int(value)
    return str(int(value)) if is_whole else f"{value:.{digits}g}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def quoted(line: Line) -> str:
    return f"{line.place}  {line.code}".rstrip()


def at(line: Line | None) -> str:
    return f" ({line.place})" if line else ""


class Wording:
    """Of conditions: the parts that keep them from holding, with what their sides come to."""

    def __init__(self, logic: Logic, values: Floats | None = None) -> None:
        """Without values, it speaks of all states."""
        self._logic, self._values, self._graph = logic, values, logic.graph
        self._misses = logic.sure_misses() if values is None else logic.misses(values)
        self._low = self._graph.low if values is None else values
        self._high = self._graph.high if values is None else values

    def of(self, node: int, must_be_false: bool = False, depth: int = 0) -> str:
        op, operands = self._graph.op, self._graph.operands
        while op[node] == Op.NOT:
            node, must_be_false = operands[node, 0], not must_be_false
        if op[node] in COMPARISONS:
            return self._comparison(node, must_be_false)
        if op[node] in _CONNECTIVES:
            return self._connective(node, must_be_false, depth) if depth < DEEPEST else "..."
        always = "always " * (self._values is None)
        return f"it is {always}true, and must not be" if must_be_false else f"it is {always}false"

    def _side(self, node: int, other: int, digits: int) -> str:
        low, high = (number(ends[node], digits) for ends in (self._low, self._high))
        if low == high:
            return low
        whole = self._graph.whole
        return f"({'whole numbers, ' * bool(whole[node] and not whole[other])}{low} to {high})"

    def _comparison(self, node: int, must_be_false: bool) -> str:
        op, (a, b) = self._graph.op, self._graph.operands[node, :2].tolist()
        if op[a] == Op.STRAYS and op[b] == Op.CONSTANT and self._values is not None:
            strays = number(self._values[a])
            return f"vertices outside the largest piece of their group: {strays}"
        sign = _SIGNS[Op(op[node])][must_be_false]
        # The graph has `a >= b` as `b <= a`, and most people put the bound on the right.
        if op[a] == Op.CONSTANT != op[b]:
            a, b, sign = b, a, sign.translate(_MIRRORED)
        digits = self._digits_to_tell_apart(a, b)
        return f"{self._side(a, b, digits)} {sign} {self._side(b, a, digits)}"

    def _digits_to_tell_apart(self, a: int, b: int) -> int:
        pairs = (self._low[a], self._high[b]), (self._high[a], self._low[b])
        unequal = [(p, q) for p, q in pairs if p < q or q < p]
        for digits in range(DIGITS, ALL_DIGITS):
            if all(number(p, digits) != number(q, digits) for p, q in unequal):
                return digits
        return ALL_DIGITS

    def _connective(self, node: int, must_be_false: bool, depth: int) -> str:
        op, parts = self._graph.op[node], self._logic.parts_of(node)
        needs_all = (op in (Op.AND, Op.ALL)) != must_be_false
        misses = self._misses[parts, int(must_be_false)]
        # Where all must hold, the worst come first; where one would do, the nearest.
        places = (-misses if needs_all else misses).argsort(kind="stable")
        places = places[misses[places] > 0]
        if not len(places):
            return "it has no entries"
        label: Callable[[int], str] = "entry {}: ".format if op in (Op.ALL, Op.ANY) else _no_label
        shown = [
            label(place) + self.of(parts[place], must_be_false, depth + 1)
            for place in sorted(places[:MOST_PARTS].tolist())
        ]
        shown += [f"{len(places) - MOST_PARTS:,} more"] * (len(places) > MOST_PARTS)
        text = (" and " if needs_all else " or ").join(shown)
        return f"({text})" if depth and len(shown) > 1 else text


def _no_label(_place: int) -> str:
    return ""
