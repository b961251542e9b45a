"""The paper's merge scorer, with one of its three trunks or any other convolution."""

import numpy as np
import torch
from torch import nn
from torch_geometric.data import Data
from torch_geometric.nn import GATConv, GCNConv, SAGEConv

from routefold.errors import InputError
from routefold.learning.features.sets import PAPER, Features, PaperFeatures, tables, widths
from routefold.learning.inference.architecture import Architecture
from routefold.learning.networks.convolutions import NamedConvolution
from routefold.learning.networks.network import Network
from routefold.problem.instance import Instance


class MergeNetwork(Network):
    """The paper's network: a stack of graph convolutions (the trunk), and a head that scores each pair of nodes.

    For the paper's three trunks, `inference.merge` computes the same without torch: change both together.

    On the paper's features it has the paper's head, which treats the states of a pair's two nodes symmetrically. On any
    other features the head knows which node comes first. Each link then also gets messages from its rivals, which are
    the other links that leave its first node or enter its second.
    """

    def __init__(self, architecture: Architecture, features: Features = PAPER) -> None:
        super().__init__()
        self.architecture, width, (of_nodes, of_pairs) = architecture, architecture.hidden, widths(features)
        if features is not PAPER:
            self.feature_set = features
        self.encoder = nn.Linear(of_nodes, width)
        self.convolutions = nn.ModuleList(_convolution(architecture, of_pairs) for _ in range(architecture.layers))
        self.head = nn.Sequential(nn.Linear(2 * width + of_pairs, width), nn.ReLU(), nn.Linear(width, 1))
        if architecture.rivals and type(features) is PaperFeatures:
            raise InputError("scorer.rivals needs directed links, which features=paper lacks; add features=links")
        self.rivals = nn.ModuleList(_Rivals(width) for _ in range(architecture.rivals or 0))

    def graph(self, instance: Instance, pairs: np.ndarray) -> Data:
        """Make the input graph. For convolutions that take edge features, each edge gets the features of a pair."""
        graph = super().graph(instance, pairs)
        if any(getattr(convolution, "takes_edge_features", False) for convolution in self.convolutions):
            graph.edge_attr = torch.from_numpy(tables(self.feature_set, instance, graph.edge_index.numpy().T)[1])
        return graph

    def forward(self, graph: Data) -> tuple[torch.Tensor, None]:
        state = self.encoder(graph.x).relu()
        edges = (graph.edge_index,) if graph.edge_attr is None else (graph.edge_index, graph.edge_attr)
        for convolution in self.convolutions:
            state = nn.functional.dropout(convolution(state, *edges).relu(), self.architecture.dropout, self.training)
        if type(self.feature_set) is not PaperFeatures:
            return self._directed_head(state, graph), None
        first, second = (state.index_select(0, ends) for ends in graph.pair_index)
        return self.head(torch.cat([first + second, (first - second).abs(), graph.pair_features], 1))[:, 0], None

    def _directed_head(self, state: torch.Tensor, graph: Data) -> torch.Tensor:
        """Apply `head` to each link's first node, second node and features. Each node is projected only once."""
        weight, width = self.head.get_parameter("0.weight"), state.shape[1]
        hidden = nn.functional.linear(graph.pair_features, weight[:, 2 * width :], self.head.get_parameter("0.bias"))
        for ends, of_node in zip(graph.pair_index, weight[:, : 2 * width].chunk(2, dim=1)):
            hidden = hidden.add_(nn.functional.linear(state, of_node).index_select(0, ends))
        hidden = hidden.relu_()
        for rivals in self.rivals:
            hidden = rivals(hidden, graph.pair_index, len(state))
        return self.head[2](hidden)[:, 0]


class _Rivals(nn.Module):
    """A layer that updates each link from the sums of the links that leave and enter its two nodes."""

    def __init__(self, width: int) -> None:
        super().__init__()
        self.own, self.ends = nn.Linear(width, width), nn.Linear(2 * width, 2 * width, bias=False)

    def forward(self, links: torch.Tensor, pairs: torch.Tensor, nodes: int) -> torch.Tensor:
        sums = [links.new_zeros(nodes, links.shape[1]).index_add_(0, ends, links) for ends in pairs]
        heard = self.own(links)
        for ends, said in zip(pairs, self.ends(torch.cat(sums, 1).log1p()).chunk(2, dim=1)):
            heard = heard.add_(said.index_select(0, ends))
        return links + heard.relu_()


def _convolution(architecture: Architecture, edge_width: int) -> nn.Module:
    width = architecture.hidden
    if architecture.name == "gnn":
        return NamedConvolution(architecture, edge_width)
    if architecture.name == "gat":
        return GATConv(width, width, heads=architecture.heads, concat=False)
    return {"sage": SAGEConv, "gcn": GCNConv}[architecture.name](width, width)
