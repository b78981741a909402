"""Spreads a call's jobs over threads, processes or an executor of the user's."""

from concurrent.futures import Executor, ThreadPoolExecutor

from lamanneal._parallel.cluster import Dask, is_dask
from lamanneal._parallel.pool import Inline, Pool
from lamanneal._parallel.processes import Processes
from lamanneal._parallel.remote import Remote
from lamanneal._parallel.threads import Threads
from lamanneal._run.jobs import Settings
from lamanneal._run.work import Channel
from lamanneal._util.warn import warn


def _may_start_processes() -> bool:
    import multiprocessing  # slow to import

    return not multiprocessing.current_process().daemon


def open_pool(settings: Settings, workers: int | Executor, caller: Channel, in_order: bool) -> Pool:
    """`in_order` if a job must not start before those that were submitted earlier."""
    if not isinstance(workers, int):
        if isinstance(workers, ThreadPoolExecutor):
            return Threads(settings, workers)
        return Dask(settings, workers, in_order) if is_dask(workers) else Remote(settings, workers)
    if workers == 1:
        return Inline(settings, caller)
    if not settings.problem._calls_python():
        return Threads(settings, workers)
    if _may_start_processes():
        return Processes(settings, workers)
    warn(
        f"using one worker in place of {workers}: a daemon process, such as one of a "
        "multiprocessing.Pool, may not start processes of its own"
    )
    return Inline(settings, caller)
