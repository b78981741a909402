"""Each folder of csrc/model includes only from those below it."""

import re
from pathlib import Path

import pytest

MODEL = Path(__file__).parents[2] / "csrc" / "model"
ROWS = ["search", "moves", "nodes", "graph"]
FILES = sorted(MODEL.rglob("*.[ch]"))


def included(path):
    """Those of the model's own headers."""
    names = re.findall(r'#\s*include\s*"(.+?)"', path.read_text())
    places = [(folder / name).resolve() for name in names for folder in (path.parent, MODEL.parent)]
    return [place for place in places if place.is_file() and MODEL.resolve() in place.parents]


def test_every_file_lies_in_a_row():
    assert {path.parent.relative_to(MODEL).as_posix() for path in FILES} == {*ROWS}


@pytest.mark.parametrize("row", ROWS)
def test_includes_only_lead_down(row):
    reached = {each.parent.name for path in (MODEL / row).iterdir() for each in included(path)}
    assert row in reached and reached <= {*ROWS[ROWS.index(row) :]}


def test_only_the_nodes_know_the_kinds():
    for path in FILES:
        if path.parent.name != "nodes":
            of_nodes = {each.name for each in included(path) if each.parent.name == "nodes"}
            assert of_nodes <= {"kinds.h"}, path
            assert not re.search(r"\bOP_[A-Z]", path.read_text()), path
