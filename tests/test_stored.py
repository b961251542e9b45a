"""What a release has stored must open in every later one. The samples in `stored/` are never made again."""

import json
import shutil
from pathlib import Path

import pytest

from routefold.learning.oracles.pipeline import RewardOracle
from routefold.sampling.hardware.service.archive import load_submission
from routefold.sampling.hardware.service.budget import FileLedger
from routefold.solvers.pipeline import PipelineSolver
from tests.commands import result, rows

STORED = Path(__file__).parent / "stored" / "v1"
EVALUATE = "evaluate scorer=tuned customers=6 dataset.count=2 seeds=[0,1] workers=1 logger=none out=evaluate"
TRAIN = "train scorer=gcn customers=10 dataset.count=3 training.rounds=1 training.epochs=2 logger=none out=train"


@pytest.fixture(autouse=True)
def _in_a_copy(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(STORED, tmp_path / "v1"))


def forbid(monkeypatch, owner, method):
    monkeypatch.setattr(owner, method, lambda *arguments, **keys: pytest.fail("stored work was done again"))


def test_a_journal_gives_its_rows_again(cli, monkeypatch):
    forbid(monkeypatch, PipelineSolver, "solve")
    Path("evaluate/results.csv").unlink()
    assert cli(EVALUATE)[0] == 0
    for old, new in zip(rows(STORED / "evaluate", without=()), rows(Path("evaluate"), without=()), strict=True):
        assert old.items() <= new.items()


def test_training_goes_on_from_its_candidates_and_checkpoint(cli, monkeypatch):
    forbid(monkeypatch, RewardOracle, "explore")
    Path("train/metrics.json").unlink()
    assert cli(TRAIN)[0] == 0
    old, new = (json.loads((folder / "train" / "metrics.json").read_text()) for folder in (STORED, Path()))
    assert new["rounds"][0]["history"] == old["rounds"][0]["history"]


def test_weights_and_a_solution_load(cli):
    scorer = "scorer=gcn scorer.weights=train/scorer.safetensors"
    assert cli(f"solve instance=generated-R1-8-1 {scorer} solver.start=solve/solution.sol max_calls=0 out=new")[0] == 0
    assert result(Path("new"))["cost"] == pytest.approx(result(Path("solve"))["cost"])


def test_the_report_reads_every_run(cli):
    assert cli("report runs=.")[0] == 0
    page = Path("report.html").read_text()
    assert all(text in page for text in ("17,921", "generated-R1-8-1", rows(Path("evaluate"))[0]["instance"]))


def test_paid_samples_and_the_ledger_load():
    (path,) = Path("solve/qpu-samples").iterdir()
    ((bqm, samples),) = load_submission(path)
    assert samples.record.num_occurrences.sum() == 4
    assert bqm.energies(samples) == pytest.approx(samples.record.energy)
    assert FileLedger(Path("solve")).add(0, limit=1) == pytest.approx(result(Path("solve"))["qpu_access_seconds"])
