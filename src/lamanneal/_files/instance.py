"""What every reader takes and gives."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    from lamanneal._files.source import Source
    from lamanneal.problems import TSP


@dataclass(frozen=True, eq=False)
class Instance:
    """A problem, and what the command needs to report on it in the file's own terms."""

    problem: TSP
    name: str
    format: str
    description: str  # Such as "52 cities, EUC_2D".
    sense: Literal["minimize", "maximize"]
    objective: str  # What the file's users call the value, such as "tour length".
    display_points: NDArray[np.float64] | None
    solution_text: Callable[[NDArray[Any], float], str]  # From a state and its cost.


@dataclass(frozen=True)
class Format:
    recognize: Callable[[Source], bool]
    parse: Callable[[Source], Instance]
