"""A Dask cluster, through `client.get_executor()`.

An adaptive cluster grows while it sees runs waiting, so more are submitted than it has threads.
Under `time_limit` or `restarts`, that needs a client that was made from the cluster object, and
machines whose clocks agree. A run whose time is up before it gets a worker is left out of the
result. Restarts make it grow only once each takes several seconds.

When Dask loses a worker it repeats that worker's runs, with the same result.
"""

import math
import time
from concurrent.futures import Executor
from typing import Any

from lamanneal._parallel.remote import Remote
from lamanneal._run.jobs import Report, Settings, Task
from lamanneal._util.clock import perf_counter

RECOUNT_SECONDS = 0.5
# Where it does no harm, this many jobs wait in the cluster's queue, or as many as it has threads.
LONGEST_BACKLOG = 256
# A worker that lacks the settings hands back every job in the queue. One goes out again with the
# settings. The rest would overtake it, so they are held until no worker has asked for this long.
HOLD_SECONDS = 0.1


def is_dask(executor: Executor) -> bool:
    return hasattr(getattr(executor, "_client", None), "nthreads")


def _adaptive_of(cluster: Any) -> Any:
    """Dask has no public way to ask whether a cluster adapts. One that did keeps its `Adaptive`."""
    adaptive = getattr(cluster, "_adaptive", None)
    return adaptive if getattr(adaptive, "periodic_callback", None) is not None else None


class Dask(Remote):
    def __init__(self, settings: Settings, executor: Any, in_order: bool) -> None:
        super().__init__(settings, executor)
        self._client, self._in_order = executor._client, in_order
        self._settings = settings
        self._adaptive = _adaptive_of(self._client.cluster)
        self._answered: set[tuple[str, int]] = set()
        self._held: list[Task] = []
        self._asked_at = 0.0
        self._recount()

    def __len__(self) -> int:
        return super().__len__() + len(self._held)

    def submit(self, task: Task) -> None:
        if self._adaptive is not None:
            self._deadline = min(self._deadline, time.time() + task.most_seconds)
        super().submit(task)

    def _recount(self) -> None:
        threads = list(self._client.nthreads().values())
        self.slots, self._counted_at = max(int(sum(threads)), 1), perf_counter()
        if self._shares_time() and self._adaptive is not None:  # then plan for the full size
            full_size = self._adaptive.maximum * max(threads, default=1)
            self.slots = max(int(min(full_size, LONGEST_BACKLOG)), self.slots)
        self.backlog = self._harmless_backlog()

    def _shares_time(self) -> bool:
        return not self._in_order and self._settings.iterations is None

    def _harmless_backlog(self) -> int:
        if self._in_order:  # Dask picks any job that waits, however long it is
            return int(self._adaptive is not None)
        could_overrun = self._adaptive is None and self._settings.seconds < math.inf
        return 0 if self._shares_time() or could_overrun else max(LONGEST_BACKLOG, self.slots)

    def _answer(self, asker: tuple[str, int], task: Task) -> None:
        self._asked_at = perf_counter()
        if asker in self._answered:
            self._held.append(task)
        else:
            self._answered.add(asker)
            super()._answer(asker, task)

    def _published(self) -> list[Report]:
        if perf_counter() > self._counted_at + RECOUNT_SECONDS:  # a cluster may grow or shrink
            self._recount()
        if perf_counter() > self._asked_at + HOLD_SECONDS:
            self._answered.clear()
            while self._held:
                self.submit(self._held.pop(0))
        return []

    def stop(self, reason: str) -> None:
        self._held.clear()
        super().stop(reason)
