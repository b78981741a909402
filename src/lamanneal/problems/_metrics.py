"""The distances between points that TSP knows. The formulas are in csrc/problems/tsp*."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from lamanneal._util import checks

Points: TypeAlias = NDArray[np.float64]


class Formula(IntEnum):
    """tsp_metric."""

    EUCLIDEAN_2D = 0
    EUC_2D = 1
    CEIL_2D = 2
    MATRIX = 3
    EUCLIDEAN = 4
    MANHATTAN = 5
    CHEBYSHEV = 6
    EUC = 7
    MAN = 8
    MAX = 9
    ATT = 10
    GEO = 11
    XRAY1 = 12
    XRAY2 = 13
    GREAT_CIRCLE = 14
    GEOM = 15


def _unchanged(points: Points) -> Points:
    return points


def _geo_radians(points: Points) -> Points:
    """TSPLIB writes degrees.minutes, and has a pi of its own."""
    degrees = np.trunc(points)
    return 3.141592 * (degrees + 5 * (points - degrees) / 3) / 180


def _on_sphere(radians: Points) -> Points:
    latitude, longitude = radians.T
    ring = np.cos(latitude)
    return np.column_stack([ring * np.cos(longitude), ring * np.sin(longitude), np.sin(latitude)])


def _degrees_on_sphere(degrees: Points) -> Points:
    checks.within(degrees[:, 0], -90, 90, "the latitude of points")
    return _on_sphere(np.radians(degrees))


def _motor_times(*speeds: float) -> Callable[[Points], Points]:
    def embed(angles: Points) -> Points:
        turn = np.radians(angles[:, :1])
        circle = np.degrees(np.hstack([np.cos(turn), np.sin(turn)])) / speeds[0]
        return np.hstack([circle, angles[:, 1:] / speeds[1:]])

    return embed


@dataclass(frozen=True)
class Metric:
    formula: Formula
    dimensions: int | None = None
    # From the user's points to the kernel's, and from those to points where `norm` finds the near.
    convert: Callable[[Points], Points] = _unchanged
    embed: Callable[[Points], Points] = _unchanged
    norm: float = 2


METRICS = {
    "euclidean": Metric(Formula.EUCLIDEAN),
    "manhattan": Metric(Formula.MANHATTAN, norm=1),
    "chebyshev": Metric(Formula.CHEBYSHEV, norm=np.inf),
    "great-circle": Metric(Formula.GREAT_CIRCLE, 2, _degrees_on_sphere),
    "EUC_2D": Metric(Formula.EUC_2D, 2),
    "EUC_3D": Metric(Formula.EUC, 3),
    "CEIL_2D": Metric(Formula.CEIL_2D, 2),
    "MAN_2D": Metric(Formula.MAN, 2, norm=1),
    "MAN_3D": Metric(Formula.MAN, 3, norm=1),
    "MAX_2D": Metric(Formula.MAX, 2, norm=np.inf),
    "MAX_3D": Metric(Formula.MAX, 3, norm=np.inf),
    "ATT": Metric(Formula.ATT, 2),
    "GEO": Metric(Formula.GEO, 2, _geo_radians, _on_sphere),
    "GEOM": Metric(Formula.GEOM, 2, _degrees_on_sphere),
    "XRAY1": Metric(Formula.XRAY1, 3, embed=_motor_times(1, 1, 1), norm=np.inf),
    "XRAY2": Metric(Formula.XRAY2, 3, embed=_motor_times(1.25, 1.5, 1.15), norm=np.inf),
}
