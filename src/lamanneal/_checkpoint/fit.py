"""Tells whether a checkpoint belongs to this call."""

import hashlib
import json
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from lamanneal._annealable import Annealable
from lamanneal._run.jobs import Jobs, Report, Settings, Task
from lamanneal._run.work import runner_for
from lamanneal._util import checks
from lamanneal._util.plain_data import State, encode
from lamanneal._util.seeds import resolve_seed

# Runs that workers had taken and not yet reported. It ends the search through endless restarts.
MOST_UNSAVED_RUNS = 2**18


def _digest(values: dict[str, Any]) -> str:
    digest = hashlib.sha256()
    for name, value in sorted(values.items()):
        array = np.asarray(value)
        wide = array.astype("<f8" if array.dtype.kind == "f" else "<i8", order="C")
        digest.update(f"{name}{array.shape}".encode())
        digest.update(wide.reshape(-1).data)
    return digest.hexdigest()


def _with_sets_sorted(tagged: dict[str, Any]) -> dict[str, Any]:
    """The order of a set differs from one process to the next."""
    return {
        tag: sorted(content, key=json.dumps) if tag.endswith("set") else content
        for tag, content in tagged.items()
    }


def _start(settings: Settings) -> str | None:
    if not settings.start:
        return None
    try:
        text = encode(State(settings.start[0]), allow_pickle=False)
    except TypeError:
        return "an object"
    text = json.dumps(json.loads(text, object_hook=_with_sets_sorted))
    return hashlib.sha256(text.encode()).hexdigest()


def identity(settings: Settings, restarting: bool) -> dict[str, Any]:
    """All that decides the result, under the names that a refusal gives."""
    kind, data = settings.problem._identity()
    fits_time = settings.iterations is None and not restarting
    spec = [None if math.isnan(value) else float(value) for value in settings.schedule._spec()]
    return {
        "problem": f"{kind} {_digest(data)}",
        "details": settings.problem._details(),
        "iterations": settings.iterations,
        "time_limit": settings.seconds if fits_time else None,
        "schedule": spec,
        "seed": settings.seed,
        "start": _start(settings),
        "target_cost": settings.target_cost,
        "runs": settings.runs,
        "restarts": restarting,
        "trace": settings.trace,
        "check": settings.check,
    }


def adopt(stored: dict[str, Any], settings: Settings, identity: dict[str, Any]) -> None:
    """What the call left to us is taken as it was resolved then, whatever we would choose now."""
    theirs, division = dict(stored["identity"]), stored["division"]
    if type(theirs["seed"]) is not int:
        raise ValueError("the seed is no whole number")
    if settings.default_seed:
        settings.seed = identity["seed"] = resolve_seed(theirs["seed"])
    if settings.default_budget and stored["default_budget"] and theirs["iterations"] is not None:
        budget = checks.whole_number(theirs["iterations"], "iterations")
        settings.iterations = identity["iterations"] = budget
    settings.lanes = checks.whole_number(division["lanes"], "lanes", 1, settings.lanes)
    in_lanes = checks.whole_number(division["runs_in_lanes"], "runs in lanes", high=theirs["runs"])
    settings.runs_in_lanes = in_lanes if settings.may_use_lanes() else 0


def other_call(stored: dict[str, Any], identity: dict[str, Any]) -> str | None:
    for name, ours in identity.items():
        theirs = dict(stored).get(name)
        if name == "details":
            for part, digest in (theirs if isinstance(theirs, dict) else {}).items():
                if ours.get(part, digest) != digest:
                    return f"is from another problem: it differs in its {part}"
            continue
        if repr(theirs) == repr(ours) or (type(theirs) in (int, float) and theirs == ours):
            continue
        if name == "problem":
            return "is from another problem"
        values = "" if name in ("schedule", "start") else f" ({theirs!r:.60} there, {ours} here)"
        return f"is from other settings: {name} differs{values}"
    return None


def other_jobs(reports: list[Report], settings: Settings, jobs: Jobs) -> str | None:
    stored = [report.job for report in reports]
    last = sum(len(report.results) for report in reports) + settings.runs + MOST_UNSAVED_RUNS
    if len(set(stored)) < len(stored) or any(not 0 <= job.key <= last for job in stored):
        return "is corrupt: its runs are misnumbered"
    if jobs.includes(stored):
        return None
    if jobs.restarting:
        return "is from other settings: restarts differs"
    return "is corrupt: its runs are not this call's"


def known_states(reports: list[Report]) -> Iterator[tuple[Any, float]]:
    for report in reports:
        yield from ((run.x, run.cost) for run in report.results)
        if report.snapshot:
            yield report.snapshot.x, report.snapshot.cost


def other_problem(
    reports: list[Report], reference: list[Any] | None, settings: Settings
) -> str | None:
    problem = settings.problem
    known = [pair for pair in known_states(reports) if pair[1] < math.inf]
    try:
        for x, _ in known:
            problem._encode(x, "a saved state")
    except (ValueError, TypeError, OverflowError) as error:
        return f"is from another problem, or corrupt: {error}"
    probes = [(reference[0], reference[1])] if reference else []
    if known and problem._exact_caches:
        probes += [min(known, key=lambda pair: pair[1]), known[-1]]
    for x, cost in () if problem._has_statement else probes:  # `rejudge` sees all of those
        if not _has_cost(problem, x, cost):
            return f"is from another problem: a state in it no longer costs {cost}"
    for report in reports:
        try:
            if report.saved:
                runner_for(settings, Task(report.job, 0, 0, report.saved)).begin()
        except Exception as error:
            return f"is from another problem, or corrupt: a run cannot go on ({error!r:.200})"
    return None


def _has_cost(problem: Annealable, x: Any, cost: float) -> bool:
    """Code cannot be compared, but what it makes of a state can. A noisy cost is let through."""
    try:
        found = problem.cost(x)
        if math.isclose(found, cost, rel_tol=1e-12):
            return True
        return math.isfinite(found) and problem.cost(x) != found
    except Exception:
        return False
