"""Sends settings to other processes, and outcomes back."""

import pickle
import traceback
import uuid
from collections.abc import Callable

import cloudpickle

from lamanneal._calls.settings import Settings
from lamanneal._calls.worker import Outcome

# In a worker: the settings of the latest calls, so that a large problem arrives only once.
_received: dict[str, Settings] = {}
MOST_RECEIVED = 2


class WorkerTraceback(Exception):
    """The traceback of an error in another process, as text."""


def pack_settings(settings: Settings) -> tuple[str, bytes]:
    try:
        return uuid.uuid4().hex, cloudpickle.dumps(settings)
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


def pack_outcome(outcome: Outcome) -> bytes:
    story = ""
    if error := outcome.error:
        story = "".join(traceback.format_exception(error))
        try:
            pickle.loads(cloudpickle.dumps(error))
        except Exception:
            outcome.error = RuntimeError(f"{type(error).__name__}: {error}")
    return bytes(cloudpickle.dumps((outcome, story)))


def unpack_outcome(packed: bytes) -> Outcome:
    outcome: Outcome
    outcome, story = pickle.loads(packed)
    if outcome.error:
        outcome.error.__cause__ = WorkerTraceback("\n" + story)
    return outcome
