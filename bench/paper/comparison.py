"""A row's statistics, the rule that judges them, and the paper's t-tests."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy import stats

import lamanneal as la
from paper.experiment import SAMPLES
from paper.published import Row

STANDARD_ERRORS = 4
COST_SLACK = 1e-6  # times the scale: for rows in which every run finds the optimum
TRACKING_FACTOR = 1.7

Values = NDArray[np.float64]


def lam_target(u: Values) -> Values:
    """Restated here, so that the library is not measured against its own idea of the target."""
    falling, freezing = 0.44 + 0.56 * 560 ** (-u / 0.15), 0.44 * 440 ** (-(u - 0.65) / 0.35)
    return np.select([u <= 0.15, u <= 0.65], [falling, 0.44], freezing)


@dataclass(frozen=True, eq=False)
class Outcome:
    """Our runs beside a published row."""

    row: Row
    costs: Values
    squared_errors: Values  # of the acceptance rate, at each sample that some run reached

    @classmethod
    def of(cls, row: Row, results: Sequence[la.Result]) -> Self:
        accepted, running = np.zeros(SAMPLES), np.zeros(SAMPLES)
        for result in results:
            assert result.trace is not None
            reached = len(result.trace.accepted)
            accepted[:reached] += result.trace.accepted
            running[:reached] += 1
        seen = running > 0
        target = lam_target(np.arange(1, SAMPLES + 1) / SAMPLES)
        errors = accepted[seen] / running[seen] - target[seen]
        return cls(row, np.array([result.cost for result in results]), errors**2)

    @property
    def mean_cost(self) -> float:
        return float(self.costs.mean())

    @property
    def sd_cost(self) -> float:
        return float(self.costs.std(ddof=1))

    @property
    def tracking_error(self) -> float:
        return float(self.squared_errors.mean()) if self.squared_errors.size else math.nan

    @property
    def cost_gap(self) -> float:
        """The difference of the means, as a share of what the rule allows."""
        standard_error = math.hypot(self.sd_cost, self.row.sd_cost) / math.sqrt(self.row.runs)
        allowed = STANDARD_ERRORS * standard_error + COST_SLACK * self.row.scale
        return abs(self.mean_cost - self.row.mean_cost) / allowed

    @property
    def tracking_ratio(self) -> float | None:
        """Ours over the paper's; None where the paper's runs stop early."""
        return None if self.row.stops_early else self.tracking_error / self.row.tracking_error

    def faults(self) -> list[str]:
        """Why the row is not reproduced; empty if it is."""
        faults = []
        if not self.cost_gap <= 1:
            faults.append(f"mean cost {self.mean_cost:.8g}, published {self.row.mean_cost:.8g}")
        ratio = self.tracking_ratio
        if ratio is not None and not 1 / TRACKING_FACTOR <= ratio <= TRACKING_FACTOR:
            faults.append(f"tracking error {ratio:.2f} times the published one")
        return faults


def welch_p(first: Values, second: Values) -> float:
    """NaN if neither sample varies."""
    if np.ptp(first) == 0 and np.ptp(second) == 0:
        return math.nan
    # Costs that agree to twelve digits would lose their variance to rounding without the shift.
    a, b = first - first[0], second - first[0]
    test = stats.ttest_ind_from_stats(
        a.mean(), a.std(ddof=1), len(a), b.mean(), b.std(ddof=1), len(b), equal_var=False
    )
    return float(test.pvalue)


def cost_p(first: Outcome, second: Outcome) -> float:
    if first.row.problem == "tsp":
        return float(stats.ttest_rel(first.costs, second.costs).pvalue)
    return welch_p(first.costs, second.costs)


def tracking_p(first: Outcome, second: Outcome) -> float:
    if min(len(first.squared_errors), len(second.squared_errors)) < SAMPLES:
        return math.nan
    return welch_p(first.squared_errors, second.squared_errors)
