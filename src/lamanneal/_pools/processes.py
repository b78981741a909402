"""Local processes, for problems that call Python. loky keeps them for the next call."""

import contextlib
import dataclasses
import os
import signal
import sys
import tempfile
import time
import warnings
from concurrent.futures import Future
from typing import TypeAlias

import loky

from lamanneal._calls.settings import Settings
from lamanneal._calls.worker import Outcome, Report, Task, work
from lamanneal._pools import shipping
from lamanneal._pools.mailbox import Mailbox
from lamanneal._pools.pool import Pool

# The packed outcome, and the warnings that the job gave.
Answer: TypeAlias = tuple[bytes, list[tuple[str, type[Warning]]]]


def _leave_ctrl_c_to_the_caller() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)


def _work(
    key: str, mailbox: Mailbox, task: Task, submitted: float, place: tuple[str, list[str]]
) -> Answer:
    # The process may date from an earlier call, when the caller was somewhere else.
    os.chdir(place[0])
    sys.path[:] = place[1]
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
        self.slots = workers
        self._executor = loky.get_reusable_executor(
            workers, initializer=_leave_ctrl_c_to_the_caller
        )
        self._mailbox = Mailbox(tempfile.mkdtemp(prefix="lamanneal-"))
        try:
            self._mailbox.put("settings", packed)
        except BaseException:
            self._mailbox.remove()
            raise

    def submit(self, task: Task) -> Future[Answer]:
        place = os.getcwd(), list(sys.path)
        future: Future[Answer]
        future = self._executor.submit(_work, self._key, self._mailbox, task, time.time(), place)
        return future

    def outcome(self, future: Future[Answer], task: Task) -> Outcome:
        packed, caught = future.result()
        outcome = shipping.unpack_outcome(packed)
        try:
            for message, category in caught:
                warnings.warn(message, category, stacklevel=2)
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
                self._executor.shutdown(kill_workers=True)
        finally:
            self._mailbox.remove()
