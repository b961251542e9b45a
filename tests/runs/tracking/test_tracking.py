"""Real offline runs, read back from W&B's own files."""

import json
import os
import shutil
import time
from pathlib import Path

import pandas as pd
import pytest
import wandb

import routefold
from routefold.cli.main import main
from routefold.runs.folder import claimed, flatten
from routefold.runs.tracking import WandbTracker
from routefold.runs.tracking.wandb_log import offline_logs, read_log, write_log
from routefold.runs.tracking.wandb_sync import is_marked
from routefold.studies.dashboard import dashboard
from tests.commands import rows
from tests.runs.tracking.wandb_service import wandb_service
from tests.training import COST

GRID = "evaluate solver=repair_only customers=6 dataset.count=2 seeds=[0,1] workers=1 reference=false"
SWEEP = "evaluate -m scorer=tuned encoding=position,link penalty=static customers=[6,7] dataset.count=1 seeds=[0,1]"
TINY_STARTER = (
    "dataset.count=3 customers=14 training.rounds=1 training.epochs=1 oracle.graphs=2 test.customers=null workers=1"
    " validation.max_customers=28"
)


def whole_log(folder):
    """W&B's service writes it, and may still be at it when the run has finished."""
    log, deadline = offline_logs(folder)[-1], time.monotonic() + 60
    while not any(record.HasField("exit") for record in read_log(log)):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return log


def of_kind(folder, kind):
    return [getattr(record, kind) for record in read_log(whole_log(folder)) if record.HasField(kind)]


def as_dict(items):
    return {item.key or ".".join(item.nested_key): json.loads(item.value_json) for item in items}


def history(folder):
    return [as_dict(entry.item) for entry in of_kind(folder, "history")]


def summary(folder):
    return as_dict(item for entry in of_kind(folder, "summary") for item in entry.update)


def config(folder):
    return as_dict(of_kind(folder, "run")[0].config.update)


def run(words, out):
    assert main([*words.split(), f"out={out}"]) == 0
    return out


@pytest.fixture(scope="module")
def sweep(tmp_path_factory):
    out = run(f"{SWEEP} workers=1", tmp_path_factory.mktemp("runs") / "sweep")
    whole_log(out / "1")
    return out


@pytest.fixture
def service(monkeypatch, tmp_path):
    with wandb_service() as service:
        monkeypatch.chdir(tmp_path)
        monkeypatch.setenv("WANDB_BASE_URL", service.url)
        monkeypatch.setenv("WANDB_API_KEY", "x" * 40)
        yield service


@pytest.fixture
def no_plots(monkeypatch):
    monkeypatch.setattr("routefold.studies.report.overview_plots", lambda folder: [])


def test_a_sweep_is_one_run_a_job_named_after_what_varies(sweep):
    for job, name in enumerate(["encoding=position", "encoding=link"]):
        folder = sweep / str(job)
        record = of_kind(folder, "run")[0]
        assert (record.run_group, record.display_name, config(folder)["arm"]) == ("sweep", name, name)
        (table,) = folder.glob("wandb/offline-run-*/files/media/table/*.json")
        assert len(json.loads(table.read_text())["data"]) == 4
        assert list(folder.glob("wandb/offline-run-*/files/media/images/plots/*.png"))
        assert of_kind(folder, "exit")[0].exit_code == 0


def test_each_size_has_its_figures_on_the_customers_axis(sweep):
    gaps = pd.read_csv(sweep / "0" / "results.csv").groupby("customers")["gap"].mean()
    points = {point["customers"]: point["size/gap"] for point in history(sweep / "0") if "size/gap" in point}
    assert points == pytest.approx(dict(gaps))
    assert {metric.name: metric.step_metric for metric in of_kind(sweep / "0", "metric")}["size/gap"] == "customers"
    assert summary(sweep / "0")["gap"] == pytest.approx(gaps.mean())


