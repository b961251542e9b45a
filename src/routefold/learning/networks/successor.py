"""The `successor` network, which predicts which node directly follows which. Nodes and directed links have states."""

from typing import Any

import torch
from torch import Tensor, nn
from torch_geometric.data import Data
from torch_geometric.nn import global_mean_pool
from torch_geometric.utils import scatter

from routefold.learning.features.sets import LINKS, Features, widths
from routefold.learning.inference.architecture import RETIRED_POLICY, STOPPING_DEPTHS, Architecture, paces_search
from routefold.learning.networks import compiled
from routefold.learning.networks.network import Network
from routefold.sampling.vectors import PART


class SuccessorNetwork(Network):
    """The torch form of `successor`. `inference.successor` computes the same without torch: change both together.

    The stopping head gets labels only in some trainings. Its last layer starts at zero, and while it is zero the head
    counts as untrained and is not used. The buffer `paces_search` is 1 once the network has been trained on the
    exchange search.
    """

    feature_set: Features = LINKS
    _passes_both_ways = False

    def __init__(self, architecture: Architecture, features: Features = LINKS) -> None:
        super().__init__()
        self.architecture, width, (of_nodes, of_pairs) = architecture, architecture.hidden, widths(features)
        if features is not LINKS:
            self.feature_set = features
        self.node_encoder = _perceptron(of_nodes, 2 * width, width)
        self.link_encoder = _perceptron(of_pairs, 2 * width, width)
        self.layers = nn.ModuleList(_LinkLayer(width, architecture.dropout) for _ in range(architecture.layers))
        self.head = nn.Sequential(nn.LayerNorm(width), _perceptron(width, 2 * width, 1))
        self.stopping_head = _perceptron(width + of_nodes + 2, 2 * width, len(STOPPING_DEPTHS))
        nn.init.zeros_(self.stopping_head.get_parameter("2.weight"))
        self.register_buffer("paces_search", torch.zeros(1))

    def _load_from_state_dict(self, state: dict[str, Any], prefix: str, *rest: Any) -> None:
        """Load a state dict. An older one lacks `paces_search`, and may hold the retired policy instead."""
        state[f"{prefix}paces_search"] = torch.tensor([float(paces_search(state, prefix))])
        for key in [key for key in state if key.startswith(prefix + RETIRED_POLICY)]:
            del state[key]
        super()._load_from_state_dict(state, prefix, *rest)

    def forward(self, graph: Data) -> tuple[Tensor, Tensor]:
        logits, nodes = compiled.trunk(self, graph) if self._trains_compiled(graph) else self._trunk(graph)
        # The stopping head's input is detached, so that its loss does not train the trunk.
        surest = scatter(logits.sigmoid(), graph.pair_index[0], dim_size=len(nodes), reduce="max")[:, None]
        summary = torch.cat([nn.functional.layer_norm(nodes, nodes.shape[1:]), graph.x, surest, surest**2], 1).detach()
        return logits, self.stopping_head(global_mean_pool(summary, graph.batch))

    def _trunk(self, graph: Data) -> tuple[Tensor, Tensor]:
        nodes, links = self.node_encoder(graph.x), self.link_encoder(graph.pair_features)
        for layer in self.layers:
            nodes, links = layer(nodes, links, *graph.pair_index)
        return self.head(links)[:, 0] - 2.5, nodes  # the prior: about 1 candidate in 13 is a true link

    def _trains_compiled(self, graph: Data) -> bool:
        """Whether the compiled trunk can be used: for training this exact class, without dropout, in CPU float32."""
        sizes, inputs = self.architecture, (graph.x, graph.pair_features)
        is_plain = type(self) is SuccessorNetwork and sizes.layers > 0 and not sizes.hidden % PART and not sizes.dropout
        fits = all(each.is_cpu and each.dtype == torch.float32 and not each.requires_grad for each in inputs)
        return is_plain and fits and torch.is_grad_enabled() and not torch.is_autocast_enabled("cpu")


class _LinkLayer(nn.Module):
    """One layer of message passing.

    Each link is updated from its two nodes. Each node is then updated from two separate weighted means, one over its
    outgoing links and one over its incoming links.
    """

    def __init__(self, width: int, dropout: float) -> None:
        super().__init__()
        self.dropout = dropout
        self.ends = nn.Sequential(nn.LayerNorm(width), nn.Linear(width, 2 * width))
        self.link = nn.Linear(width, width, bias=False)
        self.message = nn.Linear(width, width)
        self.gate = nn.Linear(width, 1)
        self.node = _perceptron(3 * width + 2, 2 * width, width)

    def forward(self, nodes: Tensor, links: Tensor, first: Tensor, second: Tensor) -> tuple[Tensor, Tensor]:
        as_first, as_second = self.ends(nodes).chunk(2, dim=1)
        hidden = (self.link(links) + as_first.index_select(0, first) + as_second.index_select(0, second)).relu()
        hidden = nn.functional.dropout(hidden, self.dropout, self.training)
        links = links + self.message(hidden) / 2
        # A node has only one true successor and one true predecessor, so its links compete in a softmax. The 1 in the
        # denominator stands for the link to or from the depot.
        weight = (6 * (self.gate(links) / 6).tanh()).exp()
        weighted, heard = (weight * hidden).to(nodes.dtype), [nodes]
        for ends in (first, second):
            total = 1 + nodes.new_zeros(len(nodes), 1).index_add(0, ends, weight.to(nodes.dtype))
            heard += [torch.zeros_like(nodes).index_add(0, ends, weighted) / total, total.log() / 3]
        return nodes + self.node(torch.cat(heard, 1)), links


def _perceptron(inputs: int, hidden: int, outputs: int) -> nn.Sequential:
    return nn.Sequential(nn.Linear(inputs, hidden), nn.ReLU(), nn.Linear(hidden, outputs))
