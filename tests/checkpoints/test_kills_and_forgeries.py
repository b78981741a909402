import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from checkpoint_calls import KINDS

CHILD = Path(__file__).with_name("child.py")
pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="forks, and needs waitid")


def in_child(*arguments):
    search = os.pathsep.join([str(CHILD.parent.parent), *sys.path])
    environment = os.environ | {"PYTHONPATH": search, "OPENBLAS_NUM_THREADS": "1"}
    command = [sys.executable, CHILD, *map(str, arguments)]
    done = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


@pytest.mark.parametrize(
    "kind", [kind for kind in KINDS if kind not in ("qap", "real_lanes", "runs")]
)
def test_a_call_killed_again_and_again_equals_one_never_stopped(kind, library, path):
    report = in_child("kill", kind, library, path)
    assert report["status"] == 0 and report["same"] and report["kills"] >= 1


@pytest.mark.parametrize("kind", ["tsp", "lanes", "incremental", "restarts", "minimize"])
def test_forged_content_neither_crashes_nor_hangs(kind, library, path):
    assert 0 < in_child("forge", kind, library, path, 40)["refused"] < 40
