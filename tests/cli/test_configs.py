from importlib import resources

import pytest
import yaml

from routefold.cli.main import COMMANDS
from tests.commands import rows

CONF = resources.files("routefold.conf")
EXPERIMENTS = sorted(path.name.removesuffix(".yaml") for path in (CONF / "experiment").iterdir())
TINY = {
    "evaluate": "customers=[4] seeds=[0]",
    "train": "customers=[10] training.epochs=1 test.customers=null",
    "embed": "customers=[4] embedding.targets=[zephyr12] embedding.qubos=1",
}


@pytest.mark.parametrize("command", COMMANDS)
def test_help_and_cfg(cli, command):
    code, printed = cli(f"{command} --help")
    assert code == 0
    assert printed.startswith(f"routefold {command}")
    assert yaml.safe_load(cli(f"{command} --cfg job")[1])["command"] == command


def test_the_defaults_are_the_papers_method(cli):
    config = yaml.safe_load(cli("evaluate --cfg job")[1])
    assert (config["scorer"]["network"], config["coarsening"]["depth"]) == ("sage", 0.5)
    assert (config["solver"]["reads"], config["solver"]["sweeps"]) == (200, 200)


@pytest.mark.parametrize(
    ("command", "network"),
    [("solve", "successor"), ("solve solver=pipeline", "sage"), ("evaluate solver=multilevel", None)],
)
def test_solve_alone_gives_the_multilevel_solver_the_network(cli, command, network):
    assert yaml.safe_load(cli(f"{command} --cfg job")[1])["scorer"].get("network") == network


@pytest.mark.parametrize("experiment", EXPERIMENTS)
def test_every_study_runs_at_a_tiny_size(cli, tmp_path, benchmarks, experiment):
    overlay = yaml.safe_load((CONF / "experiment" / f"{experiment}.yaml").read_text())
    command, swept = overlay["made_for"], overlay.get("hydra", {}).get("sweeper", {}).get("params", {})
    arguments = [command, f"experiment={experiment} workers=1 logger=none", TINY[command]]
    on_solomon = {"override /dataset": "solomon"} in overlay.get("defaults", [])
    if command == "train":
        arguments += ["dataset.names=[R101,C101]" if on_solomon else "dataset=generated dataset.count=2"]
        arguments += ["seed=0"] * ("seed" in swept)
    else:
        arguments += ["dataset.names=[R104]" if on_solomon else "dataset.count=1"]
    arguments += ["solver.max_submissions=2 solver.max_variables=8"] * (experiment == "multilevel_qpu")
    arguments += ["max_calls=5"] * ("max_calls" in overlay) + ["sampler.zephyr_size=4"] * (experiment == "hardware")
    code, printed = cli(" ".join(arguments), out=tmp_path)
    assert code == 0, printed
    jobs = [path.parent for path in tmp_path.rglob("run.json")]
    assert len(jobs) >= 1 + bool(swept)
    assert all((job / "metrics.json").exists() if command == "train" else rows(job) for job in jobs)
    assert cli("report", runs=tmp_path)[0] == 0
