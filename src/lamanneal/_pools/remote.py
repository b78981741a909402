"""An executor of the user's, whose workers may be anywhere. A job is heard of when it ends."""

import os
from concurrent.futures import Executor, Future
from time import perf_counter

from lamanneal._calls.settings import Settings
from lamanneal._calls.worker import Outcome, Report, Task, work
from lamanneal._pools import shipping
from lamanneal._pools.pool import Pool

# Settings up to this size travel with every job.
SMALL = 16_384
RECOUNT_SECONDS = 1.0


class _Silence:
    def publish(self, report: Report) -> None:
        pass

    def stop_reason(self) -> None:
        return None


def _work(key: str, packed: bytes | None, task: Task) -> bytes | None:
    """None asks for the settings, which this worker has not seen."""
    settings = shipping.unpack_settings(key, lambda: packed)
    return None if settings is None else shipping.pack_outcome(work(settings, task, _Silence()))


def _count_slots(executor: Executor) -> int:
    """Executors have no common way to tell how much they run at once."""
    client = getattr(executor, "_client", None)
    if client is not None and hasattr(client, "nthreads"):
        return max(int(sum(client.nthreads().values())), 1)
    return int(getattr(executor, "_max_workers", None) or os.cpu_count() or 1)


class Remote(Pool):
    stoppable = False
    grace_seconds = 0

    def __init__(self, settings: Settings, executor: Executor) -> None:
        self._key, self._packed = shipping.pack_settings(settings)
        self._executor, self.slots = executor, _count_slots(executor)
        self._counted_at = perf_counter()

    def submit(self, task: Task) -> Future[bytes | None]:
        packed = self._packed if len(self._packed) <= SMALL else None
        return self._executor.submit(_work, self._key, packed, task)

    def outcome(self, future: Future[bytes | None], task: Task) -> Outcome | Future[bytes | None]:
        packed = future.result()
        if packed is None:
            return self._executor.submit(_work, self._key, self._packed, task)
        return shipping.unpack_outcome(packed)

    def reports(self) -> list[Report]:
        if perf_counter() > self._counted_at + RECOUNT_SECONDS:  # a cluster may grow or shrink
            self.slots, self._counted_at = _count_slots(self._executor), perf_counter()
        return []

    def stop(self, reason: str) -> None:
        pass

    def close(self, *, abandoned: bool) -> None:
        pass
