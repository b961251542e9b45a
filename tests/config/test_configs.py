from importlib import resources

import pytest
import yaml

from routefold.cli.main import COMMANDS
from routefold.config.building import build
from routefold.config.composing import Configs
from routefold.former import configs as former
from routefold.jobs.commands.fitting import fitting, stages, start
from routefold.jobs.context.loggers import build_tracker
from routefold.jobs.resolving import Request, resolve
from routefold.learning.networks.weights import SHIPPED
from routefold.studies.drawing import STYLE
from tests.commands import rows

CONF = resources.files("routefold.conf")
_NAMES = sorted(path.name.removesuffix(".yaml") for path in (CONF / "experiment").iterdir())
EXPERIMENTS = [name for name in _NAMES if f"experiment={name}" not in former.OPTIONS]
OPTIONS = sorted(
    f"{group.name}={path.name.removesuffix('.yaml')}"
    for group in CONF.iterdir()
    if group.is_dir() and group.name not in ("experiment", "hydra", "__pycache__")
    for path in group.iterdir()
)
OF_TRAINING = (
    "algorithm callbacks debug features hparams_search loss lr_scheduler optimizer oracle reward trainer".split()
)
NEEDS = {
    "dataset=files": "dataset.path=tables",
    "oracle=exchange": "solver=exchange scorer=successor",
    "oracle=multilevel": "solver=multilevel scorer=successor",
    "scorer=from_file": f"scorer.file={SHIPPED / 'gat.safetensors'}",
    **dict.fromkeys(("oracle=refolding", "method=exact_cover", "method=no_qubo"), "solver=refolding"),
    **{f"algorithm={name}": "solver=refolding" for name in ("reinforce", "best_of_k", "stages")},
    "method=static_cover": "solver=refolding",
    "trainer=gpu": "trainer.accelerator=cpu",
    **{f"method={name}": "solver=exchange" for name in ("assignment", "greedy", "polished", "route_assignment")},
    **{f"method={name}": "+strength=light" for name in ("fixed_depth", "stopping_head", "threshold_rule")},
}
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
    [("solve", "successor"), ("solve solver=pipeline", "sage"), ("evaluate solver=exchange", None)],
)
def test_solve_alone_gives_the_exchange_search_the_network(cli, command, network):
    assert yaml.safe_load(cli(f"{command} --cfg job")[1])["scorer"].get("network") == network


@pytest.mark.parametrize("option", OPTIONS)
def test_every_option_of_every_group_builds(tmp_path, cases, monkeypatch, option):
    monkeypatch.chdir(cases)
    trains = option.partition("=")[0] in OF_TRAINING or option == "scorer=gnn"
    configs = Configs("train" if trains else "evaluate")
    job, _ = resolve(configs.compose([option, *NEEDS.get(option, "").split()]), Request(configs), tmp_path)
    config = job.config
    if trains:
        oracle = build(config["oracle"], solver=build(config["solver"], scorer=None))
        assert stages(job, oracle, build(config["training"])).stages
        assert start(job).network.state_dict()
        assert fitting(job, build(config["training"])).trainer.func.__name__ == "Trainer"
    else:
        assert hasattr(build(config["solver"]), "solve") and hasattr(build(config["dataset"]), "instances")
    assert hasattr(build_tracker(config["logger"]), "start")


@pytest.mark.parametrize("experiment", [name for name in EXPERIMENTS if name != "samplers"])  # see tests/testbed
def test_every_study_runs_at_a_tiny_size(cli, tmp_path, benchmarks, monkeypatch, experiment):
    monkeypatch.setitem(STYLE, "pdf.fonttype", 3)  # embedding TrueType is slow, and the report's own tests do it
    overlay = yaml.safe_load((CONF / "experiment" / f"{experiment}.yaml").read_text())
    command, swept = overlay["made_for"], overlay.get("hydra", {}).get("sweeper", {}).get("params", {})
    arguments = [command, f"experiment={experiment} workers=1 logger=none", TINY[command]]
    on_solomon = {"override /dataset": "solomon"} in overlay.get("defaults", [])
    if command == "train":
        chosen = "dataset.count=2" if "variant" in overlay.get("dataset", {}) else "dataset=generated dataset.count=2"
        arguments += ["dataset.names=[R101,C101]" if on_solomon else chosen]
        arguments += ["seed=0"] * ("seed" in swept)
        arguments += ["validation.max_customers=10"] * ("validation" in overlay)
        if {"override /dataset@validation.dataset": "mtvrp"} in overlay.get("defaults", []):
            arguments += ["validation.dataset.count=1 validation.dataset.variant=cvrp solver.proposals=2"]
        arguments += ["training.rounds=2 training.instances=3"] * ("max_minutes" in overlay.get("training", {}))
    else:
        arguments += ["dataset.names=[R104]" if on_solomon else "dataset.count=1"]
    arguments += ["solver.max_submissions=2 solver.max_variables=8"] * (experiment == "exchange_qpu")
    arguments += ["max_calls=5"] * ("max_calls" in overlay) + ["sampler.zephyr_size=4"] * (experiment == "hardware")
    arguments += ["max_calls=1"] * (experiment == "refolding")
    arguments += ["dataset.variant=cvrp max_calls=1 reference=false"] * (experiment == "mtvrp")
    arguments += ["algorithm=reinforce,stages validation.customers=[8]"] * (experiment == "algorithms")
    code, printed = cli(" ".join(arguments), out=tmp_path)
    assert code == 0, printed
    jobs = [path.parent for path in tmp_path.rglob("run.json")]
    assert len(jobs) >= 1 + bool(swept)
    assert all((job / "metrics.json").exists() if command == "train" else rows(job) for job in jobs)
    assert cli("report", runs=tmp_path)[0] == 0
