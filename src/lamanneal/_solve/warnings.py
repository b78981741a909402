"""What a call warns of, before its search and after it."""

import math

from lamanneal._result import Result
from lamanneal._run.jobs import Settings
from lamanneal._util.warn import warn

MOST_NAMED = 8  # violations in a warning
# A call has overrun its time limit noticeably if by both these seconds and this share.
LATE_SECONDS, LATE_SHARE = 0.5, 0.25


def warn_before(settings: Settings) -> None:
    # It begins as the warning after the search does, so that one filter serves for both.
    if why := settings.problem._why_never_feasible():
        warn(f"no feasible state exists, since {why}. The search will find the least violating one")


def warn_after(settings: Settings, result: Result, begun: float) -> None:
    _warn_of_slow_compiling(settings, begun)
    _warn_of_violations(settings, result)
    _warn_of_a_targets_sign(settings, result)


def _warn_of_violations(settings: Settings, result: Result) -> None:
    problem = settings.problem
    if not (violations := problem._in_users_units(result.violations)):
        return
    named = [f"{name!r} by {amount:.6g}" for name, amount in violations.items()]
    more = f", and {len(named) - MOST_NAMED:,} more" * (len(named) > MOST_NAMED)
    worst, never = problem._worst_element(result.x), problem._why_never_feasible()
    causes = [problem._why_infeasible(result.x), never and f"No search can succeed, since {never}"]
    sentences = [
        "no feasible state was found; the least violating one breaks "
        f"{', '.join(named[:MOST_NAMED])}{more}",
        worst and f"The worst is {worst}",
        *(causes if any(causes) else ["Give it more time, or loosen those"]),
        worst and "For the details, print model.explain(result.x)",
    ]
    warn(". ".join(filter(None, sentences)))


def _warn_of_slow_compiling(settings: Settings, begun: float) -> None:
    limit, took = settings.seconds, settings.problem._seconds_compiling(begun)
    if took - limit > max(LATE_SECONDS, LATE_SHARE * limit):
        warn(
            f"compiling the model took {took:.3g} s, more than time_limit={limit:g}, and left no "
            "time to search. It stays compiled for the next call; a smaller statement, such as "
            "np.bincount in place of all pairs, compiles sooner"
        )


def _warn_of_a_targets_sign(settings: Settings, result: Result) -> None:
    target = settings.target_cost
    if settings.problem._maximizes() and result.cost < 0 < target < math.inf and result.feasible:
        warn(
            f"target_cost={target:g} was reached at once, since the cost is minus what the model "
            f"maximises: did you mean target_cost={-target:g}?"
        )
