"""A dimod sampler that takes the place of dwave-samplers' `SimulatedAnnealingSampler`."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from time import perf_counter
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from lamanneal import _checks
from lamanneal._anneal import anneal
from lamanneal._native.lanes import WIDTH
from lamanneal._schedules import Exponential, Schedule
from lamanneal._seeds import Seed, resolve_seed
from lamanneal.problems import QUBO, Ising

try:
    import dimod
except ModuleNotFoundError as error:
    raise ModuleNotFoundError(
        "lamanneal.dimod needs dimod: install lamanneal with the extra [dimod]", name="dimod"
    ) from error

__all__ = ["LamSampler"]

_DEFAULT_SWEEPS = 1000
# Arguments that we cannot follow, each with the value that asks for nothing.
_NOT_FOLLOWED = {
    "num_sweeps_per_beta": 1,
    "beta_schedule_type": "geometric",
    "randomize_order": False,
    "proposal_acceptance_criteria": "Metropolis",
}


def _warn(message: str) -> None:
    warnings.warn(message, UserWarning, stacklevel=4)


def _problem(bqm: Any, labels: list[Any]) -> Ising | QUBO:
    linear, (rows, columns, couplings), _ = bqm.to_numpy_vectors(labels)
    n = len(labels)
    matrix = sparse.coo_array((np.asarray(couplings, float), (rows, columns)), shape=(n, n))
    if bqm.vartype is dimod.SPIN:
        return Ising(linear, matrix)
    every = np.arange(n)
    return QUBO(
        matrix + sparse.coo_array((np.asarray(linear, float), (every, every)), shape=(n, n))
    )


def _schedule(beta_range: Any, beta_schedule: Any, others: dict[str, Any]) -> Schedule | None:
    for name, usual in _NOT_FOLLOWED.items():
        if (given := others.pop(name, usual)) != usual:
            _warn(f"LamSampler does not follow {name}={given!r}; it acts as with {usual!r}")
    if beta_schedule is not None and len(beta_schedule):
        _warn("LamSampler keeps only the length and the ends of beta_schedule")
        beta_range = beta_schedule[0], beta_schedule[-1]
    if beta_range is None:
        return None
    betas = _checks.vector(beta_range, 2, "beta_range")
    if not (betas >= 0).all():
        raise ValueError(f"beta_range must not be negative, but is {beta_range}")
    if not 0 < betas[0] <= betas[1] < np.inf:
        _warn(f"LamSampler cannot cool geometrically through the betas {betas}, and tunes itself")
        return None
    return Exponential(1 / float(betas[0]), final_temperature=1 / float(betas[1]))


def _batches(reads: int, starts: NDArray[Any] | None, most: int) -> Iterator[tuple[int, Any]]:
    """Reads that follow each other and share a start go into one call, and so into lanes."""
    first = 0
    while first < reads:
        end = min(first + most, reads)
        if starts is not None:
            differs = (starts[first:end] != starts[first]).any(axis=1)
            end = first + int(differs.argmax()) if differs.any() else end
        yield end - first, None if starts is None else starts[first]
        first = end


class LamSampler(dimod.Sampler, dimod.Initialized):  # type: ignore[misc]
    """Simulated annealing of a binary quadratic model, with no betas to choose."""

    @property
    def parameters(self) -> dict[str, list[str]]:
        names = ["num_reads", "num_sweeps", "seed", "time_limit", "interrupt_function"]
        names += ["initial_states", "initial_states_generator", "beta_range", "beta_schedule"]
        return {name: [] for name in (*names, *_NOT_FOLLOWED)}

    @property
    def properties(self) -> dict[str, Any]:
        return {}

    def sample(
        self,
        bqm: Any,
        beta_range: Sequence[float] | None = None,
        num_reads: int | None = None,
        num_sweeps: int | None = None,
        *,
        seed: Seed = None,
        time_limit: float | None = None,
        initial_states: Any = None,
        initial_states_generator: str = "random",
        interrupt_function: Callable[[], object] | None = None,
        beta_schedule: Sequence[float] | None = None,
        **others: Any,
    ) -> Any:
        """Returns a `dimod.SampleSet` with the best state of each read.

        `num_sweeps` is 1000 by default; with `time_limit` alone, the reads share that many seconds.
        `interrupt_function` is asked after each read, and a true answer makes that read the last.
        `beta_range` is followed geometrically; without it the schedule is `UphillLam`.
        """
        begun = perf_counter()
        schedule = _schedule(beta_range, beta_schedule, others)
        self.remove_unknown_kwargs(**others)
        if interrupt_function is not None:
            _checks.function(interrupt_function, "interrupt_function")
        if num_sweeps is None and beta_schedule is not None:
            num_sweeps = len(beta_schedule)
        if num_sweeps is None and time_limit is None:
            num_sweeps = _DEFAULT_SWEEPS
        labels, seed = list(bqm.variables), resolve_seed(seed)
        iterations = None
        if num_sweeps is not None:
            iterations = _checks.whole_number(num_sweeps, "num_sweeps") * len(labels)
        seeds = np.random.default_rng(seed)
        reads, starts = (
            _checks.whole_number(1 if num_reads is None else num_reads, "num_reads", 1),
            None,
        )
        if initial_states is not None or initial_states_generator != "random":
            parsed = self.parse_initial_states(
                bqm, initial_states, initial_states_generator, num_reads, int(seeds.integers(2**31))
            )
            given, reads = parsed.initial_states, parsed.num_reads
            starts = given.record.sample[:, [given.variables.index(label) for label in labels]]

        problem = _problem(bqm, labels)
        states: list[Any] = []
        for count, start in _batches(reads, starts, WIDTH if interrupt_function else reads):
            seconds = None
            if time_limit is not None:
                seconds = _checks.positive_number(time_limit, "time_limit") - (
                    perf_counter() - begun
                )
                if seconds <= 0 and states:
                    break
                seconds = max(seconds, 0) * (
                    count / (reads - len(states)) if iterations is None else 1
                )
            result = anneal(
                problem,
                iterations,
                time_limit=seconds,
                schedule=schedule,
                seed=seeds,
                start=start,
                runs=count,
            )
            if _collect(states, [run.x for run in result.runs], interrupt_function):
                break
        samples = np.array(states, np.int8).reshape(len(states), len(labels))
        return dimod.SampleSet.from_samples_bqm((samples, labels), bqm, info={"seed": seed})


def _collect(states: list[Any], reads: list[Any], interrupt: Callable[[], object] | None) -> bool:
    """Returns whether `interrupt` has asked for a stop."""
    for read in reads:
        states.append(read)
        if interrupt and interrupt():
            return True
    return False
