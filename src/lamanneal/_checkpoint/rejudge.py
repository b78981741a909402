"""Judges the states in a checkpoint anew, since no identity tells all problems apart."""

import dataclasses
import math
from typing import Any, TypeVar

from lamanneal._annealable import Annealable, Verdict
from lamanneal._result import RunResult, Snapshot, rank_of
from lamanneal._run.jobs import Report, Settings
from lamanneal._run.judge import described
from lamanneal._util.plain_data import decode, encode

_Found = TypeVar("_Found", RunResult, Snapshot)
SAME_AMOUNT = 1e-9  # a share of a violation


def _verdict(problem: Annealable, x: Any, cost: float, stored: dict[str, float]) -> Verdict:
    if problem._has_statement:
        return problem._verdict(x, cost, stored)
    found = problem._violations(x)
    same = found.keys() == stored.keys() and all(
        math.isclose(found[name], stored[name], rel_tol=SAME_AMOUNT) for name in found
    )
    is_noisy = not same and problem._violations(x) != found
    return Verdict(cost, stored, True) if same or is_noisy else Verdict(cost, found, False)


def rejudge(reports: list[Report], settings: Settings) -> str | None:
    """Gives all states their true values. Returns the first that was not what the file said."""
    problem, changes = settings.problem, list[str]()
    if not (problem._has_statement or problem._is_constrained()):
        return None

    def judged(found: _Found) -> _Found:
        if found.cost == math.inf:
            return found
        cost, violations, agrees = _verdict(problem, found.x, found.cost, found.violations)
        if not agrees:
            was = described(found.cost, found.violations)
            changes.append(f"it says that a state {was}, but that {described(cost, violations)}")
        return dataclasses.replace(found, cost=cost, violations=violations)

    for report in reports:
        report.results = [judged(run) for run in report.results]
        if report.snapshot and report.saved:
            report.snapshot = judged(report.snapshot)
            report.best_cost = report.snapshot._rank
            if changes:
                report.saved = _without_old_ranks(report.saved, settings)
    return changes[0] if changes else None


def _without_old_ranks(text: str, settings: Settings) -> str:
    """The engine works its ranks out anew once it has no raw memory to go on from."""
    problem, saved = settings.problem, decode(text, settings.allow_pickle)
    saved["exact"] = {}
    if best := saved.get("polish", {}).get("best"):
        best[1] = rank_of(problem.cost(best[0]), sum(problem._violations(best[0]).values()))
    return encode(saved, settings.allow_pickle)
