"""What a state breaks: in full for `Model.explain`, and in a sentence for warnings."""

import math
from collections import Counter
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from lamanneal._layout import Layout
from lamanneal._model.graph import Floats
from lamanneal._model.lines import Line
from lamanneal._model.reports import forbidden
from lamanneal._model.reports.elements import Element, Elements, Names, broken_at, impossible
from lamanneal._model.reports.report import Report, Section
from lamanneal._model.reports.slack import inequalities
from lamanneal._model.reports.wording import counted, number, quoted
from lamanneal._model.statement import Statement
from lamanneal._model.statement.requirements import Requirement
from lamanneal._result import LARGEST_OBJECTIVE

# What can still be taken in at a glance. The rest is counted.
MOST_CONSTRAINTS, MOST_ELEMENTS = 20, 5
OBJECTIVE_DIGITS = 12


class Explainer:
    def __init__(self, statement: Statement, layout: Layout, stated: list[Requirement]) -> None:
        self._statement, self._layout, self._requirements = statement, layout, stated

    @cached_property
    def impossible(self) -> Elements:
        return impossible(self._statement)

    def _names(self) -> Names:
        return Names(self._statement, self._requirements)

    def why_never_feasible(self) -> str:
        for element in self.impossible.only(slice(1)).rows():
            names, others = self._names(), len(self.impossible.entry) - 1
            more = f"; nor can {counted(others, 'other element')}" * (others > 0)
            return f"{names.in_full(element)} can never hold: {names.sides_of(element)}{more}"
        return ""

    def worst_element(self, cells: Floats) -> str:
        values, names = self._statement.evaluation.at(cells)[0], self._names()
        for element in broken_at(self._statement, values).worst(1).rows():
            sides = names.sides_of(element, values)
            return f"{names.in_full(element)}, by {number(element.amount)}: {sides}"
        return ""

    def report(
        self, cells: Floats, values: Floats, raises: bool, objectives: list[float]
    ) -> Report:
        """`values` and `raises` are those of the statement's evaluation at the cells."""
        statement = self._statement
        if raises:
            return Report([_forbidden(*forbidden.why_numpy_raises(statement, values))])
        broken = broken_at(statement, values)
        writer = _Writer(statement, self._requirements, values)
        if not all(map(math.isfinite, objectives)):
            head = _forbidden(*forbidden.why_not_finite(statement, self._layout, cells, values))
        elif statement.names and max(map(abs, objectives), default=0) > LARGEST_OBJECTIVE:
            head = _forbidden(f"the objective lies beyond {LARGEST_OBJECTIVE:g} in size", None)
        else:
            head = Section(f"{writer.verdict(broken)}\n{_objectives(objectives, statement.sign)}")
        if len(broken.entry):
            return Report([head, *writer.of_broken(broken, self.impossible)])
        return Report([head, *writer.of_tightest(inequalities(statement, values))])


def _forbidden(cause: str, line: Line | None) -> Section:
    return Section(f"Forbidden: {cause}.", [quoted(line)] if line else [])


def _objectives(values: list[float], sign: float) -> str:
    if not values:
        return "There is no objective."
    shown = ", ".join(number(each, OBJECTIVE_DIGITS) for each in values)
    return f"Objective{'s' * (len(values) > 1)}: {shown} ({'max' if sign < 0 else 'min'}imised)"


class _Writer:
    """Calls of `require` with one name are one constraint here, as in `result.violations`."""

    def __init__(self, statement: Statement, stated: list[Requirement], values: Floats) -> None:
        self._requirements, self._values = stated, values
        self._names = Names(statement, stated)
        numbers: dict[str, int] = {}
        groups = [numbers.setdefault(name, len(numbers)) for name in statement.names]
        self._titles, self._group = [*numbers], np.array(groups, np.intp)
        self._sizes = np.diff(statement.starts)
        for each in statement.arrays:
            self._sizes[each.constraint] += math.prod(each.shape)

    def verdict(self, broken: Elements) -> str:
        count, of_all = len(np.unique(self._group[np.unique(broken.constraint)])), len(self._titles)
        if count:
            verb = "is" if count == 1 else "are"
            return f"Infeasible: {count:,} of {counted(of_all, 'constraint')} {verb} broken."
        return f"Feasible: {'every constraint holds' if of_all else 'there are no constraints'}."

    def of_broken(self, broken: Elements, never: Elements) -> list[Section]:
        """Those that can never hold come first, since nothing else can help before they go."""
        groups, hopeless = self._group[broken.constraint], self._group[never.constraint]
        totals = np.bincount(groups, broken.amount)
        found = np.flatnonzero(totals)
        found = found[np.lexsort((-totals[found], ~np.isin(found, hopeless)))]
        sections = [
            self._constraint(each, broken.only(groups == each), never.only(hopeless == each))
            for each in found[:MOST_CONSTRAINTS].tolist()
        ]
        if len(rest := found[MOST_CONSTRAINTS:]):
            sections.append(self._of_rest(rest, broken))
        return sections

    def _of_rest(self, groups: NDArray[np.intp], broken: Elements) -> Section:
        calls = np.unique(broken.constraint)
        calls = calls[np.isin(self._group[calls], groups)].tolist()
        pairs = dict.fromkeys((self._group[each], self._requirements[each].line) for each in calls)
        lines = Counter(line for _, line in pairs if line)
        rows = [(f"{count:,} at", quoted(line)) for line, count in lines.most_common()]
        heading = f"Also broken: {counted(len(groups), 'more constraint')}"
        return Section(heading, rows=rows[:MOST_CONSTRAINTS])

    def _constraint(self, group: int, broken: Elements, never: Elements) -> Section:
        count, size = len(broken.entry), int(self._sizes[self._group == group].sum())
        heading = f"{self._titles[group]!r} is broken by {number(broken.amount.sum())}"
        heading += f", in {count:,} of {size:,} elements" * (size > 1)
        if len(never.entry):
            heading += f"; {f'{len(never.entry):,}' if size > 1 else 'it'} can never hold"
        is_hopeless = np.isin(broken.keys(), never.keys())
        hopeless = [*broken.only(is_hopeless).worst(MOST_ELEMENTS).rows()]
        shown = [*broken.worst(MOST_ELEMENTS).rows()]
        shown += [each for each in hopeless[:1] if each not in shown]
        calls = np.flatnonzero(self._group == group).tolist()
        has_one_line = len({self._requirements[each].line for each in calls}) == 1
        rows = [self._row(each, not has_one_line, each in hopeless) for each in shown]
        lines = dict.fromkeys(map(self._names.line_of, shown))
        return Section(heading, [quoted(line) for line in lines if line], rows)

    def _row(self, element: Element, names_line: bool, is_hopeless: bool) -> list[str]:
        names = self._names
        line = names.line_of(element)
        return [
            line.place if line and names_line else "",
            names.index_of(element),
            f"by {number(element.amount)}:",
            names.sides_of(element, self._values),
            f"can never hold: {names.sides_of(element)}" if is_hopeless else "",
        ]

    def of_tightest(self, found: Elements) -> list[Section]:
        found = found.only(np.argsort(-found.amount, kind="stable"))
        firsts = np.sort(np.unique(self._group[found.constraint], return_index=True)[1])
        rows = [
            [self._names.in_full(each), self._names.sides_of(each, self._values)]
            for each in found.only(firsts[:MOST_CONSTRAINTS]).rows()
        ]
        return [Section("Nearest to their limits:", rows=rows)] if rows else []
