"""Built-in problems, which run at native speed."""

from lamanneal.problems._bit_strings import OneMax, Trap, TwoMax
from lamanneal.problems._curves import Forrester, GramacyLee
from lamanneal.problems._qap import QAP
from lamanneal.problems._quadratic import QUBO, Ising, MaxCut
from lamanneal.problems._tsp import TSP

__all__ = [
    "QAP",
    "QUBO",
    "TSP",
    "Forrester",
    "GramacyLee",
    "Ising",
    "MaxCut",
    "OneMax",
    "Trap",
    "TwoMax",
]
