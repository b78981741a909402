"""A run with ranked objectives: a row of phases, each an ordinary run on a variant of the model."""

import dataclasses
import math
from typing import Any, Protocol

import numpy as np

from lamanneal._annealable import Annealable
from lamanneal._model.model import Model
from lamanneal._model.ranks import Phase, Ranks, Score
from lamanneal._result import RunResult, Snapshot, Trace
from lamanneal._run.jobs import Settings, Task
from lamanneal._run.runner import Runner
from lamanneal._schedules import Tuning
from lamanneal._util import checks
from lamanneal._util.clock import perf_counter
from lamanneal._util.plain_data import State, decode, encode
from lamanneal._util.seeds import resolve_seed

# So often in a run, a later phase's best state is compared by all the objectives. Each time may
# start the phase anew, which costs a compilation.
REVIEWS = 32
_REVIEWED = "reviewed"  # a reason for a phase to end, and never for a run
_FIRST = Phase(0)


def ranks_of(problem: Annealable) -> Ranks | None:
    return problem._ranks if isinstance(problem, Model) and len(problem._ranked) else None


class Watcher(Protocol):
    slice_seconds: float
    slice_iterations: int

    def look(self, runner: "RankedRunner") -> str | None: ...


@dataclasses.dataclass(frozen=True)
class Stage:
    """Where a run is. It is replaced as a whole, so that Ctrl-C never finds it half changed."""

    number: int  # of the phases before this one
    phase: Phase
    basis: Score | None  # the best when the phase began, from which its model follows
    iterations: int  # before the phase
    begin: float  # in iterations; under a time limit alone, as a share of it
    end: float
    best: RunResult | None = None  # with the tuning and trace of the first phase
    score: Score | None = None
    runner: Runner | None = None


