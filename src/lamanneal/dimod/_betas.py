"""Between dwave-samplers' betas, which are inverse temperatures, and our schedules."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from lamanneal._schedules import Exponential, Schedule
from lamanneal._util import checks
from lamanneal._util.warn import warn

# A run begins below this temperature, and at its end falls by more than this factor at once.
NO_HEAT, FINAL_DROP = 1e-300, 1000


def ends_of(beta_range: Any, beta_schedule: Any) -> list[float] | None:
    """The first and the last beta, from whichever argument gives them."""
    ends = None
    if beta_range is not None:
        ends = checks.vector(beta_range, 2, "beta_range").astype(float).tolist()
        if not all(beta >= 0 for beta in ends):
            raise ValueError(f"beta_range must hold numbers of 0 or more, but is {beta_range}")
    if beta_schedule is None:
        return ends
    betas = checks.numeric_array(beta_schedule, "beta_schedule")
    if betas.ndim != 1 or not (betas >= 0).all():
        raise ValueError("beta_schedule must be a sequence of numbers of 0 or more")
    if not len(betas):
        return ends
    first_and_last = [float(betas[0]), float(betas[-1])]
    if ends not in (None, first_and_last):
        raise ValueError(f"beta_range is {ends}, but beta_schedule has the ends {first_and_last}")
    warn("LamSampler keeps only the length and the ends of beta_schedule", UserWarning)
    return first_and_last


def ends_traced(temperatures: NDArray[np.float64]) -> list[float] | None:
    """Of UphillLam's curve. A run begins and ends with practically no heat, which is left out."""
    on_the_curve = temperatures[temperatures > NO_HEAT]
    if len(drops := np.flatnonzero(on_the_curve[1:] < on_the_curve[:-1] / FINAL_DROP)):
        on_the_curve = on_the_curve[: drops[-1] + 1]
    if not len(on_the_curve):
        return None
    return [1 / float(on_the_curve.max()), 1 / float(on_the_curve.min())]


def schedule_for(ends: list[float] | None) -> Schedule | None:
    if ends is None:
        return None
    if not 0 < ends[0] <= ends[1] < np.inf:
        message = f"LamSampler cannot cool geometrically through the betas {ends}, and tunes itself"
        warn(message, UserWarning)
        return None
    return Exponential(1 / ends[0], final_temperature=1 / ends[1])
