"""Local processes, for problems that call Python."""

import contextlib
import dataclasses
import os
import sys
import tempfile
import time
import warnings
from concurrent.futures import Future
from typing import TypeAlias

from lamanneal._calls.settings import Settings
from lamanneal._calls.worker import Outcome, Report, Task, work
from lamanneal._pools import shipping
from lamanneal._pools.crew import Crew, ctrl_c_held_back
from lamanneal._pools.mailbox import Mailbox
from lamanneal._pools.pool import Pool
from lamanneal._warn import warn

# The packed outcome, and the warnings that the job gave.
Answer: TypeAlias = tuple[bytes, list[tuple[str, type[Warning]]]]
Place: TypeAlias = tuple[str, list[str], dict[str, str]]


def _move_to(folder: str, path: list[str], environment: dict[str, str]) -> None:
    """The process may date from an earlier call, when the caller was somewhere else."""
    os.chdir(folder)
    sys.path[:] = path
    for name in os.environ.keys() - environment.keys():
        del os.environ[name]
    os.environ.update(environment.items() - os.environ.items())


def _work(key: str, mailbox: Mailbox, task: Task, submitted: float, place: Place) -> Answer:
    _move_to(*place)
    settings = shipping.unpack_settings(key, lambda: mailbox.get("settings"))
    assert settings is not None
    seconds = max(task.seconds - (time.time() - submitted), 0)
    with warnings.catch_warnings(record=True) as caught:
        outcome = work(settings, task._replace(seconds=seconds), mailbox)
    return shipping.pack_outcome(outcome), [(str(each.message), each.category) for each in caught]


class Processes(Pool):
    grace_seconds = 0.5  # then a process that is stuck in a long call is killed

    def __init__(self, settings: Settings, workers: int) -> None:
        # Snapshots are what is left of a job whose process has to be killed.
        self._key, packed = shipping.pack_settings(dataclasses.replace(settings, snapshots=True))
        self.slots, self._place = workers, (os.getcwd(), list(sys.path), dict(os.environ))
        self._crew = Crew.hire(workers)
        self._mailbox = Mailbox(tempfile.mkdtemp(prefix="lamanneal-"))
        try:
            self._mailbox.put("settings", packed)
        except BaseException:
            self._mailbox.remove()
            raise

    def submit(self, task: Task) -> Future[Answer]:
        future: Future[Answer]
        with ctrl_c_held_back():
            future = self._crew.executor.submit(
                _work, self._key, self._mailbox, task, time.time(), self._place
            )
        return future

    def outcome(self, future: Future[Answer], task: Task) -> Outcome:
        packed, caught = future.result()
        outcome = shipping.unpack_outcome(packed)
        try:
            for message, category in caught:
                warn(message, category)
        except Warning as error:  # the caller has turned warnings into errors
            outcome.error = outcome.error or error
        return outcome

    def reports(self) -> list[Report]:
        return self._mailbox.collect()

    def stop(self, reason: str) -> None:
        with contextlib.suppress(OSError):  # then they are killed
            self._mailbox.put("stop", reason.encode())

    def close(self, *, abandoned: bool) -> None:
        try:
            if abandoned:
                self._crew.kill()
            else:
                self._crew.release()
        finally:
            self._mailbox.remove()
