"""The sampler for binary quadratic models."""

import contextlib
import math
from collections.abc import Callable, Sequence
from functools import cached_property
from time import perf_counter_ns
from typing import Any

import dimod
import numpy as np
from scipy import sparse

from lamanneal._util import checks
from lamanneal._util.clock import perf_counter
from lamanneal._util.seeds import Seed, resolve_seed
from lamanneal._util.warn import warn
from lamanneal.dimod import _betas
from lamanneal.dimod._reads import Reads, batches, endless_batches
from lamanneal.problems import QUBO, Ising

DEFAULT_SWEEPS = 1000
# Arguments that we cannot follow, each with the value that asks for nothing.
NOT_FOLLOWED = {
    "num_sweeps_per_beta": 1,
    "beta_schedule_type": "geometric",
    "randomize_order": False,
    "proposal_acceptance_criteria": "Metropolis",
}


def _problem(bqm: Any) -> Ising | QUBO:
    labels = list(bqm.variables)
    linear, (rows, columns, couplings), _ = bqm.to_numpy_vectors(labels)
    n = len(labels)
    matrix = sparse.coo_array((np.asarray(couplings, float), (rows, columns)), shape=(n, n))
    problem: Ising | QUBO
    if bqm.vartype is dimod.SPIN:
        problem = Ising(np.asarray(linear, float), matrix)
    else:
        diagonal = np.asarray(linear, float), (np.arange(n), np.arange(n))
        problem = QUBO(matrix + sparse.coo_array(diagonal, shape=(n, n)))
    problem._plain_runs = True
    return problem


def _warn_of_unfollowed(*values: Any) -> None:
    for (name, usual), given in zip(NOT_FOLLOWED.items(), values, strict=True):
        if given != usual and str(given).lower() != str(usual).lower():
            message = f"LamSampler does not follow {name}={given!r}; it acts as with {usual!r}"
            warn(message, UserWarning)


def _sweeps(num_sweeps: Any, beta_schedule: Any, per_beta: Any, fitted: bool) -> int | None:
    if num_sweeps is not None:
        return checks.whole_number(num_sweeps, "num_sweeps")
    if beta_schedule is not None:
        return len(beta_schedule) * checks.whole_number(per_beta, "num_sweeps_per_beta", 1)
    return None if fitted else DEFAULT_SWEEPS


def _sample_set(bqm: Any, reads: Reads, begun: int, prepared: int) -> Any:
    sampled, runs = perf_counter_ns(), reads.runs
    samples = np.array([run.x for run in runs], np.int8).reshape(len(runs), len(bqm.variables))
    energies = np.array([run.cost for run in runs], float) + float(bqm.offset)
    found = dimod.SampleSet.from_samples((samples, list(bqm.variables)), bqm.vartype, energies)
    timing = {
        "preprocessing_ns": prepared - begun,
        "sampling_ns": sampled - prepared,
        "postprocessing_ns": perf_counter_ns() - sampled,
    }
    found.info.update(
        beta_range=reads.beta_range, beta_schedule_type="geometric", timing=timing, seed=reads.seed
    )
    return found


