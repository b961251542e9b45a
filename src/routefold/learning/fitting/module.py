"""The Lightning module that every algorithm extends. It steps the optimiser, and keeps a round's best epoch."""

import copy
import inspect
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pytorch_lightning as lightning
import torch
from torch.optim.lr_scheduler import ReduceLROnPlateau

from routefold.errors import require_positive
from routefold.learning.fitting.losses import Loss
from routefold.learning.fitting.schedules import WarmupCosine
from routefold.learning.inference.architecture import RETIRED_POLICY
from routefold.learning.networks.network import Network
from routefold.learning.networks.scorer import LearnedScorer
from routefold.learning.networks.weights import Weights, identify
from routefold.learning.oracles.oracle import Case, Figures, Judge, Oracle

METRICS = (
    *(f"{stage}_{name}" for stage in ("train", "val") for name in ("loss", "auc", "recall_at_k")),
    *("val_gap", "entropy", "rollout_gap"),
)


@dataclass(frozen=True)
class RoundInput:
    """What an algorithm is given for one round."""

    number: int
    seed: int
    network: Network
    optimizer: Callable[..., torch.optim.Optimizer]  # is called with the parameters
    lr_scheduler: Callable[..., Any]  # is called with the optimiser
    rate: float  # a factor on the optimiser's learning rate, from `training.rate_decay`
    loss: Loss
    class_weighted: bool
    batch_size: int
    oracle: Oracle
    training: Sequence[Case]
    held_out: Sequence[Case]
    judge: Callable[[], Judge | None]  # makes the judge on demand, since its reference costs take time


