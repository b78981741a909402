"""What every way of spreading jobs offers."""

from abc import ABC, abstractmethod
from concurrent.futures import Future
from typing import Any

from lamanneal._calls.worker import Outcome, Report, Task


class Pool(ABC):
    slots: int  # how many jobs to keep going
    stoppable = True
    grace_seconds: float  # how long to wait for jobs that have been told to stop

    @abstractmethod
    def submit(self, task: Task) -> Future[Any]: ...

    @abstractmethod
    def outcome(self, future: Future[Any], task: Task) -> Outcome | Future[Any]:
        """What a finished future brought, or the future of a second try."""

    @abstractmethod
    def reports(self) -> list[Report]:
        """What running jobs have published since the last call."""

    @abstractmethod
    def stop(self, reason: str) -> None: ...

    @abstractmethod
    def close(self, *, abandoned: bool) -> None:
        """`abandoned` says that some jobs have not come back."""
