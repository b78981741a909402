"""Sends settings to other processes, and reports back."""

import contextlib
import os
import pickle
import sys
import threading
import traceback
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from lamanneal._run.jobs import Report, Settings

# In a worker: the settings of the latest calls, so that a large problem arrives only once.
_received: dict[str, Settings] = {}
MOST_RECEIVED = 2
_registry_lock = threading.Lock()


class WorkerTraceback(Exception):
    """The traceback of an error in another process, as text."""


def pack(value: object) -> bytes:
    import cloudpickle  # slow to import

    return bytes(cloudpickle.dumps(value))


@contextlib.contextmanager
def script_by_value() -> Iterator[None]:
    """A spawned child knows the script as `__mp_main__`, which our workers cannot import."""
    import cloudpickle

    name = "__mp_main__"
    script = sys.modules.get(name)
    if getattr(script, "__name__", None) != name:
        yield
        return
    with _registry_lock:
        is_ours = name not in cloudpickle.list_registry_pickle_by_value()
        cloudpickle.register_pickle_by_value(script)
        try:
            yield
        finally:
            if is_ours:
                cloudpickle.unregister_pickle_by_value(script)


def pack_settings(settings: Settings) -> tuple[str, bytes]:
    try:
        return os.urandom(16).hex(), pack(settings)
    except Exception as error:
        raise TypeError(
            f"the problem cannot be pickled, which workers in other processes need: {error}"
        ) from error


def unpack_settings(key: str, fetch: Callable[[], bytes | None]) -> Settings | None:
    settings = _received.get(key)
    if settings is None and (packed := fetch()) is not None:
        settings = _received[key] = pickle.loads(packed)
        for old in list(_received)[:-MOST_RECEIVED]:
            _received.pop(old, None)
    return settings


def _rebuild(kind: type[BaseException], args: tuple[Any, ...], fields: dict[str, Any]) -> Any:
    error = kind.__new__(kind)
    error.args, error.__dict__ = args, fields
    return error


class _WithoutInit:
    """Pickle calls an exception's class with its `args`, which an `__init__` may not expect."""

    def __init__(self, error: BaseException) -> None:
        self._parts = type(error), error.args, vars(error)

    def __reduce__(self) -> tuple[Any, ...]:
        return _rebuild, self._parts


def _portable(error: BaseException, stand_in: type[BaseException]) -> Any:
    for form in (error, _WithoutInit(error)):
        with contextlib.suppress(Exception):
            copy = pickle.loads(pack(form))
            if form is not error or str(copy) == str(error):
                return form
    return stand_in(f"{type(error).__name__}: {error}")


def pack_report(report: Report, warnings: Sequence[Warning] = ()) -> bytes:
    story = ""
    if report.error:
        story = "".join(traceback.format_exception(report.error))
        report.error = _portable(report.error, RuntimeError)
    return pack((report, story, [_portable(each, RuntimeWarning) for each in warnings]))


def unpack_report(packed: bytes) -> tuple[Report, list[Warning]]:
    report, story, warnings = pickle.loads(packed)
    if report.error:
        report.error.__cause__ = WorkerTraceback("\n" + story)
    return report, warnings
