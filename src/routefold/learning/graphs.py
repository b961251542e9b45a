"""Labelled examples as batches of graphs."""

from collections.abc import Iterator, Sequence

import numpy as np
import pytorch_lightning as lightning
import torch
from torch_geometric.data import Data
from torch_geometric.loader import DataLoader

from routefold.learning.architecture import STOPPING_DEPTHS
from routefold.learning.network import Network
from routefold.learning.oracle import Example


def labelled_graph(network: Network, example: Example) -> Data:
    graph = network.graph(example.instance.bridged(), example.pairs)
    graph.labels = torch.from_numpy(example.labels.astype(np.float32))
    added = np.full(len(STOPPING_DEPTHS), np.nan)
    if example.depth_costs is not None:
        added = np.interp(STOPPING_DEPTHS, *example.depth_costs)
    graph.stopping = torch.tensor(np.sqrt(added)[None], dtype=torch.float32)
    return graph


class GraphData(lightning.LightningDataModule):
    def __init__(self, training: Sequence[Data], validation: Sequence[Data], batch_size: int) -> None:
        super().__init__()
        self.training, self.validation, self.batch_size = training, validation, batch_size

    def train_dataloader(self) -> DataLoader:
        return DataLoader(self.training, self.batch_size, sampler=_EpochOrder(len(self.training)))

    def val_dataloader(self) -> DataLoader:
        return DataLoader(self.validation, self.batch_size)

    def negatives_per_positive(self) -> float:
        labels = torch.cat([graph.labels for graph in self.training])
        return max(1.0, float((labels == 0).sum() / labels.sum().clamp(min=1)))


class _EpochOrder(torch.utils.data.Sampler[int]):
    """A shuffle that depends on the epoch alone, so that a resumed run sees the same batches."""

    def __init__(self, size: int) -> None:
        self.size, self.epoch = size, 0

    def set_epoch(self, epoch: int) -> None:
        self.epoch = epoch

    def __len__(self) -> int:
        return self.size

    def __iter__(self) -> Iterator[int]:
        return iter(np.random.default_rng(self.epoch).permutation(self.size).tolist())
