import json
import shutil
from pathlib import Path

import pytest

from routefold import InputError
from routefold.cli.main import main
from routefold.runs.sweep_record import read_sweep
from tests.commands import rows

TINY = "customers=5 dataset.count=1 seed=0 workers=1 logger=none reference=false"
OWN = "solver=repair_only ~solver.local_search solver._target_=tests.jobs.parts.OneEach"
STORED = Path(__file__).parents[1] / "stored"


def statuses(folder):
    return [job.status for job in read_sweep(folder).jobs]


def test_jobs_that_come_out_the_same_run_once_and_refusals_are_reported(cli, tmp_path):
    sweep = f"evaluate -m scorer=tuned solver.reads=3,0 encoding=position,link penalty=static,adaptive {TINY}"
    code, printed = cli(sweep, out=tmp_path)
    assert code == 2
    assert statuses(tmp_path) == ["done", "done", "done", "duplicate", "refused", "refused", "refused", "duplicate"]
    record = read_sweep(tmp_path)
    assert (record.varied, record.jobs[3].same_as) == (["solver.reads", "encoding", "penalty"], "2")
    assert "solver.reads must be" in record.jobs[4].message
    assert sorted(path.name for path in tmp_path.iterdir() if path.is_dir()) == ["0", "1", "2"]
    found = [(row["solver.reads"], row["encoding"], row["penalty"]) for job in "012" for row in rows(tmp_path / job)]
    assert found == [("3", "position", "static"), ("3", "position", "adaptive"), ("3", "link", "")]
    table = printed[printed.index("8 jobs: 3 done, 2 duplicate, 3 refused") :].splitlines()
    assert table[4].split()[:4] == ["2", "3", "link", "-"]
    assert table[6].startswith("refused: job 4, 5, 6 (solver.reads=0): solver.reads must be")


def test_a_job_goes_without_the_keys_that_only_others_read(cli, tmp_path):
    sweep = f"evaluate -m solver=pipeline,exchange,ortools scorer=savings max_calls=3 solver.solutions=1,2 {TINY}"
    assert cli(sweep, out=tmp_path)[0] == 0
    found = [row for job in "0245" for row in rows(tmp_path / job)]
    assert [(row["solver"], row["scorer"], row["solver.solutions"]) for row in found] == [
        ("pipeline", "savings", ""),
        ("exchange", "savings", ""),
        ("ortools", "", "1"),
        ("ortools", "", "2"),
    ]


def test_weights_go_to_the_scorer_that_has_any(cli, tmp_path):
    weights = STORED / "v1" / "train" / "scorer.safetensors"
    assert cli(f"evaluate -m scorer=tuned,gcn solver.reads=2 {TINY}", scorer__weights=weights, out=tmp_path)[0] == 0
    tuned, gcn = (json.loads((tmp_path / job / "run.json").read_text())["config"]["scorer"] for job in "01")
    assert ("weights" in tuned, gcn["weights"]) == (False, str(weights))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("solver=ortools,repair_only scorer=savings", "never reads scorer"),
        ("encoding=arc,link penalty=static,adaptive", "no job of the sweep reads penalty"),
        ("scorer=tuned,savings solver.raeds=3", "did you mean reads"),
        ("scorer=tuned,typo", "typo is not an option"),
    ],
)
def test_a_key_that_no_job_reads_stops_the_sweep_before_it_writes(cli, tmp_path, arguments, message):
    code, printed = cli(f"evaluate -m {arguments} {TINY}", out=tmp_path / "out")
    assert (code, message in printed) == (2, True), printed
    assert not (tmp_path / "out").exists()


def test_a_note_is_no_factor_and_a_swept_fleet_does_not_hide_the_vehicles_used(cli, tmp_path):
    code, printed = cli(f"evaluate -m {OWN} vehicles=7,unlimited +note=a,b {TINY}", out=tmp_path)
    assert (code, printed.count("warning: nothing reads note")) == (0, 1)
    record = read_sweep(tmp_path)
    assert (record.varied, record.notes, statuses(tmp_path)) == (["vehicles"], ["note"], ["done", "duplicate"] * 2)
    (row,) = rows(tmp_path / "0")
    assert (row["config.vehicles"], row["vehicles"]) == ("7", "5")


def test_an_error_in_one_job_costs_no_other_and_another_sweep_leaves_the_folder_alone(cli, tmp_path):
    code, printed = cli(f"evaluate -m {OWN} +solver.fate=raises,solves,times_out {TINY}", out=tmp_path)
    assert (code, statuses(tmp_path)) == (1, ["failed", "done", "dead"])
    assert "dead: job 2 (solver.fate=times_out): Job not requeued because: timed-out" in printed
    assert "failed: job 0 (solver.fate=raises): ZeroDivisionError" in printed
    before = {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()}
    code, printed = cli(f"evaluate -m {OWN} +solver.fate=solves,other {TINY}", out=tmp_path)
    assert (code, "different config" in printed) == (2, True)
    assert {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()} == before


