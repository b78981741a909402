"""The result in words and in JSON."""

from __future__ import annotations

import json

import lamanneal as la
from lamanneal._cli.arguments import SCHEDULES
from lamanneal._files import Instance
from lamanneal._files.errors import printable

_SENSES = {"minimize": "minimised", "maximize": "maximised"}
_STOPS = {
    "iterations": "all iterations done",
    "time_limit": "time limit reached",
    "no_moves": "there is only one solution",
}


def summary(instance: Instance, result: la.Result, written_to: str | None) -> str:
    rows = {
        "problem": f"{instance.name} ({instance.description})",
        "format": instance.format,
        instance.objective: f"{_plain(result.cost)} ({_SENSES[instance.sense]})",
        "schedule": _schedule_name(result),
        "iterations": f"{result.iterations:,} in {result.elapsed:.2f} s",
        "seed": str(result.seed),
        "stopped": _STOPS.get(result.stop_reason, result.stop_reason.replace("_", " ")),
    }
    if written_to is not None:
        rows["written to"] = printable(written_to)
    width = max(map(len, rows))
    return "".join(f"{label:<{width}}  {value}\n" for label, value in rows.items())


def as_json(instance: Instance, result: la.Result, written_to: str | None) -> str:
    facts = {
        "name": instance.name,
        "format": instance.format,
        "sense": instance.sense,
        "cost": _plain(result.cost),
        "schedule": _schedule_name(result),
        "iterations": result.iterations,
        "elapsed": result.elapsed,
        "seed": result.seed,
        "stop_reason": result.stop_reason,
        "output": written_to,
        "version": la.__version__,
        "x": result.x.tolist(),
    }
    return json.dumps(facts) + "\n"


def _plain(cost: float) -> float:
    """A whole cost without its '.0'."""
    return int(cost) if float(cost).is_integer() and abs(cost) < 2**53 else cost


def _schedule_name(result: la.Result) -> str:
    return next(name for name, kind in SCHEDULES.items() if type(result.schedule) is kind)
