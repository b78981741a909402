"""Elements of constraints, found by their values and named as the user stated them."""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lamanneal._model.graph import Floats
from lamanneal._model.lines import Line
from lamanneal._model.reports.wording import Wording, at
from lamanneal._model.statement import Statement
from lamanneal._model.statement.requirements import Requirement

WITH_NODES = -1  # in place of the number of an array that is kept whole


class Elements(NamedTuple):
    """A row for each."""

    constraint: NDArray[np.intp]
    array: NDArray[np.intp]
    entry: NDArray[np.intp]  # of that array, or among all conditions with nodes
    amount: Floats

    def only(self, rows: Any) -> "Elements":
        return Elements(*(column[rows] for column in self))

    def keys(self) -> NDArray[np.int64]:
        return np.asarray((self.array.astype(np.int64) + 1) << 32 | self.entry)

    def rows(self) -> Iterator["Element"]:
        return map(Element, *(column.tolist() for column in self))

    def worst(self, count: int) -> "Elements":
        """Of equals, the first."""
        rows = np.arange(len(self.amount))
        if len(rows) > count:
            rows = rows[self.amount >= np.partition(self.amount, -count)[-count]]
        return self.only(rows[np.argsort(-self.amount[rows], kind="stable")[:count]])


class Element(NamedTuple):
    constraint: int
    array: int
    entry: int
    amount: float

    @property
    def key(self) -> int:
        return (self.array + 1) << 32 | self.entry


def gathered(
    statement: Statement, amounts: Floats, of_arrays: list[tuple[Any, Floats]]
) -> Elements:
    """Those with an amount: given that of each condition with nodes, and some of each array's."""
    entries = np.flatnonzero(amounts)
    found: list[Any] = [(statement.constraint_of[entries], WITH_NODES, entries, amounts[entries])]
    for number, (entries, own) in enumerate(of_arrays):
        found.append(
            (statement.arrays[number].constraint, number, entries[own != 0], own[own != 0])
        )
    columns = zip(*(np.broadcast_arrays(*each) for each in found), strict=True)
    return Elements(*map(np.concatenate, columns))


def broken_at(statement: Statement, values: Floats) -> Elements:
    holds = values[statement.conditions].all()
    amounts = np.zeros(0) if holds else statement.logic.amounts(values)
    of_arrays = [each.broken(statement.graph, values) for each in statement.arrays]
    return gathered(statement, amounts, of_arrays)


def impossible(statement: Statement) -> Elements:
    """Those that are broken in every state, as the ranges of values alone show."""
    conditions = statement.conditions
    amounts = statement.logic.sure_misses()[conditions, 0] if len(conditions) else np.zeros(0)
    of_arrays = [each.impossible(statement.graph) for each in statement.arrays]
    return gathered(statement, amounts, of_arrays)


class Names:
    """Says which element is meant, and what it compares."""

    def __init__(self, statement: Statement, requirements: list[Requirement]) -> None:
        self._statement, self._requirements = statement, requirements
        self._wordings: dict[int, Wording] = {}  # by the id of the values

    def line_of(self, element: Element) -> Line | None:
        return self._requirements[element.constraint].line

    @cached_property
    def _calls(self) -> dict[tuple[str, Line | None], list[int]]:
        calls: dict[tuple[str, Line | None], list[int]] = {}
        for number, name in enumerate(self._statement.names):
            calls.setdefault((name, self._requirements[number].line), []).append(number)
        return calls

    def _position(self, element: Element) -> int:
        """Among all that its call stated. An array that `all` has joined is one."""
        statement, (constraint, array, entry, _) = self._statement, element
        own = [
            (k, each) for k, each in enumerate(statement.arrays) if each.constraint == constraint
        ]
        if array == WITH_NODES:
            position = entry + sum(each.stated for _, each in own if each.place <= entry)
        else:
            whole = statement.arrays[array]
            position = whole.place + sum(each.stated for k, each in own if k < array)
            position += 0 if whole.is_joined else entry
        return position - int(statement.starts[constraint])

    def index_of(self, element: Element) -> str:
        """Such as "call 2, item 0, [3, 1]", of which only what tells elements apart."""
        requirement, position = self._requirements[element.constraint], self._position(element)
        starts = np.cumsum([0, *map(math.prod, requirement.shapes)])
        item = int(np.searchsorted(starts, position, "right")) - 1
        shape, position = requirement.shapes[item], position - int(starts[item])
        calls = self._calls[self._statement.names[element.constraint], requirement.line]
        parts = [f"call {calls.index(element.constraint)}"] * (len(calls) > 1)
        parts += [f"item {item}"] * requirement.is_listed
        parts += [str([int(each) for each in np.unravel_index(position, shape)])] * bool(shape)
        if element.array != WITH_NODES and self._statement.arrays[element.array].is_joined:
            parts.append(f"entry {element.entry}")  # `all` has flattened it
        return ", ".join(parts)

    def in_full(self, element: Element) -> str:
        index, name = self.index_of(element), self._statement.names[element.constraint]
        which = f"element {index}" if index.startswith("[") else index
        return f"{which and f'{which} of '}{name!r}{at(self.line_of(element))}"

    def sides_of(self, element: Element, values: Floats | None = None) -> str:
        """At these values, or in all states."""
        statement = self._statement
        if element.array == WITH_NODES:
            if id(values) not in self._wordings:
                self._wordings[id(values)] = Wording(statement.logic, values)
            return self._wordings[id(values)].of(statement.conditions[element.entry])
        given = statement.graph.low if values is None else values
        logic, own = statement.arrays[element.array].logic(statement.graph, given, [element.entry])
        return Wording(logic, None if values is None else own).of(logic.conditions[0])
