"""`routefold train`."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from routefold.cli import exits, grid
from routefold.cli.building import build
from routefold.cli.evaluate import publish
from routefold.cli.job import Job
from routefold.cli.terminal import print_summary
from routefold.errors import InputError, require_whole
from routefold.learning.labelling import Labelling
from routefold.problem.instance import Instance
from routefold.runs.folder import INCIDENTAL, METRICS_VERSION, read_record
from routefold.runs.tracking import Tracker
from routefold.storage import write_json
from routefold.studies.evaluation import evaluate


def run(job: Job) -> int:
    config = job.config
    _require_trainable(job)
    solver = build(config["solver"], scorer=None)
    oracle, settings = build(config["oracle"], solver=solver), build(config["training"])
    instances, held_out = _instances(job), _test_instances(job)
    test_seeds = grid.whole_numbers("test.seeds", config["test"]["seeds"], least=0)
    start = build(config["scorer"]) if config["scorer"]["weights"] else None

    # Imported only now, so that bad input is refused without the wait for torch.
    from routefold.learning.iteration import ExpertIteration, selected
    from routefold.learning.weights import save_weights

    with job.started(seeds=[config["seed"]]) as tracker:
        runner, network = grid.runner(job), config["scorer"]["network"]
        labelling = Labelling(oracle, instances, runner, config["seed"])
        if stored := _stored_run(job):
            labelling.adopt(stored, settings.rounds)
        iteration = ExpertIteration(network, settings, labelling, job.folder / "checkpoints", tracker, start)
        rounds = iteration.run(last_round_only=bool(stored) and not settings.warm_start)
        scorer, weights = selected(rounds).scorer, job.folder / "scorer.safetensors"
        save_weights(weights, network, scorer.network, {k: v for k, v in config.items() if k not in INCIDENTAL})
        parameters = sum(tensor.numel() for tensor in scorer.network.parameters())
        _save_metrics(job, tracker, {"network": network, "parameters": parameters, **selected(rounds).figures}, rounds)
        tracker.artifact("model", [weights, job.folder / "metrics.json", job.folder / "run.json"])
        print(f"saved {weights} ({parameters:,} parameters, from round {selected(rounds).figures['round']})")
        if held_out:
            options = job.options | {"training_seed": config["seed"]}
            rows, values = evaluate(replace(solver, scorer=scorer), held_out, test_seeds, options, runner)
            print_summary(rows)
            publish(job, tracker, rows, values)
    return exits.DONE


def _require_trainable(job: Job) -> None:
    require_whole("seed", job.config["seed"], least=0)
    if "oracle" not in job.config:
        raise InputError(f"solver={job.choices['solver']} cannot train a scorer; use solver=pipeline or multilevel")
    if "network" not in job.config["scorer"]:
        raise InputError(
            f"scorer={job.choices['scorer']} has nothing to learn, though hand-made scorers guide round 0; "
            "train sage, gat, gcn or successor"
        )
    if "reward" not in job.config["oracle"] and any(key.split(".")[0] == "reward" for key in job.overrides):
        raise InputError(f"reward would have no effect: solver={job.choices['solver']} labels by route cost")


def _instances(job: Job) -> list[Instance]:
    """A user's file may be smaller than the default sizes, and then stands in whole for them."""
    if job.choices["dataset"] != "files" or "customers" in job.overrides:
        return grid.instances(job, job.config["customers"])
    whole = grid.instances(job, None)
    sizes = grid.whole_numbers("customers", job.config["customers"], least=1)
    return [each.first(size) for each in whole for size in sorted({min(size, each.customers) for size in sizes})]


def _test_instances(job: Job) -> list[Instance]:
    if (sizes := job.config["test"]["customers"]) is None:
        return []
    if job.config["dataset"].get("split") != "train":
        raise InputError("test.customers needs dataset.split=train, so that the test split is held out")
    return grid.instances(job, sizes, split="test")


def _stored_run(job: Job) -> Path | None:
    """The first job of a sweep may be named as the source of candidates for all, itself included."""
    if not job.config["candidates"] or (folder := Path(job.config["candidates"])).resolve() == job.folder.resolve():
        return None
    stored = read_record(folder)["config"]
    for group in ("oracle", "coarsening"):
        if stored.get(group, {}).get("_target_") != job.config[group]["_target_"]:
            raise InputError(f"candidates={folder} was not made by a training run with this {group}")
    return folder


def _save_metrics(job: Job, tracker: Tracker, headline: dict[str, Any], rounds: list) -> None:
    details = [{**each.figures, "history": each.history} for each in rounds]
    write_json(job.folder / "metrics.json", METRICS_VERSION, {**headline, "rounds": details})
    tracker.summarise(headline)
    shown = ("rollout_win_rate", "val_auc", "val_recall_at_k", "val_gap")
    for each in rounds:
        figures = (f"{name} {each.figures[name]:.3f}" for name in shown if each.figures.get(name) is not None)
        print(f"round {each.figures['round']}: {', '.join(figures)}")
