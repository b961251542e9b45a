"""Imitation: the network learns to tell the links of the oracle's plans from the other candidates."""

import copy
from typing import Any

import numpy as np
import torch
from torch.nn.functional import smooth_l1_loss
from torch_geometric.data import Batch, Data

from routefold.errors import InputError, require_number
from routefold.learning.fitting.graphs import GraphData, labelled_graph, targets_of
from routefold.learning.fitting.module import RoundInput, ScorerModule
from routefold.learning.fitting.ranking import auc, recall_at_k
from routefold.learning.networks.network import outputs, seeded
from routefold.learning.networks.successor import SuccessorNetwork
from routefold.learning.oracles.oracle import Example, Figures, History, Oracle
from routefold.problem.instance import Instance
from routefold.protocols import offers
from routefold.solvers.exchange.guidance.guide import PacesSearch


class Imitation(ScorerModule):
    """Fits the network to the oracle's labels, by the loss that `loss=` chooses.

    Args:
        rate: A factor on the optimiser's learning rate.

    Raises:
        InputError: `rate` is not above 0.
    """

    def weight(self, example: Example, instance: Instance, history: History) -> float:
        """Say how much an example counts in the loss. Override it to weigh them differently.

        Args:
            example: One graph with its labels.
            instance: The instance that it was made from.
            history: That instance's candidates from each round, which hold their plans' costs.

        Returns:
            A number of at least 0. Here it is always 1.
        """
        return 1.0

    def round_data(self, given: RoundInput) -> GraphData:
        """See `ScorerModule.round_data`."""
        training, validation = (
            [graph for case in side for graph in self._graphs(given.oracle, *case)]
            for side in (given.training, given.held_out)
        )
        if not training or not validation:
            raise InputError("the oracle folded nothing on the training or the validation instances; use larger ones")
        with seeded(self.seed), torch.no_grad():  # gives lazy layers their weights
            outputs(self.network.eval(), training[0], len(training[0].labels))
        # From round 1 on, the network learns from its own foldings, which so get about the right number of routes.
        if given.number and offers(given.oracle, PacesSearch) and isinstance(self.network, SuccessorNetwork):
            self.network.get_buffer("paces_search").fill_(given.oracle.paces_search)
        data = GraphData(training, validation, given.batch_size)
        self.positive_weight = data.negatives_per_positive() if given.class_weighted else 1.0
        self.judge, self._loss = given.judge(), copy.deepcopy(given.loss)
        self._seen: dict[str, list[tuple[Any, ...]]] = {"train": [], "val": []}
        return data

    def on_after_batch_transfer(self, batch: Batch, dataloader_idx: int) -> Batch:
        return self._in_precision(batch)

    def training_step(self, batch: Batch, batch_idx: int) -> torch.Tensor:
        return self._step("train", batch)

    def validation_step(self, batch: Batch, batch_idx: int) -> None:
        self._step("val", batch)

    def on_validation_epoch_end(self) -> None:
        figures = self._figures("val")
        if not self.trainer.sanity_checking:
            self._validated = figures
            self._log(figures)

    def epoch_figures(self) -> Figures:
        """See `ScorerModule.epoch_figures`."""
        self._seen["train"] = self._of_all_processes(self._seen["train"])
        return self._figures("train")

    def _graphs(self, oracle: Oracle, instance: Instance, history: History) -> list[Data]:
        graphs = []
        for example in oracle.examples(instance, history):
            require_number(f"{type(self).__name__}.weight", weight := float(self.weight(example, instance, history)))
            graphs.append(labelled_graph(self.network, example, weight))
        return graphs

    def _step(self, stage: str, batch: Batch) -> torch.Tensor:
        logits, stopping = outputs(self.network, batch, len(batch.labels))
        loss = self._loss(logits, targets_of(batch, self.positive_weight))
        arrays = (tensor.detach().cpu().numpy() for tensor in (logits.float(), batch.labels > 0, batch.label_count))
        self._seen[stage].append((loss.item(), *arrays))
        known = ~batch.stopping.isnan()
        if stopping is not None and known.any():
            loss = loss + 0.1 * smooth_l1_loss(stopping[known], batch.stopping[known], beta=0.1)
        return loss

    def _figures(self, stage: str) -> Figures:
        seen, self._seen[stage] = self._seen[stage], []
        losses, *parts = zip(*seen)
        scores, labels, counts = map(np.concatenate, parts)
        return {
            f"{stage}_loss": float(np.average(losses, weights=[len(part) for part in parts[0]])),
            f"{stage}_auc": auc(scores, labels),
            f"{stage}_recall_at_k": recall_at_k(scores, labels, np.repeat(np.arange(len(counts)), counts)),
        }
