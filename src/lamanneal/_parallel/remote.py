"""An executor of the user's, whose workers may be anywhere. A job is heard of when it ends."""

import os
from concurrent.futures import Executor
from time import perf_counter

from lamanneal._parallel import shipping
from lamanneal._parallel.pool import Pool
from lamanneal._run.jobs import Report, Settings, Task
from lamanneal._run.work import Channel, work

# Settings up to this size travel with every job.
SMALL = 16_384
RECOUNT_SECONDS = 1.0


def _work(key: str, packed: bytes | None, task: Task) -> bytes | None:
    """None asks for the settings, which this worker has not seen."""
    settings = shipping.unpack_settings(key, lambda: packed)
    return None if settings is None else shipping.pack_report(work(settings, task, Channel()))


def _count_slots(executor: Executor) -> int:
    """Executors have no common way to tell how much they run at once."""
    client = getattr(executor, "_client", None)
    if client is not None and hasattr(client, "nthreads"):
        return max(int(sum(client.nthreads().values())), 1)
    return int(getattr(executor, "_max_workers", None) or os.cpu_count() or 1)


class Remote(Pool):
    stoppable = False

    def __init__(self, settings: Settings, executor: Executor) -> None:
        super().__init__()
        self._key, self._packed = shipping.pack_settings(settings)
        self._executor, self.slots = executor, _count_slots(executor)
        self._counted_at = perf_counter()

    def submit(self, task: Task) -> None:
        packed = self._packed if len(self._packed) <= SMALL else None
        self._watch(self._executor.submit(_work, self._key, packed, task), task)

    def _open(self, answer: bytes | None, task: Task) -> Report | None:
        if answer is not None:
            return shipping.unpack_report(answer)[0]
        self._watch(self._executor.submit(_work, self._key, self._packed, task), task)
        return None

    def _published(self) -> list[Report]:
        if perf_counter() > self._counted_at + RECOUNT_SECONDS:  # a cluster may grow or shrink
            self.slots, self._counted_at = _count_slots(self._executor), perf_counter()
        return []
