"""What a scoring network is."""

from abc import ABC, abstractmethod

import numpy as np
import torch
from torch_geometric.data import Data

from routefold.problem.instance import Instance

STOPPING_DEPTHS = (0.7, 0.5, 0.35, 0.2)


class Network(torch.nn.Module, ABC):
    @staticmethod
    @abstractmethod
    def graph(instance: Instance, pairs: np.ndarray) -> Data:
        """The network's input. Its `pair_index` holds the pairs."""

    @abstractmethod
    def forward(self, graph: Data) -> tuple[torch.Tensor, torch.Tensor | None]:
        """A logit for each pair, and from a stopping head, if there is one, a row for each graph.

        That row is the square root of the share of cost that folding to each of STOPPING_DEPTHS would add.
        """
