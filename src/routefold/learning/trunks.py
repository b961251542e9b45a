"""The paper's merge scorer, with any of its three trunks."""

from functools import partial

import numpy as np
import torch
from torch import nn
from torch_geometric.data import Data
from torch_geometric.nn import GATConv, GCNConv, SAGEConv

from routefold.learning.features import NODE_FEATURES, PAIR_FEATURES, merge_features
from routefold.learning.network import Network
from routefold.problem.instance import Instance

WIDTH = 64
CONVOLUTIONS = {"sage": SAGEConv, "gat": partial(GATConv, heads=4, concat=False), "gcn": GCNConv}


class MergeNetwork(Network):
    def __init__(self, trunk: str) -> None:
        super().__init__()
        self.encoder = nn.Linear(NODE_FEATURES, WIDTH)
        self.convolutions = nn.ModuleList(CONVOLUTIONS[trunk](WIDTH, WIDTH) for _ in range(2))
        self.head = nn.Sequential(nn.Linear(2 * WIDTH + PAIR_FEATURES, WIDTH), nn.ReLU(), nn.Linear(WIDTH, 1))

    @staticmethod
    def graph(instance: Instance, pairs: np.ndarray) -> Data:
        """Messages pass both ways along every candidate pair."""
        both_ways = np.concatenate([pairs, pairs[:, ::-1]])
        edges = np.array(np.divmod(np.unique(both_ways @ [instance.nodes, 1]), instance.nodes))
        node_features, pair_features = merge_features(instance, pairs, edges)
        return Data(
            x=torch.from_numpy(node_features),
            edge_index=torch.from_numpy(edges),
            pair_index=torch.from_numpy(pairs.T.copy()),
            pair_features=torch.from_numpy(pair_features),
        )

    def forward(self, graph: Data) -> tuple[torch.Tensor, None]:
        state = self.encoder(graph.x).relu()
        for convolution in self.convolutions:
            state = nn.functional.dropout(convolution(state, graph.edge_index).relu(), 0.1, self.training)
        first, second = (state.index_select(0, ends) for ends in graph.pair_index)
        return self.head(torch.cat([first + second, (first - second).abs(), graph.pair_features], 1))[:, 0], None