class RankedRunner:
    """Stands in for a `Runner`, and watches that of the present phase."""

    def __init__(self, settings: Settings, task: Task) -> None:
        assert isinstance(settings.problem, Model)
        created, self._model = perf_counter(), settings.problem
        self._ranks = self._model._ranks
        self._settings, self.job = settings, task.job
        self._deadline, self._last_moment = created + task.seconds, created + task.most_seconds
        self._is_timed = task.job.iterations is None
        self._budget = 1 if task.job.iterations is None else task.job.iterations
        self._is_resumed, self._under_way = bool(task.saved), False
        self._final: RunResult | None = None
        self.first_costs: list[float] = []
        self._shown: tuple[Any, RunResult] | None = None  # by what the phase said of it
        self._stage, inner, done = Stage(0, _FIRST, None, 0, 0, self._share(0, 2)), None, 0
        if task.saved:
            saved = decode(task.saved, settings.allow_pickle)
            self._stage, done = self._restored(saved["ranked"]), saved["fraction"]
            inner = encode(saved["phase"], settings.allow_pickle)
        self._seconds = max(task.seconds, 0) / max(1 - done, 1e-9)  # of the whole run
        self._reviews = math.floor(done * REVIEWS)
        self._open(self._stage, inner)

    def _share(self, used: float, parts: int) -> float:
        """Where the first of so many equal parts of the rest ends."""
        left = self._budget - used
        return used + (left / parts if self._is_timed else -(-left // parts))

    def _open(self, stage: Stage, saved: str | None = None) -> None:
        settings, phase, model = self._settings, stage.phase, self._model
        if stage.basis and phase != _FIRST:
            model = self._ranks.variant(phase, stage.basis)
        # A phase that cannot do better hands its time on. The last has none to hand it to.
        target = -math.inf
        if phase.guide is None and phase.rank < len(self._ranks) - 1:
            target = self._enough(phase.rank)
        job = self.job
        if not self._is_timed:
            job = job._replace(iterations=int(stage.end - stage.begin))
        settings = dataclasses.replace(
            settings, problem=model, iterations=job.iterations, target_cost=target
        )
        if stage.number:
            settings.trace = 0
            settings.seed = resolve_seed(np.random.SeedSequence([settings.seed, stage.number]))
        if stage.best and stage.best.cost < math.inf:
            settings.start = (model._encode(stage.best.x, "a saved state"),)
        now = perf_counter()
        ends = self._deadline - ((1 - stage.end) * self._seconds if self._is_timed else 0)
        runner = Runner(settings, Task(job, ends - now, self._last_moment - now, saved))
        self._stage, self._shown = dataclasses.replace(stage, runner=runner), None

    def _enough(self, rank: int) -> float:
        """The cost at which an objective needs no more search."""
        return max(self._ranks.least_cost(rank), -math.inf if rank else self._settings.target_cost)

    @property
    def _runner(self) -> Runner:
        assert self._stage.runner
        return self._stage.runner

    @property
    def iterations(self) -> int:
        return self._stage.iterations + self._runner.iterations

    @property
    def _used(self) -> float:
        if not self._is_timed:
            return self.iterations
        if not self._seconds:
            return 1
        return min(max(1 - (self._deadline - perf_counter()) / self._seconds, self._stage.begin), 1)

    @property
    def fraction(self) -> float:
        return self._used / self._budget if self._budget else 1.0

    @property
    def best_cost(self) -> float:
        best = self._stage.best
        return best._rank if best else self._runner.best_cost

    @property
    def cost_seconds(self) -> float:
        return self._runner.cost_seconds

    @property
    def between_iterations(self) -> bool:
        return self._runner.between_iterations

    def begin(self) -> str | None:
        return self._runner.begin()

    def run_to_end(self, watcher: Watcher) -> str:
        self._watcher = watcher
        self.slice_seconds, self.slice_iterations = watcher.slice_seconds, watcher.slice_iterations
        while True:
            reason = self._runner.run_to_end(self)
            if not self._stage.number:
                self.first_costs = self._runner.first_costs
            self._under_way, spent = True, "time_limit" if self._is_timed else "iterations"
            if reason not in (spent, "target_cost", _REVIEWED):
                return reason
            self._stage = stage = self._with(self._runner.results(reason)[0])
            if not (following := self._following(stage)):
                return "target_cost" if self._has_reached(0, self._settings.target_cost) else spent
            self._open(following)

    def _has_reached(self, rank: int, cost: float) -> bool:
        score = self._stage.score
        return score is not None and not score.violation and score.costs[rank] <= cost

    def _outdated_rank(self) -> int | None:
        """The first objective to be minimised anew, because what comes before it has improved."""
        stage = self._stage
        if not (stage.basis and stage.score) or stage.score.violation:
            return None
        rank = stage.score.deciding_rank(stage.basis)
        # The phases of the first objective need no bound, so they go on once they are feasible.
        return rank + 1 if rank is not None and max(rank, 0) < stage.phase.rank else None

    def _following(self, stage: Stage) -> Stage | None:
        """The phase to come, if the run is not over."""
        used, outdated = self._used, self._outdated_rank()
        if self._is_timed:
            # Of many short runs, each gets all its phases, if only the call has the time.
            has_time = self._last_moment - perf_counter() > self._model._compiled.seconds
            if not has_time or (used >= 1 and outdated is not None):
                return None
        elif used >= self._budget:
            return None
        phases = [
            phase
            for rank in range(stage.phase.rank if outdated is None else outdated, len(self._ranks))
            for phase in self._ranks.phases_of(rank)
            if rank == len(self._ranks) - 1 or not self._has_reached(rank, self._enough(rank))
        ]
        if outdated is None:
            phases = [phase for phase in phases if _order(phase) > _order(stage.phase)]
        if not phases:
            return None
        end = self._share(used, 2 if phases[0] == _FIRST else len(phases))
        basis, best = stage.score, stage.best
        return Stage(stage.number + 1, phases[0], basis, self.iterations, used, end, best, basis)

    def look(self, runner: Runner) -> str | None:
        """Reviews come at fixed iterations, so that neither slices nor snapshots change the run."""
        self._under_way = True
        if self._stage.number:
            if self._is_timed:
                before, self._reviews = self._reviews, math.floor(self.fraction * REVIEWS)
                is_due = self._reviews > before
            else:
                stride = -(-self._budget // REVIEWS)
                past = self.iterations % stride
                self.slice_iterations = min(self._watcher.slice_iterations, stride - past)
                is_due = not past
            if is_due and runner.iterations:
                self._stage = self._with(runner.results(_REVIEWED, salvage=True)[0])
                if self._outdated_rank() is not None:
                    return _REVIEWED
        return self._watcher.look(self)

    def _with(self, found: RunResult | Snapshot) -> Stage:
        """The present stage, with that state as its best if it is better."""
        stage, best = self._stage, self._stage.best
        if not (best and stage.score):
            assert isinstance(found, RunResult)
            return dataclasses.replace(stage, best=found, score=self._ranks.score(found))
        if found.cost == math.inf:
            return stage
        cost, violations = self._model._statement.judge(self._model._encode(found.x, "a state"))
        best = dataclasses.replace(best, x=found.x, cost=cost, violations=violations)
        if not (score := self._ranks.score(best)).beats(stage.score):
            return stage
        return dataclasses.replace(stage, best=best, score=score.after(stage.score))

    def snapshot(self) -> Snapshot:
        inner = self._runner.snapshot()
        best = self._final or (self._best_beside(inner) if self._stage.best else inner)
        return dataclasses.replace(
            inner,
            x=self._model._copy(best.x),
            cost=best.cost,
            violations=dict(best.violations),
            iterations=self.iterations,
            fraction=self.fraction,
        )

    def _best_beside(self, inner: Snapshot) -> RunResult:
        """A gain in an earlier objective is shown only after a review, which may yet miss it."""
        stage = self._stage
        key = inner._standing, stage.score
        if not self._shown or self._shown[0] != key:
            other = self._with(inner)
            assert stage.best and stage.score and other.best and other.score
            rank = other.score.deciding_rank(stage.score)
            is_safe = rank is not None and rank >= (stage.phase.guide or stage.phase.rank)
            self._shown = key, other.best if is_safe else stage.best
        return self._shown[1]

    def results(self, stop_reason: str, *, salvage: bool = False) -> list[RunResult]:
        if self._is_resumed and not self._under_way:
            return []  # the checkpoint's own snapshot stands
        # A phase that is over has had its last audit.
        salvage = salvage or (self._under_way and not self._runner.between_iterations)
        found = self._runner.results(stop_reason, salvage=salvage)
        best = (self._with(found[0]) if found else self._stage).best
        assert best
        self._final = dataclasses.replace(best, iterations=self.iterations, stop_reason=stop_reason)
        return [self._final]

    def save(self) -> dict[str, Any]:
        stage = self._stage
        record = {name: getattr(stage, name) for name in ("number", "iterations", "begin", "end")}
        record["phase"] = [*stage.phase]
        if stage.best and stage.basis and stage.score:
            tuning, trace = (part and vars(part) for part in (stage.best.tuning, stage.best.trace))
            record |= {"best": State(stage.best.x), "tuning": tuning, "trace": trace}
            record |= {"basis": [*stage.basis], "score": [*stage.score]}
        return {"ranked": record, "fraction": self.fraction, "phase": self._runner.save()}

    def _restored(self, record: dict[str, Any]) -> Stage:
        number, iterations = (checks.whole_number(record[k], k) for k in ("number", "iterations"))
        phase, begin, end = Phase(*record["phase"]), record["begin"], record["end"]
        if not all(rank is None or 0 <= rank < len(self._ranks) for rank in phase):
            raise ValueError("a phase's objective is not the model's")
        if not 0 <= begin <= end <= self._budget:
            raise ValueError("a phase does not fit the budget")
        if not number:
            return Stage(0, _FIRST, None, 0, begin, end)
        x, cost, violations = record["best"], math.inf, dict[str, float]()
        if x is not None:
            cost, violations = self._model._statement.judge(self._model._encode(x, "a saved state"))
        tuning = record["tuning"] and Tuning(**record["tuning"])
        trace = record["trace"] and Trace(**record["trace"])
        best = RunResult(x, cost, 0, "", tuning, trace, violations)
        basis, score = Score(*record["basis"]), Score(*record["score"])
        return Stage(number, phase, basis, iterations, begin, end, best, score)


def _order(phase: Phase) -> tuple[int, bool]:
    return phase.rank, phase.guide is not None
