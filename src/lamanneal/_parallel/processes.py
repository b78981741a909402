"""Local processes, for problems that call Python.

- The problem goes by cloudpickle, so lambdas and functions from a script or a notebook work, with
  no `__main__` guard. What a cost changes, such as a counter, changes in the worker's copy.
- Starting the processes imports the cost's modules anew, which counts towards `time_limit`. They
  then sleep for up to 10 s in case of another call, and are replaced if a loaded module is edited.
- A process that is stuck in a long call is killed half a second after a stop. Its run counts with
  the state that it last reported, which it does about ten times a second. So does the run of a
  process that dies. A time limit waits until some run has a state to show.
- A process of a `multiprocessing.Pool` may not start others, and uses one worker with a warning.
"""

import contextlib
import dataclasses
import os
import sys
import tempfile
import time
import warnings
from typing import TypeAlias

from lamanneal._parallel import shipping
from lamanneal._parallel.mailbox import Mailbox
from lamanneal._parallel.pool import Pool
from lamanneal._parallel.worker_processes import WorkerProcesses, ctrl_c_held_back
from lamanneal._run.jobs import Report, Settings, Task
from lamanneal._run.work import work
from lamanneal._util.warn import warn

Place: TypeAlias = tuple[str, list[str], dict[str, str]]


def _move_to(folder: str, path: list[str], environment: dict[str, str]) -> None:
    """The process may date from an earlier call, when the caller was somewhere else."""
    os.chdir(folder)
    sys.path[:] = path
    for name in os.environ.keys() - environment.keys():
        del os.environ[name]
    os.environ.update(environment.items() - os.environ.items())


def _work(key: str, mailbox: Mailbox, task: Task, submitted: float, place: Place) -> bytes:
    _move_to(*place)
    settings = shipping.unpack_settings(key, lambda: mailbox.get("settings"))
    assert settings is not None
    with warnings.catch_warnings(record=True) as caught:
        report = work(settings, task.after(time.time() - submitted), mailbox)
    given = [each.message for each in caught if isinstance(each.message, Warning)]
    return shipping.pack_report(report, given)


class Processes(Pool):
    grace_seconds = 0.5  # then a process that is stuck in a long call is killed

    def __init__(self, settings: Settings, workers: int) -> None:
        super().__init__()
        # Snapshots are what is left of a job whose process has to be killed.
        settings = dataclasses.replace(settings, snapshots=True)
        with shipping.script_by_value():
            self._key, packed = shipping.pack_settings(settings)
        self.slots, self._place = workers, (os.getcwd(), list(sys.path), dict(os.environ))
        self._processes = WorkerProcesses.acquire(workers)
        self._mailbox = Mailbox(tempfile.mkdtemp(prefix="lamanneal-"))
        try:
            self._mailbox.put("settings", packed)
        except BaseException:
            self._mailbox.remove()
            raise

    def submit(self, task: Task) -> None:
        with ctrl_c_held_back():
            future = self._processes.executor.submit(
                _work, self._key, self._mailbox, task, time.time(), self._place
            )
        self._watch(future, task)

    def _open(self, answer: bytes, task: Task) -> Report:
        report, caught = shipping.unpack_report(answer)
        try:
            for warning in caught:
                warn(warning)
        except Warning as error:  # the caller has turned warnings into errors
            report.error = report.error or error
        return report

    def _published(self) -> list[Report]:
        if len(self) >= self.slots:
            self._processes.note_all_busy()
        return self._mailbox.collect()

    def stop(self, reason: str) -> None:
        with contextlib.suppress(OSError):  # then they are killed
            self._mailbox.put("stop", reason.encode())
        super().stop(reason)

    def close(self) -> None:
        try:
            if len(self):
                self._processes.kill()
            else:
                self._processes.release()
        finally:
            self._mailbox.remove()
