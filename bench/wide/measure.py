"""Measures one problem: its contestants take turns, so that a slow spell hits all alike."""

import contextlib
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

from wide import hand
from wide.check import Failure, checked_cost
from wide.problems import Problem
from wide.sides import Side

# A hand-written annealer is only timed, and its whole cooling fits into this.
HAND_SECONDS = 1.0
# A side that is faster by more than this gets more moves, or their time would be lost in its setup.
LARGEST_LEAD = 4


class Plan(NamedTuple):
    seconds: float
    seeds: int
    equal_iterations: bool  # as many as the first side makes in `seconds`
    hand_written: bool


class Run(NamedTuple):
    cost: float  # inf if infeasible
    nanoseconds: float  # a move


class Sample(NamedTuple):
    """What one side did on one problem."""

    build_seconds: float
    megabytes: float
    runs: list[Run]


class Measured(NamedTuple):
    problem: Problem
    samples: list[Sample]  # by side
    hand_written: list[Run]


def solve(
    problem: Problem, side: Side, ask: Callable[..., Any], setup: float, seed: int, **budget: float
) -> Run:
    answer = ask(seed=seed, **budget)
    try:
        cost = checked_cost(problem.statement, answer["state"], answer["cost"], answer["feasible"])
    except Failure as failure:
        raise Failure(f"{side.label}, seed {seed}: {failure}") from None
    if answer["seconds"] <= setup or not answer["iterations"]:
        raise Failure(f"{side.label} took no longer than its setup: give it more --seconds")
    return Run(cost, 1e9 * (answer["seconds"] - setup) / answer["iterations"])


def measure(problem: Problem, sides: Sequence[Side], plan: Plan) -> Measured:
    problem.check_data()
    with contextlib.ExitStack() as stack:
        samples, contestants, budget = [], [], 0
        for side in sides:
            ask = stack.enter_context(side.worker(problem.name))
            built = ask()
            own = {"time_limit": plan.seconds + built["setup"]}
            if plan.equal_iterations:
                fitting = ask(seed=0, **own)["iterations"]
                budget = budget or fitting
                own = {"iterations": max(budget, fitting // LARGEST_LEAD)}
            samples.append(Sample(built["seconds"], built["megabytes"], []))
            run = partial(solve, problem, side, ask, built["setup"], **own)
            contestants.append((run, samples[-1].runs))
        by_hand: list[Run] = []
        if plan.hand_written and problem.name in hand.TIMED:
            annealer = hand.Annealer(problem)
            moves = annealer.moves_in(min(plan.seconds, HAND_SECONDS))
            contestants.append((lambda seed: Run(*annealer.run(moves, seed)), by_hand))
        for seed in range(plan.seeds):
            for run, runs in contestants[:: -1 if seed % 2 else 1]:  # none is always first
                runs.append(run(seed))
    return Measured(problem, samples, by_hand)