def test_the_config_is_nested_and_says_each_thing_once(sweep):
    position, link = config(sweep / "0"), config(sweep / "1")
    assert (position["solver"]["reads"], position["option"]["penalty"]) == (200, "static")
    assert not any("." in key for key in position)
    classes = [value for key, value in flatten(position).items() if key.endswith("_target_")]
    assert len(classes) == len(set(classes)) > 5
    assert [key for key in flatten(position) if key.endswith("threads")] == ["threads"]
    assert "penalty" not in link


def test_a_resumed_job_keeps_its_id_and_takes_the_users_words(cli, tmp_path, no_plots):
    words = {"logger__name": "vans, 2 (a=b)", "logger__group": 7, "logger__tags": "[a,b]", "logger__notes": "${not}"}
    assert cli(GRID, out=tmp_path)[0] == 0
    first = of_kind(tmp_path, "run")[0]
    assert first.display_name.startswith("solver=repair_only")
    code, printed = cli(GRID, out=tmp_path, **words)
    assert (code, "warning" in printed) == (0, False), printed
    second = of_kind(tmp_path, "run")[0]
    assert (second.run_id, second.display_name, second.run_group) == (first.run_id, "vans, 2 (a=b)", "7")
    assert (list(second.tags), second.notes) == (["a", "b"], "${not}")


def test_a_moved_sweep_syncs_with_its_artifacts(cli, sweep, tmp_path, service):
    shutil.rmtree(os.environ["WANDB_DATA_DIR"], ignore_errors=True)
    moved = shutil.copytree(sweep, tmp_path / "elsewhere", symlinks=True)
    hidden = sweep.rename(sweep.with_name("gone"))
    try:
        code, printed = cli("sync", runs=moved)
    finally:
        hidden.rename(sweep)
    assert (code, "2 of 2 runs were sent" in printed) == (0, True), printed
    assert len(service.committed) == 4  # each job's results file and table
    for folder in (moved / "0", moved / "1"):
        sent = service.uploads[f"results-{of_kind(folder, 'run')[0].run_id}/results.csv"]
        assert sent == (folder / "results.csv").read_bytes()
    assert cli("sync", runs=tmp_path / "absent")[0] == 2


def test_sync_claims_no_more_than_it_knows(cli, sweep, tmp_path, service):
    job = shutil.copytree(sweep / "0", tmp_path / "job", symlinks=True)
    (job / "journal.jsonl").unlink()
    with claimed(job, {}):
        code, printed = cli("sync", runs=job)
    assert (code, "still running" in printed, service.uploads) == (0, True, {})
    service.refuses_files = True
    code, printed = cli("sync", runs=job)
    assert (code, "0 of 1 runs were sent" in printed) == (1, True), printed
    service.refuses_files = False
    assert "1 of 1 runs were sent" in cli("sync", runs=job)[1]
    assert ("again=true" in cli("sync", runs=job)[1], len(service.committed)) == (True, 2)
    assert (cli("sync again=true", runs=job)[0], len(service.committed)) == (0, 4)


def test_a_mark_counts_only_for_the_whole_run(sweep, tmp_path):
    records, log = list(read_log(whole_log(sweep / "0"))), tmp_path / "run-a.wandb"
    marker = tmp_path / "run-a.wandb.synced"
    write_log(log, [record for record in records if not record.HasField("exit")])
    marker.touch()
    assert not is_marked(log)
    write_log(log, records)
    marker.touch()
    assert is_marked(log)
    os.utime(marker, (0, 0))
    assert not is_marked(log)


def test_no_file_of_a_run_is_found_twice(sweep):
    assert sorted(sweep.rglob("*.csv")) == [sweep / job / "results.csv" for job in "01"]


