"""What the testbed has stored must open in every later release. The samples in `stored/` are never made again."""

import json
import shutil
from pathlib import Path

import pytest

import routefold
from routefold.runs.plans import read_plans
from routefold.solvers.pipeline import PipelineSolver
from routefold.testbed.files.index import read_qubos
from routefold.testbed.timing import Timing
from tests.commands import rows
from tests.testbed.parts import table

STORED = Path(__file__).parents[1] / "stored" / "testbed-v1"
WITH_FLEETS = STORED.with_name("testbed-v2")
QUIET = "logger=none workers=1"


@pytest.fixture(autouse=True)
def _in_a_copy(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(STORED, tmp_path / "v1"))


@pytest.mark.parametrize("kind", ["positions", "arcs", "routes", "exchanges"])
def test_each_kind_of_decoder_and_each_format_gives_the_same_plans(cli, kind):
    (qubo,) = read_qubos(Path(kind))
    stored = table(Path(kind, "decoded.csv"))
    assert qubo.facts["proven"] and qubo.facts["reference_energy"] == pytest.approx(float(stored[0]["energy"]))
    cli(f"decode qubo={kind}/{qubo.name} samples={kind}/samples.csv out=new")
    for old, new in zip(stored, table(Path("new/decoded.csv")), strict=True):
        for name in ("energy", "cost"):
            assert float(new.pop(name)) == pytest.approx(float(old.pop(name)))
        assert old.items() <= new.items()


@pytest.mark.parametrize(
    ("command", "file"),
    [
        (
            "export instance=generated-C1-6-1 solver=pipeline scorer=savings encoding=set_partition format=ising",
            "routes/index.csv",
        ),
        ("benchmark qubos=routes sampler=descent reads=16 seed=0", "benchmark/results.csv"),
    ],
)
def test_a_journal_gives_its_rows_again(cli, monkeypatch, command, file):
    for owner, method in ((PipelineSolver, "solve"), (Timing, "measure")):
        monkeypatch.setattr(owner, method, lambda *arguments: pytest.fail("stored work was done again"))
    Path(file).unlink()
    assert cli(f"{command} {QUIET} out={Path(file).parent}")[0] == 0
    (old,), (new,) = table(STORED / file), table(Path(file))
    assert old.keys() <= new.keys()
    for name in (name for name in old if old[name] != new[name]):
        assert float(new[name]) == pytest.approx(float(old[name])), name


def test_trials_are_scored_again_beside_their_solvers_runs():
    (old,), (run,) = rows(Path("families")), table(Path("families/solver_runs.csv"))
    assert routefold.load_results("families")["tts99"].item() == pytest.approx(float(old["tts99"]))
    routefold.report("families")
    (line,) = table(Path("families/tables/benchmark-time-to-solution-and-gap.csv"))
    assert line["descent"].endswith(f" / {float(run['gap']):z.1%}")


@pytest.mark.parametrize("kind", ["routes", "exchanges"])
def test_an_export_of_a_day_with_a_fleet_gives_the_same_plans(cli, kind):
    (qubo,) = read_qubos(folder := WITH_FLEETS / kind)
    assert cli("decode out=new", qubo=folder / qubo.name, samples=folder / "samples.csv")[0] == 0
    for old, new in zip(table(folder / "decoded.csv"), table(Path("new/decoded.csv")), strict=True):
        assert (new["feasible"], float(new["cost"])) == (old["feasible"], pytest.approx(float(old["cost"])))
    plans = [Path(each, "solution.sol").read_text().partition("Cost")[0] for each in (folder, "new")]
    assert plans[0] == plans[1]


def test_trials_keep_their_valid_reads():
    (old,), new = table(WITH_FLEETS / "benchmark/results.csv"), routefold.load_results(WITH_FLEETS / "benchmark")
    assert new["time_to_valid"].item() == pytest.approx(float(old["time_to_valid"]))


def test_kept_routes_load():
    (((name, _, _), run),) = read_plans(Path("evaluate")).items()
    assert routefold.check(routefold.read(name), run["routes"]).cost == pytest.approx(run["trace"][-1]["cost"])


@pytest.mark.parametrize("pattern", ["routes/decoders/*.json", "routes/qubos/*.ising", "routes/index.csv"])
def test_a_later_version_is_refused(pattern):
    (path,) = Path().glob(pattern)
    text = path.read_text()
    is_table = path.suffix == ".csv"
    path.write_text(text[:-2] + "9\n" if is_table else json.dumps(json.loads(text) | {"format_version": 9}))
    with pytest.raises(routefold.InputError, match="version 9"):
        read_qubos(Path("routes"))
