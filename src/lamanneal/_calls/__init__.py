"""Carries out a call, and sees that nothing is lost if it fails."""

import contextlib
import os
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, TypeAlias

from lamanneal import _checks
from lamanneal._calls.board import Board
from lamanneal._calls.jobs import Jobs
from lamanneal._calls.monitor import Monitor
from lamanneal._calls.settings import Settings
from lamanneal._calls.worker import work
from lamanneal._checkpoint import CheckpointLike
from lamanneal._result import Result, Snapshot

if TYPE_CHECKING:
    from concurrent.futures import Executor

Workers: TypeAlias = "int | Executor"
MOST_WORKERS = 4096


def _check_workers(workers: Workers, jobs: Jobs) -> Workers:
    if type(workers) is not int and callable(getattr(workers, "submit", None)):
        if isinstance(workers, type):
            raise TypeError(
                f"workers must be an Executor, not its class: call {workers.__name__}()"
            )
        if hasattr(workers, "get_executor"):
            raise TypeError("workers must be an Executor: pass client.get_executor()")
        return workers
    count = _checks.whole_number(workers, "workers", -1, MOST_WORKERS)
    if count == 0:
        raise ValueError("workers must be a count, -1 for every core, or an Executor, not 0")
    if count == -1:
        affinity = getattr(os, "sched_getaffinity", None)
        count = len(affinity(0)) if affinity else os.cpu_count() or 1
    return count if jobs.restarting else min(count, jobs.each_length)


def _work_alone(board: Board, monitor: Monitor) -> None:
    task = board.next_task(1)
    while task:
        board.finish(work(board.settings, task, monitor))
        if task := board.next_task(1):
            monitor.tick()
        if board.stop_reason:
            return


def call(
    settings: Settings,
    begun: float,
    *,
    restarts: Iterable[int] | None,
    workers: Workers,
    callback: Callable[[Snapshot], object] | None,
    progress: bool,
    checkpoint: CheckpointLike,
) -> Result:
    if callback is not None:
        _checks.function(callback, "callback")
        settings.snapshots = True
    board = Board(settings, Jobs(settings, restarts), begun)
    workers = _check_workers(workers, board.jobs)
    keeper = None
    if checkpoint is not None:
        from lamanneal._checkpoint.keeper import Keeper

        keeper = Keeper(checkpoint, board)
    monitor = Monitor(board, callback, progress, keeper)
    try:
        try:
            if workers == 1:
                _work_alone(board, monitor)
            else:
                from lamanneal._pools import work_in_pool

                work_in_pool(board, monitor, workers)
        finally:
            monitor.close()
        if board.error:
            raise board.error
    except BaseException as error:
        board.fail(error)
        with contextlib.suppress(AttributeError):  # a frozen exception
            error.anneal_result = board.result()  # type: ignore[attr-defined]
        raise
    finally:
        board.error = None  # its traceback leads back here
    result = board.result()
    if result is None:
        tried = sum(run.iterations for run in board.runs())
        raise ValueError(f"no state had a finite cost, in {tried} iterations")
    return result
