"""What every reader takes and gives."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    from lamanneal._files.fleets.fleet import Fleet
    from lamanneal._files.options import Options
    from lamanneal._files.source import Source
    from lamanneal._model.model import Model
    from lamanneal.problems import QAP, QUBO, TSP, Ising, MaxCut

Problem: TypeAlias = "TSP | MaxCut | QUBO | Ising | QAP | Model"
Sense: TypeAlias = Literal["minimize", "maximize"]


@dataclass(frozen=True, eq=False)
class Instance:
    """A problem, and what the command needs to report on it in the file's own terms."""

    problem: Problem
    name: str
    format: str
    description: str  # Such as "52 cities, EUC_2D".
    sense: Sense
    objective: str  # What the file's users call the value, such as "tour length".
    solution_text: Callable[[Any, float], str]  # From a state and its value.
    # For a workbook, if the words of that text will not do.
    solution_rows: Callable[[Any, float], list[list[Any]]] | None = None
    display_points: NDArray[np.float64] | None = None
    solution_encoding: str = "utf-8"
    notes: tuple[str, ...] = ()  # What was assumed, and the flag that changes it.
    # Where a file may have more than is needed: its columns and rows, as the summary lists them.
    used: tuple[str, ...] = ()
    left_out: tuple[str, ...] = ()
    fleet: Fleet | None = None

    def value(self, cost: float) -> float:
        """A cost in the file's own sense."""
        return 0.0 - cost if self.sense == "maximize" else cost


@dataclass(frozen=True)
class Format:
    parse: Callable[[Source, Options], Instance]
    options: tuple[str, ...] = ()  # Those that it takes, beside `encoding` and `sheet`.


def counted(count: int, one: str, many: str = "") -> str:
    return f"{count:,} {one if count == 1 else many or one + 's'}"


def plain(value: float) -> float:
    """A whole value without its '.0'."""
    return int(value) if float(value).is_integer() and abs(value) < 2**63 else value
