import os
import signal
from pathlib import Path

import pytest


@pytest.fixture(scope="session", autouse=True)
def _ctrl_c_works():
    """A shell starts a job in the background with SIGINT ignored, which its children inherit."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.fixture(scope="session")
def data():
    """The folder of public benchmark instances."""
    folder = os.environ.get("LAMANNEAL_DATA")
    if not folder:
        pytest.skip("LAMANNEAL_DATA is not set")
    return Path(folder)
