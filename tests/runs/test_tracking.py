"""Real offline runs, read back from W&B's own files."""

import json
import struct

import pytest
import wandb
from wandb.proto.wandb_internal_pb2 import Record

from routefold.studies.dashboard import dashboard
from tests.commands import rows

GRID = "evaluate scorer=tuned customers=6 dataset.count=2 seeds=[0,1] workers=1"
BLOCK, HEADER = 32768, 7


def records(folder):
    """After a header, the file is a LevelDB log: blocks of chunks, which join up to protobuf records."""
    (path,) = folder.glob("wandb/offline-run-*/*.wandb")
    content, at, pending, found = path.read_bytes(), HEADER, b"", []
    while at < len(content):
        if -at % BLOCK < HEADER:
            at += -at % BLOCK
        _, length, kind = struct.unpack_from("<IHB", content, at)
        pending, at = pending + content[at + HEADER : at + HEADER + length], at + HEADER + length
        if kind in (1, 4):
            found.append(Record.FromString(pending))
            pending = b""
    return found


def of_kind(folder, kind):
    return [getattr(record, kind) for record in records(folder) if record.HasField(kind)]


def as_dict(items):
    return {item.key or ".".join(item.nested_key): json.loads(item.value_json) for item in items}


def logged(folder):
    items = [item for entry in of_kind(folder, "history") for item in entry.item]
    return as_dict(items + [item for entry in of_kind(folder, "summary") for item in entry.update])


def test_a_sweep_is_one_run_a_job_in_one_group(cli, tmp_path):
    assert cli(f"{GRID} -m penalty=static,adaptive", out=tmp_path / "sweep")[0] == 0
    for job, penalty in enumerate(["static", "adaptive"]):
        folder = tmp_path / "sweep" / str(job)
        run = of_kind(folder, "run")[0]
        config = as_dict(run.config.update)
        assert (run.run_group, config["option"]["penalty"], config["solver"]["reads"]) == ("sweep", penalty, 200)
        mean = sum(float(row["raw_violations"]) for row in rows(folder)) / 4
        assert logged(folder)["raw_violations"] == pytest.approx(mean)
        (table,) = folder.glob("wandb/offline-run-*/files/media/table/*.json")
        assert len(json.loads(table.read_text())["data"]) == 4
        assert list(folder.glob("wandb/offline-run-*/files/media/images/plots/*.png"))
        assert "results" in [artifact.type for artifact in of_kind(folder, "artifact")]
        assert of_kind(folder, "exit")[0].exit_code == 0


def test_training_logs_its_curves_and_weights_and_the_dashboard_shows_them(cli, tmp_path):
    assert cli("train experiment=quick dataset.count=3 training.epochs=2 workers=1", out=tmp_path)[0] == 0
    keys = set(logged(tmp_path))
    assert {"train_loss", "val_auc", "val_recall_at_k", "rollout_win_rate"} <= keys
    (model,) = [artifact for artifact in of_kind(tmp_path, "artifact") if artifact.type == "model"]
    assert "scorer.safetensors" in [entry.path for entry in model.manifest.contents]
    (curves,) = [section for section in dashboard("me", "routefold").sections if section.name == "Training"]
    assert {name for panel in curves.panels for name in panel.y} - keys == {"val_gap"}


@pytest.mark.parametrize("broken", ["init", "Artifact"])
def test_a_failure_of_wandb_costs_no_result(cli, tmp_path, monkeypatch, broken):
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
    code, printed = cli("dashboard entity=me project=vans")
    assert (saved[0].entity, saved[0].project) == ("me", "vans")
    assert "raw_violations" in saved[0].model_dump_json()
    assert code == 2
    assert "wandb login" in printed
