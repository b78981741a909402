"""A fleet and its stops, whichever file they came from."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from lamanneal._files.grid.times import as_clock
from lamanneal._files.instance import plain

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
MOST_STOPS, MOST_VANS = 20_000, 5000
# Past this many places, distances are worked out as they are needed.
MOST_TABULATED = 3000
# No distance, time, load or cost may be larger, so that whole sums stay exact.
LARGEST_NUMBER = 1e11
EARTH_KILOMETRES = 6371.0088  # as in csrc/tsp/tsp_distances.c

# How a straight line becomes a distance. Each works on a model's expressions too.
ROUNDINGS: dict[str, Callable[[Any], Any]] = {
    "exact": lambda line: line,
    "rounded to whole numbers": lambda line: np.floor(line + 0.5),
    "rounded down": np.floor,
    "rounded up": np.ceil,
    "cut to one decimal": lambda line: np.floor(10 * line) / 10,
}


def _along_the_globe(chord: Any) -> Any:
    return 2 * EARTH_KILOMETRES * np.arctan2(chord, np.sqrt(np.maximum(4 - chord * chord, 0)))


@dataclass(frozen=True, eq=False)
class Roads:
    """Distances between places: a table, or a function of the straight line between points."""

    values: Floats
    of_line: Callable[[Any], Any] | None = None

    @classmethod
    def on_the_globe(cls, degrees: Floats) -> Roads:
        north, east = np.radians(degrees).T
        around = np.cos(north) * [np.cos(east), np.sin(east)]
        return cls(np.column_stack([*around, np.sin(north)]), _along_the_globe)

    def between(self, a: Any, b: Any, values: Any = None) -> Any:
        """For expressions, `values` are this one's as a model's constant."""
        values = self.values if values is None else values
        if not self.of_line:
            return values[a, b]
        return self.of_line(np.linalg.norm(values[a] - values[b], axis=-1))

    def among(self, places: Ints) -> Roads:
        if self.of_line and len(places) > MOST_TABULATED:
            return Roads(self.values[places], self.of_line)
        return Roads(self.between(places[:, None], places))


@dataclass(frozen=True, eq=False)
class Fleet:
    """Places are numbered as the file lists them, from 0."""

    roads: Roads
    depots: Ints
    # By van.
    depot: Ints
    capacity: Floats
    # By place.
    names: list[str]
    demand: Floats
    service: Floats
    ready: Floats
    due: Floats
    prize: Floats | None = None
    # By van, if the file has costs.
    fixed_cost: Floats | None = None
    distance_cost: Floats | None = None
    pairs: Ints | None = None  # Rows of a pickup and its delivery.
    pace: float | None = 1  # Time for each unit of distance, if known.
    longest_duration: float = math.inf
    has_any_number: bool = False  # Of vans: there are just more than enough.
    has_clock_times: bool = False
    distance_unit: str = ""

    @cached_property
    def stops(self) -> Ints:
        return np.delete(np.arange(len(self.names)), self.depots)

    @property
    def vans(self) -> int:
        return len(self.depot)

    @property
    def has_costs(self) -> bool:
        return any(each is not None for each in (self.prize, self.fixed_cost, self.distance_cost))

    @property
    def lacks_room(self) -> bool:
        return self.prize is None and bool(self.demand.sum() > self.capacity.sum() * (1 + 1e-9))

    @property
    def has_like_vans(self) -> bool:
        traits = self.depot, self.capacity, self.fixed_cost, self.distance_cost
        return all(each is None or (each == each[0]).all() for each in traits)

    def time_text(self, time: float) -> str:
        return as_clock(time) if self.has_clock_times else amount_text(time)


def amount_text(amount: float) -> str:
    return str(plain(round(amount, 2))) if abs(amount) >= 1 else f"{amount:.3g}"


def enough_vans(demand: Floats, capacity: float, has_windows: bool) -> int:
    """With any fewer, two might be less than half full. Under windows each stop may need one."""
    by_load = 2 * demand.clip(0).sum() / capacity + 3
    return int(max(min(len(demand) if has_windows else by_load, len(demand), MOST_VANS), 1))
