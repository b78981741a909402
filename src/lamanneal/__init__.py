"""Simulated annealing with no temperatures to choose, at the speed of hand-written C."""

from lamanneal import problems
from lamanneal._anneal import anneal
from lamanneal._c_problem import CProblem, get_include
from lamanneal._checkpoint import Checkpoint
from lamanneal._files import read
from lamanneal._incremental import IncrementalProblem
from lamanneal._minimize import minimize
from lamanneal._neighborhood import Neighborhood
from lamanneal._problem import Problem
from lamanneal._restarts import doubling, luby
from lamanneal._result import Result, RunResult, Snapshot, Trace, Tuning
from lamanneal._schedules import (
    Exponential,
    Linear,
    Logarithmic,
    ModifiedLam,
    Schedule,
    SelfTuningLam,
    UphillLam,
)
from lamanneal._scipy_method import scipy_method
from lamanneal._spaces import Bits, Box, Integers, Permutations

__version__ = "0.1.0"

__all__ = [
    "Bits",
    "Box",
    "CProblem",
    "Checkpoint",
    "Exponential",
    "IncrementalProblem",
    "Integers",
    "Linear",
    "Logarithmic",
    "ModifiedLam",
    "Neighborhood",
    "Permutations",
    "Problem",
    "Result",
    "RunResult",
    "Schedule",
    "SelfTuningLam",
    "Snapshot",
    "Trace",
    "Tuning",
    "UphillLam",
    "anneal",
    "doubling",
    "get_include",
    "luby",
    "minimize",
    "problems",
    "read",
    "scipy_method",
]
