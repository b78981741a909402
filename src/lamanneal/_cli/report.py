"""The result in words and in JSON."""

from __future__ import annotations

import json

import lamanneal as la
from lamanneal._cli.arguments import SCHEDULES
from lamanneal._files import Instance
from lamanneal._files.errors import printable
from lamanneal._files.instance import plain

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
        instance.objective: f"{_shown(instance.value(result.cost))} ({_SENSES[instance.sense]})",
        "schedule": _schedule_name(result),
        "iterations": f"{result.iterations:,} in {result.elapsed:.2f} s",
        "seed": str(result.seed),
        "stopped": _STOPS.get(result.stop_reason, result.stop_reason.replace("_", " ")),
    }
    if len(result.runs) > 1:
        worst = instance.value(max(run.cost for run in result.runs))
        rows["runs"] = f"{len(result.runs):,}, of which the worst gave {_shown(worst)}"
    if written_to is not None:
        rows["written to"] = printable(written_to)
    width = max(map(len, rows))
    lines = [*rows.items(), *(("note", note) for note in instance.notes)]
    return "".join(f"{label:<{width}}  {value}\n" for label, value in lines)


def as_json(instance: Instance, result: la.Result, written_to: str | None) -> str:
    facts = {
        "name": instance.name,
        "format": instance.format,
        "sense": instance.sense,
        "cost": plain(result.cost),
        "value": plain(instance.value(result.cost)),
        "schedule": _schedule_name(result),
        "iterations": result.iterations,
        "runs": len(result.runs),
        "elapsed": result.elapsed,
        "seed": result.seed,
        "stop_reason": result.stop_reason,
        "output": written_to,
        "notes": instance.notes,
        "version": la.__version__,
        "x": result.x.tolist(),
    }
    return json.dumps(facts) + "\n"


def _shown(value: float) -> str:
    return str(plain(value)) if float(value).is_integer() else f"{value:.12g}"


def _schedule_name(result: la.Result) -> str:
    return next(name for name, kind in SCHEDULES.items() if type(result.schedule) is kind)
