"""Many short runs of one model, each in a fork of the process that built it."""

import math
import multiprocessing
import os
import warnings
from collections.abc import Sequence
from typing import Any, NamedTuple

import lamanneal as la
from wide.check import checked_cost, generator
from wide.problems import Problem

_built: tuple[Problem, la.Model]


class Trial(NamedTuple):
    seconds: float
    seed: int
    schedule: Any = None
    variable: str = ""  # of the environment, to set for this run


def _cost(trial: Trial) -> float:
    warnings.filterwarnings("ignore", "no feasible state")
    if trial.variable:
        os.environ[trial.variable] = "1"
    problem, model = _built
    la.anneal(model, 1, seed=0)  # compiles it
    result = la.anneal(model, time_limit=trial.seconds, seed=trial.seed, schedule=trial.schedule)
    cost = checked_cost(problem.statement, result.x, result.cost, result.feasible)
    return cost if result.feasible else math.inf


def gaps(problem: Problem, trials: Sequence[Trial], jobs: int) -> list[float]:
    global _built
    _built = problem, la.Model()
    problem.statement(_built[1], generator())
    with multiprocessing.get_context("fork").Pool(jobs, maxtasksperchild=1) as pool:
        return [*map(problem.gap, pool.map(_cost, trials, 1))]
