"""Spreads a call's jobs over threads, processes or an executor of the user's."""

from concurrent.futures import Executor, ThreadPoolExecutor

from lamanneal._parallel.pool import Inline, Pool
from lamanneal._parallel.processes import Processes
from lamanneal._parallel.remote import Remote
from lamanneal._parallel.threads import Threads
from lamanneal._run.jobs import Settings
from lamanneal._run.work import Channel


def open_pool(settings: Settings, workers: int | Executor, caller: Channel) -> Pool:
    if not isinstance(workers, int):
        if isinstance(workers, ThreadPoolExecutor):
            return Threads(settings, workers)
        return Remote(settings, workers)
    if workers == 1:
        return Inline(settings, caller)
    return (Processes if settings.problem._calls_python() else Threads)(settings, workers)
