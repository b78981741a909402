"""A board's jobs as plain data, and back."""

import dataclasses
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


def _job(record: list[Any]) -> Job:
    return Job(range(*record[:2]), *record[2:])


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
        results.append(RunResult(**run | {"tuning": tuning, "trace": trace}))
    return Outcome(_job(record["job"]), results, True, None)


def report_record(report: Report) -> dict[str, Any]:
    fields = _fields(report) or {}
    return fields | {"job": _job_record(report.job), "snapshot": _fields(report.snapshot)}


def report(record: dict[str, Any]) -> Report:
    parts = {"job": _job(record["job"]), "snapshot": Snapshot(**record["snapshot"])}
    return Report(**record | parts)
