"""The Lightning module that fits any network to an oracle's labels."""

import copy
import inspect
from collections.abc import Callable
from typing import Any

import numpy as np
import pytorch_lightning as lightning
import torch
from torch.nn.functional import binary_cross_entropy_with_logits, smooth_l1_loss
from torch.optim.lr_scheduler import ReduceLROnPlateau
from torch_geometric.data import Batch

from routefold.learning.fitting.graphs import targets_of
from routefold.learning.fitting.losses import Loss
from routefold.learning.fitting.ranking import auc, recall_at_k
from routefold.learning.fitting.schedules import WarmupCosine
from routefold.learning.networks.network import Network, outputs
from routefold.learning.networks.scorer import LearnedScorer
from routefold.learning.networks.weights import Weights, identify
from routefold.learning.oracles.oracle import Figures, Judge
from routefold.protocols import offers
from routefold.solvers.exchange.guidance.guide import HasPolicy

METRICS = (*(f"{stage}_{name}" for stage in ("train", "val") for name in ("loss", "auc", "recall_at_k")), "val_gap")


class ScorerModule(lightning.LightningModule):
    """Keeps the weights of the best epoch: by `judge` (lower is better) if there is one, else by recall@k.

    `optimizer` is called with the parameters, and `lr_scheduler` with the optimiser. A scheduler that takes
    `total_steps` is given them, and steps after every batch. Any other steps after every epoch.
    """

    def __init__(
        self,
        network: Network,
        optimizer: Callable[..., torch.optim.Optimizer],
        lr_scheduler: Callable[..., Any],
        *,
        round_number: int,
        seed: int,
        positive_weight: float,
        judge: Judge | None,
        loss: Loss,
    ) -> None:
        super().__init__()
        self.network, self.new_optimizer, self.new_scheduler = network, optimizer, lr_scheduler
        self.round_number, self.seed, self.positive_weight, self.judge = round_number, seed, positive_weight, judge
        self._loss = loss
        self.history: list[Figures] = []
        self.best: dict[str, Any] = {}  # an epoch's `figures` and `weights`
        self._seen: dict[str, list[tuple[Any, ...]]] = {"train": [], "val": []}
        self._policy_losses: list[tuple[float, int]] = []  # of each validation batch, with its number of exchanges
        self._validated: Figures = {}

    def configure_optimizers(self) -> Any:
        optimizer = self.new_optimizer(self.parameters())
        by_step = steps_by_batch(self.new_scheduler)
        length = {"total_steps": self.trainer.estimated_stepping_batches} if by_step else {}
        if (scheduler := self.new_scheduler(optimizer, **length)) is None:
            return optimizer
        how = {"scheduler": scheduler, "interval": "step" if by_step else "epoch", "monitor": "train_loss"}
        return {"optimizer": optimizer, "lr_scheduler": how}

    def lr_scheduler_step(self, scheduler: Any, metric: Any) -> None:
        # Lightning would step on a plateau after the epoch's checkpoint, and a resumed run would miss that step.
        if not isinstance(scheduler, ReduceLROnPlateau):
            scheduler.step()

    def on_train_start(self) -> None:
        if isinstance(scheduler := self.lr_schedulers(), WarmupCosine):
            scheduler.seek(self.global_step)

    def on_train_batch_start(self, batch: Batch, batch_idx: int) -> None:
        # Dropout follows from the position alone, so that resuming changes nothing.
        position = [self.seed, self.current_epoch, batch_idx, *([self.global_rank] if self.global_rank else [])]
        # To seed every kind of device takes as long as a small batch's forward pass.
        seed = torch.default_generator.manual_seed if self.device.type == "cpu" else torch.manual_seed
        seed(int(np.random.SeedSequence(position).generate_state(1)[0]))

    def on_after_batch_transfer(self, batch: Batch, dataloader_idx: int) -> Batch:
        """Lightning does not reach into a graph to give its features the weights' precision."""
        if self.dtype == torch.float32:
            return batch
        return batch.apply(lambda each: each.to(self.dtype) if each.is_floating_point() else each)

    def training_step(self, batch: Batch, batch_idx: int) -> torch.Tensor:
        return self._step("train", batch)

    def validation_step(self, batch: Batch, batch_idx: int) -> None:
        self._step("val", batch)

    def on_validation_epoch_end(self) -> None:
        figures = self._figures("val")
        if self._policy_losses:
            losses, counts = zip(*self._policy_losses)
            figures["val_policy_loss"], self._policy_losses = float(np.average(losses, weights=counts)), []
        if not self.trainer.sanity_checking:
            self._validated = figures
            self._log(figures)

    def on_train_epoch_end(self) -> None:
        figures = self._figures("train")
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
        """For a fit that stopped before any epoch was judged, so that rounds can still be compared."""
        if self.judge is not None and self.best and self.best["figures"]["val_gap"] is None:
            network = copy.deepcopy(self.network)
            network.load_state_dict(self.best["weights"])
            self.best["figures"]["val_gap"] = self._gap(network)

    def on_save_checkpoint(self, checkpoint: dict[str, Any]) -> None:
        checkpoint.update(about=Weights.of(self.network).describe(), history=self.history, best=self.best)
        checkpoint.setdefault("resumes_round", False)

    def on_load_checkpoint(self, checkpoint: dict[str, Any]) -> None:
        self.history, self.best = checkpoint["history"], checkpoint["best"] if "weights" in checkpoint["best"] else {}
        # A checkpoint from before the policy lacks its parameters, which come last.
        if offers(self.network, HasPolicy):
            for state in checkpoint.get("optimizer_states", ()):
                if len(groups := state["param_groups"]) == 1:
                    groups[0]["params"] = list(range(len(list(self.parameters()))))

    def _is_judged(self) -> bool:
        """Solving the validation instances is dear: only the last third of the epochs, unless a callback watches."""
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

    def _step(self, stage: str, batch: Batch) -> torch.Tensor:
        logits, stopping = outputs(self.network, batch, len(batch.labels))
        loss = self._loss(logits, targets_of(batch, self.positive_weight))
        arrays = (tensor.detach().cpu().numpy() for tensor in (logits.float(), batch.labels > 0, batch.label_count))
        self._seen[stage].append((loss.item(), *arrays))
        known = ~batch.stopping.isnan()
        if stopping is not None and known.any():
            loss = loss + 0.1 * smooth_l1_loss(stopping[known], batch.stopping[known], beta=0.1)
        has_policy = offers(self.network, HasPolicy)
        if has_policy and len(batch.worth):
            odds = self.network.get_submodule("exchange_policy")(batch.exchanges)[:, 0]
            policy_loss = binary_cross_entropy_with_logits(odds, batch.worth)
            self._policy_losses += [(policy_loss.item(), len(odds))] * (stage == "val")
            loss = loss + 0.1 * policy_loss
        return loss

    def _figures(self, stage: str) -> Figures:
        seen, self._seen[stage] = self._seen[stage], []
        if stage == "train" and self.trainer.world_size > 1:
            shares: list[Any] = [None] * self.trainer.world_size
            torch.distributed.all_gather_object(shares, seen)
            seen = [step for share in shares for step in share]
        losses, *parts = zip(*seen)
        scores, labels, counts = map(np.concatenate, parts)
        return {
            f"{stage}_loss": float(np.average(losses, weights=[len(part) for part in parts[0]])),
            f"{stage}_auc": auc(scores, labels),
            f"{stage}_recall_at_k": recall_at_k(scores, labels, np.repeat(np.arange(len(counts)), counts)),
        }


def steps_by_batch(lr_scheduler: Callable[..., Any]) -> bool:
    return "total_steps" in inspect.signature(lr_scheduler).parameters


def _merit(figures: Figures) -> tuple[int, float]:
    """A judged epoch beats one that was only validated, and that beats one that was not."""
    if figures.get("val_gap") is not None:
        return 2, -figures["val_gap"]
    if "val_recall_at_k" in figures:
        return 1, figures["val_recall_at_k"] or 0.0
    return 0, figures["epoch"]
