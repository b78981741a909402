import gc
import os
import random
import signal
from pathlib import Path
from types import SimpleNamespace

import pytest
from clocks import Clock

from lamanneal._util import seeds
from lamanneal._util.clock import replace_clock


def pytest_collection_finish():
    """Else each full collection of garbage would go through all that is loaded by now."""
    gc.freeze()


@pytest.fixture(autouse=True)
def _fresh_seeds_repeat(request, monkeypatch):
    """A call without a seed gets a new one, but the same whenever its test is run."""
    entropy = SimpleNamespace(urandom=random.Random(request.node.nodeid).randbytes)
    monkeypatch.setattr(seeds, "os", entropy)


@pytest.fixture(scope="session", autouse=True)
def _ctrl_c_works():
    """A shell starts a job in the background with SIGINT ignored, which its children inherit."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.fixture
def use_clock():
    """Makes a function of the iterations since the last look the package's clock, for one test."""
    yield replace_clock
    replace_clock(None)


@pytest.fixture
def clock(use_clock):
    use_clock(clock := Clock())
    return clock


@pytest.fixture(scope="session")
def data():
    """The folder of public benchmark instances."""
    folder = os.environ.get("LAMANNEAL_DATA")
    if not folder:
        pytest.skip("LAMANNEAL_DATA is not set")
    return Path(folder)
