"""Turns the content of a version 1 file, which held raw memory, into that of version 2."""

from typing import Any

import numpy as np

from lamanneal._util.plain_data import State, decode, encode

# As they were in version 1, whatever they are now.
_LANES = 32
_SAMPLING, _PROBING, _STEADY = 2, 3, 1
_MEASURES = ("acceptance_rate", "target_rate", "temperature", "cost", "best_cost")
_SAMPLE = np.dtype([("iteration", "i8"), ("accepted", "i8"), *((name, "f8") for name in _MEASURES)])
_KNOTS = 24


def _place(schedule: dict[str, Any], control: dict[str, Any]) -> dict[str, Any]:
    uphill = schedule["uphill"]
    same = {name: control[name] for name in ("samples", "not_uphill", "mean_size")}
    return same | {
        "position": schedule["position"],
        "length": schedule["length"],
        "temperature": (uphill if control["law"] == _STEADY else control)["temperature"],
        "acceptance_rate": control["rate"],
        "measuring": control["law"] in (_SAMPLING, _PROBING),
        "nonzero": control["changed"],
        "smallest": control["smallest"],
        "largest": control["largest"],
        "descent": {
            "start": uphill["cycle_begun"],
            "share": uphill["short_share"],
            "frozen_rate": uphill["frozen_rate"],
        },
        "cooling": {"temperatures": [0.0] * _KNOTS, "rates": [0.0] * _KNOTS},
    }


def _single_run(engine: dict[str, Any]) -> list[dict[str, Any]]:
    roles = {"present": "present", "audited": "best", "candidate": "candidate"}
    solutions = {roles[role]: State(state["x"]) for role, state in engine["states"].items()}
    generator = np.frombuffer(engine["rng"], np.uint64).tolist()
    return [{"solutions": solutions, "generator": generator, "schedule": engine["schedule"]}]


def _lanes(engine: dict[str, Any], runs: int, n: int) -> list[dict[str, Any]]:
    spins = np.frombuffer(engine["arrays"][-2 * n * _LANES :], np.uint8).reshape(2, n, _LANES) & 1
    *words, counter = engine["rng"]
    return [
        {
            "solutions": {"present": spins[0, :, lane], "best": spins[1, :, lane]},
            "generator": [*(word[lane] for word in words), counter],
            "schedule": engine["schedules"][lane],
        }
        for lane in range(runs)
    ]


def _user_memory(engine: dict[str, Any]) -> dict[str, Any]:
    """Only a C problem will take these: its user laid them out, so they are still good."""
    caches = {role: state["caches"] for role, state in engine["states"].items()}
    caches["best"] = caches.pop("audited", None)
    version = f"user {len(caches['present'])} {len(engine['scratch'])}"
    return {"kernel": {"version": version, "scratch": engine["scratch"], "caches": caches}}


def _saved(record: dict[str, Any], allow_pickle: bool) -> str:
    old = decode(record["saved"], allow_pickle)
    engine, (first, after, _, in_lanes) = old["engine"], record["job"]
    runs = _lanes(engine, after - first, len(record["snapshot"]["x"])) if in_lanes else None
    runs = runs or _single_run(engine)
    samples = np.frombuffer(engine["trace"], _SAMPLE).reshape(len(runs), engine["traced"])
    for run, taken in zip(runs, samples, strict=True):
        run["schedule"] = _place(*run["schedule"])
        run["trace"] = {name: taken[name] for name in ("iteration", "accepted", *_MEASURES)}
    flat = "caches" in engine["states"].get("present", ())
    new = {
        "plan": None,
        "fraction": old["fraction"],
        "iterations": engine["iterations"],
        "runs": runs,
        "python": old["kernel"],
        "exact": _user_memory(engine) if flat else {},
    }
    if "polish" in old:
        new["polish"] = {"calls": len(old["polish"]) // 2, "best": old["polished"]}
    return encode(new, allow_pickle)


def migrate(old: dict[str, Any], allow_pickle: bool) -> dict[str, Any]:
    identity = old["identity"]
    jobs = [{"job": each["job"], "results": each["runs"]} for each in old["complete"]]
    for each in old["open"]:
        progress = {"fraction": each["fraction"], "iterations": each["iterations"]}
        saved = _saved(each, allow_pickle)
        jobs.append({"job": each["job"], "snapshot": each["snapshot"] | progress, "saved": saved})
    return {
        "identity": identity,
        "default_budget": True,  # for all that the file says
        "division": {"runs_in_lanes": _runs_in_lanes(jobs, identity["runs"]), "lanes": _LANES},
        "seconds": old["seconds"],
        "reference": old["witness"],
        "jobs": sorted(jobs, key=lambda each: each["job"][0]),
    }


def _runs_in_lanes(jobs: list[dict[str, Any]], runs: int) -> int:
    """Whole groups came first, and the rest went either into lanes or one by one."""
    if not any(each["job"][3] for each in jobs):
        return 0
    return runs if all(each["job"][3] for each in jobs) else runs - runs % _LANES