class ScorerModule(lightning.LightningModule, ABC):
    """The base of every algorithm. Each round fits a fresh copy of the object that `algorithm=` built.

    A round keeps its best epoch. That is the one with the lowest gap if there is a `judge`, else the one with the
    highest validation recall@k, and else the last.

    A scheduler that has an argument `total_steps` is given the fit's number of steps, and steps after every batch. Any
    other scheduler steps after every epoch.

    Args:
        rate: A factor on the optimiser's learning rate.

    Raises:
        InputError: `rate` is not above 0.
    """

    network: Network

    def __init__(self, rate: float = 1.0) -> None:
        super().__init__()
        require_positive("algorithm.rate", rate)
        self.rate = rate
        self.judge: Judge | None = None
        self.history: list[Figures] = []
        self.best: dict[str, Any] = {}  # the best epoch's `figures` and `weights`
        self._validated: Figures = {}

    def begin(self, given: RoundInput) -> lightning.LightningDataModule:
        """Take the round's network and optimiser, and make its data.

        Args:
            given: The round's network, optimiser, oracle and instances.

        Returns:
            A data module, whose length is the number of its training items.
        """
        self.network, self.new_optimizer, self.new_scheduler = given.network, given.optimizer, given.lr_scheduler
        self.round_number, self.seed, self.rate = given.number, given.seed, self.rate * given.rate
        return self.round_data(given)

    @abstractmethod
    def round_data(self, given: RoundInput) -> lightning.LightningDataModule:
        """Make the batches that `training_step` gets.

        Args:
            given: The round's network, optimiser, oracle and instances.

        Returns:
            A data module, whose length is the number of its training items.
        """

    @abstractmethod
    def epoch_figures(self) -> Figures:
        """Summarise the epoch's training steps.

        Returns:
            The figures to log, by name. One of them is `train_loss`.
        """

    def configure_optimizers(self) -> Any:
        optimizer = self.new_optimizer(self.parameters())
        for group in optimizer.param_groups:
            group["lr"] *= self.rate
        by_step = steps_by_batch(self.new_scheduler)
        length = {"total_steps": self.trainer.estimated_stepping_batches} if by_step else {}
        if (scheduler := self.new_scheduler(optimizer, **length)) is None:
            return optimizer
        how = {"scheduler": scheduler, "interval": "step" if by_step else "epoch", "monitor": "train_loss"}
        return {"optimizer": optimizer, "lr_scheduler": how}

    def lr_scheduler_step(self, scheduler: Any, metric: Any) -> None:
        # Lightning would step `ReduceLROnPlateau` after the epoch's checkpoint, and a resumed run would miss that step.
        # `on_train_epoch_end` steps it instead.
        if not isinstance(scheduler, ReduceLROnPlateau):
            scheduler.step()

    def on_train_start(self) -> None:
        if isinstance(scheduler := self.lr_schedulers(), WarmupCosine):
            scheduler.seek(self.global_step)

    def on_train_batch_start(self, batch: Any, batch_idx: int) -> None:
        # On a CPU, seed only its generator: seeding every kind of device takes as long as a small forward pass.
        seed = torch.default_generator.manual_seed if self.device.type == "cpu" else torch.manual_seed
        seed(int(np.random.SeedSequence(self._position(batch_idx)).generate_state(1)[0]))

    def on_train_epoch_end(self) -> None:
        figures = self.epoch_figures()
        losses = figures["train_loss"], self._validated.get("val_loss", 0.0)
        is_finite = np.isfinite(losses).all() and all(each.isfinite().all() for each in self.network.parameters())
        if self.judge is not None:
            figures["val_gap"] = self._gap(self.network) if is_finite and self._is_judged() else None
        self._log({"round": self.round_number, **figures})
        figures, self._validated = {"epoch": self.current_epoch, **figures, **self._validated}, {}
        if is_finite and (not self.best or _merit(figures) > _merit(self.best["figures"])):
            weights = {name: tensor.detach().cpu().clone() for name, tensor in self.network.state_dict().items()}
            self.best = {"figures": figures, "weights": weights}
        self.history.append(figures)
        if isinstance(scheduler := self.lr_schedulers(), ReduceLROnPlateau) and "val_loss" in figures:
            scheduler.step(figures["val_loss"])

    def judge_the_best(self) -> None:
        """Compute the best epoch's gap, if the fit stopped before any epoch was judged."""
        if self.judge is not None and self.best and self.best["figures"]["val_gap"] is None:
            network = copy.deepcopy(self.network)
            network.load_state_dict(self.best["weights"])
            self.best["figures"]["val_gap"] = self._gap(network)

    def on_save_checkpoint(self, checkpoint: dict[str, Any]) -> None:
        checkpoint.update(about=Weights.of(self.network).describe(), history=self.history, best=self.best)
        checkpoint.setdefault("resumes_round", False)

    def on_load_checkpoint(self, checkpoint: dict[str, Any]) -> None:
        self.history, self.best = checkpoint["history"], checkpoint["best"] if "weights" in checkpoint["best"] else {}
        # An older checkpoint's optimiser also has the parameters of the retired policy, which it knows by their places.
        own, policy = dict(self.named_parameters()), f"network.{RETIRED_POLICY}"
        stored = [name for name in checkpoint["state_dict"] if name in own or name.startswith(policy)]
        retired = {place for place, name in enumerate(stored) if name not in own}
        for state in checkpoint.get("optimizer_states", ()):
            state["state"] = {place: each for place, each in state["state"].items() if place not in retired}
            for group in state["param_groups"]:
                group["params"] = [place for place in group["params"] if place not in retired]

    def _position(self, batch_idx: int) -> list[int]:
        """The numbers that seed all random choices of a step, so that a resumed run makes the same choices."""
        return [self.seed, self.current_epoch, batch_idx, *([self.global_rank] if self.global_rank else [])]

    def _in_precision(self, graphs: Any) -> Any:
        """Convert a graph's features to the precision of the weights, which Lightning does not do for graphs."""
        if self.dtype == torch.float32:
            return graphs
        return graphs.apply(lambda each: each.to(self.dtype) if each.is_floating_point() else each)

    def _of_all_processes(self, steps: list[Any]) -> list[Any]:
        if self.trainer.world_size == 1:
            return steps
        shares: list[Any] = [None] * self.trainer.world_size
        torch.distributed.all_gather_object(shares, steps)
        return [step for share in shares for step in share]

    def _is_judged(self) -> bool:
        """Whether to solve the held-out instances after this epoch.

        That is slow, so it is done only in the last third of the epochs, unless a callback monitors `val_gap`.
        """
        trainer: Any = self.trainer
        is_watched = any(getattr(callback, "monitor", None) == "val_gap" for callback in trainer.callbacks)
        return is_watched or 3 * (self.current_epoch + 1) > 2 * (trainer.max_epochs or 0)

    def _gap(self, network: Network) -> float:
        assert self.judge is not None
        gap = 0.0
        if self.trainer.is_global_zero:
            gap = float(self.judge(LearnedScorer(identify(network)[0], copy.deepcopy(network).cpu().float())))
        return self.trainer.strategy.broadcast(gap)

    def _log(self, figures: Figures) -> None:
        for name, value in figures.items():
            if value is not None:
                self.log(name, float(value), prog_bar=name.endswith("loss"))


def steps_by_batch(lr_scheduler: Callable[..., Any]) -> bool:
    return "total_steps" in inspect.signature(lr_scheduler).parameters


def _merit(figures: Figures) -> tuple[int, float]:
    """The key by which epochs are compared. An epoch with a gap beats one with only a recall, and that any other."""
    if figures.get("val_gap") is not None:
        return 2, -figures["val_gap"]
    if "val_recall_at_k" in figures:
        return 1, figures["val_recall_at_k"] or 0.0
    return 0, figures["epoch"]
