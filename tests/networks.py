"""Networks of a user's own. They are apart from `training`, so that a worker need not import Lightning."""

import numpy as np
import torch
from torch_geometric.data import Data

from routefold import Features, Network


class Legs(Features):
    def __init__(self, scale=50):
        self.scale = scale

    def compute(self, instance, pairs):
        loads = instance.demand[:, None] / instance.capacity
        return loads, instance.travel.between(pairs, pairs[:, ::-1]) / self.scale


class Flat(Network):
    def __init__(self, width):
        super().__init__()
        self.layers = torch.nn.Sequential(torch.nn.LazyLinear(width), torch.nn.ReLU(), torch.nn.Linear(width, 1))

    def forward(self, graph):
        return self.layers(graph.pair_features)[:, 0]


class Lengths(Flat):
    """Its graph has no nodes and no pair_index, only a row for each pair."""

    def graph(self, instance, pairs):
        rows = instance.travel.between(pairs, pairs[:, ::-1]).astype(np.float32) / 50
        return Data(pair_features=torch.from_numpy(rows), num_nodes=len(rows))


class PerNode(Flat):
    def forward(self, graph):
        return self.layers(graph.x)[:, 0]
