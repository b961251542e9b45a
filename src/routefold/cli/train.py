"""`routefold train`."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from routefold.cli import exits, grid
from routefold.cli.building import build
from routefold.cli.evaluate import publish
from routefold.cli.job import Job
from routefold.cli.terminal import print_summary
from routefold.errors import InputError, require_whole
from routefold.learning.labelling import Labelling
from routefold.learning.oracle import Figures
from routefold.learning.result import Trained
from routefold.learning.reward_oracle import RewardOracle
from routefold.learning.scorer import LearnedScorer
from routefold.learning.sharing import SharedLabels
from routefold.problem.instance import Instance
from routefold.runs.folder import INCIDENTAL, METRICS_VERSION, read_record
from routefold.runs.runner import Runner
from routefold.runs.workers import Task
from routefold.storage import read_versioned, write_json
from routefold.studies.evaluation import evaluate

_SHOWN = "train_loss val_loss val_auc val_recall_at_k val_policy_loss val_gap oracle_cost rollout_win_rate".split()
_FIRST_TESTED = "first_tested_round"


def run(job: Job) -> int:
    config = job.config
    _require_trainable(job)
    solver = build(config["solver"], scorer=None)
    oracle, settings = build(config["oracle"], solver=solver), build(config["training"])
    instances, held_out, stored = _instances(job), _test_instances(job), _stored_run(job)
    test_seeds = grid.whole_numbers("test.seeds", config["test"]["seeds"], least=0)

    # Imported only now, so that bad input is refused without the wait for torch.
    from routefold.cli.fitting import fitting, network_and_tolerance
    from routefold.learning.iteration import ExpertIteration, selected

    (network, tolerance), parts = network_and_tolerance(job), fitting(job, settings)
    recorded = {key: value for key, value in config.items() if key not in INCIDENTAL}
    with job.started(seeds=[config["seed"]]) as tracker:
        runner, checkpoints, rounds = grid.runner(job), job.folder / "checkpoints", []
        _note_earlier_test(job, runner)
        labelling = Labelling(oracle, instances, runner, config["seed"], _shared_labels(job, oracle))
        if stored:
            labelling.adopt(stored, settings.rounds)
        iteration = ExpertIteration(network, settings, parts, labelling, checkpoints, tracker)
        for each in iteration.rounds(last_round_only=bool(stored) and not settings.warm_start):
            rounds.append(each)
            _end_round(each.scorer, each.figures, checkpoints, recorded)
        kept = selected(rounds)
        scorer = LearnedScorer(kept.scorer.name, kept.scorer.network, tolerance)
        parameters = sum(tensor.numel() for tensor in scorer.network.parameters())
        headline = {"network": scorer.name, "parameters": parameters, **kept.figures}
        details = [{**each.figures, "history": each.history} for each in rounds]
        trained = Trained(scorer, {**headline, "rounds": details}, job.folder)
        scorer.weights.save(trained.weights, recorded)
        write_json(job.folder / "metrics.json", METRICS_VERSION, trained.metrics)
        tracker.summarise(headline)
        tracker.artifact("model", [trained.weights, job.folder / "metrics.json", job.folder / "run.json"])
        print(f"saved {trained.weights} ({parameters:,} parameters, from round {kept.figures['round']})")
        if held_out:
            options, runner = job.options | {"training_seed": config["seed"]}, _test_runner(runner, kept.figures)
            rows, values = evaluate(replace(solver, scorer=scorer), held_out, test_seeds, options, runner)
            print_summary(rows)
            publish(job, tracker, rows, values)
            trained = replace(trained, rows=rows)
        job.returns({key: value for key, value in kept.figures.items() if key.startswith("val_")}, trained)
    return exits.DONE


def _require_trainable(job: Job) -> None:
    require_whole("seed", job.config["seed"], least=0)
    if "network" not in job.config["scorer"]:
        raise InputError(
            f"scorer={job.choices['scorer']} has nothing to learn, though hand-made scorers guide round 0; "
            "train sage, gat, gcn, gnn, successor or a network of your own"
        )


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
        if stored.get(group, {}).get("_target_") != job.config.get(group, {}).get("_target_"):
            raise InputError(f"candidates={folder} was not made by a training run with this {group}")
    return folder


def _shared_labels(job: Job, oracle: object) -> SharedLabels:
    """The oracle never sees the configured scorer, and the paper's ranks its candidates only after they are stored."""
    if job.sweep is None:
        return SharedLabels()
    unused = {"reward": None} if type(oracle) is RewardOracle else {}
    settings = job.config["oracle"] | unused | {"solver": job.config["solver"] | {"scorer": None}}
    return SharedLabels(job.sweep / ".labels", settings)


def _end_round(scorer: LearnedScorer, figures: Figures, checkpoints: Path, config: dict[str, Any]) -> None:
    name = f"round-{figures['round']}"
    scorer.weights.save(checkpoints / f"{name}.safetensors", config)
    shown = (f"{key} {figures[key]:.3f}" for key in _SHOWN if figures.get(key) is not None)
    print(f"round {figures['round']}: kept epoch {figures['epoch']}, {', '.join(shown)}", flush=True)
    for profile in sorted(checkpoints.glob(f"fit-profile-{name}[.-]*")):
        print(f"saved {profile}")


def _note_earlier_test(job: Job, runner: Runner) -> None:
    """A finished run that gets more rounds may hold test rows, which are those of the round that it kept."""
    metrics, tests = job.folder / "metrics.json", job.config["test"]["customers"] is not None
    if tests and metrics.exists() and _FIRST_TESTED not in runner.journal.entries:
        runner.journal.record(_FIRST_TESTED, read_versioned(metrics, METRICS_VERSION)["round"])


def _test_runner(runner: Runner, kept: Figures) -> Runner:
    if runner.journal.entries.get(_FIRST_TESTED, kept["round"]) == kept["round"]:
        return runner
    return _LaterTest(runner.workers, runner.journal, f"round-{kept['round']}/")


@dataclass(frozen=True)
class _LaterTest(Runner):
    """Keeps its rows apart from an earlier round's in the journal. The references hold for both."""

    prefix: str = ""

    def run(self, title: str, tasks: Mapping[str, Task], *arguments: Any, **keywords: Any) -> dict[str, Any]:
        keys = {key: key if key.startswith("reference") else self.prefix + key for key in tasks}
        values = super().run(title, {keys[key]: task for key, task in tasks.items()}, *arguments, **keywords)
        return {key: values[keys[key]] for key in tasks}
