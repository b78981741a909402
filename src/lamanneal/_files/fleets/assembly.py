"""What the readers of fleets share: the last checks, and the instance for the command."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import Any

import numpy as np

from lamanneal._files.errors import FileError, Unsolvable, quote
from lamanneal._files.fleets.fleet import (
    LARGEST_NUMBER,
    MOST_STOPS,
    MOST_VANS,
    Fleet,
    amount_text,
)
from lamanneal._files.fleets.output import plan_rows, plan_text
from lamanneal._files.fleets.reach import unserved
from lamanneal._files.fleets.statement import model_of
from lamanneal._files.instance import Instance, counted
from lamanneal._files.options import Options
from lamanneal._files.source import Source

_MOST_NAMED = 10


def check_size(source: Source, line: int, stops: int = 1, vans: int = 1) -> None:
    for count, most, what in (stops, MOST_STOPS, "stops"), (vans, MOST_VANS, "vans"):
        if not 1 <= count <= most:
            cause = f"a fleet needs from 1 to {most:,} {what} beside its depot, not {count:,}"
            raise FileError(source.path, line, cause)


def overruled(source: Source, fleet: Fleet, options: Options) -> Fleet:
    if options.vehicles is None and options.capacity is None:
        return fleet
    if not fleet.has_like_vans:
        raise source.error(
            0, "--vehicles and --capacity do not apply, since this file's vans differ"
        )
    vans = options.vehicles or fleet.vans
    check_size(source, 1, vans=vans)
    names = "depot", "capacity", "fixed_cost", "distance_cost"
    firsts = {name: each[0] for name in names if (each := getattr(fleet, name)) is not None}
    firsts["capacity"] = options.capacity or firsts["capacity"]
    changes: dict[str, Any] = {name: np.full(vans, first) for name, first in firsts.items()}
    return replace(fleet, **changes)


def _check_places(source: Source, fleet: Fleet, line_of: Callable[[int], int]) -> None:
    amounts = {"demand": fleet.demand, "service time": fleet.service, "ready time": fleet.ready}
    amounts |= {"due time": np.nan_to_num(fleet.due, posinf=0)}
    amounts |= {} if fleet.prize is None else {"prize": fleet.prize}
    if fleet.pairs is not None:
        amounts["demand"] = abs(fleet.demand)
    if fleet.roads.of_line:
        amounts["coordinate"] = abs(fleet.roads.values).max(axis=1)
    for what, values in amounts.items():
        for place in np.flatnonzero((values < 0) | (values > LARGEST_NUMBER))[:1].tolist():
            cause = f"the {what} of {quote(fleet.names[place])} is {values[place]:g}"
            raise FileError(source.path, line_of(place), f"{cause}, not 0 to {LARGEST_NUMBER:g}")
    for place in np.flatnonzero(fleet.due < fleet.ready)[:1].tolist():
        ready, due = map(fleet.time_text, (fleet.ready[place], fleet.due[place]))
        cause = f"{quote(fleet.names[place])} is due by {due}, before it is ready at {ready}"
        hint = "; write the next morning's hours past 24, as in 25:30" * fleet.has_clock_times
        raise FileError(source.path, line_of(place), cause + hint)
    if found := [*unserved(fleet)]:
        causes = [cause for _, cause in islice(found, _MOST_NAMED)]
        causes += [f"and {len(found) - _MOST_NAMED:,} more"] * (len(found) > _MOST_NAMED)
        raise Unsolvable(source.path, line_of(found[0][0]), f"no plan exists: {'; '.join(causes)}")


def fleet_instance(
    format: str, source: Source, fleet: Fleet, line_of: Callable[[int], int], details: str
) -> Instance:
    """`details` end the description."""
    _check_places(source, fleet, line_of)
    total, room = fleet.demand[fleet.stops].sum(), fleet.capacity.sum()
    shortage = f"the demands add up to {amount_text(total)}, but the vans hold {amount_text(room)}"
    sizes = [counted(len(fleet.stops), "stop"), counted(len(fleet.depots), "depot")]
    return Instance(
        problem=model_of(fleet),
        name=source.stem,
        format=format,
        description=f"{', '.join(sizes[: 1 + (len(fleet.depots) > 1)])}, {details}",
        sense="minimize",
        objective="cost" if fleet.has_costs else "distance" + " in km" * bool(fleet.distance_unit),
        solution_text=partial(plan_text, fleet, ",", ".", "\n"),
        solution_rows=partial(plan_rows, fleet),
        notes=(shortage,) * fleet.lacks_room,
        fleet=fleet,
    )
