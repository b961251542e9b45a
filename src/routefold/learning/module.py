"""The Lightning module that fits any of the networks to an oracle's labels."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import pytorch_lightning as lightning
import torch
from torch.nn.functional import binary_cross_entropy_with_logits, smooth_l1_loss
from torch_geometric.data import Batch

from routefold.learning.network import Network
from routefold.learning.ranking import auc, recall_at_k
from routefold.learning.settings import Training

Figures = dict[str, Any]


class ScorerModule(lightning.LightningModule):
    """Keeps the weights of the best epoch: by `judge` (lower is better) if there is one, else by recall@k."""

    def __init__(
        self,
        network: Network,
        settings: Training,
        positive_weight: float,
        seed: int,
        judge: Callable[[Network], float] | None,
        report: Callable[[Figures], None],
    ) -> None:
        super().__init__()
        self.network, self.settings, self.positive_weight = network, settings, positive_weight
        self.seed, self.judge, self.report = seed, judge, report
        self.history: list[Figures] = []
        self.best: dict[str, Any] = {"merit": -math.inf}
        self._seen: dict[str, list[tuple[Any, ...]]] = {"train": [], "val": []}

    def configure_optimizers(self) -> torch.optim.Optimizer:
        return torch.optim.Adam(
            self.parameters(),
            self.settings.learning_rate,
            weight_decay=self.settings.weight_decay,
            foreach=True,
        )

    def on_train_batch_start(self, batch: Batch, batch_idx: int) -> None:
        # Dropout and the learning rate follow from the position alone, so that resuming changes nothing.
        torch.manual_seed(int(np.random.SeedSequence([self.seed, self.current_epoch, batch_idx]).generate_state(1)[0]))
        if self.settings.decay:
            done = (self.current_epoch + batch_idx / self.trainer.num_training_batches) / self.settings.epochs
            factor = min(1.0, 0.1 + 30 * done) * (1 + math.cos(math.pi * done)) / 2
            self.trainer.optimizers[0].param_groups[0]["lr"] = self.settings.learning_rate * factor

    def training_step(self, batch: Batch, batch_idx: int) -> torch.Tensor:
        return self._step("train", batch, batch_idx)

    def validation_step(self, batch: Batch, batch_idx: int) -> None:
        self._step("val", batch, batch_idx)

    def on_train_epoch_end(self) -> None:
        figures: Figures = {"epoch": self.current_epoch, **self._figures("train"), **self._figures("val")}
        merit = figures["val_recall_at_k"] or 0.0
        if self.judge is not None:
            # Solving the validation instances is dear, so only the last third of the epochs compete.
            is_late = 3 * (self.current_epoch + 1) > 2 * self.settings.epochs
            figures["val_gap"] = self.judge(self.network) if is_late else None
            merit = -figures["val_gap"] if is_late else -math.inf
        if merit > self.best["merit"]:
            weights = {name: tensor.detach().cpu().clone() for name, tensor in self.network.state_dict().items()}
            self.best = {"merit": merit, "figures": figures, "weights": weights}
        self.history.append(figures)
        self.report(figures)

    def on_save_checkpoint(self, checkpoint: dict[str, Any]) -> None:
        checkpoint.update(history=self.history, best=self.best)

    def on_load_checkpoint(self, checkpoint: dict[str, Any]) -> None:
        self.history, self.best = checkpoint["history"], checkpoint["best"]
        for figures in self.history:
            self.report(figures)

    def _step(self, stage: str, batch: Batch, batch_idx: int) -> torch.Tensor:
        logits, stopping = self.network(batch)
        loss = binary_cross_entropy_with_logits(
            logits, batch.labels, pos_weight=logits.new_tensor(self.positive_weight)
        )
        graphs = batch.batch[batch.pair_index[0]] + batch_idx * self.settings.batch_size
        arrays = (tensor.detach().cpu().numpy() for tensor in (logits, batch.labels > 0, graphs))
        self._seen[stage].append((loss.item(), *arrays))
        known = ~batch.stopping.isnan()
        if stopping is not None and known.any():
            return loss + 0.1 * smooth_l1_loss(stopping[known], batch.stopping[known], beta=0.1)
        return loss

    def _figures(self, stage: str) -> Figures:
        (losses, *parts), self._seen[stage] = zip(*self._seen[stage]), []
        scores, labels, graphs = map(np.concatenate, parts)
        return {
            f"{stage}_loss": float(np.average(losses, weights=[len(part) for part in parts[0]])),
            f"{stage}_auc": auc(scores, labels),
            f"{stage}_recall_at_k": recall_at_k(scores, labels, graphs),
        }
