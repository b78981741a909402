"""Stores what a release writes: `python write_samples.py FOLDER CLONE`.

CLONE is a clone of that release, which must be the one installed. Run it once for each
release: the samples are never written anew.
"""

import json
import os
import pickle
import re
import shutil
import sys
import tempfile
from pathlib import Path

import lamanneal as la

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from checkpoint_calls import build, past
from released_calls import CALLS, PROBLEMS, call, text_of, values


def stopped_call(name, folder):
    """What the call had reached, and what a call resumed by the same release starts from."""
    path, seen = folder / "checkpoints" / f"{name}.checkpoint", []
    stop = past(CALLS[name][2])
    result = call(name, path, callback=lambda now: seen.append(now) or stop(now))
    return result, seen[-1] if seen else None


def programs(clone):
    """The Python of each page of the manual and of each example, and the manual's commands."""
    pages = [clone / "README.md", *sorted((clone / "docs").rglob("*.md"))]
    texts = {page.relative_to(clone).as_posix(): page.read_text() for page in pages}
    code = {name: re.findall(r"(?s)```python\n(.*?)```", text) for name, text in texts.items()}
    commands = re.findall(r"(?m)^(?:lamanneal|\./dev) (solve [^#\n]*)", "\n".join(texts.values()))
    examples = (each for each in sorted((clone / "examples").iterdir()) if each.is_file())
    return {
        "pages": {name: blocks for name, blocks in code.items() if blocks},
        "commands": sorted({command.strip() for command in commands}),
        "examples": {each.name: each.read_text() for each in examples},
    }


def main(folder, clone):
    shutil.copytree(la.get_include(), folder / "include")  # fails if the samples exist
    (folder / "checkpoints").mkdir()
    shutil.copy(clone / "tests/c_problem.c", folder)
    (folder / "programs.json").write_text(json.dumps(programs(clone), indent=1) + "\n")
    os.chdir(tempfile.mkdtemp())
    build(Path.cwd())
    stopped = {name: stopped_call(name, folder) for name in CALLS}
    problems = {name: make() for name, make in PROBLEMS.items()}
    del problems["neighborhood"], problems["compiled"]
    for name, content in {"results": stopped, "problems": problems, "values": values()}.items():
        (folder / f"{name}.pickle").write_bytes(pickle.dumps(content, 4))
    # The same results as text, for a check that does not rest on pickle.
    texts = {
        name: [[text_of(run.x), run.cost, run.iterations] for run in result.runs]
        for name, (result, _) in stopped.items()
    }
    (folder / "results.json").write_text(json.dumps(texts, separators=(",", ":")) + "\n")


if __name__ == "__main__":
    main(*(Path(each).resolve() for each in sys.argv[1:]))
