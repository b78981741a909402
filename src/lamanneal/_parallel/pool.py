"""What every way of spreading jobs offers."""

import contextlib
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future
from queue import Empty, SimpleQueue
from typing import Any, cast

from lamanneal._run.jobs import Report, Settings, Task
from lamanneal._run.work import SLICE_SECONDS, Channel, work


class Pool:
    """Does without `concurrent.futures.wait`, which misses futures that an executor's shutdown
    has cancelled, and leaves them all locked if Ctrl-C comes at the wrong moment."""

    slots = 1  # how many jobs to keep going
    backlog = 0  # how many more to submit, which wait for a slot
    stoppable = True
    grace_seconds = 0.0  # how long to wait for jobs that have been told to stop

    def __init__(self) -> None:
        self._tasks: dict[Any, Task] = {}
        self._done: deque[Future[Any]] = deque()
        self._bell: SimpleQueue[None] = SimpleQueue()

    def __len__(self) -> int:
        """How many jobs have been submitted and have not come back."""
        return len(self._tasks)

    def submit(self, task: Task) -> None:
        raise NotImplementedError

    def _published(self) -> list[Report]:
        """What running jobs have published since the last call."""
        return []

    def _open(self, answer: Any, task: Task) -> Report | None:
        """The report in a future's result, or None if the job has been submitted again."""
        return cast(Report, answer)

    def _watch(self, future: Future[Any], task: Task) -> None:
        done, bell = self._done, self._bell

        def ring(future: Future[Any]) -> None:
            done.append(future)
            bell.put(None)

        future.add_done_callback(ring)
        self._tasks[future] = task

    def collect(self) -> Iterator[Report]:
        """Waits a moment, and yields what the jobs have reported."""
        with contextlib.suppress(Empty):
            self._bell.get(timeout=SLICE_SECONDS)
            while True:
                self._bell.get_nowait()
        # A future is forgotten only once its report is in, so that Ctrl-C cannot lose one.
        while self._done and self._done[0] not in self._tasks:
            self._done.popleft()
        done = [future for future in self._done.copy() if future in self._tasks]
        yield from self._published()
        for future in done:
            try:
                report = self._open(future.result(), self._tasks[future])
            except Exception as error:  # the worker itself was lost
                report = Report(self._tasks[future].job, error=error)
            if report:
                yield report
            del self._tasks[future]

    def stop(self, reason: str) -> None:
        """Drops the jobs that have not started, and tells the others."""
        for future in list(self._tasks):
            if future.cancel():
                del self._tasks[future]

    def close(self) -> None:
        pass


class Inline(Pool):
    """The caller's own thread, where a job runs when it is collected and reports to the caller."""

    def __init__(self, settings: Settings, caller: Channel) -> None:
        self._settings, self._caller, self._tasks = settings, caller, {}

    def submit(self, task: Task) -> None:
        self._tasks[None] = task

    def collect(self) -> Iterator[Report]:
        yield work(self._settings, self._tasks.pop(None), self._caller)

    def stop(self, reason: str) -> None:
        self._tasks.clear()
