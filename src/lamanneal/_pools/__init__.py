"""Spreads a call's jobs over threads, processes or an executor of the user's."""

from concurrent.futures import Executor, Future, ThreadPoolExecutor
from time import perf_counter

from lamanneal._calls.board import Board
from lamanneal._calls.monitor import Monitor
from lamanneal._calls.worker import SLICE_SECONDS
from lamanneal._pools.pool import Pool
from lamanneal._pools.running import Running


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


def _collect(board: Board, pool: Pool, running: Running) -> None:
    done = running.wait(SLICE_SECONDS)
    for report in pool.reports():
        board.update(report)
    for future in done:
        try:
            answer = pool.outcome(future, running.tasks[future])
        except Exception as error:  # the worker itself was lost
            board.fail(error)
        else:
            if isinstance(answer, Future):
                running.add(answer, running.tasks[future])
            else:
                board.finish(answer)
        del running.tasks[future]


def _wind_down(board: Board, pool: Pool, running: Running) -> None:
    pool.stop(board.stop_reason or "time_limit")
    running.cancel_waiting()
    patience = perf_counter() + pool.grace_seconds
    while running and perf_counter() < patience:
        _collect(board, pool, running)


def work_in_pool(board: Board, monitor: Monitor, workers: int | Executor) -> None:
    pool = _pool(board, workers)
    running = Running()
    try:
        try:
            while True:
                while len(running) < pool.slots and (task := board.next_task(pool.slots)):
                    running.add(pool.submit(task), task)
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
