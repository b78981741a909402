"""Reports as plain data, and back."""

import math
from typing import Any

from lamanneal._result import RunResult, Snapshot, Trace
from lamanneal._run.jobs import Job, Report
from lamanneal._schedules import Tuning
from lamanneal._util.plain_data import State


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


def _check_violations(violations: Any) -> None:
    _expect(violations, dict)
    for name, value in violations.items():
        _expect(name, str)
        amount(value, math.inf)


def _run_record(run: RunResult) -> dict[str, Any]:
    tuning, trace = (part and vars(part) for part in (run.tuning, run.trace))
    return vars(run) | {"x": State(run.x), "tuning": tuning, "trace": trace}


def _run(record: dict[str, Any]) -> RunResult:
    amount(record["iterations"])
    _expect(record["stop_reason"], str)
    record["cost"] = cost(record["cost"])
    _check_violations(record.get("violations", {}))
    record["tuning"] = Tuning(**record["tuning"]) if record["tuning"] else None
    record["trace"] = Trace(**record["trace"]) if record["trace"] else None
    return RunResult(**record)


def record_of(report: Report) -> dict[str, Any]:
    job = report.job
    record = {"job": [job.runs.start, job.runs.stop, job.iterations, job.in_lanes]}
    if report.finished:
        return record | {"results": [_run_record(run) for run in report.results]}
    assert report.snapshot
    snapshot = vars(report.snapshot) | {"x": State(report.snapshot.x)}
    return record | {"snapshot": snapshot, "saved": report.saved}


def report_of(record: dict[str, Any]) -> Report:
    first, after, iterations, in_lanes = record["job"]
    _expect(iterations, int, type(None))
    _expect(in_lanes, bool)
    job = Job(range(first, after), iterations, in_lanes)
    if "results" in record:
        results = [_run(run) for run in record["results"]]
        if not results or len(results) != len(job.runs):
            raise ValueError("a job lacks the results of its runs")
        return Report(job, results=results, finished=True)
    last = Snapshot(**record["snapshot"])
    amount(last.iterations)
    cost(last.cost)
    _check_violations(last.violations)
    _expect(record["saved"], str)
    fraction = amount(last.fraction, 1)
    return Report(job, fraction, last.iterations, last._rank, last, record["saved"])
