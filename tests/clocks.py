"""Time for tests: a clock that work alone moves, and ways to wait for what happens in real time."""

import contextlib
import signal
import threading
import time

# Real seconds after which what has not happened never will, however busy the machine is.
PATIENCE = 120


class Clock:
    """Takes the place of the package's clock. Looks, iterations and `sleep` move it.

    Each thread has a time of its own, as if it had a core to itself. The test's thread, which waits
    for the others, is never behind them. Other processes keep the system's clock.
    """

    def __init__(self):
        self.seconds_a_look, self.seconds_an_iteration = 1e-6, 1e-5
        self._owner, self._times = threading.get_ident(), {}

    def __call__(self, iterations):
        return self.sleep(self.seconds_a_look + iterations * self.seconds_an_iteration)

    def sleep(self, seconds):
        thread = threading.get_ident()
        now = self.now if thread == self._owner else self._times.get(thread, 0.0)
        self._times[thread] = now + seconds
        return now + seconds

    @property
    def now(self):
        return max(self._times.copy().values(), default=0.0)

    def stand_still(self):
        self.seconds_a_look = self.seconds_an_iteration = 0


def wait_until(has_happened):
    deadline = time.monotonic() + PATIENCE
    while not has_happened():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.005)


@contextlib.contextmanager
def ctrl_c_when(has_happened):
    """Presses it from another thread. Gives a list, which gets the processor time then."""
    pressed, over = [], threading.Event()

    def press():
        wait_until(lambda: over.is_set() or has_happened())
        if not over.is_set():
            pressed.append(time.process_time())
            signal.raise_signal(signal.SIGINT)

    thread = threading.Thread(target=press)
    thread.start()
    try:
        yield pressed
    finally:
        over.set()
        thread.join()


def has_computed(seconds):
    """A test of whether this process has used that much processor time from now on."""
    end = time.process_time() + seconds
    return lambda: time.process_time() > end
