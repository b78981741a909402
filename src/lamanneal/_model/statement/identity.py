"""What a checkpoint knows a model by. Graphs differ between releases, so these are its values.

Checkpoints hold digests of them: change nothing here, but add a new part under a new name.
"""

import hashlib
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lamanneal._layout import Layout, probe_shares
from lamanneal._model.graph import Floats
from lamanneal._model.ops import Op
from lamanneal._model.statement import Statement

TURNS = 4  # by which each of the scattered states is shifted through the variables' ranges
RUNGS = 8  # states ever nearer to the low corner, where a capacity begins to hold
KEPT_BITS = 30  # of a real; the rest may differ between platforms
MARK_BITS = 24  # so that sums of marks are exact


def outline(statement: Statement, layout: Layout) -> dict[str, Any]:
    """The variables, and at three states the objective and whether each condition holds."""
    found = np.zeros(0)
    for shares in probe_shares(layout.cells):
        values, raises = statement.evaluation.at(layout.sample(shares))
        if not raises:
            seen = statement.sign * values[statement.objective], values[statement.conditions]
            found = np.append(found, np.frexp(np.nan_to_num(np.concatenate(seen))))
    return layout.identity() | {"values": np.round(found, 8) + 0.0}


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


def _marks(statement: Statement, values: Floats) -> Floats:
    """Two numbers for each condition, which follow from both sides of each comparison in it."""
    logic = statement.logic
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
    entries = (_settled(np.sort(tables[number])).astype("<f8") for number in read)
    return sorted({hashlib.sha256(each.data).digest() for each in entries})


def details(statement: Statement, layout: Layout) -> dict[str, str]:
    """Digests of the rest, under the names that a refusal gives."""
    objective = hashlib.sha256(b"maximize" if statement.sign < 0 else b"minimize")
    constraints = hashlib.sha256(ascii((statement.names, statement.starts.tolist())).encode())
    for cells in _states(layout):
        values = statement.evaluation.at(cells)[0]
        objective.update(_settled(values[statement.objective]).astype("<f8").data)
        if len(statement.conditions):
            constraints.update(_marks(statement, values).astype("<f8").data)
    tables = hashlib.sha256(b"".join(_tables(statement, values)))
    parts = {"objective": objective, "constraints": constraints, "tables": tables}
    return {name: digest.hexdigest() for name, digest in parts.items()}
