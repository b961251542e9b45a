import json
import shutil
from importlib import metadata
from pathlib import Path

import pytest

import routefold
from routefold.config.composing import Configs
from routefold.jobs.resolving import Request, resolve
from routefold.runs.folder import claimed, read_record, require_resumable
from routefold.runs.resuming import difference, shipped_configs
from tests.commands import journal_length, rows

STORED = Path(__file__).parents[1] / "stored" / "v1" / "evaluate"
EVALUATE = "evaluate scorer=tuned customers=6 dataset.count=2 seeds=[0,1] workers=1 logger=none"


def run(overridden=(), **config):
    return {"command": "train", "config": config, "overridden": list(overridden), "choices": {}}


def test_a_key_that_came_later_may_be_given_its_default_and_no_other_value(cli, tmp_path):
    out = shutil.copytree(STORED, tmp_path / "old")
    record = json.loads((out / "run.json").read_text())
    del record["config"]["solver"]["sweeps"]
    (out / "run.json").write_text(json.dumps(record))
    code, printed = cli(f"{EVALUATE} solver.sweeps=200 objective=distance", out=out)
    assert (code, "begun by another version" in printed) == (0, True)
    assert journal_length(out) == journal_length(STORED)
    assert {row["objective"] for row in rows(out)} == {"distance"}
    code, printed = cli(f"{EVALUATE} solver.sweeps=7", out=out)
    assert (code, "solver.sweeps was 200 and is now 7" in printed) == (2, True)


@pytest.mark.parametrize("former_defaults", ["", "scorer=savings solver.sweeps=4"])
def test_the_stored_solve_is_still_the_run_that_its_command_describes(tmp_path, former_defaults):
    overrides = (
        "instance=generated-R1-8-1 max_calls=1 sampler=qpu_simulated sampler.zephyr_size=3 "
        f"sampler.save_samples=true solver.max_variables=12 solver.reads=4 {former_defaults}"
    )
    job, _ = resolve(Configs("solve").compose(overrides.split()), Request(Configs("solve")), tmp_path)
    assert require_resumable(STORED.parent / "solve", job.description, job.config_without)


def test_a_run_records_the_version_of_the_code_and_not_that_of_a_stale_install(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(metadata, "version", lambda name: "0.3.0")
    with claimed(tmp_path, run()):
        recorded = read_record(tmp_path)["versions"]["routefold"]
    assert recorded == routefold.__version__ == cli("--version")[1].strip()
    assert recorded != read_record(STORED.parents[1] / "release-0.3" / "solve")["versions"]["routefold"]


@pytest.mark.parametrize(("began_under", "warns"), [(routefold.__version__, False), ("0.3.0", True)])
def test_a_run_of_another_version_resumes_with_a_warning_and_keeps_its_record(began_under, warns, tmp_path, capsys):
    with claimed(tmp_path, run()):
        (tmp_path / "result.json").touch()
    record = read_record(tmp_path)
    record["versions"]["routefold"] = began_under
    (tmp_path / "run.json").write_text(json.dumps(record))
    with claimed(tmp_path, run()):
        assert ("begun by another version" in capsys.readouterr().err) == warns
    assert read_record(tmp_path)["versions"]["routefold"] == began_under


def test_under_the_same_shipped_configs_a_new_key_is_the_users_change():
    before, now = run(scorer={"a": 1}), run(scorer={"a": 1, "b": 2})
    assert difference(before, now) is None
    assert difference(before | {"shipped_configs": shipped_configs()}, now) == "scorer.b was None and is now 2"


def test_a_run_that_relied_on_a_former_default_resumes_and_one_that_chose_it_must_choose_it_again():
    key, now = "oracle.calls_per_node", run(oracle={"calls_per_node": 20})
    assert difference(run(oracle={"calls_per_node": 200}), now) is None
    assert difference(run([key], oracle={"calls_per_node": 200}), now) == f"{key} was 200 and is now 20"


@pytest.mark.parametrize(("rounds", "resumes"), [(1, False), (2, True), (3, True)])
def test_rounds_may_only_grow(rounds, resumes):
    assert (difference(run(training={"rounds": 2}), run(training={"rounds": rounds})) is None) == resumes


def test_a_class_may_move_and_a_record_imports_nothing_from_outside(tmp_path, monkeypatch):
    def target(name):
        return run(sampler={"_target_": name})

    lanes = target("routefold.sampling.lanes.LaneSampler")
    assert difference(target("routefold.LaneSampler"), lanes) is None
    assert difference(target("routefold.sampling.controls.RandomSampler"), lanes)
    (tmp_path / "foreign.py").write_text("raise SystemExit('imported')")
    monkeypatch.syspath_prepend(tmp_path)
    assert difference(target("foreign.Sampler"), lanes)


def test_a_unit_that_the_qpu_halted_runs_again_with_more_budget(cli, tmp_path):
    grid = (
        "evaluate solver=exchange sampler=qpu_simulated sampler.zephyr_size=3 solver.max_variables=8 max_calls=30 "
        "customers=8 dataset.count=1 seed=0 workers=1 logger=none reference=false"
    )
    assert cli(f"{grid} sampler.budget_seconds=0.04", out=tmp_path)[0] == 1
    (halted,) = rows(tmp_path)
    assert ("budget" in halted["error"], halted["cost"] != "", journal_length(tmp_path)) == (True, True, 0)
    assert cli(f"{grid} sampler.budget_seconds=10", out=tmp_path)[0] == 0
    (finished,) = rows(tmp_path)
    assert (finished["error"], journal_length(tmp_path)) == ("", 1)
    assert int(finished["qubo_calls"]) > int(halted["qubo_calls"])


def test_a_halted_unit_that_an_earlier_release_journalled_runs_again(cli, tmp_path):
    out = shutil.copytree(STORED, tmp_path / "old")
    *lines, last = (out / "journal.jsonl").read_text().splitlines()
    halted = last.replace('"error": null', '"error": "the budget is spent"')
    (out / "journal.jsonl").write_text("\n".join([*lines, halted, ""]))
    assert cli(EVALUATE, out=out)[0] == 0
    assert journal_length(out) == journal_length(STORED) + 1
