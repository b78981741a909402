"""Windows refuses a file for a moment while another process has it open."""

import os
import stat
from pathlib import Path

import pytest

import lamanneal as la

BOWL = la.Problem(lambda x: float(x @ x), la.Box([(-1, 2)] * 3))


def refuse_every_other_call(monkeypatch, owner, name):
    real, calls = getattr(owner, name), []

    def busy(*arguments, **keywords):
        calls.append(arguments)
        if len(calls) % 2:
            raise PermissionError(13, "in use by another process")
        return real(*arguments, **keywords)

    monkeypatch.setattr(owner, name, busy)
    return calls


@pytest.mark.parametrize("name", ["write_bytes", "replace", "read_bytes", "unlink"])
def test_a_mailbox_of_worker_processes_is_tried_again(monkeypatch, name):
    calls = refuse_every_other_call(monkeypatch, Path, name)
    result = la.anneal(BOWL, 10**15, runs=2, workers=2, callback=lambda now: now.iterations > 0)
    assert result.stop_reason == "callback" and len(calls) >= 2


def test_a_checkpoints_rename_is_tried_again(monkeypatch, tmp_path):
    calls = refuse_every_other_call(monkeypatch, os, "replace")
    la.anneal(BOWL, 100, checkpoint=tmp_path / "run")
    assert len(calls) >= 2 and [each.name for each in tmp_path.iterdir()] == ["run"]


@pytest.mark.skipif(os.name != "posix", reason="only POSIX can sync a folder")
def test_the_folder_is_synced_after_a_checkpoints_rename(monkeypatch, tmp_path):
    events, replace = [], os.replace
    monkeypatch.setattr(
        os, "fsync", lambda file: events.append(stat.S_IFMT(os.fstat(file).st_mode))
    )
    monkeypatch.setattr(os, "replace", lambda *paths: events.append("rename") or replace(*paths))
    la.anneal(BOWL, 100, checkpoint=tmp_path / "run")
    assert events[-3:] == [stat.S_IFREG, "rename", stat.S_IFDIR]
