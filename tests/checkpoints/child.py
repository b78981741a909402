"""Work that may be killed or may crash. Each piece is a fork, which spares it the imports."""

import contextlib
import copy
import faulthandler
import json
import math
import os
import random
import signal
import sys
import time
import traceback
import warnings
from pathlib import Path

import numpy as np
from checkpoint_calls import call, content, everything, past, rewrite

import lamanneal as la
from lamanneal._checkpoint import store
from lamanneal._run import work


def fork(function):
    if pid := os.fork():
        return pid
    try:
        function()
    except BaseException:
        traceback.print_exc()
        os._exit(1)
    os._exit(0)


def kill(kind, library, path):
    """Kills a call until it gets through, each time at a random moment after its first save."""
    # Saving all the time puts many of the kills inside a save.
    store.LEAST_WORK_PER_SAVE = 0
    work.SLICE_SECONDS = 0.002
    call(kind, library, 0.05)
    begun, expected = time.process_time(), everything(call(kind, library))
    seconds, rng, kills = time.process_time() - begun, random.Random(kind), 0
    checkpoint, answer = la.Checkpoint(path, interval=0), path.with_name("answer")

    def resume():
        answer.write_text(everything(call(kind, library, checkpoint=checkpoint)))

    def stamp():
        return path.exists() and path.stat().st_mtime_ns

    while True:
        before, pid = stamp(), fork(resume)
        while stamp() == before and not os.waitid(os.P_PID, pid, ENDED):
            time.sleep(0.001)
        time.sleep(rng.uniform(0, seconds / 4) * (1 + kills / 4))
        os.kill(pid, signal.SIGKILL)
        if (status := os.waitpid(pid, 0)[1]) == signal.SIGKILL:
            kills += 1
            continue
        same = answer.read_text() == expected
        if kills or status or not same:
            return {"status": status, "kills": kills, "same": same}
        path.unlink()  # the call was right, but over before the first kill


ENDED = os.WEXITED | os.WNOHANG | os.WNOWAIT
NUMBERS = [0, 1, -1, 7, 2**31 - 1, 2**32, 2**62, 2**63, 2**64 - 2, 2**64 - 1, 10**400]
FLOATS = [0.0, -1.0, 1e-320, 1e308, -1e308, math.inf, -math.inf, math.nan]
STRANGERS = [None, True, "", "x", b"", [], {}, [[]], (1,), np.zeros(3), 0.5, 2**64]


def spoiled(value, rng):
    if rng.random() < 0.2:
        return rng.choice(STRANGERS)
    if type(value) in (int, float):
        return rng.choice([*(NUMBERS if type(value) is int else FLOATS), value + 1, value - 1])
    if type(value) is np.ndarray:
        return np.frombuffer(spoiled_bytes(value.tobytes(), rng), value.dtype)
    return spoiled_bytes(value, rng) if type(value) is bytes else rng.choice(STRANGERS)


def spoiled_bytes(raw, rng):
    first = rng.choice([0, rng.randrange(len(raw) + 1) // 4 * 4])
    size = min(rng.choice([1, 4, 8, len(raw)]), len(raw) - first)
    new = rng.choice([bytes(size), b"\xff" * size, b"\x7f" * size, rng.randbytes(size)])
    return raw[:first] + new + raw[first + size :]


def places(tree):
    """Of a long list only the ends, and blocks of memory many times over."""
    keys = list(tree) if type(tree) is dict else list(range(len(tree)))
    for key in keys[:1] + keys[-1:] if type(tree) is list and len(keys) > 4 else keys:
        yield from [(tree, key)] * (10 if type(tree[key]) in (bytes, np.ndarray) else 1)
        if type(tree[key]) is tuple:
            tree[key] = list(tree[key]) if key == "python" else tree[key]
        if type(tree[key]) in (dict, list) and key != "identity":
            yield from places(tree[key])


def forge(kind, library, path, rounds="40", timed=""):
    """Changes values and gives the file a fresh checksum. A call may finish or refuse it."""
    warnings.simplefilter("ignore")
    settings = {"share": 0.05 if kind == "minimize" else 0.01, "checkpoint": path}
    if kind == "restarts":
        settings["restarts"] = la.luby(500)
    if timed:
        settings |= {"iterations": None, "time_limit": 0.02}
    call(kind, library, callback=past(0.7 if kind == "minimize" else 0.5), **settings)
    genuine, rng, refused = content(path), random.Random(kind), 0
    del genuine["open"]
    os.fsync = lambda descriptor: None
    for _ in range(int(rounds)):
        stored, changes = copy.deepcopy(genuine), []
        for tree, key in rng.sample(list(places(stored)), rng.choice([1, 1, 3])):
            tree[key] = spoiled(tree[key], rng)
            changes.append(f"{key}={tree[key]!r:.60}")
        if rng.random() < 0.3:  # as if another release read it
            with contextlib.suppress(Exception):
                stored["jobs"][-1]["saved"]["exact"] = {}
        rewrite(path, stored)
        before = path.read_bytes()
        path.with_name("changes").write_text(str(changes))
        faulthandler.dump_traceback_later(60, exit=True)
        try:
            call(kind, library, **settings)
        except Exception as error:
            if "left untouched" in str(error):
                refused += 1
                assert path.read_bytes() == before
            elif kind not in ("neighborhood", "incremental"):  # whose code may trip over a state
                assert "no state had a finite cost" in str(error)
    return {"refused": refused}


if __name__ == "__main__":
    task, kind, library, path, *more = sys.argv[1:]
    print(json.dumps({"kill": kill, "forge": forge}[task](kind, library, Path(path), *more)))
