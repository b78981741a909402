"""loky's processes, which serve one call at a time and wait a little for the next.

loky's own reusable executor is one for the whole program: resizing it or killing a stuck worker
would harm a call on another thread, or the user's own jobs.
"""

import contextlib
import functools
import os
import signal
import sys
import time
from collections import deque
from collections.abc import Iterator

IDLE_SECONDS = 10
# loky warns if a job comes just as a worker's time is up, so those near it are not used again.
REUSE_SECONDS = 8
EXIT_PRIORITY = 100  # ahead of multiprocessing's own steps, which close the queues


def _leave_ctrl_c_to_the_caller() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if sys.platform != "win32":
        signal.pthread_sigmask(signal.SIG_UNBLOCK, {signal.SIGINT})


@contextlib.contextmanager
def ctrl_c_held_back() -> Iterator[None]:
    """Processes inherit this, so Ctrl-C cannot end one that is still starting."""
    if sys.platform == "win32":
        yield
        return
    from multiprocessing import resource_tracker  # slow to import

    resource_tracker.ensure_running()  # starting it would lift the block
    before = signal.pthread_sigmask(signal.SIG_BLOCK, set())
    try:
        signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _code_edited_since(moment: float) -> bool:
    """Whether the user may have reloaded a module, of which the workers hold the old version."""
    for module in list(sys.modules.values()):
        with contextlib.suppress(OSError, AttributeError, KeyError):
            # Plain attribute access would load a lazy module.
            path = object.__getattribute__(module, "__dict__")["__file__"]
            installed = "-packages" in path if path else True
            if not installed and os.stat(path).st_mtime >= moment:
                return True
    return False


def _dismiss_idle() -> None:
    while _idle:
        _idle.pop().kill()


@functools.cache
def _dismiss_idle_at_exit(_process: int) -> None:
    """A child of multiprocessing waits for its own children before loky tells them to end."""
    from multiprocessing import parent_process, util

    if parent_process() is not None:
        util.Finalize(None, _dismiss_idle, exitpriority=EXIT_PRIORITY)


class WorkerProcesses:
    def __init__(self, workers: int) -> None:
        import loky  # slow to import

        _dismiss_idle_at_exit(os.getpid())
        self._workers, self._made_at = workers, time.time()
        self.note_all_busy()
        self.executor = loky.ProcessPoolExecutor(
            workers, timeout=IDLE_SECONDS, initializer=_leave_ctrl_c_to_the_caller
        )

    @staticmethod
    def acquire(workers: int) -> "WorkerProcesses":
        try:
            idle = _idle.pop()
        except IndexError:
            return WorkerProcesses(workers)
        if (
            idle._workers == workers
            and time.monotonic() < idle._all_busy_at + REUSE_SECONDS
            and not idle.executor._flags.broken
            and not _code_edited_since(idle._made_at)
        ):
            return idle
        idle.kill()
        return WorkerProcesses(workers)

    def note_all_busy(self) -> None:
        """A worker's wait begins with its own last job, which may be long before the call ends."""
        self._all_busy_at = time.monotonic()

    def release(self) -> None:
        _idle.append(self)

    def kill(self) -> None:
        self.executor.shutdown(kill_workers=True)


_idle: deque[WorkerProcesses] = deque(maxlen=1)  # loky shuts down an executor that is dropped
if sys.platform != "win32":
    os.register_at_fork(after_in_child=_idle.clear)
