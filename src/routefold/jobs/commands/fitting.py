"""The parts of a fit, from the groups `scorer`, `loss`, `trainer`, `optimizer`, `lr_scheduler` and `callbacks`."""

from functools import partial

from routefold.config.building import build
from routefold.errors import InputError, require_number
from routefold.jobs.context.job import Job
from routefold.learning.fitting.fit import Fitting
from routefold.learning.fitting.losses import BinaryCrossEntropy, Softmax
from routefold.learning.fitting.schedules import WarmupCosine, constant
from routefold.learning.networks.network import Network, seeded
from routefold.learning.networks.scorer import from_file, starting_network
from routefold.learning.training.settings import Training

_FEEDS = {
    "training.epochs": "trainer.max_epochs",
    "training.learning_rate": "optimizer.lr",
    "training.weight_decay": "optimizer.weight_decay",
}


def network_and_tolerance(job: Job) -> tuple[Network, float]:
    """A network from outside draws its first weights as it is built, so that happens under the job's seed."""
    with seeded(job.config["seed"]):
        arguments = dict(build({**job.config["scorer"], "_partial_": True}).keywords)
    require_number("scorer.tolerance", tolerance := arguments.pop("tolerance", 0.02))
    if "file" in arguments:
        return from_file(**arguments).network, tolerance
    return starting_network(job.config["seed"], **arguments), tolerance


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
