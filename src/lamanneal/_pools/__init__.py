"""Spreads a call's jobs over threads, processes or an executor of the user's."""

from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from time import perf_counter
from typing import Any

from lamanneal._calls.board import Board
from lamanneal._calls.monitor import Monitor
from lamanneal._calls.worker import SLICE_SECONDS, Task
from lamanneal._pools.pool import Pool


def _pool(board: Board, workers: int | Executor) -> Pool:
    from lamanneal._pools.threads import Threads

    if isinstance(workers, ThreadPoolExecutor) or (
        isinstance(workers, int) and not board.settings.problem._calls_python()
    ):
        return Threads(board.settings, workers)

    from lamanneal._pools.processes import Processes
    from lamanneal._pools.remote import Remote

    if isinstance(workers, int):
        return Processes(board.settings, workers)
    return Remote(board.settings, workers)


def _collect(board: Board, pool: Pool, running: dict[Future[Any], Task]) -> None:
    done = wait(running, SLICE_SECONDS, FIRST_COMPLETED).done
    for report in pool.reports():
        board.update(report)
    for future in done:
        try:
            answer = pool.outcome(future, running[future])
        except Exception as error:  # the worker itself was lost
            board.fail(error)
        else:
            if isinstance(answer, Future):
                running[answer] = running[future]
            else:
                board.finish(answer)
        del running[future]


def _wind_down(board: Board, pool: Pool, running: dict[Future[Any], Task]) -> None:
    pool.stop(board.stop_reason or "time_limit")
    for future in list(running):
        if future.cancel():
            del running[future]
    patience = perf_counter() + pool.grace_seconds
    while running and perf_counter() < patience:
        _collect(board, pool, running)


def work_in_pool(board: Board, monitor: Monitor, workers: int | Executor) -> None:
    pool = _pool(board, workers)
    running: dict[Future[Any], Task] = {}
    try:
        try:
            while True:
                while len(running) < pool.slots and (task := board.next_task(pool.slots)):
                    running[pool.submit(task)] = task
                if not running:
                    break
                monitor.tick()
                overdue = pool.stoppable and perf_counter() > board.deadline + 5 * SLICE_SECONDS
                if board.stop_reason or (overdue and board.best_state()[0] is not None):
                    break
                _collect(board, pool, running)
        except BaseException as error:
            board.fail(error)
        _wind_down(board, pool, running)
    finally:
        pool.close(abandoned=bool(running))
