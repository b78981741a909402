"""Means with their standard errors, and whether a change is beyond noise."""

import math
from collections.abc import Sequence
from statistics import fmean, stdev
from typing import NamedTuple

from scipy import stats

# The chance that noise alone gets a mark. A table has some seventy places for one.
SIGNIFICANCE = 0.01
# Whole costs often agree by chance, so fewer seeds than this say nothing of the spread.
FEWEST_SEEDS = 3


class Estimate(NamedTuple):
    mean: float
    error: float  # the standard error; NaN if it is unknown
    freedom: float  # its degrees of freedom

    def is_beyond_noise(self) -> bool:
        """Whether the mean differs from zero, by Student's two-sided test."""
        return bool(abs(self.mean) > stats.t.isf(SIGNIFICANCE / 2, self.freedom) * self.error)


def estimate(values: Sequence[float]) -> Estimate:
    count = len(values)
    error = stdev(values) / math.sqrt(count) if count >= FEWEST_SEEDS else math.nan
    return Estimate(fmean(values) if values else math.nan, error, count - 1)


def difference(after: Sequence[float], before: Sequence[float]) -> Estimate:
    """Seed by seed, which cancels whatever hit both. Pairs with an infinity are left out."""
    changes = (a - b for a, b in zip(after, before, strict=True))
    return estimate([each for each in changes if math.isfinite(each)])


def average(parts: Sequence[Estimate]) -> Estimate:
    """Of independent estimates, with Welch and Satterthwaite's degrees of freedom."""
    variance = sum(part.error**2 for part in parts)
    freedom = min(part.freedom for part in parts)
    if variance > 0:
        freedom = variance**2 / sum(part.error**4 / part.freedom for part in parts)
    return Estimate(fmean(part.mean for part in parts), math.sqrt(variance) / len(parts), freedom)


def counts_differ(first: int, second: int, runs: int) -> bool:
    """Whether two counts, each out of so many runs, differ by Fisher's exact test."""
    table = [[first, runs - first], [second, runs - second]]
    return bool(stats.fisher_exact(table).pvalue < SIGNIFICANCE)
