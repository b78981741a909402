"""Simulated annealing with no temperatures to choose, at the speed of hand-written C."""

from lamanneal import _moved, problems
from lamanneal import plot as plot  # not in __all__, where it would hide pylab's
from lamanneal._checkpoint import Checkpoint
from lamanneal._custom.c_problem import CProblem, get_include
from lamanneal._custom.incremental import IncrementalProblem
from lamanneal._custom.neighborhood import Neighborhood
from lamanneal._custom.problem import Problem
from lamanneal._files import read
from lamanneal._lists import Lists
from lamanneal._model import Model, connected
from lamanneal._result import Result, RunResult, Snapshot, Trace
from lamanneal._schedules import (
    Exponential,
    Linear,
    Logarithmic,
    ModifiedLam,
    Schedule,
    SelfTuningLam,
    Tuning,
    UphillLam,
)
from lamanneal._scipy.dual_annealing import dual_annealing
from lamanneal._scipy.method import scipy_method
from lamanneal._solve.anneal import anneal
from lamanneal._solve.minimize import minimize
from lamanneal._solve.restarts import doubling, luby
from lamanneal._spaces import Bits, Box, Choices, Integers, Permutations, Subsets

_moved.register()

__version__ = "0.1.0"

__all__ = [
    "Bits",
    "Box",
    "CProblem",
    "Checkpoint",
    "Choices",
    "Exponential",
    "IncrementalProblem",
    "Integers",
    "Linear",
    "Lists",
    "Logarithmic",
    "Model",
    "ModifiedLam",
    "Neighborhood",
    "Permutations",
    "Problem",
    "Result",
    "RunResult",
    "Schedule",
    "SelfTuningLam",
    "Snapshot",
    "Subsets",
    "Trace",
    "Tuning",
    "UphillLam",
    "anneal",
    "connected",
    "doubling",
    "dual_annealing",
    "get_include",
    "luby",
    "minimize",
    "problems",
    "read",
    "scipy_method",
]
