"""The cost reached in 10 s, with no settings. Every answer is checked in plain numpy."""

from statistics import fmean

from common import best_known, print_table

import lamanneal as la
from models import instances, problems

SECONDS, SEEDS = 10, 3
# Evenly spread over the 125, which are sorted by how tight their due dates are.
TARDINESS = range(11, 125, 12)


def solve(statement: problems.Statement, seed: int) -> float:
    result = la.anneal(statement.with_penalties(), time_limit=SECONDS, seed=seed)
    assert statement.penalized(result.x["x"]) == result.cost
    return result.cost


def report() -> None:
    def costs(statement: problems.Statement) -> list[float]:
        return [solve(statement, seed) for seed in range(SEEDS)]

    def shown(values: list[float]) -> str:
        return ", ".join(f"{value:.0f}" for value in values)

    def rows():
        yield "le450_15a in 15 colours: conflicts", shown(costs(problems.coloring()))
        yield "G14 in equal halves: edges cut", shown(costs(problems.bisection()))
        makespans, best = costs(problems.flow_shop()), best_known()["tfs051"]
        yield (
            "tfs051: above the best known",
            f"{fmean(makespans) / best - 1:.2%} ({shown(makespans)})",
        )
        gaps = [
            solve(problems.tardiness(number), 0) / max(instances.tardiness(number)[1], 1) - 1
            if instances.tardiness(number)[1]
            else solve(problems.tardiness(number), 0)
            for number in TARDINESS
        ]
        yield (
            "Ten instances of wt100: above the best known",
            f"{fmean(gaps):.3%}, at worst {max(gaps):.3%}",
        )

    print_table(["Problem", f"After {SECONDS} s"], rows())
