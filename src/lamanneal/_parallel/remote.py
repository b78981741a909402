"""Any other executor, whose workers may be anywhere. They need the same version of lamanneal.

- A run is heard of only when it ends. So the callback, the progress bar and a checkpoint follow
  finished runs, and warnings stay on the worker.
- A stop ends the call with the runs that have come back. Waiting runs are cancelled, and those
  under way compute to their own end, unheard.
- Each run counts its share of `time_limit` from when it starts, so a queue adds to the time.
  A stuck run is waited for.
- The problem must pickle, which ctypes and cffi pointers don't. A `CProblem` needs its library at
  the same path. A problem of more than 16 kB is sent only when a worker asks for it, and each
  worker keeps those of its last two calls.
- As many runs are submitted at once as the executor's `_max_workers`, or else the caller's cores.
- An `InterpreterPoolExecutor` is refused, since numpy does not load in a second interpreter.
"""

import math
import os
import time
from concurrent.futures import Executor

from lamanneal._parallel import shipping
from lamanneal._parallel.pool import Pool
from lamanneal._run.jobs import Report, Settings, Task
from lamanneal._run.work import Channel, work

# Settings up to this size travel with every job.
SMALL = 16_384


def _work(key: str, packed: bytes | None, task: Task, deadline: float) -> bytes | tuple[str, int]:
    """A worker that has not seen the settings answers with its host and process."""
    settings = shipping.unpack_settings(key, lambda: packed)
    if settings is None:
        import platform  # slow to import

        return platform.node(), os.getpid()
    left = min(deadline - time.time(), task.most_seconds)
    task = task._replace(seconds=min(task.seconds, left), most_seconds=left)
    return shipping.pack_report(work(settings, task, Channel()))


class Remote(Pool):
    stoppable = False
    # By the wall clock. Those of two machines may differ, so it is set only where jobs must wait.
    _deadline = math.inf

    def __init__(self, settings: Settings, executor: Executor) -> None:
        super().__init__()
        self._key, self._packed = shipping.pack_settings(settings)
        self._executor = executor
        # Executors have no common way to tell how much they run at once.
        self.slots = int(getattr(executor, "_max_workers", None) or os.cpu_count() or 1)

    def submit(self, task: Task) -> None:
        self._send(task, with_settings=len(self._packed) <= SMALL)

    def _send(self, task: Task, with_settings: bool) -> None:
        packed = self._packed if with_settings else None
        self._watch(self._executor.submit(_work, self._key, packed, task, self._deadline), task)

    def _answer(self, asker: tuple[str, int], task: Task) -> None:
        self._send(task, with_settings=True)

    def _open(self, answer: bytes | tuple[str, int], task: Task) -> Report | None:
        if isinstance(answer, bytes):
            return shipping.unpack_report(answer)[0]
        self._answer(answer, task)
        return None
