"""Threads, which share the problem's instance. C code runs without the GIL."""

import math
from collections import deque
from concurrent.futures import Future, ThreadPoolExecutor
from time import perf_counter

from lamanneal._calls.settings import Settings
from lamanneal._calls.worker import Outcome, Report, Task, work
from lamanneal._pools.pool import Pool


class Threads(Pool):
    grace_seconds = math.inf  # a thread cannot be killed, and must not outlive the call

    def __init__(self, settings: Settings, workers: int | ThreadPoolExecutor) -> None:
        self._settings, self._ours = settings, isinstance(workers, int)
        if isinstance(workers, int):
            workers = ThreadPoolExecutor(workers, "lamanneal")
        self._executor, self.slots = workers, workers._max_workers
        self._published: deque[Report] = deque()
        self._stop_reason: str | None = None

    def _work(self, task: Task, submitted: float) -> Outcome:
        seconds = max(task.seconds - (perf_counter() - submitted), 0)
        return work(self._settings, task._replace(seconds=seconds), self)

    def publish(self, report: Report) -> None:
        self._published.append(report)

    def stop_reason(self) -> str | None:
        return self._stop_reason

    def submit(self, task: Task) -> Future[Outcome]:
        return self._executor.submit(self._work, task, perf_counter())

    def outcome(self, future: Future[Outcome], task: Task) -> Outcome:
        return future.result()

    def reports(self) -> list[Report]:
        return [self._published.popleft() for _ in range(len(self._published))]

    def stop(self, reason: str) -> None:
        self._stop_reason = reason

    def close(self, *, abandoned: bool) -> None:
        self._stop_reason = self._stop_reason or "interrupted"
        if self._ours:
            self._executor.shutdown()
