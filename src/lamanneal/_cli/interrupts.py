"""Ctrl-C and SIGTERM: both stop the search, and an impatient second one loses no result."""

from __future__ import annotations

import math
import signal
import threading
import time
from typing import Self

from lamanneal._cli.console import Status

# Long enough to cool or save a result, and short enough that a blocked write can still be left.
_GRACE_SECONDS = 2.0
_USUAL_HANDLERS = {signal.SIGINT: signal.default_int_handler, signal.SIGTERM: signal.SIG_DFL}


class InterruptGuard:
    """Raises KeyboardInterrupt on either, except just after another one or after `protect`."""

    def __enter__(self) -> Self:
        self._deaf_until, self.status = -math.inf, Status.INTERRUPTED
        is_main = threading.current_thread() is threading.main_thread()
        self._taken = [
            n for n, usual in _USUAL_HANDLERS.items() if is_main and signal.getsignal(n) is usual
        ]
        for number in self._taken:
            signal.signal(number, self._on_signal)
        return self

    def __exit__(self, *exception: object) -> None:
        for number in self._taken:
            signal.signal(number, _USUAL_HANDLERS[number])  # type: ignore[arg-type]

    def protect(self) -> None:
        self._deaf_until = time.monotonic() + _GRACE_SECONDS

    def _on_signal(self, number: int, frame: object) -> None:
        if time.monotonic() >= self._deaf_until:
            self.protect()
            self.status = Status.TERMINATED if number == signal.SIGTERM else Status.INTERRUPTED
            raise KeyboardInterrupt
