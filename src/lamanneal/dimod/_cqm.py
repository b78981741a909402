"""The sampler for constrained quadratic models."""

import contextlib
import math
from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import dimod
import numpy as np
from scipy import sparse

from lamanneal._layout import LARGEST_CELL
from lamanneal._result import RunResult
from lamanneal._solve.anneal import anneal
from lamanneal._solve.arguments import Workers
from lamanneal._spaces import Bits, Box, Integers
from lamanneal._util import checks
from lamanneal._util.clock import perf_counter
from lamanneal._util.seeds import Seed
from lamanneal._util.warn import warn
from lamanneal.dimod._reads import finished_runs
from lamanneal.dimod._tolerance import DimodsModel

# dimod's bounds are huge unless given, so past this range the search starts nearest to zero.
WIDEST_RANDOM_START = 1e6
# Of a time limit, this share is kept back for the reals' linear programs.
REALS_SHARE = 0.1


class _Statement:
    """A model with a variable for each type. `values` is all of them, in the order of `labels`."""

    def __init__(self, cqm: Any) -> None:
        self.model, self.labels, self.start = DimodsModel(), [], {}
        self.has_wide_range, parts = False, []
        by_type = defaultdict(list)
        for label in cqm.variables:
            by_type[cqm.vartype(label).name].append(label)
        for name, labels in by_type.items():
            bounds = np.array([(cqm.lower_bound(v), cqm.upper_bound(v)) for v in labels])
            if name == "INTEGER":
                whole = np.ceil(bounds[:, 0]), np.floor(bounds[:, 1])
                bounds = np.clip(np.column_stack(whole), -LARGEST_CELL, LARGEST_CELL)
            if name in ("BINARY", "SPIN"):
                variable = self.model.variable(name, Bits(len(labels)))
            else:
                space = Box(bounds) if name == "REAL" else Integers(*bounds.T)
                variable = self.model.variable(name, space)
            parts.append((2 * variable - 1 if name == "SPIN" else variable).astype(float))
            self.labels += labels
            self.start[name] = np.clip(0, *bounds.T)
            self.has_wide_range |= np.ptp(bounds, axis=1).max() > WIDEST_RANDOM_START
        self.values = np.concatenate(parts) if parts else self.model.constant(np.zeros(0))
        self._place = {label: place for place, label in enumerate(self.labels)}
        self._add_constraints(cqm)
        self.reals = None
        if "REAL" in by_type:
            from lamanneal.dimod._reals import Reals  # slow to import

            self.reals = Reals(cqm, self.labels)

    def _forms(self, forms: list[Any]) -> Any:
        """Quadratic expressions of dimod's, as one expression with an entry for each."""
        place, values = self._place, self.values
        linear = [(k, place[v], c) for k, form in enumerate(forms) for v, c in form.iter_linear()]
        pairs = [
            (k, place[u], place[v], c)
            for k, form in enumerate(forms)
            for u, v, c in form.iter_quadratic()
        ]
        found = self.model.constant([float(form.offset) for form in forms])
        if linear:
            rows, columns, weights = zip(*linear, strict=True)
            shape = len(forms), len(place)
            found = found + sparse.csr_array((weights, (rows, columns)), shape=shape) @ values
        if pairs:
            rows, firsts, seconds, weights = map(np.array, zip(*pairs, strict=True))
            sums = sparse.csr_array((weights, (rows, range(len(rows)))), (len(forms), len(rows)))
            found = found + sums @ (values[firsts] * values[seconds])
        return found

    def _add_constraints(self, cqm: Any) -> None:
        # Discrete variables come first, so that they are what becomes a choice.
        labels = sorted(cqm.constraints, key=lambda label: label not in cqm.discrete)
        constraints = [cqm.constraints[label] for label in labels]
        sides = self._forms([each.lhs for each in constraints])
        terms = [self._forms([cqm.objective])[0]]
        for number, (label, each) in enumerate(zip(labels, constraints, strict=True)):
            sense, side = each.sense.value, sides[number]
            if not each.lhs.is_soft():
                self.model.require_as_dimod(side, each, str(label))
                continue
            gap = each.rhs - side if sense == ">=" else side - each.rhs
            amount = abs(gap) if sense == "==" else np.maximum(gap, 0)
            terms.append(each.lhs.weight() * amount ** (1 + (each.lhs.penalty() == "quadratic")))
        if len(terms) > 1 or any(cqm.objective.linear.values()) or cqm.objective.num_interactions:
            self.model.minimize(sum(terms))

    def sample(self, x: dict[str, Any]) -> Any:
        parts = [2 * values - 1 if name == "SPIN" else values for name, values in x.items()]
        return np.concatenate([np.zeros(0, int), *parts])

    def _finished(self, run: RunResult, deadline: float) -> Any:
        sample, reals = self.sample(run.x), self.reals
        if reals is None or not run.feasible:
            return sample
        left = deadline - perf_counter()
        finished = reals.cheapest(sample, left) if reals.have_costs and left > 0 else None
        if finished is None and (finished := reals.mended(sample)) is None:
            warn(
                "a read misses dimod's tolerance by rounding alone, since a constraint's terms are "
                "so large: divide that constraint by its largest coefficient, or use larger units"
            )
        return sample if finished is None else finished

    def sample_set(self, runs: Sequence[RunResult], cqm: Any, deadline: float = -math.inf) -> Any:
        """Until the deadline, reads get their best reals; the best reads first."""
        ranked = sorted(runs, key=lambda run: run._rank)
        finished = {run: self._finished(run, deadline) for run in ranked}
        samples = np.array([finished[run] for run in runs])
        labelled = samples.reshape(len(runs), len(self.labels)), self.labels
        return dimod.SampleSet.from_samples_cqm(labelled, cqm)


