"""Makes a sampler's reads, in batches that go side by side in lanes."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import chain, cycle, groupby, repeat
from typing import Any, NamedTuple

import dimod
import numpy as np

from lamanneal._native.engine import LANES
from lamanneal._result import Result, RunResult
from lamanneal._schedules import Schedule
from lamanneal._solve.anneal import anneal
from lamanneal._solve.arguments import MOST_RUNS
from lamanneal._util import checks
from lamanneal._util.clock import perf_counter
from lamanneal.dimod._betas import ends_traced
from lamanneal.problems import QUBO, Ising

TRACED_TEMPERATURES = 50


class Batch(NamedTuple):
    reads: int
    start: Any  # of them all; None for random ones


def _in_lanes(reads: int, start: Any) -> list[Batch]:
    whole, rest = divmod(reads, LANES)
    return [Batch(LANES, start)] * whole + [Batch(rest, start)] * (rest > 0)


def _starts(bqm: Any, num_reads: int | None, initial_states: Any, generator: str) -> Any:
    parse = dimod.Initialized().parse_initial_states
    if generator != "random":
        given = parse(bqm, initial_states, generator, num_reads).initial_states
    elif initial_states is not None and len(dimod.as_samples(initial_states)[0]):
        given = parse(bqm, initial_states, "none").initial_states  # the kernel draws the rest
    else:
        return []
    columns = [given.variables.index(label) for label in bqm.variables]
    return given.record.sample[:num_reads, columns]


def batches(bqm: Any, num_reads: Any, initial_states: Any, generator: str) -> list[Batch]:
    """Reads that follow each other and share a start go together."""
    if num_reads is not None:
        num_reads = checks.whole_number(num_reads, "num_reads", 1, MOST_RUNS)
    starts = _starts(bqm, num_reads, initial_states, generator)
    groups = (list(same) for _, same in groupby(starts, np.ndarray.tobytes))
    given = [batch for same in groups for batch in _in_lanes(len(same), same[0])]
    return given + _in_lanes((num_reads or len(starts) or 1) - len(starts), None)


def endless_batches(bqm: Any, initial_states: Any, generator: str) -> Iterator[Batch]:
    if generator == "none":
        raise ValueError("num_reads=inf needs the initial_states_generator 'random' or 'tile'")
    first = batches(bqm, None, initial_states, generator)
    if generator == "tile":
        return cycle(first if len(first) > 1 else [Batch(LANES, first[0].start)])
    return chain((each for each in first if each.start is not None), repeat(Batch(LANES, None)))


@dataclass
class Reads:
    problem: Ising | QUBO
    sweeps: int | None  # None fits the reads into the time
    schedule: Schedule | None
    seed: int
    deadline: float
    runs: list[RunResult] = field(default_factory=list)
    # Reads with no sweeps are random states, as at an infinite temperature.
    beta_range: list[float] = field(default_factory=lambda: [0.0, 0.0])

    def make(
        self, batches: list[Batch] | Iterator[Batch], interrupt: Callable[[], object] | None
    ) -> None:
        """Whatever is raised, `runs` holds the finished reads."""
        seeds = np.random.default_rng(self.seed)
        planned = len(batches) if isinstance(batches, list) else math.inf
        for done, batch in enumerate(batches):
            share = 1 / (planned - done) if self.sweeps is None else 1
            runs = self._anneal(batch, share, seeds).runs
            if planned == math.inf:  # none was asked for, so none need come back half done
                whole = [run for run in runs if run.stop_reason != "time_limit"]
                runs = tuple(whole) if whole or self.runs else runs
            elif self.runs:  # a batch may begin just as the time is up
                runs = tuple(
                    run for run in runs if run.iterations or run.stop_reason != "time_limit"
                )
            before = len(self.runs)
            self.runs += runs
            if interrupt is not None:
                for count in range(before + 1, len(self.runs) + 1):
                    if interrupt():
                        del self.runs[count:]
                        return
            if perf_counter() >= self.deadline or len(self.runs) >= MOST_RUNS:
                return

    def _anneal(self, batch: Batch, share: float, seeds: np.random.Generator) -> Result:
        left = max(self.deadline - perf_counter(), 0)
        try:
            result = anneal(
                self.problem,
                None if self.sweeps is None else self.sweeps * self.problem.n,
                time_limit=None if left == math.inf else left * share,
                schedule=self.schedule,
                seed=seeds,
                start=batch.start,
                runs=batch.reads,
                trace=0 if self.runs or self.schedule else TRACED_TEMPERATURES,
            )
        except BaseException as error:
            self.runs += finished_runs(error)
            raise
        if result.trace:
            self.beta_range = ends_traced(result.trace.temperature) or self.beta_range
        return result


def finished_runs(error: BaseException) -> list[RunResult]:
    so_far = getattr(error, "anneal_result", None)
    runs = so_far.runs if so_far else ()
    return [run for run in runs if run.stop_reason not in ("interrupted", "error")]
