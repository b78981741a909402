"""A job in progress, in the user's terms."""

import math
from typing import Any, Protocol, TypeAlias

import numpy as np

from lamanneal._native.engine import Engine
from lamanneal._result import (
    LARGEST_OBJECTIVE,
    RANK_A_VIOLATION,
    RunResult,
    Snapshot,
    Trace,
    rank_of,
)
from lamanneal._run.jobs import Settings, Task
from lamanneal._run.team import Team, streams_of
from lamanneal._schedules import Tuning, UphillHints
from lamanneal._util.clock import perf_counter
from lamanneal._util.plain_data import State, decode
from lamanneal._util.warn import warn

# However many runs share a time limit, each that starts anneals at least this long.
LEAST_SECONDS = 1e-4
# A run that is fitted into the time keeps no more samples than it can take in a tenth of it.
SAMPLES_A_SECOND, SAMPLES_ALWAYS_KEPT = 500_000, 10_000
# Fetching the best state for snapshots may take this share of a job, and these seconds of a call.
SNAPSHOT_SHARE, FREE_SNAPSHOT_SECONDS = 0.05, 0.05
# Fewer forbidden moves in a row may be chance.
FORBIDDEN_MOVES_TO_WARN = 10

Judged: TypeAlias = tuple[Any, float, dict[str, float]]  # a state, its cost, and its violations


def _trace(samples: dict[str, Any]) -> Trace:
    if "objective" in samples:  # the costs are ranks
        for cost, violation in ("cost", "violation"), ("best_cost", "best_violation"):
            is_broken = samples[cost] > LARGEST_OBJECTIVE
            samples[violation] = np.where(is_broken, samples[cost] / RANK_A_VIOLATION, 0)
            samples[cost] = np.where(is_broken, np.inf, samples[cost])
        samples["cost"] = samples.pop("objective")
    return Trace(**samples)


class Watcher(Protocol):
    """Looks at a job between its slices."""

    slice_seconds: float
    slice_iterations: int

    def look(self, runner: "Runner") -> str | None:
        """Returns a reason to stop, or None."""


