"""The parts of a fit, from the groups `scorer`, `algorithm`, `loss`, `trainer`, `optimizer` and their like."""

import logging
import sys
from functools import partial
from typing import NamedTuple

from routefold.config.building import build
from routefold.errors import InputError, require_number
from routefold.jobs.context.job import Job
from routefold.learning.algorithms.cost import RolloutAlgorithm
from routefold.learning.algorithms.imitation import Imitation
from routefold.learning.algorithms.stages import Stages
from routefold.learning.fitting.fit import Fitting
from routefold.learning.fitting.losses import BinaryCrossEntropy, Softmax
from routefold.learning.fitting.schedules import WarmupCosine, constant
from routefold.learning.networks.network import Network, seeded
from routefold.learning.networks.scorer import OF_SCORERS, from_file, starting_network
from routefold.learning.networks.weights import AS_SHIPPED, TRUNKS
from routefold.learning.oracles.refolding import RefoldingOracle
from routefold.learning.training.settings import Training

_FEEDS = {
    "training.epochs": "trainer.max_epochs",
    "training.learning_rate": "optimizer.lr",
    "training.weight_decay": "optimizer.weight_decay",
}


class Start(NamedTuple):
    network: Network
    tolerance: float
    source: str | None  # of its weights, in words. None for random ones


def start(job: Job) -> Start:
    """A network from outside draws its first weights as it is built, so that happens under the job's seed."""
    with seeded(seed := job.config["seed"]):
        arguments = dict(build({**job.config["scorer"], "_partial_": True}).keywords)
    require_number("scorer.tolerance", tolerance := arguments.pop("tolerance", 0.02))
    network, source = arguments["network"], arguments.get("file") or arguments.get("weights")
    is_shipped = isinstance(network, str) and network in TRUNKS and not source
    features_by_default = job.choices.get("features") in ("links", "rules") and "features" not in job.overrides
    stored = arguments | {"features": None} if features_by_default else arguments  # weights bring their own
    if "file" in arguments:
        return Start(from_file(**stored).network, tolerance, str(source))
    if is_shipped:
        try:
            fitting_weights = starting_network(seed, **stored | {"weights": AS_SHIPPED})
            return Start(fitting_weights, tolerance, f"the shipped {network}")
        except InputError as error:
            print(f"warning: training cannot go on from {str(error).partition(';')[0]}", file=sys.stderr)
    if source:
        named = f"the shipped {network}" if source == AS_SHIPPED else str(source)
        return Start(starting_network(seed, **stored), tolerance, named)
    if isinstance(network, Network) and network in OF_SCORERS:
        return Start(starting_network(seed, **stored), tolerance, "the given scorer")
    return Start(starting_network(seed, **arguments), tolerance, None)


def stages(job: Job, oracle: object, settings: Training) -> Stages:
    """A run from before there was a choice of algorithms has no such key, and imitates."""
    name, built = str(job.choices.get("algorithm") or "imitation"), build(job.config.get("algorithm")) or Imitation()
    if isinstance(built, Stages):
        names = {key: str(job.choices.get(f"algorithm.stages.{key}", key)) for key in built.shares}
        names = names if len(set(names.values())) == len(names) else {key: key for key in names}
        shares = {names[key]: share for key, share in built.shares.items()}
        built = Stages({names[key]: algorithm for key, algorithm in built.stages.items()}, shares)
    else:
        built = Stages({name: built}, {name: 1})
    for name, algorithm in built.stages.items():
        if isinstance(algorithm, RolloutAlgorithm) and not isinstance(oracle, RefoldingOracle):
            raise InputError(f"the algorithm {name} learns from refoldings, so it needs solver=refolding")
        if (rounds := settings.rounds) and all(built.at(number / rounds).name != name for number in range(rounds)):
            logging.getLogger(__name__).warning("training.rounds=%s leaves no round for the stage %s", rounds, name)
    return built


def fitting(job: Job, settings: Training) -> Fitting:
    config = job.config
    _refuse_overruled(job)
    scheduler = build(config.get("lr_scheduler")) or partial(WarmupCosine if settings.decay else constant)
    callbacks = build(config.get("callbacks")) or []
    if not isinstance(callbacks, dict | list):
        callbacks = [callbacks]
    chosen = [each for each in (callbacks.values() if isinstance(callbacks, dict) else callbacks) if each is not None]
    loss = build(config.get("loss")) or BinaryCrossEntropy()
    if isinstance(loss, Softmax) and "training.class_weighted" in job.overrides and settings.class_weighted:
        raise InputError("training.class_weighted would have no effect: loss=softmax weighs no classes")
    parts = Fitting(build(config["trainer"]), build(config["optimizer"]), scheduler, chosen, settings.threads, loss)
    parts.check()
    return parts


def _refuse_overruled(job: Job) -> None:
    """A `training` key that feeds another has no effect once that one is set, or is gone."""
    for source, target in _FEEDS.items():
        (group, key), value = target.split("."), job.config["training"].get(source.partition(".")[2])
        if source in job.overrides and isinstance(node := job.config[group], dict) and node.get(key) != value:
            raise InputError(f"{source} would have no effect: it sets {target}, which is {node.get(key)} here")
    if "training.decay" in job.overrides and job.config.get("lr_scheduler"):
        raise InputError("training.decay would have no effect: it stands for lr_scheduler=cosine, and one is chosen")
