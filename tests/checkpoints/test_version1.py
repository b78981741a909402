"""Files of format version 1. Never write them anew: a release that cannot read them must learn to.

Only what every release must keep is asserted, which leaves the search itself free to change.
"""

import shutil
from pathlib import Path

import pytest
from checkpoint_calls import KINDS, call, rugged

# The budget, and the best cost at the time of the save.
SAMPLES = {
    "tsp": (4000, 401.27401320454135),
    "lanes": (4000, -26.0),
    "neighborhood": (1000, 5.7),
    "minimize": (600, -9.0),
}


@pytest.mark.parametrize("kind", SAMPLES)
def test_a_stored_sample_opens_and_finishes(kind, path):
    budget, cost = SAMPLES[kind]
    shutil.copyfile(Path(__file__).with_name("version1") / f"{kind}.checkpoint", path)
    assert path.read_bytes().startswith(b"lamanneal checkpoint 1 ")
    seen = []
    result = call(kind, iterations=budget, seed=None, checkpoint=path, callback=seen.append)
    assert result.seed == 5 and result.stop_reason == "iterations"
    assert {run.iterations for run in result.runs} == {budget}
    assert all(snapshot.iterations >= result.iterations / 2 for snapshot in seen)
    assert result.cost <= cost + 1e-9
    true_cost = rugged if kind == "minimize" else KINDS[kind][0](None).cost
    assert result.cost == pytest.approx(true_cost(result.x))
