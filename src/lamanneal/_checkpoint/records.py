"""A board's jobs as plain data, and back."""

import dataclasses
import math
from typing import Any

from lamanneal._calls.jobs import Job
from lamanneal._calls.worker import Outcome, Report
from lamanneal._checkpoint.values import State
from lamanneal._result import RunResult, Snapshot, Trace, Tuning


def _fields(value: Any) -> dict[str, Any] | None:
    if value is None:
        return None
    fields = {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
    return fields | {"x": State(fields["x"])} if "x" in fields else fields


def _job_record(job: Job) -> list[Any]:
    return [job.runs.start, job.runs.stop, job.iterations, job.in_lanes]


def _expect(value: Any, *kinds: type) -> None:
    if type(value) not in kinds or value != value:
        raise ValueError(f"{value!r:.40} stands in place of a {kinds[0].__name__}")


def amount(value: Any, most: float = 2.0**100) -> float:
    _expect(value, float, int)
    if not 0 <= value <= most:
        raise ValueError(f"{value!r:.40} is out of range")
    return float(value)


def cost(value: Any) -> float:
    """Infinite if no state has been found."""
    _expect(value, float, int)
    if value == -math.inf:
        raise ValueError("a cost is -inf")
    return float(value)


def _job(record: list[Any]) -> Job:
    first, after, iterations, in_lanes = record
    _expect(iterations, int, type(None))
    _expect(in_lanes, bool)
    return Job(range(first, after), iterations, in_lanes)


def outcome_record(outcome: Outcome) -> dict[str, Any]:
    runs = [
        (_fields(run) or {}) | {"tuning": _fields(run.tuning), "trace": _fields(run.trace)}
        for run in outcome.results
    ]
    return {"job": _job_record(outcome.job), "runs": runs}


def outcome(record: dict[str, Any]) -> Outcome:
    results = []
    for run in record["runs"]:
        tuning = run["tuning"] and Tuning(**run["tuning"])
        trace = run["trace"] and Trace(**run["trace"])
        amount(run["iterations"])
        _expect(run["stop_reason"], str)
        parts = {"cost": cost(run["cost"]), "tuning": tuning or None, "trace": trace or None}
        results.append(RunResult(**run | parts))
    job = _job(record["job"])
    if not results or len(results) != len(job.runs):
        raise ValueError("a job lacks the results of its runs")
    return Outcome(job, results, True, None)


def report_record(report: Report) -> dict[str, Any]:
    fields = _fields(report) or {}
    return fields | {"job": _job_record(report.job), "snapshot": _fields(report.snapshot)}


def report(record: dict[str, Any]) -> Report:
    amount(record["fraction"], 1)
    amount(record["iterations"])
    cost(record["best_cost"])
    cost(record["snapshot"]["cost"])
    _expect(record["saved"], str)
    parts = {"job": _job(record["job"]), "snapshot": Snapshot(**record["snapshot"])}
    return Report(**record | parts)