@pytest.mark.parametrize("launcher", ["submitit_local", "joblib hydra.launcher.n_jobs=2"])
def test_a_dead_job_is_reported(cli, tmp_path, monkeypatch, launcher):
    monkeypatch.setenv("PYTHONPATH", str(Path(__file__).parents[2]), prepend=":")
    monkeypatch.setattr("submitit.Job._results_timeout_s", 0)
    code, printed = cli(f"evaluate -m {OWN} +solver.fate=dies,solves {TINY} hydra/launcher={launcher}", out=tmp_path)
    assert (code, statuses(tmp_path)[0]) == (1, "dead")
    assert "dead: job 0" in printed
    # joblib ends the other worker too, wherever it is.
    assert statuses(tmp_path)[1] in (["done"] if launcher == "submitit_local" else ["done", "dead"])


SEARCH = (
    "evaluate -m hydra/sweeper=optuna hydra.sweeper.n_jobs=1 hydra.sweeper.sampler.seed=1 "
    f"scorer=tuned dataset.split=train optimized_metric=cost {TINY}"
)


def test_a_search_outlives_a_failed_trial_and_resumes(cli, tmp_path, monkeypatch):
    search = f"{SEARCH} solver.reads=0,3,9 hydra.sweeper.n_trials=4"
    assert cli(search, out=tmp_path)[0] == 0
    record = read_sweep(tmp_path)
    assert record.search == {"metric": "cost", "direction": "minimize"}
    assert statuses(tmp_path) == ["done", "refused", "done", "duplicate"]
    costs = [float(rows(tmp_path / job)[0]["cost"]) for job in "02"]
    assert [record.jobs[0].value, record.jobs[2].value] == costs
    assert f"best_value: {min(costs)}" in (tmp_path / "optimization_results.yaml").read_text()
    monkeypatch.setattr("routefold.solvers.pipeline.PipelineSolver.solve", lambda *_: pytest.fail("solved again"))
    assert cli(search, out=tmp_path)[0] == 0
    assert read_sweep(tmp_path) == record
    assert "holds another" in cli(f"{search} penalty=static", out=tmp_path)[1]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("solver.reads=2,3 hydra.sweeper.storage=sqlite://", "sqlalchemy<2"),
        ("solver.reads=2,3 optimized_metric=[cost,feasible]", "one direction for each"),
        ("solver.reads=-1,0", "solver.reads must be"),
        ("solver.raeds=range(1,9)", "did you mean reads"),
    ],
)
def test_a_search_without_one_good_trial_is_an_error(cli, tmp_path, arguments, message):
    code, printed = cli(f"{SEARCH} {arguments} hydra.sweeper.n_trials=1", out=tmp_path)
    assert (code, message in printed) == (2, True), printed


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (f"{SEARCH} optimized_metric=raw_feasable_rate", "did you mean raw_feasible_rate"),
        (f"{SEARCH} optimized_metric=gap reference=false", "no value with reference=false"),
        (f"evaluate -m {TINY} optimized_metric=val_loss", "is no figure"),
        ("train -m hydra/sweeper=optuna optimized_metric=gap", "is no figure"),
    ],
)
def test_a_figure_that_no_job_can_give_is_refused_before_the_first(cli, tmp_path, words, message):
    code, printed = cli(f"{words} solver.reads=2,3", out=tmp_path)
    assert (code, printed.count(message), read_sweep(tmp_path)) == (2, 1, None), printed


def test_a_search_takes_the_reports_measures(cli, tmp_path):
    words = f"{SEARCH} optimized_metric=raw_feasible_rate solver.reads=8,9 hydra.sweeper.n_trials=1"
    assert cli(words, out=tmp_path)[0] == 0
    assert read_sweep(tmp_path).jobs[0].value == float(rows(tmp_path / "0")[0]["raw_feasible_rate"])


def test_a_stored_sweep_opens_and_resumes(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(STORED / "sweep-v1", tmp_path / "stored"))
    monkeypatch.setattr("routefold.solvers.pipeline.PipelineSolver.solve", lambda *_: pytest.fail("solved again"))
    assert statuses(Path("sweep")) == ["done", "duplicate", "refused", "duplicate"]
    sweep = f"evaluate -m scorer=tuned encoding=link solver.reads=3,0 workers=1,2 {TINY.replace('workers=1', '')}"
    assert main([*sweep.split(), "out=sweep"]) == 2
    assert statuses(Path("sweep")) == ["done", "duplicate", "refused", "duplicate"]


def test_a_record_may_gain_fields_but_not_be_damaged(tmp_path):
    text = (STORED / "sweep-v1" / "sweep" / "sweep.json").read_text()
    (tmp_path / "sweep.json").write_text(text.replace('"status"', '"later": 1, "status"'))
    assert read_sweep(tmp_path) == read_sweep(STORED / "sweep-v1" / "sweep")
    (tmp_path / "sweep.json").write_text(text.replace('"done"', '"Done"'))
    with pytest.raises(InputError, match="status must be one of"):
        read_sweep(tmp_path)
