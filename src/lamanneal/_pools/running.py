"""The jobs that a pool is working on."""

import contextlib
from collections import deque
from concurrent.futures import Future
from queue import Empty, SimpleQueue
from typing import Any

from lamanneal._calls.worker import Task


class Running:
    """Does without `concurrent.futures.wait`, which misses futures that an executor's shutdown
    has cancelled, and leaves them all locked if Ctrl-C comes at the wrong moment."""

    def __init__(self) -> None:
        self.tasks: dict[Future[Any], Task] = {}
        self._done: deque[Future[Any]] = deque()
        self._bell: SimpleQueue[None] = SimpleQueue()

    def __len__(self) -> int:
        return len(self.tasks)

    def add(self, future: Future[Any], task: Task) -> None:
        done, bell = self._done, self._bell

        def ring(future: Future[Any]) -> None:
            done.append(future)
            bell.put(None)

        future.add_done_callback(ring)
        self.tasks[future] = task

    def wait(self, seconds: float) -> list[Future[Any]]:
        """The futures that are done. Each is listed again until it is taken out of `tasks`."""
        with contextlib.suppress(Empty):
            self._bell.get(timeout=seconds)
            while True:
                self._bell.get_nowait()
        while self._done and self._done[0] not in self.tasks:
            self._done.popleft()
        return [future for future in self._done.copy() if future in self.tasks]

    def cancel_waiting(self) -> None:
        for future in list(self.tasks):
            if future.cancel():
                del self.tasks[future]
