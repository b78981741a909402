"""Reads a checkpoint's content, and refuses it before any work is done unless all of it fits."""

import math
from time import perf_counter
from typing import Any, NamedTuple

from lamanneal._calls.board import Board
from lamanneal._calls.worker import Outcome, Report
from lamanneal._checkpoint import records
from lamanneal._checkpoint.file import refusal
from lamanneal._checkpoint.identity import has_cost
from lamanneal._checkpoint.values import PickleRefusedError, decode
from lamanneal._seeds import resolve_seed

# Runs that workers had taken and not yet reported. It ends the search through endless restarts.
MOST_UNSAVED_RUNS = 2**18


class Stored(NamedTuple):
    identity: dict[str, Any]
    seconds: float
    witness: list[Any] | None  # the first state seen, and its cost
    outcomes: list[Outcome]
    reports: list[Report]


def load(path: str, content: bytes, board: Board, identity: dict[str, Any]) -> Stored:
    """A call that was given no seed takes the stored one, in its settings and its `identity`."""
    try:
        stored = _parse(content, board.settings.allow_pickle)
    except PickleRefusedError:
        raise refusal(
            path,
            "holds pickled states, which can run code: if you trust it, "
            "pass checkpoint=lamanneal.Checkpoint(path, allow_pickle=True)",
        ) from None
    except Exception as error:
        raise refusal(path, f"is corrupt: {error!r:.100}") from error
    if not board.settings.seed_given:
        board.settings.seed = identity["seed"] = stored.identity["seed"]
    cause = (
        _other_call(stored, identity) or _other_jobs(stored, board) or _other_costs(stored, board)
    )
    if cause:
        raise refusal(path, cause)
    for report in stored.reports:
        try:
            board.settings.runner(board.settings, report.job, perf_counter(), report.saved).begin()
        except Exception as error:
            cause = f"is from another problem, or corrupt: a run cannot go on ({error!r:.200})"
            raise refusal(path, cause) from error
    return stored


def _parse(content: bytes, allow_pickle: bool) -> Stored:
    stored = decode(content, allow_pickle)
    identity, witness = dict(stored["identity"]), stored["witness"]
    if type(identity["seed"]) is not int:
        raise ValueError("the seed is no whole number")
    resolve_seed(identity["seed"])
    if witness is not None:
        x, cost = witness
        witness = [x, records.cost(cost)]
    outcomes = [records.outcome(record) for record in stored["complete"]]
    reports = [records.report(record) for record in stored["open"]]
    for report in reports:
        decode(report.saved or "", allow_pickle)
    return Stored(identity, records.amount(stored["seconds"]), witness, outcomes, reports)


def _other_call(stored: Stored, identity: dict[str, Any]) -> str | None:
    for name, ours in identity.items():
        theirs = stored.identity.get(name)
        if repr(theirs) == repr(ours) or (type(theirs) in (int, float) and theirs == ours):
            continue
        if name == "problem":
            return "is from another problem"
        values = "" if name in ("schedule", "start") else f" ({theirs!r:.60} there, {ours} here)"
        return f"is from other settings: {name} differs{values}"
    return None


def _other_jobs(stored: Stored, board: Board) -> str | None:
    jobs = [each.job for each in stored.outcomes] + [each.job for each in stored.reports]
    finished = sum(len(outcome.results) for outcome in stored.outcomes)
    last = finished + board.settings.runs + MOST_UNSAVED_RUNS
    if len(set(jobs)) < len(jobs) or any(not 0 <= job.key <= last for job in jobs):
        return "is corrupt: its runs are misnumbered"
    if board.jobs.includes(jobs):
        return None
    if board.jobs.restarting:
        return "is from other settings: restarts differs"
    return "is corrupt: its runs are not this call's"


def _other_costs(stored: Stored, board: Board) -> str | None:
    problem = board.settings.problem
    known = [(run.x, run.cost) for outcome in stored.outcomes for run in outcome.results]
    known += [(each.snapshot.x, each.snapshot.cost) for each in stored.reports if each.snapshot]
    known = [pair for pair in known if pair[1] < math.inf]
    try:
        for x, _ in known:
            problem._encode(x, "a saved state")
    except (ValueError, TypeError, OverflowError) as error:
        return f"is from another problem, or corrupt: {error}"
    probes = [(stored.witness[0], stored.witness[1])] if stored.witness else []
    if known and problem._exact_caches:  # a cost read from drifting caches proves nothing
        probes += [min(known, key=lambda pair: pair[1]), known[-1]]
    for x, cost in probes:
        if not has_cost(problem, x, cost):
            return f"is from another problem: a state in it no longer costs {cost}"
    return None
