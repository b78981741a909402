"""What the user gave to each call of `require`, by which a report names its elements."""

import math
from typing import Any, NamedTuple

from lamanneal._model.lines import Line


class Requirement(NamedTuple):
    line: Line | None
    shapes: tuple[tuple[int, ...], ...]  # of its items
    is_listed: bool  # or else there is one item

    @property
    def size(self) -> int:
        return sum(map(math.prod, self.shapes))


def of_older_pickle(state: dict[str, Any]) -> list[Requirement]:
    """It has no lines, and shapes only for the constraints that were one array of several axes."""
    sizes, shapes = [*map(len, state["_conditions"])], state.get("_shapes", {})
    for each in state.get("_arrays", ()):
        sizes[each.constraint] += each.stated
    flat = [() if size == 1 else (size,) for size in sizes]
    return [Requirement(None, (shapes.get(k, shape),), False) for k, shape in enumerate(flat)]
