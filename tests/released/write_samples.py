"""Stores what a release writes: `python write_samples.py FOLDER`, with that release installed.

Run once for each release. The samples are never written anew.
"""

import json
import os
import pickle
import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np

import lamanneal as la

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from checkpoint_calls import build, past
from released_calls import CALLS, PROBLEMS, call, values


def stopped_call(name, folder):
    """What the call had reached, and what a call resumed by the same release starts from."""
    path, seen = folder / "checkpoints" / f"{name}.checkpoint", []
    stop = past(CALLS[name][2])
    result = call(name, path, callback=lambda now: seen.append(now) or stop(now))
    return result, seen[-1] if seen else None


def main(folder):
    shutil.copytree(la.get_include(), folder / "include")  # fails if the samples exist
    (folder / "checkpoints").mkdir()
    os.chdir(tempfile.mkdtemp())
    build(Path.cwd())
    stopped = {name: stopped_call(name, folder) for name in CALLS}
    problems = {name: make() for name, make in PROBLEMS.items()}
    del problems["neighborhood"], problems["compiled"]
    for name, content in {"results": stopped, "problems": problems, "values": values()}.items():
        (folder / f"{name}.pickle").write_bytes(pickle.dumps(content, 4))
    # The same results as text, for a check that does not rest on pickle.
    texts = {
        name: [[np.asarray(run.x, str).tolist(), run.cost, run.iterations] for run in result.runs]
        for name, (result, _) in stopped.items()
    }
    (folder / "results.json").write_text(json.dumps(texts, separators=(",", ":")) + "\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
