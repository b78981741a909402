"""The cost reached in 1 s and 10 s with no settings, beside CP-SAT and HiGHS.

Every answer is checked in plain numpy. Our time includes compiling the model; a peer's time is
only what its solver is given.
"""

import math
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np
from common import best_known, one_to_a_core, print_table

import lamanneal as la
from models import instances, problems
from models.problems import Statement

TIMES, SEEDS = (1, 10), 3
# Evenly spread over the 125, which are sorted by how tight their due dates are.
TARDINESS = range(11, 125, 12)


class Case(NamedTuple):
    kind: str  # names a function of `problems`, and one of `peers`
    arguments: tuple[Any, ...] = ()
    best: float | None = None  # with none, the cost itself is shown
    is_linear: bool = False

    def statement(self) -> Statement:
        return getattr(problems, self.kind)(*self.arguments)

    def peer(self) -> Any:
        from models import peers  # only those who race need OR-Tools

        return getattr(peers, self.kind)(*self.arguments)


def cases() -> dict[str, Case]:
    known, found = best_known(), {}
    linear = {
        "assignment": ("d10200", "e20200", "d201600"),
        "knapsack": ("mknapcb5-1", "mknapcb9-1"),
        "cover": ("scpa1", "scpnrg1", "scpcyc08"),
        "roster": ("Instance2", "Instance5", "Instance8", "Instance12"),
    }
    for kind, names in linear.items():
        for name in names:
            best = -known[name] if kind == "knapsack" else known[name]
            found[f"{kind.capitalize()} {name}"] = Case(kind, (name,), best, True)
    return found | {
        "Colouring le450_15a, conflicts": Case("coloring"),
        "Bisection G14, edges": Case("bisection"),
        "Maximum diversity, cost": Case("diversity"),
        "Seating, cost": Case("seating"),
        "Tardiness wt100-86": Case("tardiness", (86,), instances.tardiness(86)[1]),
        "Flow shop tfs051": Case("flow_shop", (), known["tfs051"]),
    }


def ours(statement: Statement, seconds: float, seed: int, **options: Any) -> float:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "no feasible state")
        result = la.anneal(statement.with_constraints(), time_limit=seconds, seed=seed, **options)
    cost = statement.checked_cost(result.x["x"])
    assert math.isclose(cost, result.cost if result.feasible else math.inf)
    return cost


def our_calls(statement: Statement, seconds: float) -> list[Callable[[], float]]:
    ours(problems.seating(), 0.01, 0)  # or else each fork would spend time on imports
    return [partial(ours, statement, seconds, seed) for seed in range(SEEDS)]


def theirs(statement: Statement, solve: Callable[[float], Any], seconds: float) -> float:
    if (x := solve(seconds)) is None:
        return math.inf
    cost = statement.checked_cost(x)
    assert cost < math.inf, "a peer's model is not ours"
    return cost


def shown(cost: float | None, best: float | None) -> str:
    if cost is None or cost == math.inf:
        return "" if cost is None else "none"
    return f"{cost:,.1f}" if best is None else f"{(cost - best) / abs(best):.2%}"


def race() -> None:
    ahead, level = dict.fromkeys(TIMES, 0), dict.fromkeys(TIMES, 0)

    def row(name: str, case: Case) -> list[str]:
        statement, peer, cells = case.statement(), case.peer(), [name]
        for seconds in TIMES:
            highs = partial(theirs, statement, peer.highs, seconds) if case.is_linear else None
            found = one_to_a_core([highs or (lambda: None), *our_calls(statement, seconds)])
            cp_sat = theirs(statement, getattr(peer, "cp_sat", peer), seconds)  # on all cores
            costs = [fmean(found[1:]), cp_sat, found[0]]
            ahead[seconds] += costs[0] < costs[1]
            level[seconds] += costs[0] == costs[1]
            cells += [shown(cost, case.best) for cost in costs]
        return cells

    every = cases()
    header = [f"{who}, {t} s" for t in TIMES for who in ("lamanneal", "CP-SAT", "HiGHS")]
    print_table(["Problem", *header], (row(*each) for each in every.items()))
    for seconds in TIMES:
        print(f"At {seconds} s: ahead of CP-SAT on {ahead[seconds]} of {len(every)},", end=" ")
        print(f"and level on {level[seconds]}.")


def further() -> None:
    seconds, known = TIMES[-1], best_known()

    def rows() -> Iterator[tuple[str, str]]:
        for name in "d10200", "e20200", "d201600":
            cost = fmean(one_to_a_core(our_calls(problems.assignment_in_bits(name), seconds)))
            yield f"Assignment {name}, stated with bits", shown(cost, known[name])
        gaps = []
        for number in TARDINESS:
            best = instances.tardiness(number)[1]
            cost = ours(problems.tardiness(number), seconds, 0, target_cost=best)
            gaps.append((cost - best) / max(best, 1))
        yield "Ten instances of wt100, one seed", f"{fmean(gaps):.3%}, at worst {max(gaps):.3%}"
        statement, times = problems.roster("Instance20"), []
        for seed in range(SEEDS):
            result = la.anneal(
                statement.with_constraints(), time_limit=60, seed=seed, target_cost=np.inf
            )
            assert statement.checked_cost(result.x["x"]) == result.cost
            times.append(f"{result.elapsed:.1f}")
        yield "Roster Instance20, with a limit of 60 s", f"feasible after {', '.join(times)} s"

    print_table(["Problem", f"After {seconds} s, above the best known"], rows())
