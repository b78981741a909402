"""The calls and values behind the samples in tests/released. Entries are added, never changed.

Everything is made by formula, so that the samples depend on no release of numpy.
"""

import ctypes
import math
from fractions import Fraction
from functools import partial

import numpy as np
import released_models
from checkpoint_calls import BOUNDS, COUPLINGS, FLOW, POINTS, SIGNS, Partition, orders, rugged
from scipy.optimize import LinearConstraint

import lamanneal as la
from lamanneal.problems import (
    QAP,
    QUBO,
    TSP,
    Forrester,
    GramacyLee,
    Ising,
    MaxCut,
    OneMax,
    Trap,
    TwoMax,
)

ROADS = np.arange(144).reshape(12, 12) ** 3 % 97 + 1
TUNING = la.Tuning(2.0, 0.99, 0.01, 3.0, 0.4)


def weighted(x):
    return float(np.sin(np.arange(len(x)) + 1.0) @ x)


def far_fraction(rng):
    return Fraction(9)


def next_fraction(x, rng):
    return x + Fraction(rng.randint(-3, 3), 7)


def from_two(x):
    return float(abs(x - 2))


def scaled(factor):
    return {pair: factor * sign + pair[0] % 2 for pair, sign in SIGNS.items()}


def compiled():
    signature = ctypes.CFUNCTYPE(ctypes.c_double, ctypes.POINTER(ctypes.c_double), ctypes.c_int)
    return la.Problem(signature(lambda x, n: rugged(np.array(x[:n]))), la.Box(BOUNDS))


def c_problem():
    """The library lies in the working folder, so that its pickle names no other."""
    return la.CProblem(ctypes.CDLL("./drifting.so"), weights=np.sqrt(np.arange(2, 26)))


def of_named(x):
    return weighted(x["group"].ravel()) + weighted(x["chosen"]) + rugged(x["real"])


PROBLEMS = {
    "onemax": lambda: OneMax(40, 0.5),
    "twomax": lambda: TwoMax(40),
    "trap": lambda: Trap(40),
    "forrester": lambda: Forrester(2, True),
    "gramacy_lee": GramacyLee,
    "tsp": lambda: TSP(POINTS),
    "tsp_two_change": lambda: TSP(POINTS, moves="two-change"),
    "tsp_great_circle": lambda: TSP(POINTS / 2, "great-circle"),
    "tsp_matrix": lambda: TSP.from_matrix(ROADS + ROADS.T),
    "tsp_directed": lambda: TSP.from_matrix(ROADS),
    "qap": lambda: QAP(FLOW, FLOW.T),
    "qap_real": lambda: QAP(FLOW / 3, FLOW.T),
    "ising": lambda: Ising(None, COUPLINGS),
    "ising_uncached": lambda: Ising({0: 1e14}, COUPLINGS),
    "qubo": lambda: QUBO(scaled(300)),
    "qubo_large": lambda: QUBO(scaled(10**6)),
    "maxcut": lambda: MaxCut(SIGNS),
    "bits": lambda: la.Problem(weighted, la.Bits(20)),
    "permutations": lambda: la.Problem(weighted, la.Permutations(12, ["swap", "reversal"])),
    "integers": lambda: la.Problem(weighted, la.Integers(-5, [9] * 8)),
    "box": lambda: la.Problem(rugged, la.Box(BOUNDS)),
    "fractions": lambda: la.Problem(from_two, la.Neighborhood(far_fraction, next_fraction)),
    "incremental": Partition,
    "c": c_problem,
    # These two do not pickle.
    "neighborhood": orders,
    "compiled": compiled,
}
# From release f36278b on.
PROBLEMS |= {name: partial(released_models.model, name) for name in released_models.STATEMENTS}
PROBLEMS |= {
    "tsp_open": lambda: TSP(POINTS, ends=(0, 5)),
    "tsp_labelled": lambda: TSP({f"stop {k}": point for k, point in enumerate(POINTS)}),
    "choices": lambda: la.Problem(weighted, la.Choices(8, 3)),
    "subsets": lambda: la.Problem(weighted, la.Subsets(12, 4)),
    "named": lambda: la.Problem(
        of_named,
        {"group": la.Choices((2, 3), 3), "chosen": la.Subsets(5, 2), "real": la.Box(BOUNDS)},
    ),
    "constrained": lambda: la.Problem(
        weighted, la.Bits(20), constraints=LinearConstraint(np.arange(20), 30, 45)
    ),
}

