"""Keeping an impatient second Ctrl-C from losing the result."""

from __future__ import annotations

import math
import signal
import threading
import time
from typing import Self

# Long enough to save a result, and short enough that a blocked write can still be left.
_GRACE_SECONDS = 2.0


class InterruptGuard:
    """Raises KeyboardInterrupt on Ctrl-C, except just after another one or after `protect`."""

    def __enter__(self) -> Self:
        self._deaf_until = -math.inf
        self._installed = (
            threading.current_thread() is threading.main_thread()
            and signal.getsignal(signal.SIGINT) is signal.default_int_handler
        )
        if self._installed:
            signal.signal(signal.SIGINT, self._on_interrupt)
        return self

    def __exit__(self, *exception: object) -> None:
        if self._installed:
            signal.signal(signal.SIGINT, signal.default_int_handler)

    def protect(self) -> None:
        self._deaf_until = time.monotonic() + _GRACE_SECONDS

    def _on_interrupt(self, number: int, frame: object) -> None:
        if time.monotonic() >= self._deaf_until:
            self.protect()
            raise KeyboardInterrupt
