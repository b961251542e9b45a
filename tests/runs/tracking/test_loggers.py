"""The loggers that write plain files, and several loggers at once."""

import subprocess
import sys
from unittest.mock import MagicMock

import pandas as pd
import pytest
from tensorboard.backend.event_processing.event_accumulator import EventAccumulator

from routefold.jobs.context.loggers import build_tracker
from routefold.runs.tracking import CsvTracker

GRID = "evaluate solver=repair_only customers=[5,7] dataset.count=2 seeds=[0] workers=1 reference=false"
CSV = {"csv": {"_target_": "routefold.runs.tracking.CsvTracker"}}
TENSORBOARD = {"tensorboard": {"_target_": "routefold.runs.tracking.TensorBoardTracker"}}


def scalars(folder, tag):
    events = EventAccumulator(str(folder / "tensorboard"), purge_orphaned_data=False).Reload()
    return [(event.step, pytest.approx(event.value)) for event in events.Scalars(tag)]


def test_several_loggers_get_each_sizes_figures_once_even_when_resumed(cli, tmp_path):
    for _ in range(2):
        code, printed = cli(f"{GRID} logger=[csv,tensorboard]", out=tmp_path)
        assert (code, "warning" in printed) == (0, False)
    costs = pd.read_csv(tmp_path / "results.csv").groupby("customers")["cost"].mean()
    metrics = pd.read_csv(tmp_path / "metrics.csv")
    assert metrics.dropna(subset="customers").set_index("customers")["size/cost"].to_dict() == pytest.approx(
        dict(costs)
    )
    assert metrics["summary/cost"].iloc[-1] == pytest.approx(costs.mean())
    assert scalars(tmp_path, "size/cost") == list(costs.items())
    assert not (tmp_path / "wandb").exists()


def test_the_csv_file_is_whole_after_each_call_and_has_a_line_a_step(tmp_path):
    tracker = CsvTracker()
    tracker.start(tmp_path, "train", "name", None, {})
    calls = [
        {"a": 1, "step": 0},
        {"a": 2.25, "step": 1},
        {"a": 3, "step": 1},
        {"=b": 4, "step": 1},
        {"a": 5, "step": 2},
    ]
    for metrics, lines in zip(calls, [1, 2, 2, 2, 3]):
        tracker.log(metrics)
        assert len(pd.read_csv(tmp_path / "metrics.csv")) == lines
    assert (tmp_path / "metrics.csv").read_text() == "step,a,'=b,format_version\n0,1,,1\n1,3,4,1\n2,5,,1\n"


def test_what_a_module_logs_reaches_every_logger_on_one_axis(tmp_path):
    import pytorch_lightning as lightning
    import torch

    from routefold.learning.fitting.loggers import TrackerLogger

    class Module(lightning.LightningModule):
        def __init__(self):
            super().__init__()
            self.weight = torch.nn.Parameter(torch.ones(1))

        def configure_optimizers(self):
            return torch.optim.SGD(self.parameters(), 0.25)

        def training_step(self, batch, batch_idx):
            self.log("weight", self.weight.item())
            return self.weight.sum()

    theirs = {"_target_": "pytorch_lightning.loggers.CSVLogger", "save_dir": str(tmp_path), "name": "theirs"}
    tracker = build_tracker(CSV | TENSORBOARD | {"theirs": theirs})
    tracker.start(tmp_path, "train", "name", None, {"seed": 0})
    for first_step in (0, 2):
        lightning.Trainer(
            logger=TrackerLogger(tracker, first_step),
            max_epochs=1,
            log_every_n_steps=1,
            enable_checkpointing=False,
            enable_progress_bar=False,
        ).fit(Module(), torch.utils.data.DataLoader([0, 0]))
    tracker.finish(False)
    expected = [(0, 1), (1, 0.75), (2, 1), (3, 0.75)]
    assert scalars(tmp_path, "weight") == expected
    for path in (tmp_path / "metrics.csv", tmp_path / "theirs" / "version_0" / "metrics.csv"):
        assert list(pd.read_csv(path).set_index("step")["weight"].items()) == expected


def test_a_failing_logger_leaves_the_others_alone(tmp_path, capsys):
    (tmp_path / "tensorboard").write_text("a file in the folder's place")
    tracker = build_tracker(TENSORBOARD | CSV)
    tracker.start(tmp_path, "train", "name", None, {})
    tracker.log({"step": 0, "loss": 2.0, "gap": None})
    tracker.finish(False)
    assert capsys.readouterr().err.count("TensorBoard failed") == 1
    assert (tmp_path / "metrics.csv").read_text() == "step,loss,format_version\n0,2.0,1\n"


@pytest.mark.parametrize("choice", ["many_loggers", "[wandb,csv,tensorboard]", "[tensorboard,csv,wandb]"])
def test_wandb_combines_with_the_others(cli, tmp_path, monkeypatch, choice):
    started = []
    monkeypatch.setattr("routefold.studies.report.overview_plots", lambda folder: [])
    monkeypatch.setattr("wandb.init", lambda **given: started.append(given["project"]) or MagicMock(resumed=False))
    assert cli(f"{GRID} logger={choice} logger.project=vans logger.mode=disabled", out=tmp_path)[0] == 0
    assert started == ["vans"] and (tmp_path / "metrics.csv").exists() and scalars(tmp_path, "size/cost")


def test_a_key_that_no_chosen_logger_reads_is_refused(cli, tmp_path):
    code, printed = cli(f"{GRID} logger=csv +logger.mode=online", out=tmp_path / "run")
    assert (code, "logger.mode" in printed) == (2, True)


def test_no_logger_imports_torch(tmp_path):
    program = (
        "import pathlib, sys; from routefold.runs.tracking import TensorBoardTracker as T; t = T();"
        "t.start(pathlib.Path(), '', '', None, {}); t.log({'a': 1}); t.finish(False); assert 'torch' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", program], cwd=tmp_path, check=True)
