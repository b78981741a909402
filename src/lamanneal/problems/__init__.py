"""Built-in problems, which run wholly in C.

Every cost is minimised, and `problem.cost(x)` gives any state's. Costs are 64-bit floats, so whole
numbers are exact up to 2⁵³. Variables, cities and facilities count from 0. Input past a limit, or
not finite but for a missing road, raises `ValueError`.

Input may carry names. States still hold numbers, and `problem.labels[i]` is the name of number `i`.

| Input | Read as |
| --- | --- |
| `{(a, b): value}` or `{a: {b: value}}` | Entries by name, numbered as they first appear |
| A dict whose keys are whole numbers from 0 | Entries by number; the largest sets the size |
| A networkx graph | Its edges' `weight`, or 1 |
| A square pandas table | Its index and headings are the names, in any order |
| A table of `source`, `target` and perhaps a weight | A list of edges |
| `{name: point}`, or a table of coordinates | Points, named by a column of text or the index |

| Problem | Default iterations | Largest size | Largest absolute value |
| --- | --- | --- | --- |
| `Ising`, `QUBO`, `MaxCut` | 3000 n, from 10⁵ to 3e8; at least 100 n | 100,000,000 | 1e150 |
| `QAP` | 2000 n², from 10⁵ to 3e7 | 5,000 | 1e100 |
| `TSP` | 5000 n, from 10⁵ to 5e7 | 10,000,000 | 1e150; 1e15 with a TSPLIB metric |
| `TSP.from_matrix` | The same | 20,000 | 1e150 |
| `OneMax`, `TwoMax`, `Trap` | 400 n, at least 10⁵ | 100,000,000 | |
| `Forrester`, `GramacyLee` | 10⁶ | | |

The last five are the paper's test problems. They take `SelfTuningLam` by default, and the others
`UphillLam`.

On x86-64 the C code uses AVX2 if the processor has it. Set the environment variable
`LAMANNEAL_PORTABLE` to any non-empty value for the code that other processors run. At a given seed
and number of iterations the results are the same.
"""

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
