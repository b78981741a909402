"""Writes a block as the steps and arrays that csrc/model/nodes/formula.h and fused.h describe.

Every step rounds as numpy's does, but for a whole power. That becomes products, which may be off in
the last digits, and so only where nothing compares or rounds it.
"""

import functools
from collections import Counter
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np

from lamanneal._model import forms
from lamanneal._model.forms import Form
from lamanneal._model.fusion.block import Arguments, Block
from lamanneal._model.fusion.patterns import may_be_nan
from lamanneal._model.graph import Ids
from lamanneal._model.ops import JUMPS, RUNNING, Op

TILE, LANES = 256, 4
LARGEST_POWER = 32


class Code(IntEnum):
    INPUT = 64
    NUMBERS = 65
    NUMBER = 66
    ARRAY = 67
    LEAST = 68
    MOST = 69
    RUNNING_MOST = 70
    SQUARED_DIFFERENCE = 71
    PRODUCT_PLUS = 72
    ONE_INPUT = 73


class Traits(NamedTuple):
    is_exact: bool  # its sums are of whole numbers, and stay far below 2**53
    is_rigid: bool  # something may hang on the last digit of a row
    is_line: bool


class Step(NamedTuple):
    op: int
    operands: tuple[int, ...] = ()
    offset: int = 0
    last: int = 0


_WITHOUT_NAN = {
    Op.MINIMUM: Code.LEAST,
    Op.MAXIMUM: Code.MOST,
    Op.RUNNING_MAXIMUM: Code.RUNNING_MOST,
}
_SAME = {Op.AND: Code.LEAST, Op.OR: Code.MOST, Op.ALL: Op.EQUAL}


def stride_for(entries: int) -> int:
    """With spare lanes, in whole lines of the cache."""
    return (entries + LANES + 7) // 8 * 8


def padded(array: Any, stride: int, fill: float = 0) -> Any:
    """Along the last axis."""
    made = np.empty(
        (*array.shape[:-1], stride), np.int32 if array.dtype == np.int32 else np.float64
    )
    made[..., : array.shape[-1]], made[..., array.shape[-1] :] = array, fill
    return made


def _is_small_whole(exponent: Form) -> bool:
    return exponent.is_number and exponent.whole and 0 < abs(exponent.low) <= LARGEST_POWER


class _Writer:
    def __init__(self, block: Block, inputs: Ids, is_rigid: bool) -> None:
        self.entries, self.stride = block.entries, stride_for(block.entries)
        self.place = np.zeros(inputs.max(initial=0) + 1, np.int32)
        self.place[inputs] = np.arange(len(inputs))
        self.inputs, self.steps = inputs, dict[Step, int]()
        self.indices, self.numbers = [np.zeros(0, np.int32)], [np.zeros(0)]
        self.offsets: dict[Any, int] = {}
        self.arrays, self.sources = 1, list[tuple[Any, int]]()
        jumps = [form for form in forms.steps(block.form) if form.op in JUMPS or is_rigid]
        self.rigid = {*forms.steps(*jumps)}
        self.number_of: dict[Form, int] = {}
        for form in forms.steps(block.form):
            self.number_of[form] = self._write(form, *(self.number_of[f] for f in form.operands))

    def _add(self, op: int, *operands: int, offset: int = 0, last: int = 0) -> int:
        return self.steps.setdefault(Step(op, operands, offset, last), len(self.steps))

    def _stored(self, key: Any, store: list[Any], array: Any) -> int:
        if key not in self.offsets:
            self.offsets[key] = sum(map(len, store))
            store.append(array)
        return self.offsets[key]

    def _number(self, value: float) -> int:
        return self._add(
            Code.NUMBER, offset=self._stored(value, self.numbers, np.full(TILE, value))
        )

    def _leaf(self, form: Form) -> int:
        if form.op == Op.CONSTANT and form.data.size == 1:
            return self._number(float(form.data.item()))
        if form.op == Op.GROUP:
            self.sources.append((form.data, self.arrays))
            self.arrays += form.data.arrays
            return self._add(Code.ARRAY, offset=self.sources[-1][1])
        if form.data.size == 1:
            return self._add(Code.ONE_INPUT, offset=int(self.place[form.data.item()]))
        is_input, data = form.op == Op.VARIABLE, np.broadcast_to(form.data, self.entries)
        array = padded(self.place.take(data) if is_input else data.astype(np.float64), self.stride)
        offset = self._stored(form, self.indices if is_input else self.numbers, array)
        return self._add(Code.INPUT if is_input else Code.NUMBERS, offset=offset)

    def _look_up(self, form: Form) -> int:
        table, position, skipped = form.data.values.ravel(), form.operands[0], 0
        if position.op == Op.ADD and position.operands[1].is_number:
            index, shift = position.operands
            if index.low >= 0 and 0 <= shift.low < len(table):
                position, skipped = index, int(shift.low)
        start = self._stored(form.data, self.numbers, table)
        at = self.number_of[position]
        return self._add(Op.LOOKUP, at, offset=start + skipped, last=len(table) - skipped - 1)

    def _power(self, base: Form, exponent: int) -> int:
        if base.op == Op.SQRT and base.operands[0].low >= 0 and not exponent % 2:
            base, exponent = base.operands[0], exponent // 2
        factor = self.number_of[base]
        made = factor = self._add(Op.DIVIDE, self._number(1), factor) if exponent < 0 else factor
        for bit in f"{abs(exponent):b}"[1:]:
            made = self._add(Op.SQUARE, made)
            made = self._add(Op.MULTIPLY, made, factor) if bit == "1" else made
        return made

    def _write(self, form: Form, *operands: int) -> int:
        op: int = _SAME.get(form.op, form.op)
        if not operands:
            return self._leaf(form)
        if op == Op.LOOKUP:
            return self._look_up(form)
        if op == Op.SUM:
            return functools.reduce(functools.partial(self._add, Op.ADD), operands)
        if op == Op.NOT:
            return self._add(Op.SUBTRACT, self._number(1), *operands)
        if op == Op.ANY:
            return self._add(Op.LESS, self._number(0), operands[0])
        if op == Op.POWER and form not in self.rigid and _is_small_whole(form.operands[1]):
            return self._power(form.operands[0], int(form.operands[1].low))
        if form.op in _WITHOUT_NAN and not any(map(may_be_nan, form.operands)):
            op = _WITHOUT_NAN[form.op]
        if form.op in RUNNING:
            self.arrays += 1
            return self._add(op, *operands, offset=self.arrays - 1)
        return self._add(op, *operands)