class LamCQMSampler:
    """Simulated annealing of a constrained quadratic model, with no weights to choose."""

    @cached_property
    def parameters(self) -> dict[str, list[str]]:
        """The keywords of `sample_cqm`."""
        return {name: [] for name in ("time_limit", "seed", "num_reads", "workers", "label")}

    @cached_property
    def properties(self) -> dict[str, Any]:
        """Empty; dimod's samplers all have it."""
        return {}

    def sample_cqm(
        self,
        cqm: Any,
        time_limit: float | None = None,
        *,
        seed: Seed = None,
        num_reads: int = 1,
        workers: Workers = 1,
        label: str | None = None,
    ) -> Any:
        """Anneal `cqm`, and return a `dimod.SampleSet` with each read's best state.

        Its rows have `is_feasible`, which dimod judges: a constraint may be off by 1e-8, and by
        1e-6 of its right side. The search keeps within that, and meets a constraint of whole
        numbers exactly. With no objective, each read ends when it is feasible.

        A linear program then gives each feasible read the best reals for its other values, if the
        objective has reals. A tenth of `time_limit` is kept for that.

        An exception that ends the call, Ctrl-C included, has the finished reads in `sampleset`.

        Args:
            cqm: A `dimod.ConstrainedQuadraticModel`. Its variables may be binary, spin, integer,
                real or discrete, and its constraints hard or soft. Tight bounds help: dimod's own
                are huge.
            time_limit: Seconds, which the reads share. Without it, each gets a budget that suits
                the model's size.
            seed: Repeats a call that has no `time_limit`.
            num_reads: How many independent runs to make.
            workers: How many go at once, as in `anneal`.
            label: Comes back as `info["problem_label"]`.
        """
        begun = perf_counter()
        if not isinstance(cqm, dimod.ConstrainedQuadraticModel):
            raise TypeError(f"cqm must be a ConstrainedQuadraticModel, not {cqm!r:.60}")
        num_reads = checks.whole_number(num_reads, "num_reads", 1)
        stated = _Statement(cqm)
        for_reals = math.inf
        if time_limit is not None:
            time_limit = checks.positive_number(time_limit, "time_limit")
            for_reals = REALS_SHARE * time_limit if stated.reals and stated.reals.have_costs else 0
            time_limit = max(time_limit - for_reals - (perf_counter() - begun), 0)
        start = stated.start if stated.has_wide_range else None
        try:
            result = anneal(
                stated.model,
                time_limit=time_limit,
                seed=seed,
                runs=num_reads,
                workers=workers,
                start=start,
            )
        except BaseException as error:
            with contextlib.suppress(Exception):
                error.sampleset = stated.sample_set(finished_runs(error), cqm)  # type: ignore[attr-defined]
            raise
        found = stated.sample_set(result.runs, cqm, perf_counter() + for_reals)
        found.info.update(
            {"seed": result.seed} | ({} if label is None else {"problem_label": label})
        )
        return found
