"""`routefold train`."""

import copy
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any

from routefold.config.building import build
from routefold.data.datasets import Dataset
from routefold.errors import InputError, require_whole
from routefold.former.configs import current_target
from routefold.jobs.commands import grid, validating
from routefold.jobs.commands.evaluate import plots
from routefold.jobs.commands.held_out import HeldOutTest
from routefold.jobs.context import exits
from routefold.jobs.context.job import Job
from routefold.learning.networks.scorer import LearnedScorer
from routefold.learning.oracles.oracle import Figures
from routefold.learning.oracles.pipeline import RewardOracle
from routefold.learning.training.curriculum import Curriculum
from routefold.learning.training.labelling import Labelling
from routefold.learning.training.result import Trained
from routefold.learning.training.sharing import SharedLabels
from routefold.learning.training.timetable import Timetable
from routefold.problem.instance import Instance
from routefold.problem.keeping import posed_to
from routefold.runs.folder import INCIDENTAL, METRICS_VERSION, read_record
from routefold.storage import write_json

_SHOWN = (
    "train_loss val_loss val_auc val_recall_at_k entropy rollout_gap oracle_cost oracle_feasible rollout_win_rate"
).split()


def run(job: Job) -> int:
    config = job.config
    _require_trainable(job)
    solver = build(config["solver"], scorer=None)
    oracle, settings = build(config["oracle"], solver=solver), build(config["training"])
    curriculum = Curriculum(build(config["dataset"]), partial(_instances, job), settings)
    (validation, curriculum), stored = validating.chosen(job, solver, curriculum), _stored_run(job)
    test = HeldOutTest.of(job, solver, curriculum.pool)
    for instance in chain(curriculum.pool, *(each.instances for each in (test, validation) if each)):
        posed_to(solver, instance)  # refuses a rule that the solver cannot keep

    # Imported only now, so that bad input is refused without the wait for torch.
    from routefold.jobs.commands import fitting
    from routefold.learning.networks.network import initialised
    from routefold.learning.networks.weights import identify
    from routefold.learning.training.iteration import ExpertIteration
    from routefold.learning.training.selection import Selection

    (network, tolerance, source), parts = fitting.start(job), fitting.fitting(job, settings)
    stages, seed = fitting.stages(job, oracle, settings), config["seed"]
    first = LearnedScorer(identify(network)[0], initialised(copy.deepcopy(network), seed))
    guide = first if source and not _chooses_first_plans(job) else None
    recorded = {key: value for key, value in config.items() if key not in INCIDENTAL}
    with job.started(seeds=[seed]) as tracker:
        print(f"training {first.name} from {source or 'random weights'}", flush=True)
        runner, checkpoints = grid.runner(job), job.folder / "checkpoints"
        if test:
            test.note_earlier_test(runner)
        timetable = Timetable(settings, runner.journal)
        selection = Selection(validation, timetable, runner, tracker)
        selection.begin(first, source or "random weights", is_trained=bool(source))
        validating.publish(job, selection.record)
        labelling = Labelling(oracle, runner, seed, _shared_labels(job, oracle), stored)
        iteration = ExpertIteration(
            network, guide, stages, curriculum, timetable, parts, labelling, checkpoints, tracker
        )
        for each in iteration.rounds(last_round_only=bool(stored and settings.rounds) and not settings.warm_start):
            _end_round(each.scorer, selection.add(each), checkpoints, recorded)
            validating.publish(job, selection.record)
        scorer, kept = LearnedScorer(selection.kept.name, selection.kept.network, tolerance), selection.figures
        about = {"network": scorer.name, "parameters": sum(tensor.numel() for tensor in scorer.network.parameters())}
        trained = Trained(scorer, {**about, **kept, "rounds": selection.rounds}, job.folder)
        scorer.weights.save(trained.weights, recorded)
        write_json(job.folder / "metrics.json", METRICS_VERSION, trained.metrics)
        tracker.summarise(about | selection.summary)
        tracker.artifact("model", [trained.weights, job.folder / "metrics.json", job.folder / "run.json"])
        validating.conclude(selection.record)
        origin = "the starting weights" if kept["round"] is None else f"round {kept['round']}"
        print(f"saved {trained.weights} ({about['parameters']:,} parameters, from {origin})")
        if test:
            trained = test.run(trained, runner, tracker)
        else:
            tracker.images(partial(plots, job))
        # The starting weights have no loss of their own, so a search is given that of the last round.
        figures = selection.rounds[-1] | kept
        job.returns({key: value for key, value in figures.items() if key.startswith("val_")}, trained)
    return exits.DONE


def _require_trainable(job: Job) -> None:
    require_whole("seed", job.config["seed"], least=0)
    if "network" not in job.config["scorer"]:
        raise InputError(
            f"scorer={job.choices['scorer']} has nothing to learn, though hand-made scorers guide round 0; "
            "train sage, gat, gcn, gnn, successor or a network of your own"
        )


def _instances(job: Job, dataset: Dataset) -> list[Instance]:
    """A user's file may be smaller than the default sizes, and then stands in whole for them."""
    if job.choices["dataset"] != "files" or "customers" in job.overrides or job.config["customers"] in (None, "all"):
        return grid.instances_of(job, dataset, job.config["customers"])
    whole = grid.instances_of(job, dataset, None)
    sizes = grid.whole_numbers("customers", job.config["customers"], least=1)
    return [each.first(size) for each in whole for size in sorted({min(size, each.customers) for size in sizes})]


def _chooses_first_plans(job: Job) -> bool:
    """Whether the config says how round 0 is labelled. Otherwise a trained network guides it."""
    keys = ("start", "start_calls", "exchange_calls")
    is_chosen = any(f"oracle.{key}" in job.overrides for key in keys)
    return is_chosen or job.config["oracle"].get("start", "savings") != "savings"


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
    if job.sweep is None or job.config["training"].get("max_minutes"):  # shared labels would give later jobs more time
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
