"""Endless sequences of run lengths, for `restarts=`."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import count

from lamanneal._util import checks


@dataclass(frozen=True)
class Doubling:
    first: int

    def __iter__(self) -> Iterator[int]:
        return (min(self.first << step, checks.MOST_ITERATIONS) for step in count())


@dataclass(frozen=True)
class Luby:
    unit: int

    def __iter__(self) -> Iterator[int]:
        # The k-th stretch doubles from 1 up to the largest power of two that divides k.
        for stretch in count(1):
            for step in range((stretch & -stretch).bit_length()):
                yield min(self.unit << step, checks.MOST_ITERATIONS)


def doubling(first: int = 1000) -> Iterable[int]:
    """Endless run lengths: `first` times 1, 2, 4, 8, ..., Cicirello's variable annealing length."""
    return Doubling(checks.whole_number(first, "first", low=1))


def luby(unit: int = 1000) -> Iterable[int]:
    """Endless run lengths: `unit` times 1, 1, 2, 1, 1, 2, 4, ..., by Luby, Sinclair and Zuckerman.

    It makes many short runs, and `result.runs` keeps each, so give a long call a large `unit`.
    """
    return Luby(checks.whole_number(unit, "unit", low=1))
