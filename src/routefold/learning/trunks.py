"""The paper's merge scorer, with one of its three trunks or any other convolution."""

import numpy as np
import torch
from torch import nn
from torch_geometric.data import Data
from torch_geometric.nn import GATConv, GCNConv, SAGEConv

from routefold.learning.architecture import Architecture
from routefold.learning.convolutions import NamedConvolution
from routefold.learning.features import NODE_FEATURES, PAIR_FEATURES, merge_features
from routefold.learning.network import Network
from routefold.problem.instance import Instance


class MergeNetwork(Network):
    """For the paper's trunks, `inference.merge` computes the same without torch, and changes with it."""

    def __init__(self, architecture: Architecture) -> None:
        super().__init__()
        self.architecture, width = architecture, architecture.hidden
        self.encoder = nn.Linear(NODE_FEATURES, width)
        self.convolutions = nn.ModuleList(_convolution(architecture) for _ in range(architecture.layers))
        self.head = nn.Sequential(nn.Linear(2 * width + PAIR_FEATURES, width), nn.ReLU(), nn.Linear(width, 1))

    def graph(self, instance: Instance, pairs: np.ndarray) -> Data:  # type: ignore[override]
        """Convolutions that take edge features get those of each edge as a pair."""
        graph = super().graph(instance, pairs)
        if any(getattr(convolution, "takes_edge_features", False) for convolution in self.convolutions):
            edges = graph.edge_index.numpy()
            graph.edge_attr = torch.from_numpy(merge_features(instance, edges.T, edges)[1])
        return graph

    def forward(self, graph: Data) -> tuple[torch.Tensor, None]:
        state = self.encoder(graph.x).relu()
        edges = (graph.edge_index,) if graph.edge_attr is None else (graph.edge_index, graph.edge_attr)
        for convolution in self.convolutions:
            state = nn.functional.dropout(convolution(state, *edges).relu(), self.architecture.dropout, self.training)
        first, second = (state.index_select(0, ends) for ends in graph.pair_index)
        return self.head(torch.cat([first + second, (first - second).abs(), graph.pair_features], 1))[:, 0], None


def _convolution(architecture: Architecture) -> nn.Module:
    width = architecture.hidden
    if architecture.name == "gnn":
        return NamedConvolution(architecture)
    if architecture.name == "gat":
        return GATConv(width, width, heads=architecture.heads, concat=False)
    return {"sage": SAGEConv, "gcn": GCNConv}[architecture.name](width, width)