def _live(steps: list[Step], result: int) -> list[int]:
    needed = {result}
    for number in range(result, -1, -1):
        needed |= {*steps[number].operands} if number in needed else set()
    return sorted(needed)


def _joined(steps: list[Step], result: int) -> list[Step]:
    """Two steps that one loop can do."""
    uses = Counter(each for number in _live(steps, result) for each in steps[number].operands)

    def is_only_here(number: int, op: Op) -> bool:
        return steps[number].op == op and uses[number] == 1

    def joined(step: Step) -> Step:
        if step.op == Op.SQUARE and is_only_here(step.operands[0], Op.SUBTRACT):
            return Step(Code.SQUARED_DIFFERENCE, steps[step.operands[0]].operands)
        for product, other in (step.operands, step.operands[::-1]) if step.op == Op.ADD else ():
            if is_only_here(product, Op.MULTIPLY):
                return Step(Code.PRODUCT_PLUS, (*steps[product].operands, other))
        return step

    return [*map(joined, steps)]


def _with_tiles(steps: list[Step], result: int) -> tuple[list[list[int]], int]:
    """The rows of the live steps. A tile is used again once its step has been read for good."""
    live = _live(steps, result)
    place = {number: at for at, number in enumerate(live)}
    last_use = {each: number for number in live for each in steps[number].operands}
    rows, free, tiles = list[list[int]](), list[int](), 0
    for number in live:
        op, operands, offset, last = steps[number]
        tile = free.pop() if free else (tiles := tiles + 1) - 1
        read = [place[each] for each in operands] or [0]
        rows.append([op, tile, *(read * 3)[:3], offset, last])
        free += [rows[place[each]][1] for each in {*operands} if last_use[each] == number]
    return rows, tiles


def assembled(block: Block, inputs: Ids, traits: Traits) -> Arguments:
    writer = _Writer(block, inputs, traits.is_rigid)
    result = writer.number_of[block.form]
    rows, tiles = _with_tiles(_joined([*writer.steps], result), result)
    found = {
        "steps": np.array(rows, np.int64),
        "indices": np.concatenate(writer.indices),
        "numbers": np.concatenate(writer.numbers),
        "stride": writer.stride,
        "row_spans": block.spans.astype(np.int32),
        "entries": block.entries,
        "tiles": tiles,
        "arrays": writer.arrays,
        "has_running": any(form.op in RUNNING for form in writer.number_of),
        "reduction": {Op.MINIMUM: 2, Op.MAXIMUM: 3}.get(block.op, int(not traits.is_exact)),
        "is_nonnegative": block.form.low >= 0,
        "is_line": traits.is_line,
        "sources": np.array([(each.kind, array) for each, array in writer.sources], np.int64),
    }
    for number, (source, _) in enumerate(writer.sources):
        own = source.arguments(inputs, writer.stride)
        found |= {f"{number}.{name}": value for name, value in own.items()}
    return found
