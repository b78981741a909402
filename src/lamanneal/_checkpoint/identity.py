"""Tells whether a checkpoint belongs to this call."""

import hashlib
import json
import math
from typing import Any

import numpy as np

from lamanneal._annealable import Annealable
from lamanneal._calls.board import Board
from lamanneal._checkpoint.values import State, encode


def _digest(values: dict[str, Any]) -> str:
    digest = hashlib.sha256()
    for name, value in sorted(values.items()):
        array = np.asarray(value)
        wide = array.astype("<f8" if array.dtype.kind == "f" else "<i8", order="C")
        digest.update(f"{name}{array.shape}".encode())
        digest.update(wide.reshape(-1).data)
    return digest.hexdigest()


def _with_sets_sorted(tagged: dict[str, Any]) -> dict[str, Any]:
    """The order of a set differs from one process to the next."""
    return {
        tag: sorted(content, key=json.dumps) if tag.endswith("set") else content
        for tag, content in tagged.items()
    }


def _start(board: Board) -> str | None:
    if not board.settings.start:
        return None
    try:
        text = encode(State(board.settings.start[0]), allow_pickle=False)
    except TypeError:
        return "an object"
    text = json.dumps(json.loads(text, object_hook=_with_sets_sorted))
    return hashlib.sha256(text.encode()).hexdigest()


def identity(board: Board) -> dict[str, Any]:
    """All that decides the result, under the names that a refusal gives."""
    settings = board.settings
    kind, data = settings.problem._identity()
    fits_time = settings.iterations is None and not board.jobs.restarting
    recipe = [None if math.isnan(value) else float(value) for value in settings.schedule._recipe()]
    return {
        "problem": f"{kind} {_digest(data)}",
        "iterations": settings.iterations,
        "time_limit": settings.seconds if fits_time else None,
        "schedule": recipe,
        "seed": settings.seed,
        "start": _start(board),
        "target_cost": settings.target_cost,
        "runs": settings.runs,
        "restarts": board.jobs.restarting,
        "trace": settings.trace,
        "check": settings.check,
    }


def has_cost(problem: Annealable, x: Any, cost: float) -> bool:
    """Code cannot be compared, but what it makes of a state can. A noisy cost is let through."""
    try:
        found = problem.cost(x)
        if math.isclose(found, cost, rel_tol=1e-12):
            return True
        return math.isfinite(found) and problem.cost(x) != found
    except Exception:
        return False