class Runner:
    _annealing_share = 1.0  # of the time, where the schedule is fitted into it

    def __init__(self, settings: Settings, task: Task) -> None:
        self._begun = self._created = perf_counter()
        self._settings, self._task, self.job = settings, task, task.job
        self._deadline = self._created + task.seconds
        self._saved = decode(task.saved, settings.allow_pickle) if task.saved else None
        self._under_way = self._closed = False
        self._shown: Judged | None = None
        self._judged: Judged = None, math.nan, {}
        self._judged_state: Any = None  # in the kernel's form
        self._stored_rank = math.nan
        self.first_costs: list[float] = []
        self.cost_seconds = self._snapshot_seconds = 0.0
        problem = settings.problem
        self._kernel, self._start = problem._open_under(
            settings.schedule, settings.start, settings.seed, self.job.key
        )
        if self._saved:
            self._kernel.recall(self._saved["python"])
        self._plan = self._budget_and_samples()
        spec = settings.schedule._spec_for(self._uphill_hints)
        check = problem._largest_term() if settings.check else None
        self._target = min(
            max(settings.target_cost, problem._sufficient_cost()), problem._highest_cost()
        )
        if problem._is_constrained():
            self._target = min(self._target, LARGEST_OBJECTIVE)
        plan, self._kind = (spec, *self._plan, self._target, check), self._kind_of_engine()
        walks = [
            Engine(self._kernel, plan, settings.seed, streams, self._kind)
            for streams in streams_of(self.job.runs, settings.walks)
        ]
        is_team = len(walks) > 1 or bool(self._saved and "all_iterations" in self._saved)
        self._engine: Engine | Team = Team(walks) if is_team else walks[0]
        self._engine.keep_start(self._start)

    def _uphill_hints(self) -> UphillHints:
        problem = self._settings.problem
        return problem._uphill_hints()._replace(
            has_start=problem._has_statement and bool(self._start)
        )

    def _kind_of_engine(self) -> str:
        settings = self._settings
        if self.job.in_lanes:
            return "lanes"
        if not settings.may_use_lanes() or settings.runs_in_lanes:
            return "single"
        if self._saved:
            is_population = self._saved.get("population") is True
        else:
            is_population = settings.problem._suits_population(self._plan[0], self._task.seconds)
        return "population" if is_population else "single"

    def _budget_and_samples(self) -> tuple[int | None, int]:
        iterations, samples = self._annealing_iterations(), self._settings.trace
        if not self._settings.problem._has_moves():
            return 0, samples
        if self._saved and (stored := self._saved["plan"]):
            longest = self.job.iterations
            if stored[0] != longest and not 0 <= stored[0] <= longest:
                raise ValueError("a run's budget is not its job's")
            return stored[0], min(stored[1], samples)
        if iterations is None and not self._saved:
            fitting = SAMPLES_A_SECOND * self._task.seconds / len(self.job.runs) / 10
            samples = int(min(samples, max(fitting, SAMPLES_ALWAYS_KEPT)))
        return iterations, samples

    def _annealing_iterations(self) -> int | None:
        return self.job.iterations

    @property
    def iterations(self) -> int:
        """Of each run."""
        return self._engine.iterations

    @property
    def fraction(self) -> float:
        return self._engine.fraction

    @property
    def best_cost(self) -> float:
        cost = self._engine.best_cost
        return cost if cost <= self._settings.problem._highest_cost() else math.inf

    @property
    def between_iterations(self) -> bool:
        """Whether the job is in a state that can be saved."""
        return self._under_way and not self._closed and not self._engine.failed

    def save(self) -> dict[str, Any]:
        saved = self._engine.save(not self._settings.problem._exact_caches)
        for run in saved["runs"]:
            run["solutions"] = {role: State(x) for role, x in run["solutions"].items()}
        ours = {"plan": [*self._plan], "fraction": self.fraction, "python": self._kernel.memory()}
        return saved | ours | {"population": self._kind == "population"}

    def begin(self) -> str | None:
        """Starts the job, or takes it up where it was saved. Returns why it has ended, or None."""
        problem, saved, begun = self._settings.problem, self._saved, perf_counter()
        if saved:
            if not 0 <= saved["fraction"] <= 1:
                raise ValueError("a run's fraction is not between 0 and 1")
            for run in saved["runs"]:
                run["solutions"] = {
                    role: problem._restored(x) for role, x in run["solutions"].items()
                }
            self._engine.resume(saved, not problem._exact_caches)
            if problem._is_constrained():
                self._stored_rank = self._best()[1]
        else:
            self._engine.begin(self._start)
            if self._settings.runs > 1:
                lanes = range(len(self.job.runs))
                self.first_costs = [self._engine.reading(lane)[0] for lane in lanes]
        now = perf_counter()
        self.cost_seconds = (now - begun) * self._engine.sums_differences
        if self.job.iterations is not None:
            return self._engine.limit_time(0, self._deadline - now)
        # A run gets at least as long as setting it up took, even if later ones then find no time.
        least = now + max(now - self._created, LEAST_SECONDS)
        self._deadline = max(self._deadline, min(least, self._created + self._task.most_seconds))
        # A resumed run goes on as if it had begun that much earlier.
        done = saved["fraction"] if saved else 0
        whole = max(self._deadline - now, 0) / max(1 - done, 1e-9)
        self._begun = now - done * whole
        return self._engine.limit_time(done * whole, (self._annealing_share - done) * whole)

    def run_to_end(self, watcher: Watcher) -> str:
        """Returns why the job has ended."""
        reason = self.begin()
        self._under_way = True
        while reason is None:
            reason = watcher.look(self) or self._engine.advance(
                watcher.slice_seconds, watcher.slice_iterations
            )
        moveless = reason == "iterations" and not self._settings.problem._has_moves()
        return "no_moves" if moveless else reason

    def _best(self, lane: int = 0, salvage: bool = False) -> tuple[Any, float]:
        """In the kernel's form."""
        best = self._engine.best(lane, salvage)
        if not best or best[1] > self._settings.problem._highest_cost():
            return None, math.inf
        return best

    def _judged_best(self, lane: int, salvage: bool = False) -> Judged:
        """The best state, its objective, and its violations."""
        problem, (state, rank) = self._settings.problem, self._best(lane, salvage)
        x = None if state is None and rank == math.inf else problem._decode(state)
        if not problem._is_constrained() or rank == math.inf:
            return x, rank, {}
        if rank <= LARGEST_OBJECTIVE:
            # A rank from a checkpoint may be that of other constraints.
            is_stored = rank == self._stored_rank and not (salvage or problem._has_statement)
            return x, rank, problem._violations(x) if is_stored else {}
        if not np.array_equal(state, self._judged_state):
            try:
                self._judged = x, *problem._as_searched(x)
            except Exception:
                if not salvage:
                    raise
                self._judged = x, LARGEST_OBJECTIVE, {"all": rank / RANK_A_VIOLATION}
            self._judged_state = state.copy()
        return problem._copy(self._judged[0]), self._judged[1], dict(self._judged[2])

    def reading(self) -> tuple[float, float, float, float]:
        """The best run's present cost, temperature, acceptance rate and target rate."""
        return self._engine.reading(self._engine.best_lane())

    def snapshot(self) -> Snapshot:
        """Where the best state is slow to fetch, an earlier one stands in for it."""
        begun = perf_counter()
        allowed = FREE_SNAPSHOT_SECONDS / self._settings.runs
        allowed += SNAPSHOT_SHARE * (begun - self._created)
        if not self._shown or self._closed or self._snapshot_seconds + self.cost_seconds <= allowed:
            self._shown = self._judged_best(self._engine.best_lane())
            self._snapshot_seconds += (took := perf_counter() - begun)
            self.cost_seconds = max(self.cost_seconds, took)
        iterations = self.iterations * len(self.job.runs)
        x, cost, violations = self._shown
        return Snapshot(x, cost, iterations, 0.0, self.fraction, *self.reading(), violations)

    def results(self, stop_reason: str, *, salvage: bool = False) -> list[RunResult]:
        """With `salvage`, the problem has failed and may fail again."""
        if self._saved and not self._under_way:
            return []  # the checkpoint's own snapshot stands
        if not salvage:
            self._closed = True  # the last audit would change the course of a resumed run
            self._warn_of_faults()
        return [self._result(lane, stop_reason, salvage) for lane in range(len(self.job.runs))]

    def _warn_of_faults(self) -> None:
        engine, problem = self._engine, self._settings.problem
        if not problem._trusted and (drift := engine.audit()):
            warn(
                f"the differences that propose reported strayed from the true cost by {drift:.6g}; "
                "anneal(..., check=True) finds the move",
            )
        if problem._has_statement and (drift := engine.audit()):
            warn(
                f"the search's running sums strayed from the model's true values by {drift:.6g}. "
                "The result has the true values, but a better state may have been missed. This is "
                "a fault in lamanneal; anneal(..., check=True) finds the move",
            )
        stuck = engine.only_forbidden_moves >= FORBIDDEN_MOVES_TO_WARN
        if (
            stuck
            and problem._can_forbid()
            and not problem._is_constrained()
            and engine.best_cost < math.inf
        ):
            warn(
                "every move was forbidden, so the result is the first state with a finite cost: "
                "use moves that keep the constraint, or a penalty in place of inf"
            )

    def _or_the_start(self, found: Judged) -> Judged:
        """A start that breaks a pin is no state of the search, but the result may be no worse."""
        problem, given = self._settings.problem, self._settings.start
        x = problem._unmended(given[0], self._start[0]) if given and self._start else None
        if x is None or (cost := problem.cost(x)) == math.inf:
            return found
        violations = problem._violations(x)
        is_better = rank_of(cost, sum(violations.values())) < rank_of(
            found[1], sum(found[2].values())
        )
        return (x, cost, violations) if is_better or self.job.iterations == 0 else found

    def _result(self, lane: int, stop_reason: str, salvage: bool) -> RunResult:
        values, samples = self._engine.tuning(lane), self._engine.trace(lane)
        x, cost, violations = self._judged_best(lane, salvage)
        if cost < math.inf and not salvage:
            cost = self._settings.problem._confirmed_cost(x, cost)
        if not salvage:
            x, cost, violations = self._or_the_start((x, cost, violations))
        tuning = None if values is None else Tuning(*values)
        trace = None if samples is None else _trace(samples)
        return RunResult(x, cost, self.iterations, stop_reason, tuning, trace, violations)
