"""The problems, by name, each with the cost that it is measured against."""

import csv
import functools
from pathlib import Path
from typing import NamedTuple

from models import race

from wide import aside, statements, variants
from wide.check import Failure, Statement, fingerprint

# A reference of 0 belongs to a count of faults. This many faults weigh as much as a gap of 100%.
FAULTS_A_WHOLE = 100


class Problem(NamedTuple):
    name: str
    statement: Statement
    reference: float
    source: str
    fingerprint: str

    def gap(self, cost: float) -> float:
        return (cost - self.reference) / (abs(self.reference) or FAULTS_A_WHOLE)

    def check_data(self) -> None:
        if (found := fingerprint(self.statement)) != self.fingerprint:
            raise Failure(
                f"its data has the fingerprint {found}, but its reference is for "
                f"{self.fingerprint}: find that again with --references"
            )


@functools.cache
def recorded() -> dict[str, dict[str, str]]:
    """An empty cost stands for the best known value that comes with the instance."""
    with open(Path(__file__).with_name("references.csv"), newline="") as file:
        return {row["name"]: row for row in csv.DictReader(file)}


def names_of(group: str) -> list[str]:
    """Those that are set "aside", or the rest."""
    return [name for name in recorded() if hasattr(aside, name) == (group == "aside")]


def problem(name: str) -> Problem:
    row = recorded()[name]
    if statement := (vars(statements) | vars(variants) | vars(aside)).get(name):
        return Problem(name, statement, float(row["cost"]), row["source"], row["fingerprint"])
    cases = {
        each.arguments[0] if each.is_linear else each.kind: each for each in race.cases().values()
    }
    stated, cost = cases[name].statement(), float(row["cost"] or cases[name].best)
    return Problem(name, lambda m, _: stated.fill(m), cost, row["source"], row["fingerprint"])
