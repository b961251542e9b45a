"""Labelled examples as batches of graphs, and the order in which an epoch takes its data."""

import pickle
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pytorch_lightning as lightning
import torch
from torch_geometric.data import Data
from torch_geometric.loader import DataLoader

from routefold.learning.fitting.losses import Targets
from routefold.learning.inference.architecture import STOPPING_DEPTHS
from routefold.learning.networks.network import Network, checked_graph
from routefold.learning.oracles.oracle import Example


def labelled_graph(network: Network, example: Example, weight: float = 1.0) -> Data:
    """Make an example's graph, and attach its labels. Training reads only these, so the rest may be anything."""
    graph = checked_graph(network, example.instance.bridged(), example.pairs)
    graph.label_weight = weight
    graph.labels, graph.label_count = torch.from_numpy(example.labels.astype(np.float32)), len(example.labels)
    graph.label_pairs, graph.label_nodes = torch.tensor(example.pairs, dtype=torch.int64), example.instance.nodes
    added = np.full(len(STOPPING_DEPTHS), np.nan)
    if example.depth_costs is not None:
        added = np.interp(STOPPING_DEPTHS, *example.depth_costs)
    graph.stopping = torch.tensor(np.sqrt(added)[None], dtype=torch.float32)
    return graph


def targets_of(batch: Data, positive_weight: float) -> Targets:
    before = batch.label_nodes.cumsum(0) - batch.label_nodes
    pairs = batch.label_pairs.T + before.repeat_interleave(batch.label_count)
    weights = batch.label_weight.repeat_interleave(batch.label_count)
    return Targets(batch.labels, pairs.contiguous(), int(batch.label_nodes.sum()), positive_weight, weights)


class GraphData(lightning.LightningDataModule):
    """The labelled graphs of one round.

    Several processes split the training graphs between them. Each validates on all the validation graphs, so that they
    agree on the best epoch.
    """

    def __init__(self, training: Sequence[Data], validation: Sequence[Data], batch_size: int) -> None:
        super().__init__()
        self.training, self.validation, self.batch_size = training, validation, batch_size

    def __len__(self) -> int:
        return len(self.training)

    def train_dataloader(self) -> DataLoader:
        assert self.trainer is not None
        order = _EpochOrder(len(self.training), self.trainer.global_rank, self.trainer.world_size)
        return DataLoader(self.training, self.batch_size, sampler=order)

    def val_dataloader(self) -> DataLoader:
        return DataLoader(self.validation, self.batch_size)

    def negatives_per_positive(self) -> float:
        labels = torch.cat([graph.labels for graph in self.training])
        return max(1.0, float((labels == 0).sum() / labels.sum().clamp(min=1)))

    def __getstate__(self) -> dict[str, Any]:
        """Pickle the graphs as bytes. Otherwise torch would open a file descriptor for each tensor that it sends."""
        return vars(self) | {side: pickle.dumps(getattr(self, side)) for side in ("training", "validation")}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state | {side: pickle.loads(state[side]) for side in ("training", "validation")})


class CaseData(lightning.LightningDataModule):
    """Batches of indices of training instances, for an algorithm that makes its own graphs in each step."""

    def __init__(self, count: int, batch_size: int) -> None:
        super().__init__()
        self.count, self.batch_size = count, batch_size

    def __len__(self) -> int:
        return self.count

    def train_dataloader(self) -> DataLoader:
        assert self.trainer is not None
        order = _EpochOrder(self.count, self.trainer.global_rank, self.trainer.world_size)
        return DataLoader(list(range(self.count)), self.batch_size, sampler=order)


class _EpochOrder(torch.utils.data.Sampler[int]):
    """A shuffle that depends on the epoch alone, so that a resumed run sees the same batches.

    All processes must take the same number of steps, so the order is padded with repeats to a multiple of their number.
    """

    def __init__(self, size: int, rank: int, processes: int) -> None:
        self.size, self.rank, self.processes, self.epoch = size, rank, processes, 0

    def set_epoch(self, epoch: int) -> None:
        self.epoch = epoch

    def __len__(self) -> int:
        return -(-self.size // self.processes)

    def __iter__(self) -> Iterator[int]:
        order = np.resize(np.random.default_rng(self.epoch).permutation(self.size), len(self) * self.processes)
        return iter(order[self.rank :: self.processes].tolist())
