"""`routefold train`."""

from pathlib import Path
from typing import Any

from routefold.config.building import build
from routefold.errors import InputError, require_whole
from routefold.former.configs import current_target
from routefold.jobs.commands import grid
from routefold.jobs.commands.held_out import HeldOutTest
from routefold.jobs.context import exits
from routefold.jobs.context.job import Job
from routefold.learning.networks.scorer import LearnedScorer
from routefold.learning.oracles.oracle import Figures
from routefold.learning.oracles.pipeline import RewardOracle
from routefold.learning.training.labelling import Labelling
from routefold.learning.training.result import Trained
from routefold.learning.training.sharing import SharedLabels
from routefold.problem.instance import Instance
from routefold.problem.keeping import posed_to
from routefold.runs.folder import INCIDENTAL, METRICS_VERSION, read_record
from routefold.storage import write_json

_SHOWN = (
    "train_loss val_loss val_auc val_recall_at_k val_policy_loss val_gap oracle_cost oracle_feasible rollout_win_rate"
).split()


def run(job: Job) -> int:
    config = job.config
    _require_trainable(job)
    solver = build(config["solver"], scorer=None)
    oracle, settings = build(config["oracle"], solver=solver), build(config["training"])
    instances, stored = _instances(job), _stored_run(job)
    test = HeldOutTest.of(job, solver, instances)
    for instance in (*instances, *(test.instances if test else ())):
        posed_to(solver, instance)  # refuses a rule that the solver cannot keep

    # Imported only now, so that bad input is refused without the wait for torch.
    from routefold.jobs.commands.fitting import fitting, network_and_tolerance
    from routefold.learning.training.iteration import ExpertIteration, selected

    (network, tolerance), parts = network_and_tolerance(job), fitting(job, settings)
    recorded = {key: value for key, value in config.items() if key not in INCIDENTAL}
    with job.started(seeds=[config["seed"]]) as tracker:
        runner, checkpoints, rounds = grid.runner(job), job.folder / "checkpoints", []
        if test:
            test.note_earlier_test(runner)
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
        if test:
            trained = test.run(trained, runner, tracker)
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


def _stored_run(job: Job) -> Path | None:
    """The first job of a sweep may be named as the source of candidates for all, itself included."""
    if not job.config["candidates"] or (folder := Path(job.config["candidates"])).resolve() == job.folder.resolve():
        return None
    stored = read_record(folder)["config"]
    for group in ("oracle", "coarsening"):
        was, now = (current_target(config.get(group, {}).get("_target_")) for config in (stored, job.config))
        if was != now:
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
