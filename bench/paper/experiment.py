"""Reruns one published row."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import numpy as np

import lamanneal as la
from lamanneal.problems import TSP, Forrester, GramacyLee, OneMax, Trap, TwoMax
from paper.published import Row

SAMPLES = 200
CITIES = 1000
SCHEDULES = {"modified_lam": la.ModifiedLam(), "self_tuning_lam": la.SelfTuningLam()}
LABELS = {"modified_lam": "Modified Lam", "self_tuning_lam": "Self-Tuning Lam"}
TITLES = {
    "onemax": "OneMax",
    "twomax": "TwoMax",
    "trap": "Trap",
    "forrester": "Forrester",
    "forrester_low": "Forrester, low fidelity",
    "gramacy_lee": "Gramacy-Lee",
    "tsp": "TSP",
}
_STOP_AT_ZERO = {"onemax", "twomax", "trap"}
_STREAMS = {"instance": 1, "modified_lam": 2, "self_tuning_lam": 3}


def _seed(row: Row, run: int, stream: str) -> np.random.SeedSequence:
    """A seed is the run's place in the paper, so there is none to choose."""
    return np.random.SeedSequence([row.table, row.iterations, run, _STREAMS[stream]])


def _problem(row: Row, run: int) -> Any:
    match row.problem:
        case "onemax":
            return OneMax(scale=row.scale)
        case "twomax":
            return TwoMax()
        case "trap":
            return Trap()
        case "forrester":
            return Forrester(row.scale)
        case "forrester_low":
            return Forrester(row.scale, low_fidelity=True)
        case "gramacy_lee":
            return GramacyLee(row.scale)
        case "tsp":
            # Both schedules get the same cities, as the paired t-test needs.
            unit_square = np.random.default_rng(_seed(row, run, "instance")).random((CITIES, 2))
            return TSP(row.scale * unit_square, moves="two-change")
    raise ValueError(f"the paper has no problem named {row.problem!r}")


def _anneal(row: Row, run: int) -> la.Result:
    return la.anneal(
        _problem(row, run),
        row.iterations,
        schedule=SCHEDULES[row.schedule],
        seed=_seed(row, run, row.schedule),
        target_cost=0 if row.problem in _STOP_AT_ZERO else None,
        trace=SAMPLES,
    )


def rerun(row: Row, map_runs: Callable[..., Iterable[la.Result]] = map) -> list[la.Result]:
    return list(map_runs(partial(_anneal, row), range(row.runs)))
