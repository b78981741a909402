"""A thread that makes compiled code of the user's hand back control, however slow it turns."""

import contextlib
import os
import threading
from collections.abc import Iterator

from lamanneal._native.engine import beat

BEAT_SECONDS = 0.008

_lock = threading.Lock()
_users: list[tuple[threading.Thread, threading.Event]] = []  # the same pair, once for each user


def _beat_until(over: threading.Event) -> None:
    while not over.wait(BEAT_SECONDS):
        beat()


@contextlib.contextmanager
def heartbeat() -> Iterator[None]:
    """All users share one thread, which ends with the last."""
    with _lock:
        if _users:
            thread, over = _users[0]
        else:
            over = threading.Event()
            thread = threading.Thread(None, _beat_until, "lamanneal-beat", [over], daemon=True)
            with contextlib.suppress(RuntimeError):  # with no thread to be had, go on without
                thread.start()
        _users.append((thread, over))
    try:
        yield
    finally:
        with _lock:
            del _users[-1:]
            if not _users:
                over.set()
        if over.is_set() and thread.is_alive():
            thread.join()


def _forget() -> None:
    global _lock
    _lock = threading.Lock()
    _users.clear()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget)