def test_the_environment_beats_our_defaults_and_a_key_beats_it(cli, tmp_path, monkeypatch, no_plots):
    given = {"PROJECT": "vans", "NAME": "monday", "RUN_GROUP": "week", "TAGS": "a,b", "MODE": "disabled"}
    for name, value in given.items():
        monkeypatch.setenv(f"WANDB_{name}", value)
    wandb.teardown()  # W&B reads the environment once
    try:
        assert (cli(GRID, out=tmp_path)[0], offline_logs(tmp_path)) == (0, [])
        assert cli(GRID, logger__mode="offline", out=tmp_path)[0] == 0
    finally:
        wandb.teardown()
    run = of_kind(tmp_path, "run")[0]
    assert (run.project, run.display_name, run.run_group, list(run.tags)) == ("vans", "monday", "week", ["a", "b"])
    assert (WandbTracker().project, WandbTracker(project="ours").project) == ("vans", "ours")
    monkeypatch.setenv("WANDB_MODE", "sometimes")
    assert "WANDB_MODE must be" in cli(GRID, out=tmp_path)[1]


def test_a_failed_online_start_leaves_an_offline_run(cli, tmp_path, service, no_plots):
    service.refuses_runs = True
    wandb.teardown()
    try:
        code, printed = cli(GRID, logger__mode="online", out=tmp_path / "job")
    finally:
        wandb.teardown()
    assert (code, "routefold sync" in printed) == (0, True), printed
    assert summary(tmp_path / "job")["runs"] == 4


def test_a_log_is_written_as_wandb_wrote_it_and_read_as_far_as_it_is_whole(sweep, tmp_path):
    (log,) = offline_logs(sweep / "0")
    records, copy = list(read_log(log)), tmp_path / "copy"
    write_log(copy, records)
    assert list(read_log(copy)) == records
    assert abs(copy.stat().st_size - log.stat().st_size) < 8
    records[-1].summary.update.add(key="long", value_json="1" * 100_000)
    write_log(copy, records)
    assert list(read_log(copy)) == records
    copy.write_bytes(copy.read_bytes()[:-5])
    assert list(read_log(copy)) == records[:-1]


def named_keys(panel):
    """From the definition that W&B is sent, each with the part of a run in which it is looked up."""
    spec = panel._to_model().model_dump(by_alias=True, exclude_none=True)["config"]
    is_curve = type(panel).__name__ == "LinePlot"
    names = [*spec.get("metrics", []), *(spec[key] for key in ("xAxis", "yAxis") if key in spec)]
    names += [column["accessor"] for column in spec.get("columns", [])]
    names += [f"config:{spec['groupBy']}"] if "groupBy" in spec else []
    names = [name if ":" in name else f"{'history' if is_curve else 'summary'}:{name}" for name in names]
    assert len(names) >= 2
    return {name.replace(".value", "") for name in names}


def panel_keys(workspace):
    return {key for section in workspace.sections for panel in section.panels for key in named_keys(panel)}


def logged_keys(*folders):
    """Those with a value."""
    logged = set()
    for folder in folders:
        parts = [("summary", summary(folder)), ("config", flatten(config(folder)))]
        parts += [("history", point) for point in history(folder)]
        logged |= {f"{part}:{key}" for part, values in parts for key, value in values.items() if value is not None}
    return logged