class LamSampler(dimod.Sampler, dimod.Initialized):  # type: ignore[misc]
    """Simulated annealing of a binary quadratic model, with no betas to choose.

    It takes the place of `SimulatedAnnealingSampler`, from dwave-samplers or neal, and also goes
    by that name and by `Neal`. A read is the *best* state of its run, where theirs is the last.
    To draw from a Boltzmann distribution, keep theirs.
    """

    # Cached, so that a subclass may add to these or replace them.
    @cached_property
    def parameters(self) -> dict[str, list[str]]:
        """The keywords of `sample`."""
        names = ["num_reads", "num_sweeps", "seed", "time_limit", "interrupt_function"]
        names += ["initial_states", "initial_states_generator", "beta_range", "beta_schedule"]
        plain: dict[str, list[str]] = {name: [] for name in (*names, *NOT_FOLLOWED)}
        return plain | {"beta_schedule_type": ["beta_schedule_options"]}

    @cached_property
    def properties(self) -> dict[str, Any]:
        """`beta_schedule_options` has the values that `beta_schedule_type` accepts."""
        return {"beta_schedule_options": ("linear", "geometric", "custom")}

    def sample(
        self,
        bqm: Any,
        beta_range: Sequence[float] | None = None,
        num_reads: float | None = None,
        num_sweeps: int | None = None,
        num_sweeps_per_beta: int = 1,
        beta_schedule_type: str = "geometric",
        seed: Seed = None,
        interrupt_function: Callable[[], object] | None = None,
        beta_schedule: Sequence[float] | None = None,
        initial_states: Any = None,
        initial_states_generator: str = "random",
        randomize_order: bool = False,
        proposal_acceptance_criteria: str = "Metropolis",
        *,
        time_limit: float | None = None,
        **others: Any,
    ) -> Any:
        """Anneal `bqm`, and return a `dimod.SampleSet` with a row for each read.

        `num_sweeps_per_beta`, `beta_schedule_type`, `randomize_order` and
        `proposal_acceptance_criteria` are not followed: any value but the default gives a warning.

        The sample set's `info` has `timing`, the `seed`, and the `beta_range` that was used. Where
        the sampler tunes itself, that is the range of its first reads.
        An exception that ends the call, Ctrl-C included, has the finished reads in `sampleset`.

        Args:
            bqm: A `dimod.BinaryQuadraticModel`.
            beta_range: The first and the last inverse temperature, to cool between geometrically.
                Leave it out, and `UphillLam` finds the temperatures.
            num_reads: How many independent runs to make. They go 32 at a time, so a multiple of 32
                wastes nothing. `math.inf` makes as many as fit into `time_limit`, or goes on
                until `interrupt_function` says stop.
            num_sweeps: How often a read tries each variable; 1000 by default.
            seed: Repeats a call that has no `time_limit`.
            interrupt_function: Asked once for each read. A true answer makes that read the last.
            beta_schedule: Only its ends and its length count, with a warning.
            initial_states: As in dimod. A read is never worse than its initial state. Reads with
                different initial states run one by one, which is slower.
            initial_states_generator: `"random"`, `"tile"` or `"none"`, as in dimod.
            time_limit: Seconds for the call. With a finite `num_reads` and no `num_sweeps`, the
                reads share them. Reads that have not begun in time are left out, but there is
                always one.
        """
        begun, deadline = perf_counter_ns(), math.inf
        if time_limit is not None:
            deadline = perf_counter() + checks.positive_number(time_limit, "time_limit")
        if interrupt_function is not None:
            checks.function(interrupt_function, "interrupt_function")
        is_endless = isinstance(num_reads, float) and num_reads == math.inf
        if is_endless and time_limit is None and interrupt_function is None:
            raise ValueError("num_reads=inf needs a time_limit or an interrupt_function")
        ends = _betas.ends_of(beta_range, beta_schedule)
        schedule = _betas.schedule_for(ends)
        is_fitted = time_limit is not None and not is_endless
        sweeps = _sweeps(num_sweeps, beta_schedule, num_sweeps_per_beta, is_fitted)
        _warn_of_unfollowed(
            num_sweeps_per_beta, beta_schedule_type, randomize_order, proposal_acceptance_criteria
        )
        self.remove_unknown_kwargs(**others)
        starts = initial_states, initial_states_generator
        plan = endless_batches(bqm, *starts) if is_endless else batches(bqm, num_reads, *starts)
        reads = Reads(_problem(bqm), sweeps, schedule, resolve_seed(seed), deadline)
        if ends and schedule:
            reads.beta_range = ends
        prepared = perf_counter_ns()
        try:
            reads.make(plan, interrupt_function)
        except BaseException as error:
            with contextlib.suppress(AttributeError):  # a frozen exception
                error.sampleset = _sample_set(bqm, reads, begun, prepared)  # type: ignore[attr-defined]
            raise
        return _sample_set(bqm, reads, begun, prepared)
