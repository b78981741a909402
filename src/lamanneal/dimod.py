"""dimod samplers. `LamSampler` takes the place of dwave-samplers' `SimulatedAnnealingSampler`."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import groupby
from time import perf_counter
from typing import Any

import numpy as np
from scipy import sparse

from lamanneal._native.engine import LANES
from lamanneal._schedules import Exponential, Schedule
from lamanneal._solve.anneal import anneal
from lamanneal._solve.arguments import MOST_RUNS
from lamanneal._util import checks
from lamanneal._util.seeds import Seed, resolve_seed
from lamanneal._util.warn import warn
from lamanneal.problems import QUBO, Ising

try:
    import dimod
except ModuleNotFoundError as error:
    raise ModuleNotFoundError(
        "lamanneal.dimod needs dimod: install lamanneal with the extra [dimod]", name="dimod"
    ) from error

from lamanneal._cqm import LamCQMSampler

__all__ = ["LamCQMSampler", "LamSampler"]

_DEFAULT_SWEEPS = 1000
# Arguments that we cannot follow, each with the value that asks for nothing.
_NOT_FOLLOWED = {
    "num_sweeps_per_beta": 1,
    "beta_schedule_type": "geometric",
    "randomize_order": False,
    "proposal_acceptance_criteria": "Metropolis",
}
# A number of reads, and the state that they all start from, or None for random ones.
_Batch = tuple[int, Any]


def _warn(message: str) -> None:
    warn(message, UserWarning)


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


def _drop_unfollowed(others: dict[str, Any]) -> None:
    for name, usual in _NOT_FOLLOWED.items():
        if (given := others.pop(name, usual)) != usual:
            _warn(f"LamSampler does not follow {name}={given!r}; it acts as with {usual!r}")


def _beta_range(beta_range: Any, beta_schedule: Any) -> list[float] | None:
    """The first and the last beta, from whichever argument gives them."""
    ends = None
    if beta_range is not None:
        ends = checks.vector(beta_range, 2, "beta_range").astype(float).tolist()
        if not all(beta >= 0 for beta in ends):
            raise ValueError(f"beta_range must hold numbers of 0 or more, but is {beta_range}")
    if beta_schedule is None:
        return ends
    betas = checks.numeric_array(beta_schedule, "beta_schedule")
    if betas.ndim != 1 or not (betas >= 0).all():
        raise ValueError("beta_schedule must be a sequence of numbers of 0 or more")
    if not len(betas):
        return ends
    first_and_last = [float(betas[0]), float(betas[-1])]
    if ends not in (None, first_and_last):
        raise ValueError(f"beta_range is {ends}, but beta_schedule has the ends {first_and_last}")
    _warn("LamSampler keeps only the length and the ends of beta_schedule")
    return first_and_last


def _schedule(betas: list[float] | None) -> Schedule | None:
    if betas is None:
        return None
    if not 0 < betas[0] <= betas[1] < np.inf:
        _warn(f"LamSampler cannot cool geometrically through the betas {betas}, and tunes itself")
        return None
    return Exponential(1 / betas[0], final_temperature=1 / betas[1])


def _sweeps(num_sweeps: Any, beta_schedule: Any, per_beta: Any, timed: bool) -> int | None:
    """None fits the reads into the time."""
    if num_sweeps is not None:
        return checks.whole_number(num_sweeps, "num_sweeps")
    if beta_schedule is not None:
        return len(beta_schedule) * checks.whole_number(per_beta, "num_sweeps_per_beta", 1)
    return None if timed else _DEFAULT_SWEEPS


def _batches(bqm: Any, num_reads: Any, initial_states: Any, generator: str) -> list[_Batch]:
    """Reads that follow each other and share a start go into one call, and so into lanes."""
    if num_reads is not None:
        num_reads = checks.whole_number(num_reads, "num_reads", 1, MOST_RUNS)
    if initial_states is None and generator == "random":
        return [(num_reads or 1, None)]
    parse = dimod.Initialized().parse_initial_states
    if generator != "random":
        given = parse(bqm, initial_states, generator, num_reads).initial_states
    elif len(dimod.as_samples(initial_states)[0]):
        given = parse(bqm, initial_states, "none").initial_states  # the kernel draws the rest
    else:
        return [(num_reads or 1, None)]
    columns = [given.variables.index(label) for label in bqm.variables]
    starts = given.record.sample[:num_reads, columns]
    groups = (list(same) for _, same in groupby(starts, np.ndarray.tobytes))
    batches: list[_Batch] = [(len(same), same[0]) for same in groups]
    if num_reads is not None and num_reads > len(starts):
        batches.append((num_reads - len(starts), None))
    return batches


def _split(batches: list[_Batch], most: int) -> list[_Batch]:
    return [
        (min(count - done, most), start)
        for count, start in batches
        for done in range(0, count, most)
    ]


def _reads(
    problem: Ising | QUBO,
    batches: list[_Batch],
    sweeps: int | None,
    schedule: Schedule | None,
    seed: int,
    deadline: float | None,
) -> Iterator[Any]:
    """The best state of each read. A batch is annealed only when its first read is asked for."""
    seeds = np.random.default_rng(seed)
    iterations = None if sweeps is None else sweeps * problem.n
    left = sum(count for count, _ in batches)
    for count, start in batches:
        seconds = None
        if deadline is not None:
            seconds = max(deadline - perf_counter(), 0) * (count / left if sweeps is None else 1)
        result = anneal(
            problem,
            iterations,
            time_limit=seconds,
            schedule=schedule,
            seed=seeds,
            start=start,
            runs=count,
        )
        yield from (run.x for run in result.runs)
        left -= count
        if deadline is not None and perf_counter() >= deadline:
            return


def _collect(reads: Iterable[Any], interrupt: Callable[[], object] | None) -> list[Any]:
    # Not a generator, which would turn a StopIteration from `interrupt` into another error.
    states = []
    for read in reads:
        states.append(read)
        if interrupt is not None and interrupt():
            break
    return states


def _sample_set(bqm: Any, states: list[Any], seed: int) -> Any:
    samples = np.array(states, np.int8).reshape(len(states), len(bqm.variables))
    labelled = samples, list(bqm.variables)
    # Doubles, whatever the model holds, as dwave-samplers gives.
    model = bqm if bqm.dtype == np.float64 else dimod.BQM(bqm, dtype=np.float64)
    return dimod.SampleSet.from_samples_bqm(labelled, model, info={"seed": seed})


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
        Ctrl-C and any error from `interrupt_function` reach the caller.
        """
        deadline = None
        if time_limit is not None:
            deadline = perf_counter() + checks.positive_number(time_limit, "time_limit")
        schedule = _schedule(_beta_range(beta_range, beta_schedule))
        per_beta = others.get("num_sweeps_per_beta", 1)
        sweeps = _sweeps(num_sweeps, beta_schedule, per_beta, timed=deadline is not None)
        _drop_unfollowed(others)
        self.remove_unknown_kwargs(**others)
        batches = _batches(bqm, num_reads, initial_states, initial_states_generator)
        if interrupt_function is not None:
            checks.function(interrupt_function, "interrupt_function")
            batches = _split(batches, LANES)
        seed = resolve_seed(seed)
        reads = _reads(_problem(bqm), batches, sweeps, schedule, seed, deadline)
        return _sample_set(bqm, _collect(reads, interrupt_function), seed)