SCHEDULES = {
    "self_tuning": la.SelfTuningLam(),
    "prior": la.SelfTuningLam(TUNING),
    "modified": la.ModifiedLam(),
    "uphill": la.UphillLam(),
    "refine": la.UphillLam(refine=True),
    "exponential_rate": la.Exponential(50, 0.999),
    "exponential_final": la.Exponential(50, final_temperature=0.1),
    "linear_step": la.Linear(50, 0.01),
    "linear_final": la.Linear(50, final_temperature=0),
    "logarithmic": la.Logarithmic(50),
}

# Each call's problem (None for `minimize`), its settings, and the fraction at which it was stopped.
CALLS = {name: (name, {}, 0.5) for name in PROBLEMS}
CALLS |= {name: ("tsp_two_change", {"schedule": each}, 0.5) for name, each in SCHEDULES.items()}
CALLS |= {
    "lanes_8": ("maxcut", {"runs": 40}, 0.75),
    "lanes_16": ("qubo", {"runs": 8}, 0.5),
    "lanes_32": ("qubo_large", {"runs": 10, "start": [1] * 20}, 0.5),
    "lanes_real": ("ising", {"runs": 14}, 0.5),
    "lanes_and_singles": ("maxcut", {"runs": 35}, 0.6),
    "lanes_restarts": ("maxcut", {"runs": 6, "restarts": la.doubling(500)}, 0.6),
    "lanes_timed": ("maxcut", {"runs": 6, "iterations": None, "time_limit": 0.2}, 0.5),
    "runs": ("tsp", {"runs": 4}, 0.6),
    "restarts": ("tsp", {"runs": 2, "restarts": la.luby(400)}, 0.6),
    "default_budget": ("qap", {"iterations": None}, 0.5),
    "short_descents": ("maxcut", {"iterations": 1_000_000}, 0.33),
    "timed": ("tsp", {"iterations": None, "time_limit": 0.2}, 0.5),
    "start_and_check": ("tsp", {"start": list(range(24)), "check": True, "target_cost": 1}, 0.5),
    "tuning": ("bits", {"time_limit": 0}, math.inf),
    "finished": ("box", {"runs": 2}, math.inf),
    "minimize_annealing": (None, {"iterations": 600}, 0.2),
    "minimize_polish": (None, {"iterations": 600}, 0.8),
    "minimize_integers": (None, {"iterations": 600, "integrality": [1, 0, 0], "runs": 2}, 0.6),
}
# From release f36278b on, where one run of a quadratic problem is a population.
CALLS |= {
    "population_merging": ("qubo", {"iterations": 20_000}, 0.85),
    "population_runs": ("maxcut", {"runs": 3}, 0.5),
    "model_runs": ("model_roster", {"runs": 4}, 0.6),
    "model_restarts": ("model_knapsack", {"runs": 2, "restarts": la.luby(400)}, 0.6),
    "model_timed": ("model_assignment", {"iterations": None, "time_limit": 0.2}, 0.5),
    "model_finished": ("model_shares", {"runs": 2}, math.inf),
    "model_infeasible": ("model_impossible", {"runs": 2}, math.inf),
    "model_checked": ("model_knapsack", {"start": {"take": [1] * 30}, "check": True}, 0.5),
    "model_exponential": ("model_mixed", {"schedule": SCHEDULES["exponential_final"]}, 0.5),
    "minimize_constrained": (
        None,
        {"iterations": 600, "constraints": LinearConstraint([1, 1, 1], 2, 3)},
        0.2,
    ),
}


def call(name, path, **changes):
    kind, settings, _ = CALLS[name]
    checkpoint = la.Checkpoint(path, allow_pickle=kind == "fractions")
    settings = {"iterations": 4000, "seed": 5, "trace": 8} | settings | changes
    if kind is None:
        return la.minimize(rugged, BOUNDS, checkpoint=checkpoint, **settings)
    return la.anneal(PROBLEMS[kind](), checkpoint=checkpoint, **settings)


def values():
    """What else a user may have pickled: every public name, and values of every public class."""
    names = [name for name in la.__all__ if name != "problems"]
    spaces = [la.Bits(3), la.Permutations(4, "swap"), la.Integers(1, [2, 3]), la.Box(BOUNDS)]
    spaces += [la.Choices(4, 3), la.Subsets(5, 2), la.Box((0, 1), 3), la.Integers(0, 9, 3)]
    return {
        "names": {name: getattr(la, name) for name in names},
        "schedules": SCHEDULES,
        "spaces": spaces,
        "restarts": [la.doubling(7), la.luby(7)],
        "checkpoint": la.Checkpoint("run.checkpoint", allow_pickle=True, interval=3),
        "call": partial(la.anneal, Trap(10), 100, seed=1),
        "expressions": released_models.with_expressions(),
    }


def text_of(x):
    if isinstance(x, dict):
        return {name: text_of(each) for name, each in x.items()}
    return np.asarray(x, str).tolist()
