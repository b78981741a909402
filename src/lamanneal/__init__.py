"""Simulated annealing with no temperatures to choose, at the speed of hand-written C."""

from lamanneal import problems
from lamanneal._anneal import anneal
from lamanneal._files import read
from lamanneal._neighborhood import Neighborhood
from lamanneal._problem import Problem
from lamanneal._result import Result, Snapshot, Trace, Tuning
from lamanneal._schedules import Exponential, Linear, Logarithmic, ModifiedLam, SelfTuningLam
from lamanneal._spaces import Bits, Box, Permutations

__version__ = "0.1.0"

__all__ = [
    "Bits",
    "Box",
    "Exponential",
    "Linear",
    "Logarithmic",
    "ModifiedLam",
    "Neighborhood",
    "Permutations",
    "Problem",
    "Result",
    "SelfTuningLam",
    "Snapshot",
    "Trace",
    "Tuning",
    "anneal",
    "problems",
    "read",
]
