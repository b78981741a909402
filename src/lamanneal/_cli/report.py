"""The result in words, or with `--json` as one object with these keys.

| Key | Value |
| --- | --- |
| `cost`, `x` | The minimised cost and its state, counted from 0; a round trip starts at city 0 |
| `labels` | The name of each stop or vertex by its number, or `null` |
| `value`, `sense` | The value in the file's own sense, and `"minimize"` or `"maximize"` |
| `name`, `format` | The problem's name and the file's format |
| `notes` | A list of what was assumed about the file |
| `used`, `left_out` | Only for a list or a table: which of its columns and rows |
| `schedule`, `runs`, `seed`, `version` | What is needed to repeat the run |
| `iterations`, `elapsed` | Moves tried, and seconds spent searching |
| `resumed_after` | How many of those seconds came from a checkpoint, or `null` |
| `stop_reason` | `"iterations"`, `"time_limit"`, `"interrupted"`, or `"no_moves"` |
| `output` | The path written, or `null` |

For a fleet, `x` has a list of stops for each van, by their rows from 0. It has more keys:

| Key | Value |
| --- | --- |
| `vans` | Each one's `van` from 1, `depot`, `stops`, `distance`, `load` and `arrivals` |
| `feasible` | Whether the plan breaks no rule |
| `faults` | What it breaks, under `"late"`, `"too full"`, `"too long"`, `"not picked up"` |
"""

from __future__ import annotations

import json
import textwrap

import lamanneal as la
from lamanneal._cli import vans
from lamanneal._cli.arguments import SCHEDULES
from lamanneal._cli.search import Outcome
from lamanneal._cli.solution import notes_on
from lamanneal._files import Instance
from lamanneal._files.errors import printable
from lamanneal._files.instance import plain
from lamanneal.problems import TSP

# A longer route shows its first and last few stops.
_MOST_STOPS_SHOWN, _STOPS_AT_AN_END, _LONGEST_NAME, _WIDTH = 30, 4, 40, 100
_SENSES = {"minimize": "minimised", "maximize": "maximised"}
_STOPS = {
    "iterations": "all iterations done",
    "time_limit": "time limit reached",
    "no_moves": "there is only one solution",
}


def summary(instance: Instance, outcome: Outcome, written_to: str | None) -> str:
    result, earlier = outcome.result, outcome.resumed_after
    rows = {
        "problem": f"{instance.name} ({instance.description})",
        "format": instance.format,
        "used": printable(", ".join(instance.used)),
        "left out": printable(", ".join(instance.left_out)),
        instance.objective: f"{_shown(instance.value(result.cost))} ({_SENSES[instance.sense]})",
        "route": _route(instance.problem, result) if isinstance(instance.problem, TSP) else "",
        **(vans.summary_rows(instance.fleet, result.x) if instance.fleet else {}),
        "schedule": _schedule_name(result),
        "iterations": f"{result.iterations:,} in {result.elapsed + (earlier or 0):.2f} s",
        "resumed": "" if earlier is None else f"from the checkpoint, after {earlier:.2f} s",
        "seed": str(result.seed),
        "stopped": _STOPS.get(result.stop_reason, result.stop_reason.replace("_", " ")),
    }
    if len(result.runs) > 1:
        worst = instance.value(max(run.cost for run in result.runs))
        rows["runs"] = f"{len(result.runs):,}, of which the worst gave {_shown(worst)}"
        rows["advice"] = result._advice()
    if written_to is not None:
        rows["written to"] = printable(written_to)
    width = max(map(len, rows))
    rows["route"] = f"\n{'':{width}}  ".join(
        textwrap.wrap(rows["route"], _WIDTH - width - 2, break_on_hyphens=False)
    ).replace("\N{NO-BREAK SPACE}", " ")
    notes = (("note", printable(note)) for note in (*instance.notes, *notes_on(written_to)))
    return "".join(
        f"{label:<{width}}  {value}\n" for label, value in (*rows.items(), *notes) if value
    )


def _route(problem: TSP, result: la.Result) -> str:
    """Only the spaces after its arrows can break a line."""
    stops = result.x.tolist() + result.x[: problem._ends is None].tolist()
    if problem.n > _MOST_STOPS_SHOWN:
        stops = [*stops[:_STOPS_AT_AN_END], None, *stops[-_STOPS_AT_AN_END:]]
    names = (
        "..." if at is None else (problem.labels and problem.labels[at]) or str(at + 1)
        for at in stops
    )
    whole = (printable(name[:_LONGEST_NAME]).replace(" ", "\N{NO-BREAK SPACE}") for name in names)
    return "\N{NO-BREAK SPACE}> ".join(whole)


def as_json(instance: Instance, outcome: Outcome, written_to: str | None) -> str:
    result, earlier = outcome.result, outcome.resumed_after
    facts = {
        "name": instance.name,
        "format": instance.format,
        "sense": instance.sense,
        "cost": plain(result.cost),
        "value": plain(instance.value(result.cost)),
        "schedule": _schedule_name(result),
        "iterations": result.iterations,
        "runs": len(result.runs),
        "elapsed": result.elapsed + (earlier or 0),
        "resumed_after": earlier,
        "seed": result.seed,
        "stop_reason": result.stop_reason,
        "output": written_to,
        "notes": [*instance.notes, *notes_on(written_to)],
        "version": la.__version__,
    }
    if instance.used or instance.left_out:
        facts |= {"used": instance.used, "left_out": instance.left_out}
    if instance.fleet:
        facts |= vans.facts(instance.fleet, result.x)
    else:
        facts |= {"x": result.x.tolist(), "labels": getattr(instance.problem, "labels", None)}
    return json.dumps(facts) + "\n"


def _shown(value: float) -> str:
    return str(plain(value)) if float(value).is_integer() else f"{value:.12g}"


def _schedule_name(result: la.Result) -> str:
    return next(name for name, kind in SCHEDULES.items() if type(result.schedule) is kind)
