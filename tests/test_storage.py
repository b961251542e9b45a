"""No hidden file outlasts an interrupted write."""

import os

import pytest

from routefold.runs.folder import claimed
from routefold.storage import remove_partials, write_atomically

LEFT = f".results.csv.{'0a' * 16}.partial"


@pytest.mark.parametrize("ending", [KeyboardInterrupt, SystemExit, OSError])
def test_an_interrupted_write_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch, ending):
    def interrupt(_):
        raise ending

    write_atomically(tmp_path / "a", "old")
    monkeypatch.setattr(os, "fsync", interrupt)
    with pytest.raises(ending):
        write_atomically(tmp_path / "a", "new")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("a", "old")]


def test_a_write_survives_the_tidying_of_another_process(tmp_path, monkeypatch):
    seen = []

    def tidy_once(_):
        if not seen:
            remove_partials(tmp_path)
        seen.append(len(list(tmp_path.iterdir())))

    monkeypatch.setattr(os, "fsync", tidy_once)
    write_atomically(tmp_path / "a", "new")
    assert seen == [0, 1] and (tmp_path / "a").read_text() == "new"


def test_a_run_removes_what_killed_processes_left_and_no_other_file(tmp_path):
    for name in (LEFT, f"checkpoints/{LEFT}", ".notes.partial"):
        write_atomically(tmp_path / name, "x")
    with pytest.raises(KeyboardInterrupt), claimed(tmp_path, {"command": "solve", "config": {}, "overridden": []}):
        assert list(tmp_path.rglob("*.partial")) == [tmp_path / ".notes.partial"]
        (tmp_path / LEFT).touch()
        raise KeyboardInterrupt
    assert list(tmp_path.rglob("*.partial")) == [tmp_path / ".notes.partial"]


def test_a_sweep_tidies_the_folders_that_its_jobs_share(cli, tmp_path):
    write_atomically(tmp_path / "q.qs", "1 1\n1 1 -1\n")
    write_atomically(tmp_path / "out" / "references" / LEFT, "x")
    words = "benchmark --multirun sampler=descent seed=0,1 logger=none workers=1"
    assert cli(words, qubos=tmp_path / "q.qs", out=tmp_path / "out")[0] == 0
    assert not list(tmp_path.rglob("*.partial"))
