"""Runs the C tests, and checks the generator and its tables against independent sources."""

import hashlib
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

HERE = Path(__file__).parent
CSRC = HERE.parents[1] / "csrc"


def output_of(*command):
    done = subprocess.run([*map(str, command)], capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def build():
    """The folder of the test programs. It is kept, so that only changes are compiled again."""
    for tool in ("make", os.environ.get("CC", "cc").split()[0]):
        if not shutil.which(tool):
            pytest.skip(f"{tool} is not installed")
    output_of("make", "-s", f"-j{os.cpu_count() or 1}", "-C", CSRC, "BUILD=../build/csrc", "all")
    return CSRC.parent / "build" / "csrc"


@pytest.mark.parametrize("program", sorted(path.stem for path in HERE.glob("test_*.c")))
def test_c_program_passes(build, program):
    output_of(build / program)


@pytest.mark.parametrize("seed", [0, 1, 2**100])
def test_bits_are_numpys_sfc64(build, seed):
    generator = np.random.SFC64(seed)
    printed = output_of(build / "print_bits", *generator.state["state"]["state"])
    assert [int(word) for word in printed.split()] == generator.random_raw(1000).tolist()


def tables_in(header):
    return {
        name: [float(value) for value in body.replace(",", " ").split()]
        for name, body in re.findall(r"(\w+)\[\d+\] = \{(.*?)\}", header, re.DOTALL)
    }


def test_ziggurat_tables_match_their_generator():
    kept = tables_in((CSRC / "include/lamanneal/ziggurat_tables.h").read_text())
    made = tables_in(output_of(sys.executable, CSRC / "tools/ziggurat_tables.py"))
    assert len(kept) == 4
    assert kept.keys() == made.keys()
    for name, values in kept.items():
        np.testing.assert_allclose(values, made[name], rtol=1e-10, err_msg=name)


# For each LAM__LOOP_VERSION, the code that a user's library holds if it inlines the loop.
LOOP_DIGESTS = {1: "a04a0f900611", 2: "f894fc195b05"}


@pytest.mark.parametrize(
    "include", [CSRC / "include", *sorted(HERE.parent.glob("released/*/include"))]
)
def test_the_loops_version_is_raised_when_its_headers_change(include):
    """If this fails, raise LAM__LOOP_VERSION and add its digest. Never change a released one."""
    text = "".join(path.read_text() for path in sorted((include / "lamanneal").glob("*.h")))
    code = re.sub(r"/\*.*?\*/|\s", "", text, flags=re.DOTALL)
    version = int(re.search(r"#defineLAM__LOOP_VERSION(\d+)", code)[1])
    assert hashlib.sha256(code.encode()).hexdigest()[:12] == LOOP_DIGESTS[version]
