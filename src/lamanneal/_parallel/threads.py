"""Threads, for problems that run in C without the GIL, and for a `ThreadPoolExecutor`.

They share one instance of the problem, so your own C must be safe to call from several at once.
A thread cannot be killed, so a stopped call waits for a compiled cost to return.
"""

import math
from collections import deque
from concurrent.futures import ThreadPoolExecutor

from lamanneal._parallel.pool import Pool
from lamanneal._run.jobs import Report, Settings, Task
from lamanneal._run.work import Channel, work
from lamanneal._util.clock import perf_counter


class Threads(Pool, Channel):
    grace_seconds = math.inf  # a thread cannot be killed, and must not outlive the call

    def __init__(self, settings: Settings, workers: int | ThreadPoolExecutor) -> None:
        super().__init__()
        self._settings, self._ours = settings, isinstance(workers, int)
        if isinstance(workers, int):
            workers = ThreadPoolExecutor(workers, "lamanneal")
        self._executor, self.slots = workers, workers._max_workers
        self._reports: deque[Report] = deque()
        self._stop_reason: str | None = None

    def _work(self, task: Task, submitted: float) -> Report:
        return work(self._settings, task.after(perf_counter() - submitted), self)

    def publish(self, report: Report) -> None:
        self._reports.append(report)

    def stop_reason(self) -> str | None:
        return self._stop_reason

    def submit(self, task: Task) -> None:
        self._watch(self._executor.submit(self._work, task, perf_counter()), task)

    def _published(self) -> list[Report]:
        return [self._reports.popleft() for _ in range(len(self._reports))]

    def stop(self, reason: str) -> None:
        self._stop_reason = reason
        super().stop(reason)

    def close(self) -> None:
        self._stop_reason = self._stop_reason or "interrupted"
        if self._ours:
            self._executor.shutdown()
