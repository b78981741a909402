"""Several walks, each on a thread of its own, that make one run under a time limit.

They are independent: sharing their best state gains nothing. See docs/benchmarks/replanning.md.
"""

from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import Any

import numpy as np

from lamanneal._native.engine import Engine

# A walk's random stream is this far from the one before it, and so that of no other run.
STREAM_STRIDE = 2**40


def streams_of(runs: range, walks: int) -> list[range]:
    """For each engine of a job. Runs that go side by side in lanes have only one."""
    if len(runs) > 1:
        return [runs]
    return [range(first, first + 1) for first in range(runs.start, 2**63, STREAM_STRIDE)[:walks]]


def _fulfil(outcome: Future[Any], step: Callable[[Engine], str | None], walk: Engine) -> None:
    if outcome.set_running_or_notify_cancel():
        try:
            outcome.set_result(step(walk))
        except BaseException as error:
            outcome.set_exception(error)


class Team:
    """Stands in for an Engine. Whatever it does not have itself is that of its best walk."""

    def __init__(self, walks: Sequence[Engine]) -> None:
        self._walks = walks
        self._pending: list[Future[Any]] = []
        self._uncounted = 0  # iterations before a resume, which the walks' own counts miss

    def _idle_walks(self) -> Sequence[Engine]:
        # Ctrl-C may have left some under way, or about to begin.
        wait([each for each in self._pending if not each.cancel()])
        return self._walks

    def _leader(self) -> Engine:
        return min(self._idle_walks(), key=lambda walk: walk.best_cost)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._leader(), name)

    def _each(self, step: Callable[[Engine], str | None]) -> str | None:
        """Returns why the run has ended, or None."""
        first, *others = self._idle_walks()
        # Not the futures of `submit`: Ctrl-C within that can lose one whose thread has started.
        self._pending = [Future() for _ in others]
        with ThreadPoolExecutor(len(self._walks), "lamanneal") as threads:
            for walk, outcome in zip(others, self._pending, strict=True):
                threads.submit(_fulfil, outcome, step, walk)
            reasons = [step(first), *(each.result() for each in self._pending)]
        return "target_cost" if "target_cost" in reasons else reasons[0] if all(reasons) else None

    def keep_start(self, start: tuple[Any, ...]) -> None:
        for walk in self._walks:
            walk.keep_start(start)

    def begin(self, start: tuple[Any, ...]) -> str | None:
        return self._each(lambda walk: walk.begin(start))

    def limit_time(self, spent: float, left: float) -> str | None:
        return self._each(lambda walk: walk.limit_time(spent, left))

    def advance(self, seconds: float, count: int) -> str | None:
        return self._each(lambda walk: walk.advance(seconds, count))

    def audit(self) -> float:
        return max(walk.audit() for walk in self._idle_walks())

    @property
    def iterations(self) -> int:
        return self._uncounted + sum(walk.iterations for walk in self._idle_walks())

    @property
    def failed(self) -> bool:
        return any(walk.failed for walk in self._idle_walks())

    def save(self, keep_caches: bool) -> dict[str, Any]:
        """The best walk, from which any number can go on."""
        return self._leader().save(keep_caches) | {"all_iterations": self.iterations}

    def resume(self, saved: dict[str, Any], keep_caches: bool) -> None:
        [run] = saved["runs"]
        seeds = np.random.SeedSequence(run["generator"]).spawn(len(self._walks))
        for walk, seed in zip(self._walks, seeds, strict=True):
            words = seed.generate_state(len(run["generator"]), np.uint64).tolist()
            walk.resume(saved | {"runs": [run | {"generator": words}]}, keep_caches)
        counted = len(self._walks) * saved["iterations"]
        self._uncounted = max(int(saved.get("all_iterations", 0)), saved["iterations"]) - counted