def test_every_panel_has_data_after_the_readmes_commands(tmp_path, monkeypatch, capsys, no_plots):
    lines = (Path(__file__).parents[3] / "README.md").read_text().replace("\\\n", "").splitlines()
    train, evaluate = (next(x for x in lines if x.startswith(f"routefold {each} ")) for each in ("train", "evaluate"))
    monkeypatch.chdir(tmp_path)
    for command, smaller in ((train, TINY_STARTER), (evaluate, "customers=14 dataset.count=2 max_calls=2 workers=1")):
        replaced = [word.partition("=")[0] for word in smaller.split()]
        words = [word for word in command.split()[1:] if word.partition("=")[0] not in replaced]
        assert main([*words, *smaller.split()]) == 0
    jobs = sorted(tmp_path.glob("outputs/sweep/[0-9]"))
    assert panel_keys(dashboard("me", "routefold")) <= logged_keys(tmp_path / "outputs/starter", *jobs)

    # With reference=false each job's gap is to the sweep's best plans, and the job is still one run.
    costs = routefold.load_results("outputs/sweep").pivot(index="instance", columns="job", values="cost")
    assert [summary(job)["gap"] for job in jobs] == pytest.approx(list(costs.div(costs.min(axis=1), axis=0).mean() - 1))
    assert {(summary(job)["gap_to"], len(offline_logs(job))) for job in jobs} == {("best found", 1)}
    name = "successor (starter)"
    assert (config(jobs[0])["arm"], config(jobs[0])["option"]["scorer"]) == (f"scorer={name}", name)
    assert name in capsys.readouterr().out


def test_a_training_in_stages_is_tracked_with_the_option_of_each_stage(tmp_path, no_plots):
    assert main([*COST.replace("logger=none", "algorithm=stages").split(), f"out={tmp_path}"]) == 0
    options = config(tmp_path)["option"]
    assert (options["algorithm"], options["algorithm.stages.second"]) == ("stages", "best_of_k")


def test_the_further_sections_show_what_other_runs_log(sweep, tmp_path, cases, no_plots):
    (tmp_path / "known").mkdir()
    shutil.copy(cases / "one_customer.txt", tmp_path / "known")
    cost = routefold.check(routefold.read(cases / "one_customer.txt"), [[1]]).cost
    (tmp_path / "known" / "one_customer.sol").write_text(f"Route #1: 1\nCost {cost}\n")
    run(f"evaluate solver=repair_only dataset=files dataset.path={tmp_path}/known seeds=[0] workers=1", tmp_path / "3")
    tiny = "dataset.count=3 training.rounds=1 training.epochs=1 workers=1"
    run(f"train experiment=quick {tiny}", tmp_path / "0")
    run(
        "embed scorer=tuned customers=4 dataset.count=1 seeds=[0] embedding.targets=[zephyr12] workers=1",
        tmp_path / "2",
    )
    workspace = dashboard("me", "routefold", ["best_known", "pipeline", "embedding"])
    further = panel_keys(workspace) - panel_keys(dashboard("me", "routefold"))
    assert "summary:longest_chain" in further
    assert further <= logged_keys(sweep / "0", *tmp_path.glob("[0-9]"))
    assert {"Arms", "Ablation", "Scaling", "Training"} <= {section.name for section in workspace.sections}
    assert [(key.section, key.name) for key in workspace.runset_settings.groupby] == [("config", "arm")]
    (model,) = [artifact for artifact in of_kind(tmp_path / "0", "artifact") if artifact.type == "model"]
    assert "scorer.safetensors" in [entry.path for entry in model.manifest.contents]


@pytest.mark.parametrize("broken", ["init", "Artifact"])
def test_a_failure_of_wandb_costs_no_result(cli, tmp_path, monkeypatch, broken, no_plots):
    def fail(*arguments, **keywords):
        raise wandb.errors.CommError("no answer")

    monkeypatch.setattr(wandb, broken, fail)
    code, printed = cli(GRID, out=tmp_path)
    assert (code, len(rows(tmp_path))) == (0, 4)
    assert "W&B failed" in printed


def test_the_dashboard_is_saved_to_the_users_project(cli, monkeypatch):
    saved = []

    def save(workspace):
        saved.append(workspace._to_model())
        raise wandb.errors.UsageError("no API key")

    monkeypatch.setattr(type(dashboard("a", "b")), "save", save)
    code, printed = cli("dashboard entity=me project=vans extra=[pipeline]")
    assert (saved[0].entity, saved[0].project) == ("me", "vans")
    assert "raw_violations" in saved[0].model_dump_json()
    assert code == 2
    assert "wandb login" in printed
