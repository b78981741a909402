"""What a checkpoint knows a model by. Graphs differ between releases, so these are its values.

Checkpoints hold digests of them: change nothing here, but add a new part under a new name.
"""

import hashlib
import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lamanneal._layout import Layout, probe_shares
from lamanneal._model import forms
from lamanneal._model.graph import Floats
from lamanneal._model.ops import Op
from lamanneal._model.statement import Statement
from lamanneal._model.statement.logic import Logic

TURNS = 4  # by which each of the scattered states is shifted through the variables' ranges
RUNGS = 8  # states ever nearer to the low corner, where a capacity begins to hold
MARKED_OF_AN_ARRAY = 1000  # conditions that are kept whole; of the others, only the truth counts
KEPT_BITS = 30  # of a real; the rest may differ between platforms
MARK_BITS = 24  # so that sums of marks are exact


def _truths(statement: Statement, values: Floats) -> Floats:
    """Of all conditions, in the order in which they were stated."""
    parts = np.split(values[statement.conditions], [each.place for each in statement.arrays])
    whole = (each.truths(values).reshape(each.stated, -1).min(axis=1) for each in statement.arrays)
    arrays = [*whole, np.zeros(0)]
    return np.concatenate([part for pair in zip(parts, arrays, strict=True) for part in pair])


def outline(statement: Statement, layout: Layout, ranks: int = 0) -> dict[str, Any]:
    """The variables, and at three states the objective and whether each condition holds. Also the
    number of ranked objectives, since a checkpoint is not refused for lacking a detail."""
    found = np.zeros(0)
    for shares in probe_shares(layout.cells):
        values, raises = statement.evaluation.at(layout.sample(shares))
        if not raises:
            seen = statement.sign * values[statement.objective], _truths(statement, values)
            found = np.append(found, np.frexp(np.nan_to_num(np.concatenate(seen))))
    ranked = {"ranks": ranks} if ranks else {}
    return layout.identity() | {"values": np.round(found, 8) + 0.0} | ranked


def _states(layout: Layout) -> Iterator[Floats]:
    """With both corners, every coefficient of a polynomial in bits counts in one of them."""
    for shares in probe_shares(layout.cells):
        for turn in range(TURNS):
            yield layout.sample((shares + turn / TURNS) % 1)
    for corner in 0, 1 - 2.0**-20:
        yield layout.sample(np.linspace(corner, corner + 2.0**-30, layout.cells))
    shares = probe_shares(layout.cells)[0]
    for rung in range(1, RUNGS + 1):
        yield layout.sample(shares ** (1 + rung**2 / 4))


def _settled(values: Floats) -> Floats:
    """Without the last bits of reals, but with every digit of a whole number."""
    values = np.nan_to_num(values, nan=0.1, posinf=1e308, neginf=-1e308)
    exponent = np.frexp(values)[1]
    step = np.where(exponent > 53, exponent - KEPT_BITS, np.minimum(exponent - KEPT_BITS, 0))
    return np.asarray(np.ldexp(np.rint(np.ldexp(values, -step)), step) + 0.0)


def _scrambled(bits: NDArray[np.uint64]) -> NDArray[np.uint64]:
    for _ in range(2):
        bits = (bits ^ bits >> np.uint64(32)) * np.uint64(0x9E3779B97F4A7C15)
    return bits


def _marks(logic: Logic, values: Floats) -> Floats:
    """Two numbers for each condition, which follow from both sides of each comparison in it."""
    a, b = _scrambled(_settled(values[logic.sides]).view(np.uint64))
    kinds = np.select([logic.kinds == op for op in (Op.LESS, Op.EQUAL, Op.NOT_EQUAL)], [1, 2, 3])
    mixed = _scrambled(a + np.where(logic.is_equality, b, _scrambled(~b)) + kinds.astype(np.uint64))
    marks = [mixed >> np.uint64(64 - k * MARK_BITS) & np.uint64(2**MARK_BITS - 1) for k in (1, 2)]
    others = values[logic.others] != 0
    return logic.fold(marks, (~others, others))


def _tables(statement: Statement, values: Floats) -> list[bytes]:
    """A few states read little of a table, so those that are read count whole, in any order."""
    evaluation, tables = statement.evaluation, statement.graph.tables
    nodes = evaluation.interpreter.nodes
    places = values[evaluation.operands[nodes[evaluation.op[nodes] == Op.LOOKUP], 0]]
    read = np.unique(np.searchsorted(np.cumsum([*map(len, tables)]), places, "right"))
    reductions = statement.graph.reductions
    whole = [reductions[node].form for node in nodes[evaluation.op[nodes] == Op.FUSED].tolist()]
    whole += [each.form for each in statement.arrays]
    of_forms = {step.data for step in forms.steps(*whole) if step.op == Op.LOOKUP}
    of_bodies = [t for each in evaluation.solvers.values() for t in each.body.graph.tables]
    found = [
        *of_bodies,
        *(tables[number] for number in read),
        *(table.values for table in of_forms),
    ]
    entries = (_settled(np.sort(table, axis=None)).astype("<f8") for table in found)
    return sorted({hashlib.sha256(each.data).digest() for each in entries})


def details(
    statement: Statement, layout: Layout, later: Sequence[Statement] = ()
) -> dict[str, str]:
    """Digests of the rest, under the names that a refusal gives. `later` has ranked objectives."""
    objective = hashlib.sha256(b"maximize" if statement.sign < 0 else b"minimize")
    constraints = hashlib.sha256(ascii((statement.names, statement.starts.tolist())).encode())
    for cells in _states(layout):
        values = statement.evaluation.at(cells)[0]
        objective.update(_settled(values[statement.objective]).astype("<f8").data)
        if len(statement.conditions):
            constraints.update(_marks(statement.logic, values).astype("<f8").data)
        for each in statement.arrays:
            entries = np.linspace(0, math.prod(each.shape) - 1, MARKED_OF_AN_ARRAY).astype(np.intp)
            constraints.update(np.packbits(each.truths(values) != 0).data)
            constraints.update(
                _marks(*each.logic(statement.graph, values, entries)).astype("<f8").data
            )
    tables = hashlib.sha256(b"".join(_tables(statement, values)))
    parts = {"objective": objective, "constraints": constraints, "tables": tables}
    if later:
        digests = [details(each, layout) for each in later]
        joined = "".join(each["objective"] + each["tables"] for each in digests)
        parts["later objectives"] = hashlib.sha256(joined.encode())
    return {name: digest.hexdigest() for name, digest in parts.items()}
