"""Whether the runs of a call end so far apart that longer ones would probably do better."""

import math
import statistics
from collections.abc import Sequence

from lamanneal._result import RunResult

# Runs that are shorter than this share of the longest, as restarts begin, are expected to lag.
COMPARABLE_LENGTH = 0.5
# The middle run is far from the best if by this share of the way down from the starts. That is
# the one length that no offset and no unit of the cost can change.
FAR_SHARE = 0.01
ROUNDING = 1e-12  # of a cost
# Violations have a true zero, so their ratio tells.
FAR_RATIO = 1.25


def are_far_apart(runs: Sequence[RunResult], first_costs: Sequence[float]) -> bool:
    longest, best = max(run.iterations for run in runs), min(runs, key=lambda run: run._standing)
    runs = [run for run in runs if run is best or run.iterations >= COMPARABLE_LENGTH * longest]
    if len(runs) < 2 or best.stop_reason in ("target_cost", "no_moves"):
        return False
    if not best.feasible:
        amounts = [sum(run.violations.values()) or math.inf for run in runs]
        return statistics.median_high(amounts) > FAR_RATIO * min(amounts)
    if not all(run.feasible for run in runs):
        return True
    # Under constraints a start may cost less than the end.
    ways = [abs(cost - best.cost) for cost in first_costs if math.isfinite(cost)]
    gap = statistics.median_high(run.cost for run in runs) - best.cost
    way = statistics.median_high(ways) if ways else math.inf
    return gap > max(FAR_SHARE * way, ROUNDING * abs(best.cost))
